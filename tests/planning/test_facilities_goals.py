"""The named goals, capacities, comparisons and the planner's own travel times."""

import json

import pandas as pd
import pytest

import tabuleiro
from support import run_command
from support.towns import ORIGIN, line_layer, point_layer

ROAD = line_layer([[(1000 * end, 0), (1000 * end + 1000, 0)] for end in range(10)]).assign(metres=1000.0)


def at(*kilometres, **columns):
    return point_layer([(1000 * place, 0) for place in kilometres], **columns)


def plan(**options):
    usual = {"iterations": 500, "threads": 1, "speed": 60, "length_field": "metres", "repair": "none"}
    return tabuleiro.facilities(ROAD, **{**usual, "demand": at(0, 2, 10, weight=[50, 30, 20]), **options})


def places(result):
    return sorted(((result["sites"].geometry.x - ORIGIN[0]) / 1000).round(3))


@pytest.mark.parametrize("method", ["tabu", "exact"])
@pytest.mark.parametrize(
    ("options", "sites", "objective"),
    [
        ({"goal": "cover", "sites": 1, "max_minutes": 1}, [1], 80),
        ({"goal": "fewest", "max_minutes": 1}, [1, 10], 2),
        ({"goal": "fewest", "max_minutes": 1, "target_share": 0.8}, [1], 1),
        ({"goal": "worst", "sites": 1}, [5], 5),
    ],
)
def test_each_goal_is_feasible_proven_and_raises_no_warning(options, sites, objective, method):
    result = plan(method=method, **options)
    assert (places(result), result.objective, result.bound) == (sites, objective, objective)
    assert (result.feasible, result.warnings) == (True, [])


def test_a_share_that_cannot_be_reached_is_said_so():
    result = plan(goal="fewest", max_minutes=1, target_share=0.9, candidates=at(0, 1, 5))
    assert (places(result), result.feasible, result.served_share) == ([1], False, 0.8)
    assert "90.0% was not met" in result.warnings[0]


@pytest.mark.parametrize(
    ("options", "cure"),
    [
        ({"goal": "cover", "sites": 1}, "needs a time"),
        ({"goal": "worst"}, "number of sites"),
        ({"goal": "fewest", "max_minutes": 1, "sites": 1}, "finds the number"),
        ({"sites": 1, "capacity": 5, "method": "published"}, "tabu or exact"),
        ({"sites": 1, "capacity_field": "beds"}, "needs its layer"),
    ],
)
def test_a_question_that_lacks_something_is_refused(options, cure):
    with pytest.raises(tabuleiro.InputError, match=cure):
        plan(**options)


def test_a_capacity_field_counts_when_chosen_and_is_named_when_not():
    options = {"sites": 1, "candidates": at(0, 6, capacity=[10, 200])}
    ignored, kept = plan(**options), plan(capacity_field="capacity", **options)
    assert (places(ignored), "“capacity”" in ignored.warnings[0]) == ([0], True)
    assert (places(kept), list(kept["sites"]["percent_full"]), kept.warnings) == ([6], [50], [])


def test_a_full_site_sends_people_on_whole_or_shared():
    options = {"sites": 2, "existing": at(0, beds=[60]), "existing_capacity_field": "beds", "candidates": at(10)}
    whole, shared = (plan(capacity=100, split=split, **options) for split in (False, True))
    assert (list(whole["sites"]["load"]), whole.objective) == ([50, 50], 240)
    assert (list(shared["sites"]["load"]), shared.objective) == ([60, 40], pytest.approx(180))
    assert shared["allocation"].query("point == 2")["demand_weight"].tolist() == pytest.approx([20, 10])


def test_short_capacity_says_by_how_much_and_who_is_left():
    result = plan(sites=1, capacity=75)
    assert (list(result["demand"]["status"]), result.feasible) == (["served", "no_room", "served"], False)
    assert any("short by 25" in text and "30 finds no room" in text for text in result.warnings)
    assert plan(goal="fewest", max_minutes=1, capacity=50).sites == 3


def test_the_plan_is_set_beside_today_and_other_numbers_of_sites():
    result = plan(goal="cover", sites=2, max_minutes=0.5, existing=at(10), curve=True)
    assert (result.today["served_share"], result.served_share) == (0.2, 0.7)
    assert "alone serve 20.0%" in result.summary[1]
    assert (result.charts[0].curve["xs"], result.charts[0].curve["ys"]) == ([1, 2, 3], [20, 70, 100])
    assert list(result["numbers_of_sites"]["note"]) == ["Today", "The plan", ""]


