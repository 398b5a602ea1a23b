"""The search for beats, beside enumeration."""

from dataclasses import replace

import numpy as np
import pytest

from support.naive_districting import grid_problem, least_travel, minutes_table
from tabuleiro.solvers.districting import METHODS, Division, evaluate
from tabuleiro.solvers.districting.centres import with_best_centres
from tabuleiro.solvers.districting.problem import Today
from tabuleiro.solvers.search import Settings, Watch

ROWS = np.arange(9) // 3


def solve(problem, method="tabu", iterations=400):
    return METHODS[method](problem, Settings(iterations=iterations, threads=1), Watch())


def assert_is_the_best(problem, method):
    best = least_travel(problem)
    outcome = solve(problem, method)
    assert outcome.feasible == np.isfinite(best)
    if outcome.feasible:
        assert outcome.objective == pytest.approx(best)
        assert outcome.bound is None or outcome.bound <= best + 1e-6


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(6))
def test_areas_and_streets_get_the_division_that_enumeration_finds(seed, method):
    assert_is_the_best(grid_problem(seed, 3, 4, 3, 0.15), method)
    assert_is_the_best(grid_problem(seed, 2, 4, 2, 0.1, streets=True), method)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(4))
def test_so_they_do_with_districts_locks_and_a_limit_on_change(seed, method):
    problem = grid_problem(seed, 3, 3, 3, 0.6)
    locked = np.isin(np.arange(9), [0, 8])
    assert_is_the_best(replace(problem, district=(ROWS > 0).astype(np.int64)), method)
    assert_is_the_best(replace(problem, today=Today(ROWS, locked, 0.25 * problem.load.sum())), method)


def test_the_score_finds_each_broken_rule():
    problem = replace(grid_problem(0, 3, 3, 3, 0.0), load=np.ones(9))
    rows = Division(ROWS, np.array([0, 3, 6]))
    parted = evaluate(problem, Division(np.array([0, 0, 2, 1, 1, 1, 0, 2, 2]), np.array([0, 3, 7])))
    uneven = evaluate(problem, Division(np.array([0, 0, 0, 0, 1, 1, 2, 2, 2]), np.array([0, 4, 6])))
    assert evaluate(problem, rows).feasible
    assert (parted.parts.tolist(), parted.balanced, parted.feasible) == ([2, 1, 2], True, False)
    assert (uneven.connected, uneven.balanced, uneven.feasible) == (True, False, False)
    assert not evaluate(problem, rows._replace(centres=np.array([3, 3, 6]))).feasible
    assert not evaluate(replace(problem, district=np.arange(9) % 2), rows).feasible
    assert not evaluate(replace(problem, today=Today(ROWS[::-1], ROWS < 0, 5.0)), rows).feasible


@pytest.mark.parametrize("seed", range(4))
def test_each_beat_gets_the_best_of_its_junctions_as_centre(seed):
    problem = grid_problem(seed, 8, 8, 2, 1.0, streets=True)
    beat = (problem.places[:, 0] > 3).astype(np.int64)
    minutes = minutes_table(problem)
    beats = [np.flatnonzero(beat == label) for label in range(2)]
    least = sum((minutes[np.ix_(problem.ends[own].ravel(), own)] @ problem.load[own]).min() for own in beats)
    assert evaluate(problem, with_best_centres(problem, beat, 1)).objective == pytest.approx(least)


def test_a_city_that_is_coarsened_and_refined_ends_balanced_and_near_its_bound():
    outcome = solve(grid_problem(1, 22, 22, 5, 0.02, streets=True), iterations=300)
    assert outcome.feasible
    assert outcome.bound <= outcome.objective <= 1.05 * outcome.bound


def test_after_a_stop_the_beats_keep_those_known_centres_that_lie_in_them():
    problem = grid_problem(0, 3, 3, 3, 1.0)
    watch = Watch()
    watch.stop.set()
    first, second, third = with_best_centres(problem, ROWS, 1, watch, np.array([2, 3, 0])).centres
    assert (first, second) == (2, 3)
    assert third in (6, 7, 8)


def test_trips_that_are_far_longer_than_their_beat_is_wide_are_scored_in_full():
    problem = grid_problem(0, 3, 3, 3, 1.0)
    centres = np.array([0, 3, 8])
    score = evaluate(replace(problem, places=problem.places / 1e4), Division(ROWS, centres))
    assert score.minutes == pytest.approx(minutes_table(problem)[centres[ROWS], np.arange(9)])
