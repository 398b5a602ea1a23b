"""The goals that count who is in reach, and sites that fill up."""

from dataclasses import replace

import numpy as np
import pytest

from support import naive_sites
from tabuleiro.solvers import capacities, covering
from tabuleiro.solvers.capacities import flow
from tabuleiro.solvers.capacities.formats import read_cpmp
from tabuleiro.solvers.capacities.problem import Assignment
from tabuleiro.solvers.capacities.tables import build_tables
from tabuleiro.solvers.errors import InputError
from tabuleiro.solvers.search import Settings, Watch


def assert_both_methods_find(solver, problem, best):
    for method, iterations in (("tabu", 5000), ("exact", 1)):
        outcome = solver.METHODS[method](problem, Settings(iterations=iterations, threads=1), Watch())
        assert tuple(solver.evaluate(problem, outcome.solution)) == pytest.approx((best[0], abs(best[1])), abs=1e-6)
    assert outcome.bound == pytest.approx(outcome.objective)


@pytest.mark.parametrize("goal", naive_sites.GOALS)
def test_each_goal_matches_enumeration(goal):
    for seed in range(12):
        problem = naive_sites.covering_problem(seed, goal)
        assert_both_methods_find(covering, problem, min(naive_sites.covering_ranks(problem)))


@pytest.mark.parametrize("goal", ["cost", *naive_sites.GOALS])
def test_each_goal_with_capacities_matches_enumeration(goal):
    for seed in range(8):
        problem = naive_sites.capacity_problem(seed, goal)
        assert_both_methods_find(capacities, problem, min(naive_sites.capacity_ranks(problem)))


def test_shared_customers_match_a_linear_model():
    for seed in range(8):
        problem = naive_sites.capacity_problem(seed, "cost", split=True)
        assert_both_methods_find(capacities, problem, naive_sites.least_split_cost(problem))


def test_evaluate_refuses_an_overfull_site_and_a_split_customer():
    problem = replace(naive_sites.capacity_problem(2, "cost"), weights=np.full(6, 4.0), capacity=np.full(4, 6.0))
    overfull = Assignment(np.array([0, 1]), np.array([0, 1]), np.array([0, 0]), np.array([4.0, 4.0]))
    shared = Assignment(np.array([0, 1]), np.array([0, 0]), np.array([0, 1]), np.array([2.0, 2.0]))
    for assignment in (overfull, shared):
        with pytest.raises(ValueError, match="overfills"):
            capacities.evaluate(problem, assignment)
    assert capacities.evaluate(replace(problem, split=True), shared).shortfall == 20


@pytest.mark.parametrize(
    ("text", "distance"), [("7 999\n2 1 9\n1 0 0 4\n2 1 1 5\n", 1), ("2 1\n0 0 9 4\n1 1 9 5\n", 2**0.5)]
)
def test_both_layouts_of_a_capacitated_file_are_read(tmp_path, text, distance):
    (file := tmp_path / "town.txt").write_text(text, encoding="utf-8")
    problem = read_cpmp(file)
    assert (problem.trips[0, 1], problem.count) == (pytest.approx(distance), 1)
    assert (problem.weights.tolist(), problem.capacity.tolist()) == ([4, 5], [9, 9])
    file.write_text(text[:-3], encoding="utf-8")
    with pytest.raises(InputError, match="cut off"):
        read_cpmp(file)


def test_a_customer_who_is_passed_on_is_not_held_up_by_a_crumb_of_it_on_the_way():
    """All of the customer is at the first site but for a crumb at the second, and only the third has room."""
    problem = replace(naive_sites.capacity_problem(0, "cost", 3, 1), trips=np.ones((3, 1)), weights=np.array([8.0]))
    tables = build_tables(problem)._replace(capacity=np.array([0.0, 1e-6, 8.0]))
    state = flow.new_flow(tables, np.array([-1, 0, 1, 2]))
    state.size[1:3] = 1
    state.members[1:3, 0] = 0
    state.amounts[1:3, 0] = (8 - 1e-6, 1e-6)
    state.passed[2] = 1e-6
    state.excess[[1, -1]] = (8 - 1e-6, 1e-6 - 8)
    state.mover[1, 3] = 0
    state.move_cost[1, 3] = 1e-15  # rounding makes the way round look shorter
    paths = flow.new_paths(4)
    assert flow.settle(tables, state, paths, np.inf)
    assert (state.passed[3], paths.work[0] < 1000) == (pytest.approx(8), True)