ZONES = pd.DataFrame({"zone": ["Sé", "Luz", "Brás"], "population": [5, 1, 1]})
MATRIX = pd.DataFrame({"id": ["LUZ", "se", "Brás"], "North": [1, 9, None], "South": [8, 2, 4]})
PAIRS = MATRIX.melt("id", var_name="destination", value_name="minutes").rename(columns={"id": "origin"}).dropna()


@pytest.mark.parametrize(
    "times", [MATRIX, PAIRS, PAIRS.assign(**{"time (s)": PAIRS["minutes"] * 60}).drop(columns="minutes")]
)
def test_own_travel_times_need_no_streets_and_no_coordinates(times, tmp_path):
    files = {"out": tmp_path / "plan.gpkg", "report": tmp_path / "plan.html"}
    result = tabuleiro.facilities(demand=ZONES, travel_times=times, sites=1, iterations=50, **files)
    assert (list(result["sites"]["place"]), result.objective, result.warnings) == (["South"], pytest.approx(22), [])
    assert list(tabuleiro.read_result(files["out"])["demand"]["minutes"]) == pytest.approx([2, 8, 4])


def test_a_bare_matrix_goes_by_order_and_points_are_drawn():
    matrix = pd.DataFrame([[9, 2], [1, 8]])
    result = tabuleiro.facilities(demand=at(0, 2, weight=[1, 5]), candidates=at(4, 7), travel_times=matrix, sites=1)
    assert (places(result), result.objective, result["allocation"].length.tolist()) == ([4], 14, [4000, 2000])
    assert "by their order" in result.warnings[0]


def test_a_first_column_of_numbers_that_the_demand_has_too_is_no_site():
    demand = pd.DataFrame({"tract": [2, 1], "population": [9, 1]})
    matrix = pd.DataFrame({"Tract": [1, 2], "North": [3, 9], "South": [8, 4]})
    result = tabuleiro.facilities(demand=demand, travel_times=matrix, sites=1, iterations=50)
    assert (list(result["sites"]["place"]), result.objective, result.warnings) == (["South"], pytest.approx(44), [])


def test_a_point_that_the_table_lacks_is_refused():
    with pytest.raises(tabuleiro.InputError, match="“Brás”, which has no travel times"):
        tabuleiro.facilities(demand=ZONES, travel_times=MATRIX[:2], sites=1)


@pytest.mark.parametrize(
    ("kind", "text", "solution", "objective"),
    [
        ("cpmp", "1 0\n3 2 5\n1 0 0 4\n2 1 0 4\n3 9 0 1\n", [1, 2, 2], 8),
        ("pcentre", "3 2 1\n1 2 4\n2 3 5\n", [2], 5),
    ],
)
def test_benchmark_files_are_solved(tmp_path, kind, text, solution, objective):
    (file := tmp_path / "town.txt").write_text(text, encoding="utf-8")
    answer = json.loads(run_command("solve", kind, file, "--iterations", 500, "--json").stdout)
    assert (answer["solution"][0], len(answer["solution"]), answer["objective"]) == (
        solution[0],
        len(solution),
        objective,
    )


@pytest.mark.parametrize("options", [{"sites": 1}, {"opening_cost": 5}, {"goal": "fewest", "max_minutes": 9}])
def test_sites_too_small_for_any_point_are_refused_with_the_cure(options):
    with pytest.raises(tabuleiro.InputError, match=r"No demand point fits.*split"):
        plan(capacity=10, **options)
    assert plan(capacity=10, split=True, **options).served_share > 0


@pytest.mark.parametrize(
    ("sites", "minutes"), [(("Station (N)", "Station (S)"), 6), (("A (H)", "B (D)"), 6), (("A (s)", "B (s)"), 0.1)]
)
def test_a_letter_in_a_sites_name_is_a_unit_only_where_all_have_it(sites, minutes):
    matrix = pd.DataFrame({"id": ["a", "b"], sites[0]: [2, 4], sites[1]: [10, 14]})
    result = tabuleiro.facilities(demand=matrix[["id"]], travel_times=matrix, sites=1, iterations=50)
    assert (list(result["sites"]["place"]), result.objective) == ([sites[0]], pytest.approx(minutes))
