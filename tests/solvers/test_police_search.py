import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from support.naive_police import CAR, FOOT, best_score, every_plan, minutes_to_segments, random_problem
from tabuleiro.solvers.police.bound import least_unreached
from tabuleiro.solvers.police.exact import solve_exact
from tabuleiro.solvers.police.problem import broken_rules, evaluate
from tabuleiro.solvers.police.published import solve_published
from tabuleiro.solvers.police.tabu import search_plan, solve_tabu
from tabuleiro.solvers.search import Clock, Settings, Watch

SEEDS = st.integers(0, 10**6)
SHORT = Settings(iterations=1500, threads=1)


def assert_both_methods_match_brute_force(problem):
    best = best_score(problem)
    for outcome in (solve_tabu(problem, SHORT, Watch()), solve_exact(problem, SHORT, Watch())):
        score = evaluate(problem, outcome.solution)
        assert (score.unreached, score.objective) == (best.unreached, pytest.approx(best.objective))
        assert (outcome.objective, outcome.feasible) == (score.objective, best.unreached == 0)
        assert outcome.bound >= best.objective - 1e-9


@given(SEEDS)
def test_evaluate_agrees_with_travel_times(seed):
    streets, problem = random_problem(seed)
    plan = np.random.default_rng(seed).integers(24, size=3)
    minutes = np.min([minutes_to_segments(streets, (CAR, FOOT)[unit // 12], unit % 12) for unit in plan], axis=0)
    score = evaluate(problem, plan)
    assert score.unreached == (minutes.round(9) > 8).sum()
    assert score.objective == pytest.approx(problem.weights[minutes.round(9) <= 4].sum())


@given(SEEDS, st.sampled_from([(1, 0), (2, 1), (1, 2)]))
def test_tabu_and_exact_match_brute_force(seed, fleet):
    assert_both_methods_match_brute_force(random_problem(seed, fleet)[1])


@given(SEEDS, st.sets(st.sampled_from(["fixed", "allowed", "moves", "backup", "no outer limit"]), min_size=1))
def test_every_option_matches_brute_force(seed, options):
    problem, random = random_problem(seed)[1], np.random.default_rng(seed)
    posts = random.permutation(12)
    changes = {
        "fixed": {"fixed": posts[:1]},
        "allowed": {"allowed": problem.allowed & (random.random(24) < 0.6)},
        "moves": {"homes": np.array([posts[1], 12 + posts[2]]), "move_limit": int(random.integers(3))},
        "backup": {"backup": 0.5},
        "no outer limit": {"required": np.zeros(18, bool)},
    }
    problem = replace(problem, **{key: value for name in options for key, value in changes[name].items()})
    assume(problem.allowed.reshape(2, -1).sum(axis=1).min() >= 3)
    assert_both_methods_match_brute_force(problem)


@given(SEEDS)
def test_the_published_method_reports_a_true_score(seed):
    streets, problem = random_problem(seed)
    outcome = solve_published(problem, Settings(seed=seed), Watch(), streets, np.array([True, False]))
    score = evaluate(problem, outcome.solution)
    assert outcome.objective == score.objective
    assert score.rank >= best_score(problem).rank


def test_the_same_seed_iterations_and_threads_give_the_same_plan():
    problem = random_problem(4, (8, 8), 300, 420)[1]
    plans = [solve_tabu(problem, Settings(None, 900, seed, 2), Watch()).solution.tolist() for seed in (1, 1, 2)]
    assert plans[0] == plans[1] != plans[2]


@pytest.mark.parametrize("solve", [solve_tabu, solve_exact])
def test_a_stopped_search_still_gives_a_whole_plan(solve):
    problem, stop = random_problem(4, (8, 8), 300, 420)[1], threading.Event()
    outcome = solve(problem, Settings(time_limit=600), Watch(lambda progress: stop.set(), stop))
    assert stop.is_set()
    assert problem.count_by_type(outcome.solution).tolist() == [8, 8]


def test_with_no_limit_the_search_ends_by_itself():
    problem = random_problem(4, (3, 3), 100, 140)[1]
    assert solve_tabu(problem, Settings(), Watch()).objective == solve_exact(problem, Settings(), Watch()).objective


def test_no_plan_leaves_fewer_unreached_than_the_bound_says():
    slack = []
    for seed in range(10):
        _, problem = random_problem(seed, (0, 2), 20, 26)
        scores = [evaluate(problem, plan) for plan in every_plan(problem)]
        proven = least_unreached(problem, max(scores, key=lambda score: score.unreached), Clock(), Watch())
        slack += [min(score.unreached for score in scores) - proven] * (proven > problem.ideal.unreached)
    assert 0 == min(slack) <= max(slack) <= 2


@pytest.mark.parametrize("threads", [2, 3])
def test_threads_that_share_a_plan_keep_the_rules_and_repeat(threads, monkeypatch):
    monkeypatch.setattr("tabuleiro.solvers.police.teams._UNITS_FOR_A_THREAD", 7)
    problem = random_problem(4, (8, 8), 300, 420)[1]
    problem = replace(problem, required=np.zeros(420, bool), fixed=np.flatnonzero(problem.allowed)[:2])
    reports = []
    shared, again = (search_plan(problem, Settings(None, 4000, 1, threads), Watch(reports.append)) for _ in range(2))
    assert shared.solution.tolist() == again.solution.tolist()
    for report in (report for report in reports if report.solution is not None):
        assert not broken_rules(problem, report.solution)
        assert evaluate(problem, report.solution).objective == pytest.approx(report.objective)
    assert reports[0].objective < shared.objective >= 0.99 * solve_exact(problem, Settings(), Watch()).objective
