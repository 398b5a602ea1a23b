"""Waiting for HiGHS, which hears no stop request during its first linear program. That can take minutes."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from ..highs import Solved
from ..search import Progress, Watch

_GRACE_SECONDS = 0.25


def solve_or_leave(solve: Callable[[Watch], Solved], watch: Watch) -> Solved:
    """After a stop, HiGHS is left to end on its own thread. Python waits for it before it exits."""

    def report(progress: Progress) -> None:
        if not watch.stop.is_set():
            watch.report(progress)

    pool = ThreadPoolExecutor(1)
    running = pool.submit(solve, Watch(report, watch.stop))
    pool.shutdown(wait=False)
    stopped = False
    while not (running.done() or stopped):
        stopped = watch.stop.is_set()
        wait([running], _GRACE_SECONDS)
    return running.result() if running.done() else Solved(None, None, optimal=False, infeasible=False)
