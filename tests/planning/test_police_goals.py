"""The covering goals of the police tool, and what is said of their answers."""

import re

import numpy as np
import pytest

import tabuleiro
from support.towns import grid_town, line_layer, point_layer

QUICK = {"iterations": 400, "threads": 1}
ROAD = line_layer([[(x, 0), (x + 490, 0)] for x in range(0, 5880, 490)])
AT_THE_ENDS = point_layer([(100, 0)] * 6 + [(5800, 0)] * 4)


def test_cover_gives_up_the_outer_limit_unless_it_is_given():
    options = {"units": "car=1", "incidents": AT_THE_ENDS, **QUICK}
    reach = tabuleiro.police(ROAD, **options)
    cover = tabuleiro.police(ROAD, goal="cover", **options)
    limited = tabuleiro.police(ROAD, goal="cover", outer_minutes=8, **options)
    assert (reach.goal, reach.incidents_covered_share, reach.unreached) == ("reach", 0, 2)
    assert (cover.incidents_covered_share, cover.unreached, cover.feasible) == (0.6, 0, True)
    assert limited.unreached == 2
    assert reach.cover_goal_share == 0.6
    assert "it would cover 60.0% of incidents: a gain of 60.0 points" in " ".join(reach.summary)


@pytest.mark.parametrize("goal", ["reach", "cover"])
def test_the_summary_names_the_fleet_and_its_assumption(goal):
    summary = " ".join(tabuleiro.police(grid_town(), units="car=2,foot=1", goal=goal, **QUICK).summary)
    assert "The fleet is 2 cars and 1 foot patrol. Coverage assumes that every unit is free" in summary


def test_a_difference_in_fleets_is_never_hidden():
    today = point_layer([(0, 0), (200, 0)], type=["car", "foot"])
    other = " ".join(tabuleiro.police(grid_town(), units="car=3", today=today, **QUICK).summary)
    same = " ".join(tabuleiro.police(grid_town(), today=today, **QUICK).summary)
    assert "The plan adds 2 cars. The plan withdraws 1 foot patrol." in other
    assert "fleets differ" in other
    assert "fleets differ" not in same


def test_officers_walk_where_their_car_cannot_go():
    park = line_layer(
        [[(0, 0), (500, 0)], *([(x, 0), (x + 200, 0)] for x in range(500, 1300, 200))], motor=[1, 0, 0, 0, 0]
    )
    options = {"units": "car=1", "motor_field": "motor", "goal": "cover", **QUICK}
    driving = tabuleiro.police(park, **options)["streets"]
    walking = tabuleiro.police(park, walk_last_stretch=True, **options)["streets"]
    assert (driving["status"] == "covered").tolist() == [True, True, False, False, False]
    assert (walking["status"] == "covered").tolist() == [True, True, True, True, False]
    assert walking["response_minutes"].tolist() == pytest.approx([0, 0, 1.6, 3.2, 4.8], abs=0.01)


@pytest.mark.parametrize("options", [{"backup": 1}, {"smoothing": 300}, {}])
def test_no_plan_beats_what_a_sentence_claims_of_the_headline(options):
    random = np.random.default_rng(3)
    places = np.concatenate([np.tile([300, 200], (12, 1)), 200 * random.integers(7, size=(18, 2)) + (100, 0)])
    common = {"units": "car=2", "minutes": 1, "goal": "cover", "incidents": point_layer(places), **QUICK}
    best = tabuleiro.police(grid_town(), method="exact", **common).incidents_covered_share
    result = tabuleiro.police(grid_town(), **common, **options)
    summary = " ".join(result.summary)
    assert result.share_bound >= best - 1e-9
    assert ("proven" in summary) == (result.share_bound <= result.incidents_covered_share + 1e-8)
    assert all(float(claim) >= 100 * best for claim in re.findall(r"covers more than ([\d.]+)%", summary))
    assert "extra" not in summary


def test_the_fleet_question_never_asks_for_more_than_the_advice():
    options = {"units": "car=1,foot=1", "minutes": 1, **QUICK}
    advised = 2 + tabuleiro.police(grid_town(12), **options).extra_units_needed
    asked = tabuleiro.police(grid_town(12), question="fleet", **options)
    sizes = [point["units"] for point in asked.curve]
    assert asked.unreached == 0
    assert asked.units <= advised
    assert max(np.diff(np.log(sizes))) <= np.log(2)


@pytest.mark.parametrize(("goal", "target", "units"), [("cover", 0.6, 1), ("cover", 0.9, 2), ("reach", 0.6, 2)])
def test_the_fewest_units_for_a_share(goal, target, units):
    options = {"goal": goal, "target_share": target, "question": "fleet", "curve_points": 3}
    result = tabuleiro.police(ROAD, units="car=1", incidents=AT_THE_ENDS, **options, **QUICK)
    assert result.smallest_fleet == f"car={units}"
    assert result.incidents_covered_share >= target


def test_a_target_that_no_fleet_can_meet_is_named():
    options = {"goal": "cover", "question": "fleet", "allowed_posts": point_layer([(0, 0), (490, 0)])}
    result = tabuleiro.police(ROAD, units="car=1", incidents=AT_THE_ENDS, **options, **QUICK)
    assert result.smallest_fleet is None
    assert any("even a free unit at every allowed post gives 60.0%" in warning for warning in result.warnings)
