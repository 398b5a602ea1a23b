from dataclasses import replace

import numpy as np
import pytest

from support.naive_prizes import KINDS, grid_problem, optimum, random_problem
from tabuleiro.solvers.errors import InputError
from tabuleiro.solvers.prizes import METHODS, evaluate
from tabuleiro.solvers.prizes.formats import read_pcst
from tabuleiro.solvers.prizes.methods import stages
from tabuleiro.solvers.prizes.problem import Tree
from tabuleiro.solvers.search import Settings, Watch


@pytest.mark.parametrize("kind", KINDS)
def test_both_methods_find_what_brute_force_does_and_the_exact_one_proves_it(kind):
    for seed in range(8):
        problem = random_problem(seed, kind)
        best = optimum(problem)
        tabu = METHODS["tabu"](problem, Settings(iterations=1500, threads=1), Watch())
        exact = METHODS["exact"](problem, Settings(iterations=0, threads=1), Watch())
        assert (tabu.feasible, exact.feasible) == (True, True)
        assert (tabu.objective, exact.objective, exact.bound) == pytest.approx((best, best, best))
        assert tabu.bound <= best + 1e-9


def test_evaluate_refuses_each_broken_rule():
    problem = replace(grid_problem(0, 2, 2), root=0, cost=np.ones(4), length=np.ones(4))
    path = Tree(0, np.flatnonzero((problem.tail != 0) | (problem.head != 1)))
    assert evaluate(replace(problem, budget=3.0, reach=3.0), path).feasible
    assert not evaluate(replace(problem, budget=2.9), path).feasible
    assert not evaluate(replace(problem, reach=2.9), path).feasible
    assert not evaluate(problem, Tree(0, np.arange(4))).feasible
    assert not evaluate(problem, Tree(0, np.flatnonzero(problem.tail != 0)[:1])).feasible
    assert not evaluate(replace(problem, required=np.ones(4, bool)), Tree(0, np.arange(0))).feasible


def test_each_stage_fits_its_budget_and_holds_the_one_before():
    problem = replace(grid_problem(2, 12, 12), root=0, budget=200.0)
    tree = METHODS["tabu"](problem, Settings(iterations=200, threads=1), Watch()).solution
    parts = stages(problem, tree, np.array([50.0, 100.0, 200.0]))
    assert (np.array([evaluate(problem, part).cost for part in parts]) <= [50, 100, 200]).all()
    assert set() < set(parts[0].edges) < set(parts[1].edges) < set(parts[2].edges) == set(tree.edges)


@pytest.mark.parametrize(("root", "objective"), [("", 7), ("RootP 1\n", 12)])
def test_a_file_is_read_with_its_root_or_without(tmp_path, root, objective):
    graph = "SECTION Graph\nNodes 3\nEdges 2\nE 1 2 5\nE 2 3 9\nEND\n"
    text = f"33D32945\n{graph}SECTION Terminals\nTerminals 2\n{root}TP 2 20\nTP 3 7\nEND\nEOF\n"
    (file := tmp_path / "town.stp").write_text(text, encoding="utf-8")
    assert METHODS["tabu"](read_pcst(file), Settings(iterations=50), Watch()).objective == objective
    file.write_text(text.replace("TP 3 7\n", "").replace(root, ""), encoding="utf-8")
    with pytest.raises(InputError, match="cut off"):
        read_pcst(file)


def test_loops_and_parallel_edges_change_nothing():
    problem = random_problem(3, "budget")
    nodes = np.arange(9, dtype=np.int32)
    more = {"tail": nodes, "head": nodes, "cost": np.ones(9), "length": np.ones(9)}
    looped = replace(
        problem, **{name: np.concatenate([getattr(problem, name)] * 2 + [own]) for name, own in more.items()}
    )
    outcome = METHODS["exact"](looped, Settings(iterations=0, threads=1), Watch())
    assert (outcome.objective, outcome.bound) == pytest.approx((optimum(problem),) * 2)
