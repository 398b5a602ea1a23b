"""The default method: a start, a tabu search that cools in cycles, and HiGHS to polish what each cycle finds."""

from contextlib import suppress

import numpy as np

from ..arrays import Floats
from ..chance import random_state
from ..errors import CancelledError
from ..search import Allowance, Clock, Found, Outcome, Progress, Settings, Stall, Watch, run_rounds
from .bound import Relaxed, final_bound, lagrangian_bound
from .loading import COST, load_plan, read_plan
from .moves import make_moves
from .network import HOLDING, keep_arcs
from .polish import recombine, reflow
from .problem import Plan, Problem, better, evaluate, outcome_of, ranked
from .proposing import new_memory, new_surroundings
from .published import Dispatchers, run_passes
from .routing import new_router
from .start import first_plan, scale_slopes

_HOT, _WARM, _COLD = 0.17, 0.09, 0.01  # temperatures, as shares of a vehicle's fixed cost
_SLICE_EFFORT = 12_000_000
_LIKELY = 0.005  # in two cycles of three, a static search keeps to arcs that the relaxation uses this much
_FEW_SHIPMENTS = 400  # so small a timetable has time to cool from a higher temperature
_START_PASSES = 8
_KEPT_PLANS = 12


class _Worker:
    """Each cycle heats the best plan of all threads and cools it again, taking twice as long as the last."""

    def __init__(
        self, problem: Problem, start: Found, usage: Floats | None, settings: Settings, thread: int, watch: Watch
    ):
        self._problem, self._best, self._usage, self._watch = problem, start, usage, watch
        self._chance = random_state(settings.seed, thread)
        self._length = _first_cycle(problem)
        self._growth = 1 if settings.time_limit is None and settings.iterations is None else 2
        self._heat = 2.5 if problem.periods > 1 and len(problem.sources) <= _FEW_SHIPMENTS else 1.0
        self._cycles = self._done = 0
        self._seconds = np.inf  # what was left when the cycle began
        self._plans: list[Found] = []

    def best(self) -> Found:
        return self._best

    def _begin_cycle(self, start: Found, allowance: Allowance) -> None:
        problem, score = self._problem, evaluate(self._problem, start.solution)
        kept = (score.load > 0) | (problem.arcs.service == HOLDING)
        self._cycles += 1
        kept |= True if self._usage is None or self._cycles % 3 == 0 else self._usage > _LIKELY
        self._ids, self._arcs = np.flatnonzero(kept).astype(np.int32), keep_arcs(problem.arcs, kept)
        plan = start.solution._replace(arcs=np.searchsorted(self._ids, start.solution.arcs))
        self._fleet, self._parts = load_plan(problem, self._arcs, plan, score.undelivered)
        self._router, self._around = new_router(self._arcs, self._chance), new_surroundings(self._arcs)
        self._memory = new_memory(self._arcs, self._parts, len(problem.sources), score.cost)
        self._vehicle_cost = max(score.fixed, 0.05 * score.cost) / max(score.vehicles.sum(), 1.0)
        self._seconds, self._length = allowance.seconds, min(self._length, allowance.iterations)

    def _current(self) -> Found:
        plan = read_plan(self._parts)
        return ranked(self._problem, plan._replace(arcs=self._ids[plan.arcs]))

    def _end_cycle(self, leader: Found, allowance: Allowance) -> None:
        clock = Clock(allowance.seconds if np.isfinite(allowance.seconds) else None)
        self._done, self._length = 0, self._length * self._growth
        with suppress(CancelledError):
            found = reflow(self._problem, self._current(), self._watch, clock)
            self._best = better(self._best, leader, found)
            self._plans = sorted([*self._plans, found, leader], key=lambda plan: plan.rank)[:_KEPT_PLANS]
            self._best = recombine(
                self._problem, self._best, [plan.solution for plan in self._plans], self._watch, clock
            )

    def advance(self, allowance: Allowance, leader: Found) -> int:
        if self._done == 0:
            self._begin_cycle(better(leader, self._best), allowance)
        # The last cycle cools faster, to leave time for polishing.
        hurry = 1.1 * (1 - allowance.seconds / self._seconds) if 0 < self._seconds < np.inf else 0.0
        hot = (_HOT if self._cycles % 2 else _WARM) * self._heat
        temperature = self._vehicle_cost * hot * (_COLD / hot) ** max(self._done / self._length, hurry)
        problem, most = self._problem, min(self._length - self._done, 1 + self._length // 30)
        state = self._fleet, self._parts, self._router, self._around, self._memory
        done = make_moves(self._arcs, problem.guide, problem.shipments, *state, temperature, most, _SLICE_EFFORT)
        self._done += done
        if self._fleet.totals[COST] < self._best.objective * (1 - 1e-9):
            self._best = better(self._best, self._current())
        if self._done >= self._length or hurry >= 1:
            self._end_cycle(leader, allowance)
        return done


def _first_cycle(problem: Problem) -> int:
    """Iterations. A large case gets fewer for each shipment, so that a run with no limit stays short."""
    shipments = len(problem.sources)
    return max(25_000, min(100 * shipments, 25_000 + 35 * shipments))


def _stall(problem: Problem) -> Stall:
    cycle = _first_cycle(problem)
    return Stall(int(3.5 * cycle), 0.002) if cycle <= 50_000 else Stall(int(1.2 * cycle), 0.01)


def _share_of(clock: Clock, settings: Settings, share: float) -> Clock:
    """A clock for a step before the search. Limited iterations must give the same answer on any machine."""
    if clock.limit is None:
        return Clock()
    return Clock(min(clock.left, share * clock.limit) if settings.iterations is None else clock.left)


def _start(problem: Problem, settings: Settings, watch: Watch, clock: Clock) -> tuple[Found, Relaxed]:
    best = ranked(problem, first_plan(problem, watch))
    watch.report(Progress(0.0, clock.seconds, best.objective, best.solution))
    quiet = Watch(lambda progress: watch.report(Progress(0.0, clock.seconds, best.objective)), watch.stop)
    if problem.periods > 1 and (dispatchers := Dispatchers(problem, settings.seed, quiet)).fits:
        published = run_passes(dispatchers, problem, _START_PASSES, quiet, _share_of(clock, settings, 0.15))[0]
        best = better(best, published or best)
    relaxed = lagrangian_bound(problem, best, watch, _share_of(clock, settings, 0.2))
    if problem.periods == 1:
        with suppress(CancelledError):
            best = scale_slopes(problem, best, relaxed.usage, watch, _share_of(clock, settings, 0.15))
    return best, relaxed


def solve_tabu(problem: Problem, settings: Settings, watch: Watch) -> Outcome[Plan]:
    """An iteration is one move tried."""
    clock = Clock(settings.time_limit)
    start, relaxed = _start(problem, settings, watch, clock)
    usage = relaxed.usage if problem.periods == 1 else None  # over time, it is spread too thinly to be a guide
    workers = [_Worker(problem, start, usage, settings, thread, watch) for thread in range(settings.threads)]
    best, iterations = run_rounds(
        workers,
        settings,
        watch,
        clock,
        _stall(problem),
        lambda found: not found.rank[0] and found.objective <= relaxed.bound * (1 + 1e-7),
    )
    return outcome_of(
        problem, best.solution, final_bound(problem, best.solution, relaxed.bound), clock.seconds, iterations
    )
