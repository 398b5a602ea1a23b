import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from support.naive_travel import naive_costs, ruled_streets
from support.towns import random_streets
from tabuleiro.solvers.paths import distance_rows, edges_to, nearest_sources, reached_rows
from tabuleiro.solvers.police.coverage import Reach, cover_sets, police_traveller
from tabuleiro.solvers.police.runs import members
from tabuleiro.solvers.profiles import Profile
from tabuleiro.solvers.search import Watch
from tabuleiro.solvers.travel import graph_digest, open_segments, round_trip_pieces, travel_graph, traveller_for

SEEDS = st.integers(0, 10**6)
POLICE = [police_traveller(15, True), police_traveller(15, True, 5), police_traveller(15, True, 12)]
TRAVELLERS = st.sampled_from([*(traveller_for(profile, 15) for profile in Profile), *POLICE, *POLICE])
JUNCTIONS = np.arange(9)


@settings(max_examples=60)
@given(SEEDS, TRAVELLERS)
@example(160, POLICE[1])  # a gate that stops walkers too, where the road ends and a footpath begins
def test_every_search_matches_a_naive_one_over_sequences_of_segments(seed, traveller):
    streets = ruled_streets(seed)
    expected = np.array([naive_costs(streets, traveller, source) for source in JUNCTIONS])
    graph = travel_graph(streets, traveller)
    np.testing.assert_allclose(distance_rows(graph, JUNCTIONS, JUNCTIONS), expected)
    backwards = travel_graph(streets, traveller, reverse=True)
    np.testing.assert_allclose(distance_rows(backwards, JUNCTIONS, JUNCTIONS), expected.T)

    sources = np.array([2, 5, 2])
    for searched, costs in ((graph, expected), (backwards, expected.T)):
        found = nearest_sources(searched, sources)
        np.testing.assert_allclose(found.distance, costs[sources].min(axis=0))
        reached = np.flatnonzero(found.source >= 0)
        assert reached.tolist() == np.flatnonzero(np.isfinite(found.distance)).tolist()
        np.testing.assert_allclose(costs[sources[found.source[reached]], reached], found.distance[reached])

    listed = reached_rows(graph, JUNCTIONS, 1234.5)
    for source in JUNCTIONS:
        row = slice(*listed.offsets[source : source + 2])
        assert sorted(listed.junctions[row]) == np.flatnonzero(expected[source] <= 1234.5).tolist()
        np.testing.assert_allclose(listed.distances[row], np.sort(expected[source, listed.junctions[row]]))


@given(SEEDS)
def test_a_route_is_a_chain_of_segments_as_long_as_its_cost(seed):
    streets = ruled_streets(seed)
    found = nearest_sources(travel_graph(streets, traveller_for(Profile.LORRY, 0)), [0])
    for target in np.flatnonzero(found.source == 0):
        route = edges_to(found, target)
        assert streets.length[route].sum() == found.distance[target]
        at = 0
        for segment in route:
            assert at in (streets.tail[segment], streets.head[segment])
            at = streets.tail[segment] + streets.head[segment] - at
        assert at == target


@settings(max_examples=30)
@given(SEEDS)
def test_police_coverage_keeps_the_rules(seed):
    streets = ruled_streets(seed)
    for kind, sets in zip(POLICE, cover_sets(streets, Reach(tuple(POLICE), 4.0, 8.0), JUNCTIONS, 1, Watch())):
        for post in JUNCTIONS[::3]:
            minutes = (naive_costs(streets, kind, post) / kind.metres_per_minute).round(9)
            minutes = np.minimum(minutes[streets.tail], minutes[streets.head])
            assert members(sets, post).tolist() == np.flatnonzero(np.append(minutes <= 4, minutes <= 8)).tolist()


@given(SEEDS)
def test_all_junctions_of_a_round_trip_piece_reach_each_other(seed):
    streets = ruled_streets(seed)
    bus = traveller_for(Profile.BUS, 20)
    inside, piece, _ = round_trip_pieces(streets, bus)
    for number in np.unique(piece[inside]):
        chosen = inside & (piece == number)
        ends = np.union1d(streets.tail[chosen], streets.head[chosen])
        assert np.isfinite(distance_rows(travel_graph(streets, bus), ends, ends)).all()


@pytest.mark.parametrize("profile", Profile)
def test_a_closed_segment_is_shut_to_every_profile(profile):
    streets = ruled_streets(3)
    closed = np.arange(18) % 2 == 0
    traveller = traveller_for(profile, 10)
    expected = open_segments(streets, traveller) & ~closed
    assert open_segments(streets.with_closed(closed), traveller).tolist() == expected.tolist()


def test_walking_adds_nothing_to_the_graph_where_driving_is_always_quicker():
    streets = random_streets(2)._replace(motor=np.ones(18, bool))
    assert graph_digest(travel_graph(streets, POLICE[1])) == graph_digest(travel_graph(streets, POLICE[0]))
