"""Ducts, optional terminals, budgets and reach."""

import json

import numpy as np
import pytest
import shapely

import tabuleiro
from support import run_command
from support.towns import grid_town, line_layer, point_layer

ROAD = line_layer([[(0, 0), (1000, 0)]])
ENDS = point_layer([(0, 0), (1000, 0)])
SOURCE = point_layer([(0, 0)])


def near(value):
    """UTM's metres are not quite those on the ground."""
    return pytest.approx(value, rel=1e-3, abs=0.01)


def design(streets, terminals, **options):
    result = tabuleiro.backbone(streets, terminals=terminals, **{"iterations": 300, "repair": "none", **options})
    assert result.cost == pytest.approx(result["quantities"]["cost"].sum(), abs=1e-4)
    return result


def metres_of(result, item):
    return result["quantities"].query("item == @item")["quantity"].sum()


@pytest.mark.parametrize("metres", [450, 550])
def test_a_duct_saves_just_its_own_length(metres):
    result = design(ROAD, ENDS, ducts=line_layer([[(0, 0), (metres, 0)]]), cost_per_metre=100)
    assert (result.objective, metres_of(result, "duct")) == (near(100 * (1000 - metres)), near(metres))
    assert result.warnings == []


def test_a_duct_may_cross_the_blocks_at_its_own_price():
    ducts = line_layer([[(0, 0), (400, 400)], [(0, 0), (400, 400)], [(5000, 0), (5300, 0)]], rent=[3, 2, None])
    result = design(
        grid_town(3), point_layer([(0, 0), (400, 400)]), ducts=ducts, duct_cost_field="rent", cost_per_metre=9
    )
    assert (result.objective, result.unusable_ducts_m) == (near(2 * 400 * 2**0.5), near(300))
    assert any("0.30 of the 0.87 km" in text for text in result.warnings)


def test_a_duct_beside_the_street_is_joined_within_the_distance_and_tapped_on_the_way():
    options = {"ducts": line_layer([[(0, 10), (600, 10)], [(600.5, 10), (1000, 10)]]), "cost_per_metre": 100}
    assert design(ROAD, ENDS, **options).objective == near(2000)
    assert design(ROAD, point_layer([(0, 0), (300, 0), (1000, 0)]), **options).objective == near(3000)
    far = design(ROAD, ENDS, duct_distance=9, **options)
    assert (far.objective, far.unusable_ducts_m) == (near(100_000), near(999.5))


def test_ducts_that_come_near_no_street_change_nothing_and_are_counted():
    result = design(ROAD, ENDS, ducts=line_layer([[(0, 300), (200, 300)]]).force_3d(5))
    assert (result.objective, result.unusable_ducts_m) == (near(1000), near(200))


def test_a_duct_joins_two_islands_of_streets():
    streets = line_layer([[(0, 0), (100, 0)], [(900, 0), (1000, 0)]])
    result = design(streets, ENDS, ducts=line_layer([[(100, 0), (900, 0)]]))
    assert (result.joined, result.objective) == (2, near(200))


def test_junction_costs_are_exact_where_the_backbone_branches_in_a_duct():
    terminals = point_layer([(0, 0), (500, 0), (1000, 0)])
    options = {"ducts": line_layer([[(0, 10), (1000, 10)]]), "junction_cost": 5000, "method": "exact"}
    result = design(ROAD, terminals, **options)
    assert (result.objective, result.bound) == (near(30), near(30))


def village(**options):
    """The far two pay only together, and the one in the north not at all."""
    streets = line_layer([[(0, 0), (1000, 0)], [(0, 0), (0, 500)]])
    columns = {"homes": [150, 600, 600, 300], "must": ["no", "", "", "Sim"]}
    terminals = point_layer([(100, 0), (900, 0), (1000, 0), (0, 500)], **columns)
    return design(streets, terminals, **{"sources": SOURCE, "value_field": "homes", **options})


