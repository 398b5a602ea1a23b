import threading

import numpy as np
from scipy import sparse

from tabuleiro.solvers.highs import Model, solve_model
from tabuleiro.solvers.search import Clock, Watch

WEIGHTS = np.array([3.0, 4.0, 5.0, 6.0])
KNAPSACK = Model(
    -(WEIGHTS + 1), sparse.csr_array([WEIGHTS]), np.zeros(1), np.array([10.0]), np.zeros(4), np.ones(4), WEIGHTS > 0
)


def test_a_small_model_is_solved_with_a_proof():
    solved = solve_model(KNAPSACK, Clock(), Watch())
    assert (solved.values.round().tolist(), solved.bound, solved.optimal) == ([0, 1, 0, 1], -12, True)


def test_a_solver_that_is_deaf_to_a_stop_is_left_behind_with_its_last_solution():
    watch, release = Watch(), threading.Event()

    def stop_and_hang(values):
        watch.stop.set()
        release.wait(60)
        return 0.0, values

    solved = solve_model(KNAPSACK, Clock(), watch, describe=stop_and_hang)
    release.set()
    assert (solved.bound, solved.optimal) == (None, False)
    assert solved.values @ WEIGHTS <= 10 + 1e-6
