"""Units for each hour of the week, and plans from a dispatch log's model."""

import itertools

import numpy as np
import pandas as pd
import pytest

import tabuleiro
from support.dispatch_logs import dispatch_log, post_layer
from support.naive_response import erlang_in_time
from support.towns import grid_town, line_layer, point_layer
from tabuleiro.solvers.response import Tour, fewest_tours, units_on_duty

QUICK = {"iterations": 100, "threads": 1}
BLOCK = line_layer([[(0, 0), (100, 0)]])  # a unit at either end has no way to travel


def staffing(**options):
    return tabuleiro.police(BLOCK, units="car=1", question="staffing", **QUICK, **options)


def erlangs_units(per_hour, share=0.9):
    return next(units for units in range(1, 50) if erlang_in_time(units, per_hour, 30, 4) >= share)


def test_with_a_flat_rate_and_no_travel_it_is_erlang_c():
    result = staffing(calls_per_hour=8, busy_cap=0.9, today_roster="6-18: car=9; 18-6: car=5")
    assert set(result.units_needed) == set(result.units_on_duty) == {erlangs_units(8)}
    assert result.on_time_share == pytest.approx(erlang_in_time(erlangs_units(8), 8, 30, 4), abs=0.005)
    assert result.today_roster["unit_hours"] == 84 * 14
    assert any("fall short in 84 of the 168 hours" in sentence for sentence in result.summary)


def test_the_cap_on_busy_time_can_ask_for_more():
    assert set(staffing(calls_per_hour=8, busy_cap=0.35).units_needed) == {12}


def test_busy_hours_get_more_units_and_the_roster_supplies_them():
    hours = pd.date_range("2024-01-15", periods=4 * 168, freq="h")
    times = hours.repeat(np.where(hours.hour >= 12, 8, 2)) + pd.Timedelta(minutes=20)
    table = point_layer([(50, 0)] * len(times), date=times.strftime("%Y-%m-%d %H:%M"))
    result = staffing(incidents=table, busy_cap=0.9, shift_hours="12", shift_starts="0,12")
    assert (result.units_needed[6], result.units_needed[18]) == (erlangs_units(2), erlangs_units(8))
    assert all(np.array(result.units_on_duty) >= result.units_needed)
    assert (result["roster"]["units"] * result["roster"]["hours"]).sum() == result.unit_hours
    assert result.feasible
    assert result["staffing"]["on_time_share"].min() > 0.87


@pytest.mark.parametrize("seed", range(3))
def test_the_roster_has_the_fewest_hours_by_enumeration(seed):
    tours = [Tour(0, 84), Tour(84, 84), Tour(42, 42), Tour(126, 84), Tour(42, 84)]
    needed = np.random.default_rng(seed).integers(4, size=4).repeat(42)
    supplies = (units_on_duty(tours, np.array(counts)) for counts in itertools.product(range(4), repeat=len(tours)))
    on_duty = units_on_duty(tours, fewest_tours(tours, needed))
    assert (on_duty >= needed).all()
    assert on_duty.sum() == min(supply.sum() for supply in supplies if (supply >= needed).all())


def test_shifts_that_leave_an_hour_bare_are_refused():
    with pytest.raises(tabuleiro.InputError, match="No shift would be on duty at 0:00"):
        staffing(calls_per_hour=8, shift_starts="6,14")


def test_todays_posts_score_as_the_log_that_they_made(tmp_path):
    common = {"today": post_layer().assign(type="car"), "minutes": 5}
    log = dispatch_log()
    fitted = tabuleiro.calls(grid_town(), log=log, out=tmp_path / "calls.gpkg", **common)
    scored = tabuleiro.police(grid_town(), calls=tmp_path / "calls.gpkg", question="score", **common)
    assert scored.calls_per_hour == pytest.approx(3, rel=0.03)
    assert [kind["priority"] for kind in scored.priorities] == ["A", "B"]
    assert scored.on_time_share == pytest.approx(fitted.observed_on_time_share, abs=0.03)


def test_each_priority_has_its_own_target():
    table = point_layer([(50, 0)] * 2, level=["high", "low"])
    options = {"incidents": table, "priority_field": "level", "priority_minutes": "high=4,low=4", "calls_per_hour": 8}
    lax, strict = (staffing(busy_cap=0.9, priority_shares=f"high={share},low=0.5", **options) for share in (0.5, 0.99))
    assert strict.units_needed[0] > lax.units_needed[0]
    assert strict.priorities[0]["on_time_share"] > 0.985


def test_a_roster_of_other_types_is_not_passed_off_as_the_fleets():
    result = staffing(calls_per_hour=2, today_roster="6-18: foot=4; 18-6: foot=4")
    assert any("Only the number of today's units counts" in text for text in result.warnings)


def test_priorities_keep_their_shares_where_one_often_has_no_place(tmp_path):
    log = dispatch_log()
    log.loc[(log["priority"] == "A") & (np.arange(len(log)) % 2 == 0), ["x", "y"]] = np.nan
    tabuleiro.calls(grid_town(), log=log, out=tmp_path / "calls.gpkg")
    scored = tabuleiro.police(grid_town(), calls=tmp_path / "calls.gpkg", question="score", today=post_layer())
    assert scored.priorities[0]["calls_share"] == pytest.approx(0.4, abs=0.03)