@pytest.mark.parametrize("method", ["tabu", "exact"])
def test_the_terminals_that_pay_are_joined(method):
    result = village(method=method)
    assert list(result["terminals"]["status"]) == ["joined"] * 3 + ["not_joined"]
    assert (result.cost, result.value, result.objective, result.bound) == (near(1000), 1350, near(1300), near(1300))
    assert (len(result["drops"]), list(result["sources"]["terminals_served"])) == (4, [3])
    assert village(method=method, required_field="must").cost == near(1500)
    assert village(method=method, sources=None).cost == near(100)


@pytest.mark.parametrize(("budget", "value"), [(50, 0), (650, 450), (950, 750), (1100, 1350), (9999, 1650)])
def test_a_budget_joins_the_most_value(budget, value):
    result = village(budget=budget, method="exact")
    assert (result.objective, result.bound, result.feasible) == (value, value, True)
    assert result.cost <= budget


def test_stages_add_up_to_the_plan():
    spots = np.random.default_rng(0).integers(0, 1400, (60, 2))
    result = design(grid_town(8), point_layer(spots), sources=SOURCE, budget=5000, drop_cost=0.5)
    stages, backbone, terminals = result["stages"], result["backbone"], result["terminals"]
    assert (stages["cost"] <= result.cost * stages["stage"] / 5 + 0.01).all()
    assert list(stages["length_m"]) == pytest.approx(
        list(backbone.groupby("stage")["length_m"].sum().cumsum()), abs=0.01
    )
    assert list(stages["joined"]) == list(terminals.groupby("stage").size().cumsum())
    assert result.charts[0].curve["ys"] == [0, *stages["value"]]
    assert result.objective == stages["value"].iloc[-1] >= 0.85 * result.bound


def test_a_budget_that_cannot_pay_for_the_required_is_refused():
    with pytest.raises(tabuleiro.InputError, match=r"budget is too small.*500"):
        village(budget=400, required_field="must")


@pytest.mark.parametrize("method", ["tabu", "exact"])
def test_the_reach_is_kept_at_a_price(method):
    ring = line_layer([[(0, 0), (400, 0)], [(400, 0), (400, 100)], [(400, 100), (100, 100)], [(100, 100), (0, 0)]])
    ring["price"] = [1, 1, 1, 10]
    terminals = point_layer([(400, 0), (100, 100)])
    options = {"sources": SOURCE, "cost_field": "price", "method": method}
    free, kept, short = (design(ring, terminals, max_reach=reach, **options) for reach in (None, 700, 300))
    assert (free.cost, free.reach_m) == (near(800), near(800))
    assert (kept.cost, kept.reach_m <= 700, kept.feasible) == (near(400 + 1000 * 2**0.5), True, True)
    assert (list(short["terminals"]["status"]), short.feasible) == (["beyond_reach", "joined"], False)
    assert any("a reach of 40" in text for text in short.warnings)


@pytest.mark.parametrize("seed", range(4))
def test_with_several_sources_each_terminal_is_within_reach_of_its_own(seed):
    spots = np.random.default_rng(seed).integers(0, 1000, (30, 2))
    result = design(grid_town(6), point_layer(spots[4:]), sources=point_layer(spots[:4]), max_reach=700)
    assert 0 < result["terminals"]["distance_m"].max() <= 700.001
    assert shapely.get_num_geometries(shapely.polygonize(result["backbone"].geometry.array)) == 0


@pytest.mark.parametrize(("prize", "solution"), [(9, [[1, 2]]), (4, [[1, 1]])])
def test_solve_pcst_gives_edges_or_one_node(tmp_path, prize, solution):
    text = (
        f"SECTION Graph\nNodes 2\nEdges 1\nE 1 2 5\nEND\nSECTION Terminals\nTerminals 2\nTP 1 20\nTP 2 {prize}\nEND\n"
    )
    (file := tmp_path / "town.stp").write_text(text, encoding="utf-8")
    answer = json.loads(run_command("solve", "pcst", file, "--iterations", 10, "--json").stdout)
    assert (answer["solution"], answer["objective"]) == (solution, min(5, prize))
