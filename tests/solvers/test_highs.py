import threading

import highspy
import numpy as np
from scipy import sparse

from tabuleiro.solvers.highs import Model, is_still_running, load_model, run_highs, solve_model
from tabuleiro.solvers.search import Clock, Watch

WEIGHTS = np.array([3.0, 4.0, 5.0, 6.0])
KNAPSACK = Model(
    -(WEIGHTS + 1), sparse.csr_array([WEIGHTS]), np.zeros(1), np.array([10.0]), np.zeros(4), np.ones(4), WEIGHTS > 0
)


def test_a_small_model_is_solved_with_a_proof():
    solved = solve_model(KNAPSACK, Clock(), Watch())
    assert (solved.values.round().tolist(), solved.bound, solved.optimal) == ([0, 1, 0, 1], -12, True)


def test_the_thread_that_ran_highs_ends_its_workers_first(monkeypatch):
    """Or it may deadlock on Windows, too seldom to be tested for."""
    reset = highspy.Highs.resetGlobalScheduler
    resetting = []
    running = []

    def note_reset(blocking):
        resetting.append(threading.current_thread())
        reset(blocking)

    def note_run(values):
        running.append(threading.current_thread())
        return 0.0, values

    monkeypatch.setattr(highspy.Highs, "resetGlobalScheduler", note_reset)
    solve_model(KNAPSACK, Clock(), Watch(), describe=note_run)
    assert resetting == running[:1] != []


def test_a_run_within_a_callback_leaves_the_workers_of_the_outer_run(monkeypatch):
    resets = []
    inner_runs = []

    def run_another(values):
        inner_runs.append(run_highs(load_model(KNAPSACK)))
        return 0.0, values

    monkeypatch.setattr(highspy.Highs, "resetGlobalScheduler", resets.append)
    solve_model(KNAPSACK, Clock(), Watch(), describe=run_another)
    assert inner_runs
    assert len(resets) == 1


def test_a_solver_that_is_deaf_to_a_stop_is_left_behind_with_its_last_solution():
    watch, release = Watch(), threading.Event()

    def stop_and_hang(values):
        watch.stop.set()
        release.wait(60)
        return 0.0, values

    solved = solve_model(KNAPSACK, Clock(), watch, describe=stop_and_hang)
    assert is_still_running()
    release.set()
    assert (solved.bound, solved.optimal) == (None, False)
    assert solved.values @ WEIGHTS <= 10 + 1e-6
