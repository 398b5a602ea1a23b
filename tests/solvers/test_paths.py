import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from support.towns import random_streets
from tabuleiro.solvers.paths import distance_rows, edges_to, nearest_sources
from tabuleiro.solvers.travel import Traveller, plain_graph, travel_graph


@given(st.integers(0, 10**6))
def test_nearest_sources_match_networkx_and_their_paths_add_up(seed):
    streets = random_streets(seed, 30, 45)
    reference = nx.MultiGraph()
    reference.add_nodes_from(range(30))
    reference.add_weighted_edges_from(zip(streets.tail, streets.head, streets.length))
    sources = np.array([3, 7, 3])
    expected = nx.multi_source_dijkstra_path_length(reference, {3, 7})

    found = nearest_sources(plain_graph(streets), sources)

    assert found.distance.tolist() == [expected.get(node, np.inf) for node in range(30)]
    for node, distance in expected.items():
        assert streets.length[edges_to(found, node)].sum() == distance
        assert nx.dijkstra_path_length(reference, sources[found.source[node]], node) == distance


@given(st.integers(0, 10**6))
def test_a_reversed_graph_gives_the_trips_that_end_at_a_node(seed):
    streets, nodes, car = random_streets(seed), np.arange(12), Traveller(30, True)
    out = distance_rows(travel_graph(streets, car), nodes, nodes)
    back = distance_rows(travel_graph(streets, car, reverse=True), nodes, nodes)
    np.testing.assert_allclose(out, back.T)
