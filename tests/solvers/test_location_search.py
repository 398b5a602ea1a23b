import threading
import time

import numpy as np
import pytest

from support.naive_location import all_plans, hard_problem, naive_score, random_problem
from tabuleiro.solvers.errors import InputError
from tabuleiro.solvers.location import exact
from tabuleiro.solvers.location.board import close_site, new_board, open_site, plan_of, standing
from tabuleiro.solvers.location.bound import Relaxation
from tabuleiro.solvers.location.exact import solve_exact
from tabuleiro.solvers.location.moves import Rules, best_swap
from tabuleiro.solvers.location.problem import Problem, evaluate
from tabuleiro.solvers.location.published import net_benefit_start, solve_published
from tabuleiro.solvers.location.searcher import Searcher
from tabuleiro.solvers.location.tables import build_tables, rounded_down
from tabuleiro.solvers.location.tabu import solve_tabu
from tabuleiro.solvers.search import Allowance, Settings, Watch


def tables_of(problem):
    return build_tables(problem, 1, Watch())


@pytest.mark.parametrize("solve", [solve_tabu, solve_exact])
def test_the_plan_is_the_best_of_all_and_the_bound_holds(solve):
    for seed in range(150):
        problem = random_problem(seed)
        unserved, cost = min(naive_score(problem, plan) for plan in all_plans(problem))
        outcome = solve(problem, Settings(iterations=300, threads=1), Watch())
        assert naive_score(problem, outcome.solution) == pytest.approx((unserved, cost)), seed
        assert (outcome.objective, outcome.feasible) == (pytest.approx(cost), unserved == 0), seed
        assert (cost * (1 - 1e-9) if solve is solve_exact else 0) <= outcome.bound <= cost * (1 + 1e-12), seed


def test_the_tabu_walks_alone_find_the_best_plan():
    for seed in range(100):
        problem = random_problem(seed, sites=10)
        searcher = Searcher(tables_of(problem), np.flatnonzero(problem.kept), np.full(len(problem.kept), 0.3), seed, 0)
        searcher.advance(Allowance(1500, np.inf), searcher.best())
        best = min(naive_score(problem, plan) for plan in all_plans(problem))
        assert evaluate(problem, searcher.best().solution) == pytest.approx(best), seed


def test_a_poor_plan_gets_a_bound_on_every_plan_that_serves_as_much():
    for seed in range(100):
        problem = random_problem(seed)
        outcome = solve_published(problem, Settings(iterations=0, threads=1), Watch())
        scores = [naive_score(problem, plan) for plan in all_plans(problem)]
        allowed = evaluate(problem, outcome.solution).unserved
        assert outcome.bound <= min(cost for unserved, cost in scores if unserved <= allowed) * (1 + 1e-12), seed


def test_the_relaxation_never_passes_the_optimum_or_rules_out_one_of_its_sites():
    for seed in range(20):
        problem = hard_problem(seed, size=9, count=3 if seed % 2 else None)
        plans = sorted(all_plans(problem), key=lambda plan: naive_score(problem, plan))
        relaxation, target = Relaxation(tables_of(problem), np.zeros(9)), naive_score(problem, plans[3])[1]
        for _ in range(5):
            relaxation.advance(target)
        assert 0.95 <= relaxation.value / naive_score(problem, plans[0])[1] <= 1
        assert set().union(*plans[:4]) <= set(relaxation.hopeful_sites(target, np.array([], int)))


