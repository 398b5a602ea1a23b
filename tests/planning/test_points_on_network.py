"""Splitting streets at points, drawing routes, and selecting streets with shapes."""

import geopandas
import numpy as np
import pytest
import shapely

from support.placing import network_of, place
from support.towns import ORIGIN, UTM, grid_town, line_layer, point_layer
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.planning.points import route_line, selected_junctions, selected_segments, split_network
from tabuleiro.solvers.paths import distance_rows, edges_to, nearest_sources
from tabuleiro.solvers.travel import Traveller, plain_graph, travel_graph

TOWN = network_of(grid_town(4))


def crooked_town(random):
    """Bent one-way and two-way streets in degrees, with a loop and a repeated vertex."""
    ends = [shapely.get_coordinates(line) - ORIGIN for line in grid_town(3).geometry]
    lines = [[a, a, (a + b) / 2 + random.normal(0, 25, 2), b] for a, b in ends] + [[(0, 0), (-90, 0), (0, -90), (0, 0)]]
    fields = {"way": random.choice(["B", "B", "FT", "TF"], len(lines)), "metres": random.uniform(100, 900, len(lines))}
    layer = line_layer(lines, row=range(len(lines)), **fields).to_crs(4326)
    return network_of(layer, oneway_field="way", length_field="metres")


@pytest.mark.parametrize("seed", range(8))
def test_splitting_adds_junctions_and_changes_nothing_else(seed):
    random = np.random.default_rng(seed)
    network = crooked_town(random)
    xy = np.concatenate([random.uniform(-90, 420, (40, 2)), [(200, 200), (-90, 0), (-90, 0)]])
    inputs = [place(network, point_layer(part), limit=np.inf) for part in (xy[:9], xy[9:])]
    corners = place(network, geopandas.GeoDataFrame(geometry=network.junction_points(np.arange(9))))
    split, junctions, parent = split_network(network, *inputs, corners)
    for points, at in zip(inputs, junctions):
        assert split.junction_xy[at] == pytest.approx(points.street_xy, abs=0.06)
        drawn = shapely.get_coordinates(split.ground.to_plane(split.junction_points(at)))
        assert drawn == pytest.approx(points.street_xy, abs=0.06)
    assert junctions[1][-1] == junctions[1][-2]
    assert np.bincount(parent, split.weight) == pytest.approx(network.weight)
    assert np.bincount(parent, shapely.length(split.lines)) == pytest.approx(shapely.length(network.lines))
    assert list(split.frame["row"]) == list(network.frame["row"].iloc[parent])
    assert list(split.frame["metres"]) == pytest.approx(split.streets.length)
    assert split.street_frame({})["row"].is_monotonic_increasing
    before, after = (
        distance_rows(travel_graph(streets, Traveller(30, True)), nodes, nodes)
        for streets, nodes in ((network.streets, np.arange(9)), (split.streets, junctions[2]))
    )
    assert after == pytest.approx(before)


def test_points_on_junctions_cut_nothing():
    assert len(split_network(TOWN, place(TOWN, point_layer([(200, 200), (-9, -9)]))).parent) == len(TOWN.lines)


def test_a_route_runs_from_its_start_whichever_way_the_lines_were_drawn():
    network, ((start, end),), _ = split_network(TOWN, place(TOWN, point_layer([(550, 600), (0, 30)])))
    line = route_line(network, edges_to(nearest_sources(plain_graph(network.streets), [start]), end), start)
    assert line.length == pytest.approx(1120)
    assert shapely.get_coordinates(line)[[0, -1]] - ORIGIN == pytest.approx(np.array([(550, 600), (0, 30)]), abs=1e-3)
    assert route_line(network, [], start).length == 0


def shapes(*geometries):
    moved = shapely.transform(geometries, lambda xy: xy + ORIGIN)
    return geopandas.GeoDataFrame(geometry=moved, crs=UTM).to_crs(4326)


@pytest.mark.parametrize(
    ("shape", "names", "junctions"),
    [
        (shapely.box(150, 150, 250, 250), ["Avenida 2", "Avenida 2", "Rua 2", "Rua 2"], 1),
        (shapely.box(200, 200, 400, 400), [], 4),
        (shapely.LineString([(-3, 203), (404, 197)]), ["Rua 2", "Rua 2"], 3),
        (shapely.LineString([(100, -50), (100, 650)]), [], 0),
        (shapely.Point(403, 100), ["Avenida 3"], 0),
    ],
)
def test_shapes_select_the_streets_that_they_mean(shape, names, junctions):
    monitor = Monitor()
    assert sorted(TOWN.name[selected_segments(TOWN, shapes(shape), monitor)]) == names
    assert bool(monitor.warnings) == (not names)
    assert selected_junctions(TOWN, shapes(shape), monitor).sum() == junctions
