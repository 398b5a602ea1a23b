"""One dispatcher's subproblem."""

import numpy as np
import pytest

from support.freight_cases import random_dispatch
from tabuleiro.solvers.chance import random_state
from tabuleiro.solvers.highs import solve_model
from tabuleiro.solvers.netdesign.dispatch.problem import Dispatch, dispatch_model, evaluate
from tabuleiro.solvers.netdesign.dispatch.tabu import solve_dispatch
from tabuleiro.solvers.search import Clock, Watch


def optimum(dispatch):
    return solve_model(dispatch_model(dispatch), Clock(), Watch()).bound


def test_a_case_that_only_a_chain_of_two_ejections_improves():
    # The greedy start puts load 0 on service 0 and load 1 on service 1, and is left with service 3 for load 2.
    # Load 2 belongs on service 0, which must eject load 0 to service 1, which must eject load 1 to service 2.
    # Load 3 keeps service 2 running, with one place free.
    no = np.inf
    rates = np.array([[1, no, 4, no], [3, 2, no, no], [no, 5, no, 0], [no, no, 50, no], [99, 99, 99, 99]])
    dispatch = Dispatch(np.zeros(4), np.array([1.0, 1, 2, 1]), np.ones(4), np.zeros(4), rates, np.ones(4))

    def cost(links):
        return evaluate(dispatch, solve_dispatch(dispatch, random_state(0), patience=0, longest_chain=links))

    assert [cost(1), cost(2), cost(3)] == [53, 53, 12]
    assert optimum(dispatch) == 12


@pytest.mark.parametrize("seed", range(10))
def test_without_fixed_costs_long_chains_find_the_best_flows(seed):
    dispatch = random_dispatch(seed, 6, 25)
    dispatch = dispatch._replace(paid=dispatch.capacity / 3, limit=np.zeros(6))
    flow = solve_dispatch(dispatch, random_state(seed), longest_chain=8)
    assert evaluate(dispatch, flow) == pytest.approx(optimum(dispatch))


def test_the_search_comes_close_to_the_optimum_and_never_below():
    gaps = []
    for seed in range(20):
        random, dispatch = np.random.default_rng(seed), random_dispatch(seed, 6, 15)
        dispatch.rates[:-1][random.random((6, 15)) < 0.2] = np.inf
        dispatch = dispatch._replace(
            capacity=dispatch.capacity / 3.7,
            fixed=dispatch.fixed / 3,
            limit=random.choice([0, 1, 3, np.inf], 6),
            paid=random.choice([0, 0, 7.3], 6),
        )
        gaps.append(evaluate(dispatch, solve_dispatch(dispatch, random_state(seed))) / optimum(dispatch) - 1)
    assert min(gaps) > -1e-7
    assert np.mean(gaps) < 0.005


def test_with_no_services_everything_is_held():
    dispatch = Dispatch(*np.zeros((4, 0)), np.array([[2.0, 3.0]]), np.array([1.0, 4.0]))
    assert solve_dispatch(dispatch, random_state(0)).tolist() == [[1, 4]]
