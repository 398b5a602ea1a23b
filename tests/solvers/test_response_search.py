import itertools
from dataclasses import replace

import numpy as np
import pytest

from support.naive_police import random_problem
from support.naive_response import busy_problem
from tabuleiro.solvers import police, response
from tabuleiro.solvers.police.problem import broken_rules
from tabuleiro.solvers.response.board import Board
from tabuleiro.solvers.search import Settings, Watch
from tabuleiro.solvers.sizing import least_size

QUICK = Settings(iterations=300, threads=1)


def share_in_time(problem, plan, calls):
    run = response.simulate(problem.table(np.array(plan)), calls)
    return 0.0 if run.collapsed else response.in_time(calls, run.answers).mean()


@pytest.mark.parametrize(("seed", "fleet", "per_hour"), [(0, (2, 0), 1.2), (1, (3, 0), 2.5), (2, (2, 1), 1.5)])
def test_on_a_small_network_it_finds_the_best_posts_by_enumeration(seed, fleet, per_hour):
    problem = busy_problem(seed, fleet, 8, 13, per_hour=per_hour)
    allowed = np.flatnonzero(problem.covering.allowed)
    by_type = [
        itertools.combinations_with_replacement(allowed[allowed // 8 == kind], units)
        for kind, units in enumerate(fleet)
    ]
    calls = response.draw_calls(problem.calls, 20_000, np.random.default_rng(0))
    plans = sorted(
        (sum(choice, ()) for choice in itertools.product(*by_type)),
        key=lambda plan: share_in_time(problem, plan, calls),
    )
    best = max(response.evaluate(problem, np.array(plan)).objective for plan in plans[-4:])
    assert response.solve_tabu(problem, Settings(seed=seed, threads=1), Watch()).objective >= best - 0.002


@pytest.mark.parametrize("seed", range(6))
def test_the_rules_of_placement_are_kept(seed):
    covering = random_problem(seed, (5, 2), 40, 70)[1]
    random = np.random.default_rng(seed)
    cars = random.permutation(np.flatnonzero(covering.allowed[:40]))
    rules = {"fixed": cars[:1], "homes": cars[1:4], "move_limit": seed % 3}
    rules["allowed"] = covering.allowed & (random.random(80) < 0.5)
    problem = busy_problem(seed, (5, 2), 40, 70, per_hour=4, **rules)
    plan, _ = response.search_plan(problem, QUICK, Watch())
    assert broken_rules(problem.covering, plan) == []


def test_an_outer_limit_is_never_given_up_for_calls():
    problem = busy_problem(3, (3, 1), 80, 120, per_hour=2, required=np.ones(120, bool))
    start = police.search_plan(problem.covering, QUICK, Watch()).solution
    bound, free = (
        response.search_plan(replace(problem, covering=covering, start=start), QUICK, Watch())[0]
        for covering in (problem.covering, replace(problem.covering, required=np.zeros(120, bool)))
    )
    misses = [police.evaluate(problem.covering, plan).unreached for plan in (start, bound, free)]
    assert misses[1] <= misses[0] < misses[2]


def test_the_guide_is_near_the_simulation():
    problem = busy_problem(4, (12, 0), 60, 150, per_hour=8)
    board = Board(problem, 0, 0)
    board.run(500, 0.0)
    assert board.estimate() == pytest.approx(response.evaluate(problem, board.plan).objective, abs=0.03)


@pytest.mark.parametrize("guess", [1, 7, 40, 500])
def test_the_least_size_is_found_from_any_guess(guess):
    found = [least_size(lambda size, need=need: size >= need, guess, 3, 60) for need in range(63)]
    assert found == [3] * 3 + list(range(3, 61)) + [None] * 2
