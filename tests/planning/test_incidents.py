import networkx
import numpy as np
import pytest

from support.placing import network_of, place
from support.towns import grid_town, line_layer, point_layer, random_streets
from tabuleiro.planning.catalogue.incidents import INCIDENT_OPTIONS
from tabuleiro.planning.catalogue.options import SAMPLE
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.planning.police.incidents import incident_weights, place_incidents
from tabuleiro.solvers.errors import InputError
from tabuleiro.solvers.incidents.spreading import spread
from tabuleiro.solvers.search import Watch
from tabuleiro.solvers.travel import plain_graph

ROAD = line_layer([[(0, 0), (100, 0)], [(100, 0), (200, 0)], [(200, 0), (600, 0)], [(0, 30), (600, 30)]])


def weigh(network, incidents, **given):
    options = {parameter.name: parameter.default for parameter in INCIDENT_OPTIONS} | {"incidents": incidents} | given
    weights = incident_weights(network, place_incidents(network, options, Monitor()), options, Monitor())
    return network.street_frame(weights._asdict())


def test_incidents_count_on_their_street_and_quiet_streets_by_length():
    incidents = point_layer([(50, 2), (60, -3), (150, 1)], severity=[1, 2, 9])
    streets = weigh(network_of(ROAD), incidents, incidents_weight_field="SEVERITY", base_weight=10)
    assert list(streets["incidents"]) == [3, 9, 0, 0]
    assert list(streets["total"]) == pytest.approx([3.1, 9.1, 0.4, 0.6])


def test_smoothing_follows_the_streets_and_does_not_jump_to_a_neighbour():
    streets = weigh(network_of(ROAD), point_layer([(155, 1)]), smoothing=100)
    assert list(streets["incidents"]) == pytest.approx([0.45**2 / 2, 0.7475, 0.55**2 / 2, 0], abs=0.06)
    assert streets["incidents"].sum() == pytest.approx(1)
    assert streets["incidents"][3] == 0


def test_streets_that_need_no_cover_take_no_incidents():
    network = network_of(ROAD)
    network.must_cover = network.frame.index != 1
    streets = weigh(network, point_layer([(110, 0)]), smoothing=300)
    assert streets["total"][1] == 0
    assert streets["incidents"].sum() == pytest.approx(1)


def test_subsets_add_up_and_an_empty_one_falls_back_on_length():
    network, options = network_of(grid_town()), {"smoothing": 350, "base_weight": 5}
    incidents = place(network, point_layer(np.random.default_rng(0).uniform(0, 1400, (200, 2))))
    early = np.arange(len(incidents)) < 70
    whole, first, second, none = (
        incident_weights(network, incidents.take(rows), options, Monitor()).total
        for rows in (slice(None), early, ~early, [])
    )
    assert first + second == pytest.approx(whole)
    assert none == pytest.approx(network.streets.length)


def test_incidents_that_weigh_nothing_are_refused():
    with pytest.raises(InputError, match="weight of 0"):
        weigh(network_of(ROAD), point_layer([(5, 0)], harm=[0]), incidents_weight_field="harm")


@pytest.mark.parametrize("seed", range(12))
def test_spreading_matches_a_sum_over_every_metre(seed):
    streets, random, radius = random_streets(seed), np.random.default_rng(seed), 1150.0
    amounts, takes = random.integers(0, 3, streets.junctions) * 1.0, random.random(len(streets.tail)) < 0.8
    graph = networkx.MultiGraph()
    graph.add_nodes_from(range(streets.junctions))
    graph.add_weighted_edges_from(zip(streets.tail, streets.head, streets.length))
    expected = np.zeros(len(takes))
    for node, amount in enumerate(amounts):
        far, shares = networkx.single_source_dijkstra_path_length(graph, node), []
        for tail, head, length in zip(streets.tail, streets.head, streets.length):
            metres = np.arange(length) + 0.5
            distance = np.minimum(far.get(tail, np.inf) + metres, far.get(head, np.inf) + length - metres)
            shares.append(np.maximum(radius - distance, 0).sum())
        expected += amount * (shares * takes) / ((shares * takes).sum() or 1)
    by_edge, left = spread(plain_graph(streets), amounts, radius, takes, Watch())
    assert by_edge == pytest.approx(expected)
    assert by_edge.sum() + left.sum() == pytest.approx(amounts.sum())


def test_the_sample_incidents_land_on_the_sample_city():
    incidents = place(network_of(f"{SAMPLE}/coquimbo.gpkg|layername=streets"), SAMPLE / "synthetic_incidents.csv")
    assert len(incidents) == 1500
