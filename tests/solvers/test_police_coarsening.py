"""The rough copy on which units with wide areas find their districts."""

import numpy as np
import pytest

import tabuleiro
from support.towns import grid_town, point_layer
from tabuleiro.solvers import police
from tabuleiro.solvers.police import bound, coarsening
from tabuleiro.solvers.police.runs import Runs, members
from tabuleiro.solvers.search import Clock, Settings, Watch


@pytest.fixture
def problem_of(monkeypatch):
    """The solver's problem for a question about the grid town, whose small areas here count as wide."""
    monkeypatch.setattr(coarsening, "_WIDE_AREA", 10)
    monkeypatch.setattr(coarsening, "_ROUGH_AREA", 5)
    monkeypatch.setattr(coarsening, "_POSTS_FOR_A_UNIT", 2)

    def ask(**options):
        seen = []
        tabu = police.METHODS["tabu"]
        with pytest.MonkeyPatch.context() as patch:
            patch.setitem(police.METHODS, "tabu", lambda problem, *rest: seen.append(problem) or tabu(problem, *rest))
            tabuleiro.police(grid_town(), iterations=1, threads=1, minutes=1.5, **options)
        return seen[0]

    return ask


def runs_of(flags, segments):
    """A row's inner and outer elements never share a run."""
    rows = [
        np.concatenate(
            [segments * half + np.flatnonzero(np.diff(part, prepend=0, append=0)) for half, part in enumerate(row)]
        )
        for row in flags.astype(int)
    ]
    return Runs(np.cumsum([0, *map(len, rows)]), np.concatenate(rows).astype(np.int32))


@pytest.mark.parametrize("seed", range(20))
def test_sampled_sets_hold_every_few_of_the_true_elements(seed):
    random = np.random.default_rng(seed)
    segments, step = int(random.integers(1, 30)), int(random.integers(2, 6))
    flags = random.random((12, 2, segments)) < random.random((12, 1, 1))
    sampled = coarsening._sampled_sets(runs_of(flags, segments), segments, step)
    expected = flags[:, :, ::step]
    np.testing.assert_equal(tuple(sampled), tuple(runs_of(expected, expected.shape[2])))
    assert members(sampled, 0).tolist() == np.flatnonzero(expected[0]).tolist()


@pytest.mark.parametrize(
    "options",
    [
        {"units": "car=2,foot=1"},
        {"units": "car=1"},
        {"units": "car=3", "fixed": point_layer([(600, 600)], type=["car"])},
    ],
)
def test_a_search_in_two_grains_keeps_the_rules_and_comes_near_the_optimum(problem_of, options):
    problem = problem_of(**options)
    assert coarsening.roughened(problem, None).problem.coverage.segments < problem.coverage.segments / 1.9
    best = police.evaluate(problem, police.METHODS["exact"](problem, Settings(), Watch()).solution)
    found = police.METHODS["tabu"](problem, Settings(threads=1), Watch())
    assert not police.broken_rules(problem, found.solution)
    assert police.evaluate(problem, found.solution).unreached <= best.unreached + 2
    assert found.objective >= 0.9 * best.objective
    assert not police.broken_rules(problem, police.search_roughly(problem, Settings(iterations=20), Watch()))


def test_a_fleet_that_needs_most_posts_gets_no_copy(problem_of, monkeypatch):
    """In a metropolis such a copy would take the whole time limit, and double the memory."""
    problem = problem_of(units="car=3")
    monkeypatch.setattr(coarsening, "_POSTS_FOR_A_UNIT", 100)
    assert coarsening.roughened(problem, None) is None


@pytest.mark.parametrize("work", [1e9, 1e5])
def test_the_count_is_bounded_with_a_shortlist_or_without(problem_of, monkeypatch, work):
    monkeypatch.setattr(bound, "_WORK", work)
    problem = problem_of(units="car=1")
    plans = np.flatnonzero(problem.allowed)[:, None]
    fewest = min(police.evaluate(problem, plan).unreached for plan in plans)
    least = police.least_unreached(problem, police.evaluate(problem, plans[0]), Clock(), Watch())
    assert 0 < least <= fewest
