"""The police tool where calls keep units busy."""

import re
import threading

import numpy as np
import pandas as pd
import pytest

import tabuleiro
from support.naive_response import erlang_c, erlang_in_time
from support.towns import grid_town, line_layer, point_layer
from tabuleiro.solvers import response

QUICK = {"iterations": 150, "threads": 1}
BLOCK = line_layer([[(0, 0), (100, 0)]])  # a unit at either end has no way to travel
MONDAY = pd.Timestamp("2024-01-15")


def incidents(count=240, hours=240, **columns):
    """Most lie in the south-west of the grid town. They are evenly spread in time."""
    random = np.random.default_rng(1)
    places = 200 * np.minimum(random.integers(7, size=(count, 2)), random.integers(7, size=(count, 2))) + (100, 0)
    dates = MONDAY + pd.to_timedelta(np.arange(count) * hours / count, "h")
    return point_layer(places, **{"date": dates.strftime("%Y-%m-%d %H:%M"), **columns})


def plan(**options):
    return tabuleiro.police(grid_town(), **{"units": "car=4", "minutes": 3, **QUICK, **options})


def test_with_no_travel_the_figures_are_erlangs():
    result = tabuleiro.police(BLOCK, units="car=4", calls_per_hour=6, service_minutes=20, delay_minutes=1, **QUICK)
    low, high = result.on_time_interval
    assert result.goal == "calls"
    assert result.objective == result.on_time_share == pytest.approx(erlang_in_time(4, 6, 20, 3), abs=0.005)
    assert low < result.on_time_share < high
    assert result.wait_share == pytest.approx(erlang_c(4, 2), abs=0.005)
    assert result.busy_share == pytest.approx(0.5, abs=0.005)
    assert result["units"]["calls_per_hour"].sum() == pytest.approx(6, abs=0.01)
    assert result.bound is None


def test_the_plan_beats_the_covering_plan_and_scores_the_same_again(tmp_path):
    common = {"incidents": incidents(), "calls_per_hour": 4}
    made = plan(**common, out=tmp_path / "plan.gpkg")
    scored = plan(**common, question="score", today=f"{tmp_path}/plan.gpkg|layername=units")
    assert made.on_time_share > made.covering_plan["on_time_share"] + 0.01
    assert scored.on_time_share == pytest.approx(made.on_time_share, abs=1e-9)
    streets = made["streets"]
    assert np.average(streets["on_time_share"], weights=streets["street_weight"]) == pytest.approx(
        made.objective, abs=0.015
    )


def test_the_rate_comes_from_the_dates_and_the_summary_says_so():
    result = plan(incidents=incidents(), goal="calls")
    assert result.calls_per_hour == pytest.approx(1, abs=0.01)
    assert "The rate is taken from the dates of the incidents: 240 in 10.0 days." in result.summary


def test_each_shift_has_its_own_rate():
    table = incidents(480)
    by_day = table[(pd.to_datetime(table["date"]).dt.hour // 6).isin([1, 2]) | (np.arange(480) % 2 == 0)]
    result = plan(incidents=by_day, goal="calls", shifts="6-18; 18-6: car=3")
    assert [shift["calls_per_hour"] for shift in result.shifts] == pytest.approx([2, 1], abs=0.02)
    assert [shift["units"] for shift in result.shifts] == [4, 3]
    assert result.on_time_share == pytest.approx(
        np.average([s["on_time_share"] for s in result.shifts], 0, [2, 1]), 0.01
    )


def test_urgent_calls_go_first_and_have_their_own_time():
    table = point_layer([(50, 0)] * 4, level=["Low", "HIGH", "low", "low"])
    options = {"priority_field": "level", "priority_minutes": "high=2,low=30", "calls_per_hour": 3}
    result = tabuleiro.police(BLOCK, units="car=2", incidents=table, **options, **QUICK)
    high, low = result.priorities
    assert (high["priority"], high["minutes"], low["minutes"]) == ("HIGH", 2, 30)
    waits = erlang_c(2, 1.5) * 15 / np.array([1 - 0.1875, (1 - 0.1875) * (1 - 0.75)])  # Cobham's formula
    assert [high["mean_response_minutes"], low["mean_response_minutes"]] == pytest.approx(waits, rel=0.04)


def test_a_fleet_that_cannot_keep_up_gets_no_share_but_the_least_fleet():
    result = tabuleiro.police(BLOCK, units="car=2", calls_per_hour=9, **QUICK)
    assert (result.on_time_share, result.objective, result.feasible, result.least_units) == (None, None, False, 5)
    assert "cannot keep up" in result.summary[0]
    assert "%" not in result.summary[0]


def test_fixed_units_allowed_posts_and_the_limit_on_moves_are_kept():
    today = point_layer([(0, 1400), (1400, 1400), (1400, 0)], type=["car"] * 3)
    options = {"fixed": today[:1], "allowed_posts": point_layer([(400, 400), (1000, 1000)]), "max_moves": 1}
    result = plan(units=None, today=today, incidents=incidents(), calls_per_hour=1, **options)
    places = set(result["units"].geometry)
    assert result.moved == 1
    assert {today.geometry[0], options["allowed_posts"].geometry[0]} <= places
    assert result.on_time_share > result.today["on_time_share"]


def test_the_fewest_units_for_a_target_are_erlangs():
    least = next(units for units in range(1, 20) if erlang_in_time(units, 8, 30, 4) >= 0.9)
    result = tabuleiro.police(BLOCK, units="car=1", question="fleet", calls_per_hour=8, curve_points=3, **QUICK)
    assert result.smallest_fleet == f"car={least}"
    assert all(((point["on_time_share"] or 0) >= 0.9) == (point["units"] >= least) for point in result.curve)


def test_a_plan_from_the_earlier_incidents_is_scored_on_the_later():
    places = [(100, 0)] * 40 + [(1300, 1400)] * 20
    moving = point_layer(places, date=pd.date_range(MONDAY, periods=60).strftime("%Y-%m-%d"))
    test = plan(units="car=1", minutes=1, goal="cover", incidents=moving).hold_out
    assert (test["earlier_incidents"], test["earlier_share"], test["later_share"]) == (40, 1, 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"calls_per_hour": 0}, "must be more than 0"),
        ({"calls_per_hour": -2}, "must be more than 0"),
        ({"goal": "calls"}, "number of calls is missing"),
        ({"goal": "calls", "incidents": incidents(hours=0)}, "span no time"),
        ({"goal": "calls", "incidents": incidents().drop(columns="date")}, "have no dates"),
        ({"calls_per_hour": 1, "method": "exact"}, "tabu method only"),
        ({"priority_minutes": "a=4"}, "priority “b” is unknown"),
        ({"priority_minutes": "a=4,b=8,c=9"}, "No call has the priority “c”. Correct it in --priority-minutes"),
    ],
)
def test_bad_input_gets_its_cause(options, message):
    if "priority_minutes" in options:
        options = {
            "incidents": incidents(2, level=["a", "b"]),
            "priority_field": "level",
            "calls_per_hour": 1,
            **options,
        }
    with pytest.raises(tabuleiro.InputError, match=message):
        plan(**options)


