import itertools
import json
import threading

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

import tabuleiro
from support import run_command
from support.towns import ORIGIN, grid_town, line_layer, point_layer
from tabuleiro.planning.catalogue.facilities import FACILITIES
from tabuleiro.planning.catalogue.options import demo_options
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.planning.entry.running import run_tool
from tabuleiro.planning.facilities import trips

KILOMETRE_A_MINUTE = {"speed": 60, "length_field": "metres", "repair": "none"}


def road(*ends):
    """Segments of 1 km along the X axis, each given by where it starts, in km."""
    return line_layer([[(1000 * end, 0), (1000 * end + 1000, 0)] for end in ends]).assign(metres=1000.0)


def at(*kilometres, **columns):
    return point_layer([(1000 * place, 0) for place in kilometres], **columns)


def plan(streets, **options):
    return tabuleiro.facilities(streets, **{"iterations": 200, "threads": 1, **KILOMETRE_A_MINUTE, **options})


def places(result):
    return sorted(((result["sites"].geometry.x - ORIGIN[0]) / 1000).round(3))


@pytest.mark.parametrize("seed", range(12))
def test_the_plan_is_the_best_that_networkx_and_brute_force_find(seed):
    random, town = np.random.default_rng(seed), grid_town(4)
    town = town.assign(
        metres=random.integers(1, 9, len(town)) * 500.0, way=random.choice(["B", "B", "FT", "TF"], len(town))
    )
    graph = nx.DiGraph()
    for line, metres, way in zip(town.geometry, town["metres"], town["way"]):
        ends = [tuple(end) for end in shapely.get_coordinates(line) - ORIGIN]
        arcs = {"FT": [ends], "TF": [ends[::-1]], "B": [ends, ends[::-1]]}[way]
        graph.add_edges_from(arcs, weight=metres / 1000)
    direction, count, limit = ("to", "from")[seed % 2], (None, 2, 3)[seed % 3], 5 if seed > 7 else None
    minutes = dict(nx.all_pairs_dijkstra_path_length(graph if direction == "from" else graph.reverse(), limit))
    nodes = list(graph)
    homes, sites = ([nodes[i] for i in random.choice(16, size, replace=False)] for size in (10, 6))
    weights, costs = random.integers(0, 9, 10), random.integers(1, 30, 6)

    def score(chosen):
        times = np.array([min(minutes[sites[site]].get(home, np.inf) for site in chosen) for home in homes])
        served = np.isfinite(times)
        return weights[~served].sum(), 2 * times[served] @ weights[served] + (0 if count else costs[list(chosen)].sum())

    sizes = [count] if count else range(1, 7)
    unserved, cost = min(score(chosen) for size in sizes for chosen in itertools.combinations(range(6), size))
    result = plan(
        town,
        demand=point_layer(homes, weight=weights),
        candidates=point_layer(sites, cost=costs),
        oneway_field="way",
        direction=direction,
        sites=count,
        max_minutes=limit,
        travel_cost=2,
    )
    assert (result.objective, result.feasible) == (pytest.approx(cost), unserved == 0)
    assert result.served_share == pytest.approx(1 - unserved / weights.sum())
    assert 0.5 * cost < result.bound <= result.objective
    assert result["sites"][["opening_cost", "travel_cost"]].to_numpy().sum() == pytest.approx(cost)
    assert result["sites"]["load"].sum() == weights.sum() - unserved


@pytest.mark.parametrize("method", ["tabu", "published", "exact"])
def test_opening_costs_decide_the_number(method):
    options = {"demand": at(0, 4, weight=[10, 11]), "method": method, "iterations": 20}
    cheap, dear = (plan(road(0, 1, 2, 3), opening_cost=cost, **options) for cost in (39, 41))
    assert (places(cheap), cheap.objective) == ([0, 4], 78)
    assert (places(dear), dear.objective) == ([4], 81)


def test_one_ways_make_the_two_directions_differ_but_not_on_foot():
    corners = [(0, 0), (1000, 0), (1000, 1000), (0, 1000), (0, 0)]
    ring = line_layer(list(itertools.pairwise(corners))).assign(metres=1000.0, way="FT")
    options = {
        "demand": at(0),
        "candidates": point_layer([corners[1], corners[3]], name=["ahead", "behind"]),
        "sites": 1,
    }
    for direction, name in (("to", "ahead"), ("from", "behind")):
        result = plan(ring, oneway_field="way", direction=direction, **options)
        assert (result["sites"]["place"].tolist(), result.objective) == ([name], 1)
    options |= {"candidates": point_layer([corners[3]]), "oneway_field": "way"}
    assert [plan(ring, mode=mode, **options).objective for mode in ("car", "foot")] == [3, 1]


def test_zero_and_missing_weights_pull_no_site_but_are_allocated():
    result = plan(road(0, 1, 2, 3), demand=at(0, 4, 4, population=[1, 0, None]), sites=1)
    assert (places(result), result.objective, result.longest_minutes) == ([0], 0, 0)
    assert result["demand"]["minutes"].tolist() == [0, 4, 4]
    assert any("counts as 0" in text for text in result.warnings)


