import numpy as np
import pytest

import tabuleiro
from support import public_data
from support.towns import grid_town, line_layer


def road(*stops):
    return [[(start, 0), (end, 0)] for start, end in zip(stops, stops[1:])]


def statuses(result):
    return result["streets"]["status"].tolist()


@pytest.mark.parametrize(("middle", "status"), [(660, "covered"), (670, "reached")])
def test_a_car_takes_half_as_long_again_against_a_one_way(middle, status):
    # Both long one-ways lead to the middle junction, and the dead ends beyond them are worth covering.
    streets = line_layer(road(0, 10, 700, 1400, 1410), oneway=["B", "FT", "TF", "B"], metres=[10, middle, middle, 10])
    result = tabuleiro.police(streets, units="car=1", oneway_field="oneway", length_field="metres")
    assert sorted(statuses(result)) == ["covered"] * 3 + [status]
    assert result["streets"]["response_minutes"].max() >= middle * 1.5 / 250 - 1e-3


def test_only_a_foot_patrol_crosses_a_footway():
    streets = line_layer(road(0, 100, 200, 300, 400), motor=[1, 0, 0, 0])
    assert (
        statuses(tabuleiro.police(streets, units="car=1", motor_field="motor")) == ["covered"] * 2 + ["unreached"] * 2
    )
    assert statuses(tabuleiro.police(streets, units="foot=1", motor_field="motor")) == ["covered"] * 4


def test_two_segments_with_the_same_ends_both_count():
    streets = line_layer([[(0, 0), (100, 0)], [(0, 0), (50, 80), (100, 0)]], weight=[3, 4])
    result = tabuleiro.police(streets, units="foot=1", weight_field="WEIGHT")
    assert (result.objective, result.covered_share, len(result["streets"])) == (7, 1.0, 2)


def test_a_street_speed_slows_a_faster_unit():
    streets = line_layer(road(0, 600, 1200, 1800, 2400), limit=[5, 5, 5, 5])
    assert tabuleiro.police(streets, units="car=1").covered_share == 1
    assert tabuleiro.police(streets, units="car=1", speed_field="limit").covered_share == pytest.approx(0.5)


def test_a_fleet_that_is_too_small_gets_its_best_plan_and_a_warning():
    result = tabuleiro.police(line_layer(road(*range(0, 4400, 400))), units="foot=1")
    assert (result.feasible, result.unreached, statuses(result).count("unreached")) == (False, 4, 4)
    assert "4 street segments" in result.warnings[0]


def test_a_type_of_the_users_own():
    result = tabuleiro.police(grid_town(), units={"Cavalo": (2, 30, False), "CAR": 1}, iterations=50)
    assert sorted(result["units"]["type"]) == ["Cavalo", "Cavalo", "car"]


@pytest.mark.parametrize("crs", [4326, 3857, 4674, "+proj=utm +zone=23 +south +ellps=GRS80 +units=ft"])
def test_lengths_are_on_the_ground_and_results_stay_in_the_inputs_crs(crs):
    streets = grid_town(3).to_crs(crs)
    result = tabuleiro.police(streets, units="car=1")
    assert result.objective == pytest.approx(12 * 200 / 0.9996, rel=1e-4)
    assert result["units"].crs == result["streets"].crs == streets.crs
    assert streets.touches(result["units"].geometry[0]).any()


@pytest.mark.parametrize("method", ["tabu", "published", "exact"])
def test_the_layers_agree_with_the_figures(method):
    result = tabuleiro.police(grid_town(), units="car=1,foot=2", minutes=2.5, method=method)
    streets, units = result["streets"], result["units"]
    covered = streets["status"] == "covered"
    assert streets["street_weight"][covered].sum() == pytest.approx(result.objective)
    assert covered.equals(streets["response_minutes"] <= 2.5)
    assert units["covered_weight"].sum() == pytest.approx(streets["street_weight"] @ streets["units_covering"])
    assert units["sole_weight"].sum() == pytest.approx(streets["street_weight"][streets["units_covering"] == 1].sum())
    assert set(streets["nearest_unit"]) <= set(units["unit"])
    assert units["street"].str.fullmatch(r"Rua \d / Avenida \d|Avenida \d / Rua \d").all()
    assert streets["name"].tolist() == grid_town()["name"].tolist()


def test_spare_units_never_share_a_post():
    units = tabuleiro.police(grid_town(4), units="car=5,motorcycle=5,foot=5")["units"]
    assert units.geometry.to_wkb().nunique() == 15


def test_santa_cruz_reaches_its_proven_optimum():
    fields = {"length_field": "length_m", "weight_field": "weight", "oneway_field": "oneway", "motor_field": "motor"}
    streets = public_data("police/santa_cruz.gpkg")
    result = tabuleiro.police(streets, units="car=3,motorcycle=3,foot=3", repair="none", threads=2, **fields)
    assert result.objective == 215343
    assert np.isclose(result.bound, 215343, rtol=0.02)
