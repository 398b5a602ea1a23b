from functools import cache

import numpy as np
import pytest

from support import public_data
from support.naive_steiner import as_problem, cheapest_tree, covering_problem, optimum, random_problem
from tabuleiro.solvers.steiner.ascent import ascend, too_dear
from tabuleiro.solvers.steiner.formats import read_problem
from tabuleiro.solvers.steiner.problem import Problem, evaluate
from tabuleiro.solvers.steiner.reduction import Reduction

PAPER_EDGES = (19, 25, 39, 64, 66, 86, 31, 35, 64, 118, 118, 129, 42, 63, 90, 155, 142, 168)


@cache
def solved_cases():
    problems = [*map(random_problem, range(160)), *(covering_problem(seed, 6, 6) for seed in range(20))]
    return [(problem, optimum(problem)) for problem in problems]


def assert_optimum_kept(reduction, best):
    tree = cheapest_tree(as_problem(reduction.instance))
    assert reduction.fixed_cost + reduction.instance.price(tree) == pytest.approx(best)
    assert evaluate(reduction.problem, reduction.restore(tree)) == (pytest.approx(best), True)


@pytest.mark.parametrize("test", ["parallel", "ntd", "td1", "sd", "bd3", "nv_sl"])
def test_each_reduction_keeps_the_optimum_and_maps_it_back(test):
    changes = 0
    for problem, best in solved_cases():
        reduction = Reduction(problem)
        while not reduction.solved and getattr(reduction, test)():
            changes += 1
            assert_optimum_kept(reduction, best)
    assert changes > 30


@pytest.mark.parametrize("stronger", [False, True])
def test_shrinking_keeps_the_optimum_and_ends_at_a_fixed_point(stronger):
    for problem, best in solved_cases():
        reduction = Reduction(problem)
        reduction.shrink(stronger=stronger)
        assert_optimum_kept(reduction, best)
        size = reduction.instance.size
        reduction.shrink(stronger=stronger)
        assert reduction.instance.size == size


def test_the_bound_never_exceeds_the_optimum_nor_rules_it_out():
    met = ruled_out = 0
    for seed, (problem, best) in enumerate(solved_cases()):
        reduction = Reduction(problem)
        if not reduction.solved:
            ascent = ascend(reduction.instance, np.random.default_rng(seed))
            assert ascent.bound <= best + 1e-9
            assert ascent.reduced.min() >= 0
            met += ascent.bound > best - 1e-9
            ruled_out += reduction.delete_with_islands(too_dear(reduction.instance, ascent, best))
            assert_optimum_kept(reduction, best)
    assert met > 80
    assert ruled_out > 80


def test_terminals_on_separate_islands_are_refused():
    with pytest.raises(ValueError, match="no path"):
        Reduction(Problem(4, np.array([0, 2]), np.array([1, 3]), np.ones(2), np.array([0, 3])))


def test_the_papers_tests_leave_no_more_edges_than_its_table():
    for number, edges in enumerate(PAPER_EDGES, 1):
        reduction = Reduction(read_problem(public_data(f"steiner/b{number:02}.stp")))
        reduction.shrink(stronger=False)
        assert reduction.instance.size.edges <= edges


def test_a_row_of_terminals_up_a_dead_end_is_taken_at_once():
    reduction = Reduction(Problem(1000, np.arange(999), np.arange(1, 1000), np.ones(999), np.arange(1000)))
    assert reduction.td1()
    assert (reduction.solved, reduction.fixed_cost) == (True, 999)
