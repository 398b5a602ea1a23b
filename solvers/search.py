"""The face that all solvers share, and the loop that runs their searches on threads."""

import math
import os
import threading
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from .compiling import working_time
from .errors import CancelledError

Problem = TypeVar("Problem")
Solution = TypeVar("Solution")
Item = TypeVar("Item")
Answer = TypeVar("Answer")

UNLIMITED = 2**62
_LOOK_SECONDS = 0.1
_ROUNDING = 1e-6  # of an objective: HiGHS's own tolerance


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Settings:
    """When to stop, and what fixes the answer. With neither limit, a search stops when it stalls."""

    time_limit: float | None = None
    iterations: int | None = None  # of each thread
    seed: int = 0
    threads: int = field(default_factory=available_cores)
    start: Any = None  # a solution of the same problem, from which the tabu method goes on

    def with_time(self, share: float) -> "Settings":
        """With this share of the time limit, if there is one."""
        return replace(self, time_limit=self.time_limit and self.time_limit * share)


class Progress(NamedTuple):
    fraction: float
    seconds: float
    objective: float | None = None
    solution: Any = None  # the best so far, when it has changed since the last report


@dataclass(frozen=True)
class Watch:
    """A solver's link to whoever waits for it."""

    report: Callable[[Progress], None] = lambda progress: None
    stop: threading.Event = field(default_factory=threading.Event)

    def check(self) -> None:
        """For work that has nothing to keep when it is stopped."""
        if self.stop.is_set():
            raise CancelledError

    def awaited(self, work: Callable[[], Answer]) -> Answer:
        """For a library's long call that changes nothing. After a stop it runs to its end unheeded."""
        pool = ThreadPoolExecutor(1)
        future = pool.submit(work)
        pool.shutdown(wait=False)
        while not wait([future], _LOOK_SECONDS).done:
            self.check()
        return future.result()

    def part(self, start: float, end: float) -> "Watch":
        """For a stage that fills the progress bar from `start` to `end`."""

        def report(progress: Progress) -> None:
            self.report(progress._replace(fraction=start + progress.fraction * (end - start)))

        return Watch(report, self.stop)

    def silent(self) -> "Watch":
        """For a search on the side, which must not be taken for the main one."""
        return Watch(stop=self.stop)


@dataclass(frozen=True)
class Outcome(Generic[Solution]):
    """A solver's answer. The objective and feasibility come from the problem's plain `evaluate`."""

    solution: Solution
    objective: float
    feasible: bool
    bound: float | None  # a proven limit on the objective
    seconds: float
    iterations: int = 0
    figures: Mapping[str, Any] = field(default_factory=dict)  # the solver's own, in JSON's terms


# What each member of a solver's `METHODS` is.
Method = Callable[[Problem, Settings, Watch], Outcome[Solution]]


def checked_bound(bound: float | None, objective: float, *, maximising: bool = False) -> float | None:
    """The bound, or None if the solution in hand disproves it. That is a fault of the solver's, and fails any test."""
    if bound is None or not math.isfinite(bound):
        return None
    slack = bound - objective if maximising else objective - bound
    if slack >= 0:
        return bound
    if -slack <= _ROUNDING * max(1.0, abs(objective)):
        return objective
    warnings.warn(f"A bound is on the wrong side of its objective: {bound} and {objective}.", RuntimeWarning, 2)
    return None


class Clock:
    """Times a search, leaving out any compiling."""

    def __init__(self, limit: float | None = None) -> None:
        self.limit = limit
        self._start = working_time()

    @property
    def seconds(self) -> float:
        return working_time() - self._start

    @property
    def left(self) -> float:
        return float("inf") if self.limit is None else max(0.0, self.limit - self.seconds)


class Found(NamedTuple):
    """A solution and its standing: a lower `rank` is better."""

    rank: tuple[float, ...]
    objective: float
    solution: Any


class Allowance(NamedTuple):
    """What is left of a search. Seconds are infinite when iterations are limited, to keep it repeatable."""

    iterations: int
    seconds: float


class Worker(Protocol):
    """One thread's search."""

    def advance(self, allowance: Allowance, leader: Found) -> int:
        """Search for some tens of milliseconds, and return how many iterations (at least one) that was.

        The amount of work must not depend on a clock. `leader` is the best of all threads so far.
        """

    def best(self) -> Found: ...


class Stall(NamedTuple):
    """A search has stalled after so many iterations without gaining this share of its objective."""

    iterations: int
    share: float = 0.0


def _gained(new: Found, old: Found, share: float) -> bool:
    return new.rank[:-1] < old.rank[:-1] or new.rank[-1] < old.rank[-1] - share * abs(old.rank[-1])


def _fraction_done(settings: Settings, clock: Clock, iterations: int, stalled: float) -> float:
    shares = []
    if clock.limit is not None:
        shares.append(clock.seconds / clock.limit if clock.limit > 0 else 1.0)
    if settings.iterations is not None:
        shares.append(iterations / settings.iterations if settings.iterations else 1.0)
    return min(1.0, max(shares, default=stalled))


def run_rounds(
    workers: Sequence[Worker],
    settings: Settings,
    watch: Watch,
    clock: Clock,
    stall: Stall,
    proven: Callable[[Found], bool] = lambda found: False,
) -> tuple[Found, int]:
    """Advance all workers in step until a limit, a stall, a proof or the user ends the search.

    Workers meet only between rounds, so the same seed, iterations and threads give the same answer.
    Returns the best solution and the number of iterations.
    """
    leader = milestone = min((worker.best() for worker in workers), key=lambda found: found.rank)
    watch.report(Progress(0.0, clock.seconds, leader.objective, leader.solution))
    iterations = gained_at = 0
    fraction = _fraction_done(settings, clock, 0, 0.0)
    with ThreadPoolExecutor(len(workers)) as pool:
        while fraction < 1.0 and not watch.stop.is_set() and not proven(leader):
            if settings.iterations is None:
                allowance = Allowance(UNLIMITED, clock.left)
            else:
                allowance = Allowance(settings.iterations - iterations, float("inf"))
            others = [pool.submit(worker.advance, allowance, leader) for worker in workers[1:]]
            iterations += max([workers[0].advance(allowance, leader), *(other.result() for other in others)])
            best = min((worker.best() for worker in workers), key=lambda found: found.rank)
            improved = best.rank < leader.rank
            if improved:
                leader = best
            if _gained(leader, milestone, stall.share):
                milestone = leader
                gained_at = iterations
            fraction = _fraction_done(settings, clock, iterations, (iterations - gained_at) / stall.iterations)
            watch.report(Progress(fraction, clock.seconds, leader.objective, best.solution if improved else None))
    return leader, iterations


def map_in_threads(work: Callable[[Item], Answer], items: Iterable[Item], threads: int, watch: Watch) -> list[Answer]:
    """Do short pieces of work side by side, with progress, raising `CancelledError` on a stop."""
    clock = Clock()
    pool = ThreadPoolExecutor(threads)
    try:
        futures = [pool.submit(work, item) for item in items]
        answers = []
        for future in futures:
            watch.check()
            answers.append(future.result())
            watch.report(Progress(len(answers) / len(futures), clock.seconds))
        return answers
    finally:
        pool.shutdown(cancel_futures=True)