def test_the_bookkeeping_prices_every_move_as_a_recount_does():
    for seed in range(30):
        problem, random = random_problem(seed, sites=14), np.random.default_rng(seed)
        tables, sites = tables_of(problem), len(problem.opening)
        board = new_board(tables, np.array([], int))
        rules = Rules(np.zeros(sites + 1, np.int64), 1, 0.0, 0.0, np.ones(16, np.uint64))

        def value(plan, tables=tables):
            trips = np.vstack([tables.costs[sorted(plan)], tables.penalty]).min(axis=0)
            return trips.sum() + tables.opening[sorted(plan)].sum()

        close = {"abs": tables.penalty.sum() * 1e-13}
        for site in random.integers(sites, size=20):
            (close_site if board.is_open[site] else open_site)(tables, board, site)
            plan = set(plan_of(board))
            assert sum(standing(tables, board)) == pytest.approx(value(plan), **close)
            for other in range(sites):
                change = board.loss[other] if other in plan else -board.gain[other]
                assert change == pytest.approx(value(plan ^ {other}) - value(plan), **close)
            if site in plan and len(plan) < sites:
                best = min(value(plan ^ {site, other}) for other in set(range(sites)) - plan)
                saving = best_swap(tables, board, rules, site, np.zeros(sites))[0]
                assert saving == pytest.approx(value(plan) - best, **close)


def test_the_net_benefit_start_follows_the_paper():
    for seed in range(20):
        problem = hard_problem(seed, size=15)
        plan, place = sorted(set(problem.costs.argmin(axis=0))), 0
        while place < len(plan):
            without = plan[:place] + plan[place + 1 :]
            closes = naive_score(problem, without) < naive_score(problem, plan)
            plan, place = (without, 0) if closes else (plan, place + 1)
        assert net_benefit_start(tables_of(problem)).tolist() == plan


@pytest.mark.parametrize("count", [None, 6])
def test_the_published_search_improves_on_its_start(count):
    savings = []
    for problem in (hard_problem(seed, size=40, count=count) for seed in range(4)):
        start = evaluate(problem, net_benefit_start(tables_of(problem))).cost
        savings.append(start - solve_published(problem, Settings(iterations=20, threads=1), Watch()).objective)
    assert 0 <= min(savings) < max(savings)


def test_highs_closes_a_gap_that_the_bound_leaves():
    problem = hard_problem(2, size=35)
    searched, proved = (
        solve(problem, Settings(iterations=3000, threads=1), Watch()) for solve in (solve_tabu, solve_exact)
    )
    assert searched.bound < proved.bound == proved.objective == pytest.approx(searched.objective)


def test_a_model_that_is_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(exact, "LARGEST_MODEL", 100)
    with pytest.raises(InputError, match="too large for the exact method"):
        solve_exact(hard_problem(2), Settings(threads=1), Watch())


@pytest.mark.parametrize("solve", [solve_tabu, solve_published])
def test_the_same_seed_iterations_and_threads_give_the_same_plan(solve):
    first, second = (
        solve(hard_problem(3, size=150), Settings(iterations=30, seed=5, threads=2), Watch()) for _ in "12"
    )
    assert (first.solution.tolist(), first.bound) == (second.solution.tolist(), second.bound)


@pytest.mark.parametrize("solve", [solve_tabu, solve_published, solve_exact])
def test_a_stop_keeps_the_best_plan_so_far(solve):
    problem, stop, began = hard_problem(4, size=150, count=9), threading.Event(), time.monotonic()
    outcome = solve(problem, Settings(time_limit=600, threads=2), Watch(lambda progress: stop.set(), stop))
    assert len(outcome.solution) == 9
    assert 0 < outcome.bound < outcome.objective
    assert time.monotonic() - began < 100


def test_single_precision_never_raises_a_cost():
    costs = np.append(np.random.default_rng(0).uniform(0, 1e9, 1000), [0.0, np.inf, 1e-60])
    assert (rounded_down(costs) <= costs).all()
    assert rounded_down(costs) == pytest.approx(costs, rel=2e-7)


@pytest.mark.parametrize("plan", [[1, 2], [0, 0], [0]])
def test_a_plan_that_breaks_a_rule_is_never_priced(plan):
    problem = Problem(np.ones((3, 2)), np.zeros(3), np.ones(2), np.array([True, False, False]), 2)
    with pytest.raises(ValueError, match="The plan"):
        evaluate(problem, np.array(plan))
