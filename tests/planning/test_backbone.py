import itertools

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

import tabuleiro
from support import public_data
from support.towns import ORIGIN, UTM, grid_town, line_layer, point_layer
from tabuleiro.planning.catalogue import TOOLS
from tabuleiro.planning.catalogue.options import demo_options
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.planning.entry.running import run_tool

# A short avenue from west to east, and a lane that goes round by the north.
LOOP = [[(0, 0), (400, 0)], [(0, 0), (0, 100), (400, 100), (400, 0)]]
ENDS = [(0, 0), (400, 0)]


def near(metres):
    """UTM's metres are not quite those on the ground."""
    return pytest.approx(metres, rel=1e-3, abs=0.01)


def area(*corners):
    return geopandas.GeoDataFrame(geometry=[shapely.box(*(ORIGIN + corners).ravel())], crs=UTM)


def design(streets, terminals, **options):
    terminals = point_layer(terminals) if isinstance(terminals, list) else terminals
    result = tabuleiro.backbone(streets, terminals=terminals, **{"iterations": 20, "repair": "none", **options})
    assert result.feasible
    assert result.bound <= result.objective == pytest.approx(result["quantities"]["cost"].sum(), abs=1e-4)
    return result


def loop(**options):
    return design(line_layer(LOOP, classe=["Avenida", "Viela"], price=[10.0, None]), ENDS, **options)


def test_terminals_join_mid_segment_by_drops():
    result = design(grid_town(3), [(50, -20), (330, -30)], cost_per_metre=2, drop_cost=3)
    assert (result.length_m, result.drops_m, result.objective) == (near(280), near(50), near(710))
    assert result["backbone"].union_all().bounds == pytest.approx((ORIGIN + [(50, 0), (330, 0)]).ravel(), abs=0.01)
    assert list(result["drops"].length) == near([20, 30])
    assert list(result["backbone"]["name"]) == ["Rua 1", "Rua 1"]
    assert result.summary[1] == "No cheaper backbone is possible."


def test_buildings_in_another_system_are_terminals():
    buildings = pd.concat([area((40, -30), (60, -10)), area((320, -40), (340, -20))]).to_crs(4326)
    result = design(grid_town(3), buildings)
    assert (result.objective, result["terminals"].crs.to_epsg()) == (near(280), UTM)


def test_a_source_roots_the_tree():
    result = design(grid_town(3), [(330, 210), (210, 350), (210, 350)], sources=point_layer([(100, 195)]))
    assert list(result["terminals"]["distance_m"]) == near([245, 265, 265])
    assert sorted(result["backbone"]["terminals_served"]) == [1, 2, 3]
    assert result["branch_points"][["branches", "terminals_served"]].to_numpy().tolist() == [[3, 3]]


def test_several_sources_give_a_forest():
    sources = point_layer([(0, 0), (1400, 0), (1400, 1400)])
    result = design(grid_town(), [(100, 0), (1300, 0), (1100, 0)], sources=sources)
    assert result.objective == near(400)
    assert list(result["terminals"]["source"]) == [1, 2, 2]
    assert list(result["sources"]["terminals_served"]) == [1, 2, 0]


def test_cost_comes_from_the_field_then_the_table_then_the_number(tmp_path):
    (tmp_path / "costs.csv").write_bytes("Classe;Preço (R$/m)\nAVENIDA;1,5\nviela;2,5\n".encode("cp1252"))
    assert loop(cost_table=tmp_path / "costs.csv").objective == near(600)
    assert loop(cost_table=tmp_path / "costs.csv", cost_field="PRICE").objective == near(1500)
    result = loop(cost_field="price", cost_per_metre=3)
    assert result["quantities"].iloc[0][["street_class", "quantity", "cost"]].tolist() == [
        "Viela",
        near(600),
        near(1800),
    ]


def test_ducts_are_free_for_their_own_length():
    result = loop(ducts=line_layer([np.array(LOOP[1]) + 1.0]))
    assert (result.objective, result.length_m, set(result["backbone"]["status"])) == (0, near(600), {"duct"})
    assert loop(ducts=line_layer([[(0, 0), (40, 0)]])).objective == near(360)


@pytest.mark.parametrize(
    "options",
    [
        {"forbidden": area((190, -10), (210, 10))},
        {"forbidden": line_layer(LOOP[:1])},
        {"forbidden": line_layer(LOOP[:1]), "ducts": line_layer(LOOP[:1])},
        {"cost_table": pd.DataFrame({"class": ["avenida", "viela"], "cost": ["Proibido", "1"]})},
    ],
)
def test_the_backbone_keeps_off_what_is_forbidden(options):
    result = loop(**options)
    assert result.objective == near(600)
    assert list(result["streets"]["status"])[:2] == ["forbidden", "open"]