def test_the_share_with_free_units_counts_the_delay():
    result = tabuleiro.police(BLOCK, units="car=4", calls_per_hour=1, minutes=4, delay_minutes=5, **QUICK)
    assert "If every unit were always free, these posts would reach 0.0% of calls in time." in result.summary


def test_shifts_name_todays_fleet_and_hide_none_that_cannot_keep_up():
    today = point_layer([(0, 0), (1400, 1400)], type=["car", "foot"])
    result = plan(incidents=incidents(480), calls_per_hour=4, today=today, shifts="6-18: car=6; 18-6: car=1")
    assert result.overloaded
    assert "hold_out" not in result.figures
    assert "Today's posts, with 1 car and 1 foot patrol" in result.summary[0]
    assert "The fleets differ" in result.summary[0]


def test_busy_units_keep_off_closed_streets():
    closed = line_layer([[(x, 0), (x, 1400)] for x in (0, 200)])
    result = plan(calls_per_hour=2, closed=closed)
    shut = result["streets"][result["streets"]["status"] == "excluded"]
    assert len(shut) == 14
    assert not shut["street_weight"].any()


@pytest.mark.parametrize(
    ("options", "unused"),
    [
        ({"goal": "cover", "delay_minutes": 2}, ["--delay-minutes"]),
        ({"goal": "cover", "delay_minutes": 2, "calls_per_hour": 1}, []),
        ({"target_share": 0.95}, ["--target-share"]),
    ],
)
def test_an_option_that_has_no_bearing_is_named(options, unused):
    assert [text.split()[0] for text in plan(**options).warnings if "no bearing" in text] == unused


def test_posts_with_no_type_are_cars_and_a_warning_says_so():
    result = plan(units=None, question="score", today=point_layer([(0, 0), (1400, 1400)]))
    assert result.fleet == "car=2"
    assert any("has no field called type" in text for text in result.warnings)


def test_units_that_share_a_post_are_drawn_side_by_side(tmp_path):
    today = point_layer([(0, 0), (0, 0), (1400, 1400)], type=["car"] * 3)
    result = plan(units=None, question="score", today=today, report=tmp_path / "plan.html")
    assert result["units"]["marker_offset"].tolist() == [-2.25, 2.25, 0]
    places = re.findall(r'<text x="(\d+)" y="(\d+)" dy', (tmp_path / "plan.html").read_text(encoding="utf-8"))
    assert len(set(places)) == 3


@pytest.mark.parametrize("question", [{}, {"question": "fleet"}])
def test_a_stop_ends_the_finding_of_near_calls_and_keeps_a_plan(question, monkeypatch):
    stop = threading.Event()
    new_problem = response.new_problem
    finished = []

    def stopped_meanwhile(*arguments):
        stop.set()
        finished.append(new_problem(*arguments))
        return finished[-1]

    monkeypatch.setattr(response, "new_problem", stopped_meanwhile)
    result = plan(calls_per_hour=4, stop=stop, **question)
    assert stop.is_set()
    assert not finished
    assert result.units == 4
    assert result.on_time_share > 0


@pytest.mark.parametrize("goal", [{}, {"calls_per_hour": 4}])
def test_the_fleet_question_counts_its_iterations(goal):
    assert plan(question="fleet", curve_points=2, minutes=2, **goal).iterations > 0
