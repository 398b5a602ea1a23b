"""Linear and integer models on HiGHS, with the same stop request and progress as the searches."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from .arrays import Flags, Floats
from .search import Clock, Progress, Watch

# Seconds for which HiGHS may finish its step, before the answer in hand is taken.
_STOP_GRACE = 0.4
_LIMIT_GRACE = 2.0


class _ThreadState(threading.local):
    in_highs = False


_this_thread = _ThreadState()
_left_behind: list[Future[None]] = []


@dataclass(frozen=True)
class Model:
    """Minimise `costs @ x` with `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`."""

    costs: Floats
    matrix: Any  # any SciPy sparse matrix
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Flags


class Solved(NamedTuple):
    values: Floats | None  # None when no solution was found
    bound: float | None
    optimal: bool
    infeasible: bool


def widened(model: Model, costs: Floats, most: float, rows: Any, row_lower: Floats, row_upper: Floats) -> Model:
    """With more variables, which run from 0 to `most`, and more rows, which span the old variables and the new."""
    old_rows = sparse.hstack([model.matrix, sparse.coo_array((len(model.row_lower), len(costs)))])
    return Model(
        np.append(model.costs, costs),
        sparse.vstack([old_rows, rows]),
        np.append(model.row_lower, row_lower),
        np.append(model.row_upper, row_upper),
        np.append(model.lower, np.zeros(len(costs))),
        np.append(model.upper, np.full(len(costs), most)),
        np.append(model.integer, np.zeros(len(costs), np.bool_)),
    )


def load_model(model: Model, seed: int = 0) -> Any:
    """A silent HiGHS instance that holds the model and will close the gap fully."""
    columns = sparse.csc_array(model.matrix, dtype=np.float64)
    program = highspy.HighsLp()
    program.num_row_, program.num_col_ = columns.shape
    program.col_cost_ = model.costs
    program.col_lower_ = model.lower
    program.col_upper_ = model.upper
    program.row_lower_ = model.row_lower
    program.row_upper_ = model.row_upper
    program.a_matrix_.start_ = columns.indptr
    program.a_matrix_.index_ = columns.indices
    program.a_matrix_.value_ = columns.data
    if model.integer.any():
        kinds = highspy.HighsVarType
        program.integrality_ = [kinds.kInteger if whole else kinds.kContinuous for whole in model.integer]
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("random_seed", seed % 2**31)
    highs.passModel(program)
    return highs


def run_highs(highs: Any) -> None:
    """Use it in place of `highs.run`. On Windows, a thread that ends while HiGHS's workers are alive can deadlock."""
    outermost = not _this_thread.in_highs
    _this_thread.in_highs = True
    try:
        highs.run()
    finally:
        if outermost:  # a run within another's callback shares its workers, and ending them would crash that one
            _this_thread.in_highs = False
            highspy.Highs.resetGlobalScheduler(False)


def solve_model(
    model: Model,
    clock: Clock,
    watch: Watch,
    *,
    seed: int = 0,
    start: Floats | None = None,
    describe: Callable[[Floats], tuple[float, Any]] | None = None,
) -> Solved:
    """Solve within what is left on the clock. `describe` turns values into (objective, solution) to report.

    HiGHS hears no stop while it sets up or solves its first relaxation, which can take minutes. So it runs on a thread
    that can be left to end by itself, and the answer is then the last solution that it gave.
    """
    highs = load_model(model, seed)
    abandoned = threading.Event()
    latest = Solved(None, None, optimal=False, infeasible=False)
    highs.setOptionValue("time_limit", clock.left)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)

    def interrupt_on_stop(event: Any) -> None:
        if watch.stop.is_set() or abandoned.is_set():
            event.interrupt()

    def report(event: Any) -> None:
        nonlocal latest
        latest = latest._replace(values=(values := np.array(event.data_out.mip_solution)))
        if describe is not None and not abandoned.is_set():
            fraction = min(1.0, clock.seconds / clock.limit) if clock.limit else 0.0
            watch.report(Progress(fraction, clock.seconds, *describe(values)))

    for callback in (highs.cbMipInterrupt, highs.cbSimplexInterrupt, highs.cbIpmInterrupt):
        callback.subscribe(interrupt_on_stop)
    highs.cbMipImprovingSolution.subscribe(report)
    try:
        ended = _run_until_over(highs, clock, watch)
    finally:
        abandoned.set()
    return _read_answer(highs, integer=bool(model.integer.any())) if ended else latest


def _run_until_over(highs: Any, clock: Clock, watch: Watch) -> bool:
    """Whether HiGHS ended by itself, at most a moment after the time limit or a stop."""
    pool = ThreadPoolExecutor(1)
    running = pool.submit(run_highs, highs)
    pool.shutdown(wait=False)
    while not (running.done() or watch.stop.is_set()) and clock.left:
        wait([running], 0.05)
    if wait([running], _STOP_GRACE if watch.stop.is_set() else _LIMIT_GRACE).done:
        running.result()
        return True
    _left_behind.append(running)
    return False


def is_still_running() -> bool:
    """Whether a run that was left to end by itself has not ended yet."""
    _left_behind[:] = [running for running in _left_behind if not running.done()]
    return bool(_left_behind)


def _read_answer(highs: Any, *, integer: bool) -> Solved:
    info = highs.getInfo()
    status = highs.getModelStatus()
    optimal = status == highspy.HighsModelStatus.kOptimal
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    bound = info.objective_function_value if optimal else info.mip_dual_bound if integer and found else np.inf
    return Solved(
        np.array(highs.getSolution().col_value) if found else None,
        float(bound) if np.isfinite(bound) else None,
        optimal,
        status == highspy.HighsModelStatus.kInfeasible,
    )