@pytest.mark.parametrize("seed", range(6))
def test_junction_costs_give_the_optimum_of_a_brute_force(seed):
    random, town = np.random.default_rng(seed), grid_town(3)
    town["price"], town["metres"] = random.integers(1, 5, len(town)), 200.0
    ends = [tuple(map(tuple, shapely.get_coordinates(line) - ORIGIN)) for line in town.geometry]
    graph = nx.Graph([(*pair, {"weight": 200 * price}) for pair, price in zip(ends, town["price"])])
    spots = [list(graph)[index] for index in random.permutation(9)]
    terminals, sources = spots[:3], spots[3 : 3 + seed % 3]
    charged = {node for node in graph if graph.degree(node) > 2} - set(sources)
    graph.add_edges_from(itertools.pairwise(sources), weight=0)
    choices = (set(choice) for size in range(10) for choice in itertools.combinations(spots, size))
    best = min(
        nx.minimum_spanning_tree(graph.subgraph(nodes)).size("weight") + 500 * len(nodes & charged)
        for nodes in choices
        if nodes >= {*terminals, *sources} and nx.is_connected(graph.subgraph(nodes))
    )
    options = {"cost_field": "price", "length_field": "metres", "junction_cost": 500, "method": "exact"}
    result = design(town, terminals, sources=point_layer(sources) if sources else None, **options)
    assert result.objective == result.bound == best


@pytest.mark.parametrize("terminals", [[(50, 10)], [(50, 10), (50, 10), (50, -10)]])
@pytest.mark.parametrize("sources", [None, point_layer([(50, 0)])])
def test_terminals_at_one_spot_need_only_drops(tmp_path, terminals, sources):
    design(grid_town(3), terminals, sources=sources, out=tmp_path / "one.gpkg", report=tmp_path / "one.html")
    result = tabuleiro.read_result(tmp_path / "one.gpkg")
    assert (result.objective, len(result["backbone"]), result.drops_m) == (0, 0, near(10 * len(terminals)))


def test_terminals_that_cannot_be_joined_are_listed_and_the_rest_solved():
    streets = line_layer([[(0, 0), (400, 0)], [(0, 500), (400, 500)]])
    terminals = point_layer([(10, 500), (100, 0), (300, 0), (200, 250)], name=list("abcd"))
    result = design(streets, terminals)
    assert (result.objective, result.points) == (near(200), {"read": 4, "placed": 2, "rejected": 2})
    assert dict(result["rejected_terminals"][["name", "reason"]].to_numpy()) == {"a": "cut_off", "d": "too_far"}
    assert len(result.warnings) == 2
    assert list(design(streets, terminals, sources=point_layer([(0, 500)]))["terminals"]["name"]) == ["a"]
    assert design(streets, terminals, sources=point_layer([(0, 500), (0, 0)])).objective == near(310)
    with pytest.raises(tabuleiro.InputError, match="No allowed street leads from a source"):
        design(streets, [(100, 0)], sources=point_layer([(0, 500)]))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"cost_field": "price"}, "1 street segment has an empty “price”"),
        ({"cost_field": "classe"}, "not a number"),
        ({"cost_table": {"class": ["avenida"], "cost": [1]}}, "no cost for these street classes: “Viela”"),
        ({"cost_table": {"class": ["road"], "cost": [1]}, "cost_per_metre": 1}, "No class in"),
        ({"cost_table": {"class": ["viela", "Viela"], "cost": [1, 2]}}, "two different costs"),
        ({"cost_table": {"class": ["viela"], "cost": [-1]}}, "negative"),
        ({"forbidden": area((-9, -9), (500, 500))}, "Every street is forbidden"),
    ],
)
def test_bad_costs_are_refused_with_their_cause(options, cause):
    with pytest.raises(tabuleiro.InputError, match=cause):
        loop(**{name: pd.DataFrame(value) if isinstance(value, dict) else value for name, value in options.items()})


def test_the_demo_previews_its_tree_and_keeps_it_when_stopped():
    events = []

    def stop_at_preview(event):
        events.append(event)
        if event["event"] == "preview":
            monitor.stop.set()

    monitor = Monitor(stop_at_preview, previews=True)
    result = run_tool(TOOLS["backbone"], {**demo_options(TOOLS["backbone"]), "time_limit": 1000}, monitor)
    (preview,) = (event for event in events if event["event"] == "preview")
    assert preview["features"][0]["geometry"]["type"] == "MultiLineString"
    assert (result.feasible, result.points["rejected"], result.warnings) == (True, 0, [])
    assert result["sources"]["terminals_served"].sum() == 150


def test_santa_cruz_gets_its_proven_shortest_tree():
    terminals, streets = public_data("backbone/santa_cruz_terminals.gpkg"), public_data("police/santa_cruz.gpkg")
    assert design(streets, terminals, length_field="length_m").objective == pytest.approx(21_475.5, abs=0.05)
