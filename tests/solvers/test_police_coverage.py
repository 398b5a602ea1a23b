import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.naive_police import CAR, FOOT, MOTORCYCLE, minutes_to_segments
from support.towns import random_streets
from tabuleiro.solvers.arrays import distinct, stable_order
from tabuleiro.solvers.paths import nearest_sources, new_workspace
from tabuleiro.solvers.police import marking
from tabuleiro.solvers.police.coverage import Reach, build_coverage, cover_sets
from tabuleiro.solvers.police.flooding import flood, new_buckets
from tabuleiro.solvers.police.gains import add_to_run, best_candidate, change_bar, new_gains
from tabuleiro.solvers.police.runs import as_matrix, holds_any, members, row_sums
from tabuleiro.solvers.search import Watch
from tabuleiro.solvers.travel import plain_graph

TYPES = (CAR, FOOT, MOTORCYCLE)


@given(st.integers(0, 10**6), st.sampled_from([5, 32, 64, 100]), st.sampled_from([8.0, 4.0, 0.0]))
def test_coverage_equals_plain_networkx(seed, segments, outer):
    streets, posts = random_streets(seed, 40, segments), np.arange(0, 40, 3)
    coverage = build_coverage(streets, Reach(TYPES, 4.0, outer), posts, 2, Watch())
    for candidate, (kind, post) in enumerate((kind, post) for kind in TYPES for post in posts):
        minutes = minutes_to_segments(streets, kind, post).round(9)
        expected = np.flatnonzero(np.concatenate([minutes <= 4, (minutes <= outer) & (outer > 0)]))
        assert members(coverage.covers, candidate).tolist() == expected.tolist()


@pytest.mark.parametrize("room", [1, 10**4])
def test_more_posts_than_one_flood_takes_get_their_own_sets(monkeypatch, room):
    monkeypatch.setattr(marking, "_FIRST_ROOM", room)
    streets, posts = random_streets(3, 75, 130), np.arange(75)
    (sets,) = cover_sets(streets, Reach((CAR,), 4.0, 0.0), posts, 2, Watch())
    for post in posts:
        expected = np.flatnonzero(minutes_to_segments(streets, CAR, post).round(9) <= 4)
        assert members(sets, post).tolist() == expected.tolist()


@given(st.lists(st.integers(0, 2**31 - 1) | st.integers(0, 5)))
def test_the_quick_sorts_agree_with_numpys(values):
    numbers = np.array(values, np.int64)
    assert distinct(numbers).tolist() == sorted(set(values))
    assert stable_order(numbers).tolist() == np.argsort(numbers, kind="stable").tolist()


@given(st.integers(0, 10**6))
def test_the_transpose_and_sums_match_the_full_matrix(seed):
    coverage = build_coverage(random_streets(seed, 40, 70), Reach(TYPES, 4.0, 8.0), np.arange(40), 3, Watch())
    matrix, values = as_matrix(coverage.covers, 140).toarray(), np.random.default_rng(seed).random(140)
    np.testing.assert_array_equal(as_matrix(coverage.covered_by, 120).toarray(), matrix.T)
    np.testing.assert_allclose(row_sums(coverage.covers, values), matrix @ values)
    np.testing.assert_array_equal(holds_any(coverage.covers, values < 0.05), matrix @ (values < 0.05) > 0)


@given(st.integers(0, 10**6))
def test_block_gains_find_the_same_best_as_a_plain_array(seed):
    random = np.random.default_rng(seed)
    allowed, plain = random.random(256) < 0.8, np.zeros(256, int)
    gains = new_gains(allowed)
    for _ in range(20):
        start, stop = sorted(random.choice(257, 2, replace=False))
        add_to_run(gains, start, stop, amount := int(random.integers(1, 99)))
        plain[start:stop] += amount
        change_bar(gains, barred := int(random.integers(256)), 1)
        allowed[barred] = False
        start, stop = sorted(random.choice(257, 2, replace=False))
        open_gains = np.where(allowed, plain, -1)[start:stop]
        best, gain = best_candidate(gains, start, stop)
        assert (best, gain) == (start + open_gains.argmax(), open_gains.max()) if open_gains.max() >= 0 else gain < 0


@given(st.integers(0, 10**6), st.sampled_from([0.5, 5.0, 300.0]))
def test_flooding_gives_dijkstras_distances_even_when_all_lies_in_one_bucket(seed, longest):
    streets = random_streets(seed, 60, 400)
    graph = plain_graph(streets._replace(length=np.random.default_rng(seed).random(400) * longest))
    space, source = new_workspace(graph), np.array([7], np.int32)
    reached = flood(graph, source, 250.0, space, new_buckets(space, 250.0))
    np.testing.assert_array_equal(space.distance, nearest_sources(graph, source, 250.0).distance)
    assert sorted(space.order[:reached]) == np.flatnonzero(np.isfinite(space.distance)).tolist()