def test_demand_on_another_island_is_shown_with_the_reason():
    streets, demand = road(0, 1, 5), at(0, 2, 6, weight=[2, 3, 5])
    result = plan(streets, demand=demand, candidates=at(0, 1), sites=1)
    assert result["demand"]["status"].tolist() == ["served", "served", "no_route"]
    assert (result.feasible, result.unserved, result.served_share, result.objective) == (False, 1, 0.5, 5)
    assert (len(result["allocation"]), result["streets"]["site"].isna().tolist()) == (2, [False, False, True])
    assert "No route" in result.warnings[0]
    assert places(plan(streets, demand=demand, sites=2)) == [2, 6]


def test_a_longest_trip_comes_before_cost_and_says_who_is_left():
    streets, demand = road(*range(9)), at(0, 4, 9, 5, weight=[100, 1, 1, 0])
    assert places(plan(streets, demand=demand, sites=1, max_minutes=5)) == [4]
    result = plan(streets, demand=demand, candidates=at(0, 4), sites=1, max_minutes=2)
    assert result["demand"]["status"].tolist() == ["served", "too_few_sites", "beyond_limit", "no_weight"]


def test_existing_sites_stay_open_count_among_the_sites_and_keep_their_fields(tmp_path):
    inputs = {"demand": at(0, 4, weight=[1, 9]), "existing": at(1, code=[7]), "candidates": at(0, 4, code=["a", "b"])}
    plan(road(0, 1, 2, 3), sites=2, out=tmp_path / "plan.gpkg", **inputs)
    candidates = tabuleiro.read_result(tmp_path / "plan.gpkg")["candidates"]
    assert candidates[["role", "code", "load"]].to_numpy().tolist() == [
        ["existing", "7", 1],
        ["closed", "a", 0],
        ["opened", "b", 9],
    ]
    assert places(plan(road(0, 1, 2, 3), opening_cost=1000, **inputs)) == [1]


def test_polygons_and_points_between_junctions_travel_from_where_they_are():
    zones = at(0.25, 1.5, pop=[1, 1])
    result = plan(road(0, 1), demand=zones.set_geometry(zones.buffer(50)), sites=1, candidates=at(1.1))
    assert result["demand"]["minutes"].tolist() == pytest.approx([0.85, 0.4], abs=1e-3)
    assert len(plan(road(0, 1), demand=zones, sites=1)["candidates"]) == 3


def test_a_one_way_with_no_way_back_does_not_claim_a_site():
    town = grid_town(8).assign(way="B")
    stub = line_layer([[(1400, 1400), (1450, 1450)]], way=["FT"])
    streets = pd.concat([town, stub], ignore_index=True)
    demand = point_layer([(0, 0), (1450, 1450)], weight=[100, 1])
    result = tabuleiro.facilities(streets, demand=demand, sites=1, oneway_field="way", iterations=50)
    assert (places(result), result.feasible) == ([0], True)


def test_sites_that_serve_nobody_are_closed_or_pointed_out():
    assert places(plan(road(0, 1), demand=at(1), opening_cost=0)) == [1]
    assert "serve nobody: 2" in plan(road(0, 1), demand=at(1), sites=3).warnings[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"sites": 3, "candidates": at(0, 1)}, "only 2 candidates"),
        ({"sites": 1, "existing": at(0, 1)}, "2 existing sites are kept open"),
        ({"sites": 1, "demand": at(0, 1, weight=[0, None])}, "nobody to serve"),
        ({"sites": 1, "demand": at(0, 1, weight=[1, -2])}, "negative"),
        ({"sites": 0}, "1 or more"),
        ({}, "Give the number of sites"),
        ({"candidates": at(0, 1)}, "no field of opening costs"),
        ({"candidates": at(0, 1, cost=[5, None])}, "is empty"),
        ({"opening_cost_field": "cost"}, "needs a layer of candidates"),
        ({"sites": 1, "candidates": at(2), "max_minutes": 1}, "can be served from any candidate"),
    ],
)
def test_an_impossible_question_is_refused_with_the_cause(options, cause):
    with pytest.raises(tabuleiro.InputError, match=cause):
        plan(road(0, 1), **{"demand": at(0), **options})


def test_too_many_pairs_are_refused(monkeypatch):
    monkeypatch.setattr(trips, "LARGEST_TABLE", 5)
    with pytest.raises(tabuleiro.InputError, match="3 candidates and 2 demand points"):
        plan(road(0, 1), demand=at(0, 1), sites=1)


def test_a_stop_after_the_first_preview_keeps_a_whole_plan():
    stop, previews = threading.Event(), []

    def listen(event):
        if event["event"] == "preview":
            previews.append(event["features"])
            stop.set()

    options = {**demo_options(FACILITIES), "time_limit": 600}
    result = run_tool(FACILITIES, options, Monitor(listen, stop, previews=True))
    assert (len(previews[0]), result.sites, result.feasible, result.points["rejected"]) == (8, 8, True, 0)
    assert {layer.name for layer in FACILITIES.layers} <= {layer.name for layer in result.layers}


def test_the_command_line_solves_a_file_with_sites_numbered_from_one(tmp_path):
    (tmp_path / "synthetic.txt").write_text("3 2 1\n1 2 4\n2 3 5\n")
    answer = json.loads(run_command("solve", "pmedian", tmp_path / "synthetic.txt", "--json").stdout)
    assert (answer["solution"], answer["objective"], answer["bound"]) == ([2], 9, 9)
