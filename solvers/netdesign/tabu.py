"""The default method: a start, a tabu search that cools in cycles, and HiGHS to polish what each cycle finds."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..chance import random_state
from ..errors import CancelledError
from ..search import Allowance, Clock, Found, Outcome, Progress, Settings, Stall, Watch, run_rounds
from .bound import Relaxed, final_bound, lagrangian_bound, takes_long
from .circulating import circulate
from .loading import COST, load_plan, read_plan
from .moves import make_moves
from .network import HOLDING, keep_arcs
from .polish import recombine, reflow
from .problem import Plan, Problem, Score, better, evaluate, outcome_of, ranked
from .proposing import Memory, Surroundings, new_memory, new_surroundings
from .published import Dispatchers, run_passes
from .routing import Draft, new_draft
from .start import first_plan, fresh_plan, scale_slopes

# Temperatures are shares of a vehicle's fixed cost. Cycles start hot and warm by turns, as cases differ in which pays.
_HOT = 0.17
_WARM = 0.09
_COLD = 0.01
_FEW_SHIPMENTS = 400  # so small a timetable has time to cool from a higher temperature
_EXTRA_HEAT = 2.5
_LEAST_FIXED_SHARE = 0.05  # of the cost: gives the temperatures a scale where vehicles are nearly free
_HURRY = 1.1  # under a time limit the last cycle cools this much faster, to leave time for polishing
_COOLING_STEPS = 30  # the fewest temperatures in a cycle
_SLICE_EFFORT = 12_000_000  # arcs looked at between two reports: some tens of milliseconds

_LIKELY = 0.005  # a static search keeps to arcs that the relaxation uses this much
_ALL_ARCS_EVERY = 3  # but in one cycle of so many, in case the relaxation misleads
_KEPT_PLANS = 12  # for recombining; more would differ on too many arcs

# The first cycle's iterations. A large case gets fewer for each shipment, so that a run with no limit stays short.
_SHORTEST_CYCLE = 25_000
_CYCLE_PER_SHIPMENT = 100
_LARGE_CYCLE_PER_SHIPMENT = 35
_LONG_CYCLE = 50_000  # with longer cycles than this, a run with no limit ends after one that gains little

_STALL = 3.5  # short cycles
_STALL_UNDER_RULES = 8.5  # where cycles differ more in what they find

_SMALL_SHIPMENTS = 50
_SMALL_CYCLE_PER_SHIPMENT = 200
_SMALL_STALL = 40  # cycles
_RETURN_EVERY = 4  # one cycle of so many in a small case heats the best plan again

_START_PASSES = 8  # of the published method, which gains little after them
_START_SHARE = 0.15  # of the time limit, for the first plan
_BOUND_SHARE = 0.2

_ROUNDING = 1e-9  # of a cost, in the moves' running total
_PROOF = 1e-7  # of a cost: a plan this close to the bound is the best


@dataclass
class _Cycle:
    """One cooling, on some of the problem's arcs."""

    arc_ids: Integers  # the problem's number for each arc of the draft
    draft: Draft
    around: Surroundings
    memory: Memory
    hottest: float  # a share of `vehicle_cost`
    vehicle_cost: float
    length: int
    seconds: float  # what was left of the search when it began
    done: int = 0

    def progress(self, allowance: Allowance) -> float:
        """From 0 to 1, by iterations or by the clock, whichever is further."""
        hurry = _HURRY * (1 - allowance.seconds / self.seconds) if 0 < self.seconds < np.inf else 0.0
        return max(self.done / self.length, hurry)

    def advance(self, allowance: Allowance) -> int:
        temperature = self.vehicle_cost * self.hottest * (_COLD / self.hottest) ** self.progress(allowance)
        most = min(self.length - self.done, 1 + self.length // _COOLING_STEPS)
        moves = make_moves(*self.draft, self.around, self.memory, temperature, most, _SLICE_EFFORT)
        self.done += moves
        return moves

    def plan(self) -> Plan:
        plan = read_plan(self.draft.parts)
        return plan._replace(arcs=self.arc_ids[plan.arcs])


class _Worker:
    """Each cycle heats the best plan of all threads and cools it again, taking twice as long as the last."""

    def __init__(
        self, problem: Problem, start: Found, usage: Floats | None, settings: Settings, thread: int, watch: Watch
    ):
        self._problem = problem
        self._best = start
        self._usage = usage
        self._watch = watch
        self._chance = random_state(settings.seed, thread)
        self._length = _first_cycle(problem)
        self._growth = 1 if settings.time_limit is None and settings.iterations is None else 2
        self._heat = _EXTRA_HEAT if problem.periods > 1 and len(problem.sources) <= _FEW_SHIPMENTS else 1.0
        self._cycles = 0
        self._cycle: _Cycle | None = None
        self._plans: list[Found] = []

    def best(self) -> Found:
        return self._best

    def _arcs_to_use(self, score: Score) -> Flags:
        is_spread_thinly = self._problem.periods > 1
        if self._usage is None or is_spread_thinly or self._cycles % _ALL_ARCS_EVERY == 0:
            return np.ones(len(score.load), np.bool_)
        return (score.load > 0) | (self._problem.arcs.service == HOLDING) | (self._usage > _LIKELY)

    def _begin_cycle(self, start: Plan, allowance: Allowance) -> _Cycle:
        problem = self._problem
        score = evaluate(problem, start)
        self._cycles += 1
        kept = self._arcs_to_use(score)
        arc_ids = np.flatnonzero(kept).astype(np.int32)
        arcs = keep_arcs(problem.arcs, kept)
        plan = start._replace(arcs=np.searchsorted(arc_ids, start.arcs))
        fleet, parts = load_plan(problem, arcs, plan, score.undelivered)
        memory = new_memory(arcs, parts, len(problem.sources), score.cost, problem.returns)
        if problem.returning:
            circulate(arcs, fleet, memory.circulation)
        return _Cycle(
            arc_ids,
            new_draft(problem, arcs, fleet, parts, self._chance),
            new_surroundings(arcs),
            memory,
            hottest=(_HOT if self._cycles % 2 else _WARM) * self._heat,
            vehicle_cost=max(score.fixed, _LEAST_FIXED_SHARE * score.cost) / max(score.vehicles.sum(), 1.0),
            length=min(self._length, allowance.iterations),
            seconds=allowance.seconds,
        )

    def _polish(self, plan: Plan, leader: Found, allowance: Allowance) -> None:
        problem = self._problem
        clock = Clock(allowance.seconds if np.isfinite(allowance.seconds) else None)
        with suppress(CancelledError):
            found = reflow(problem, ranked(problem, plan), self._watch, clock)
            self._best = better(self._best, leader, found)
            self._plans = sorted([*self._plans, found, leader], key=lambda kept: kept.rank)[:_KEPT_PLANS]
            others = [kept.solution for kept in self._plans]
            self._best = recombine(problem, self._best, others, self._watch, clock)

    def _next_start(self, leader: Found) -> Plan:
        return better(leader, self._best).solution

    def advance(self, allowance: Allowance, leader: Found) -> int:
        if self._cycle is None:
            self._cycle = self._begin_cycle(self._next_start(leader), allowance)
        cycle = self._cycle
        moves = cycle.advance(allowance)
        if self._best.rank[0] or cycle.draft.fleet.totals[COST] < self._best.objective * (1 - _ROUNDING):
            self._best = better(self._best, ranked(self._problem, cycle.plan()))
        if cycle.progress(allowance) >= 1:
            self._polish(cycle.plan(), leader, allowance)
            self._length = cycle.length * self._growth
            self._cycle = None
        return moves


class _Restarter(_Worker):
    """In a small case the best plan may share few vehicles with the next best, so most cycles start afresh."""

    def __init__(
        self, problem: Problem, start: Found, usage: Floats | None, settings: Settings, thread: int, watch: Watch
    ):
        super().__init__(problem, start, usage, settings, thread, watch)
        self._dice = np.random.default_rng([settings.seed, thread])
        self._growth = 1

    def _arcs_to_use(self, score: Score) -> Flags:
        return np.ones(len(score.load), np.bool_)

    def _next_start(self, leader: Found) -> Plan:
        if self._usage is None or self._cycles % _RETURN_EVERY == 0:
            self._heat = _EXTRA_HEAT
            return super()._next_start(leader)
        self._heat = 1.0
        return fresh_plan(self._problem, self._usage, self._dice)


def is_small(problem: Problem) -> bool:
    """Where one vehicle at most may run on each arc, capacities are tight, and long cycles pay better."""
    has_room = problem.periods > 1 or problem.limits_loads or problem.returning or problem.services.limit.max() > 1
    return has_room and len(problem.sources) <= _SMALL_SHIPMENTS


def _first_cycle(problem: Problem) -> int:
    shipments = len(problem.sources)
    if is_small(problem):
        return _SMALL_CYCLE_PER_SHIPMENT * shipments
    large = _SHORTEST_CYCLE + _LARGE_CYCLE_PER_SHIPMENT * shipments
    return max(_SHORTEST_CYCLE, min(_CYCLE_PER_SHIPMENT * shipments, large))


def _stall(problem: Problem) -> Stall:
    """Some short cycles or one long one, with a margin since a cycle gains only near its end."""
    cycle = _first_cycle(problem)
    if is_small(problem):
        return Stall(iterations=_SMALL_STALL * cycle, share=0.002)
    if cycle <= _LONG_CYCLE:
        cycles = _STALL_UNDER_RULES if problem.limits_loads or problem.returning else _STALL
        return Stall(iterations=int(cycles * cycle), share=0.002)
    return Stall(iterations=int(1.2 * cycle), share=0.01)


def _share_of(clock: Clock, settings: Settings, share: float) -> Clock:
    """A clock for a step before the search. Limited iterations must give the same answer on any machine."""
    if clock.limit is None:
        return Clock()
    return Clock(min(clock.left, share * clock.limit) if settings.iterations is None else clock.left)


def _start(problem: Problem, settings: Settings, watch: Watch, clock: Clock) -> Found:
    best = ranked(problem, settings.start or first_plan(problem, watch))
    watch.report(Progress(0.0, clock.seconds, best.objective, best.solution))
    quiet = Watch(lambda progress: watch.report(Progress(0.0, clock.seconds, best.objective)), watch.stop)
    may_dispatch = problem.periods > 1 and not problem.limits_loads and settings.start is None
    if may_dispatch and (dispatchers := Dispatchers(problem, settings.seed, quiet)).fits:
        published = run_passes(dispatchers, problem, _START_PASSES, quiet, _share_of(clock, settings, _START_SHARE))[0]
        best = better(best, published or best)
    return best


def _search(
    problem: Problem, start: Found, relaxed: Relaxed, settings: Settings, watch: Watch, clock: Clock
) -> tuple[Found, int]:
    kind = _Restarter if is_small(problem) and relaxed.usage is not None else _Worker
    workers = [kind(problem, start, relaxed.usage, settings, thread, watch) for thread in range(settings.threads)]

    def proven(found: Found) -> bool:
        return not found.rank[0] and found.objective <= relaxed.bound * (1 + _PROOF)

    return run_rounds(workers, settings, watch, clock, _stall(problem), proven)


def solve_tabu(problem: Problem, settings: Settings, watch: Watch) -> Outcome[Plan]:
    """An iteration is one move tried."""
    clock = Clock(settings.time_limit)
    start = _start(problem, settings, watch, clock)
    if settings.threads > 1 and takes_long(problem):
        # A large case has time for one cooling, which a second search would only repeat.
        with ThreadPoolExecutor(1) as pool:
            bounding = pool.submit(lagrangian_bound, problem, start, watch, clock)
            others = replace(settings, threads=settings.threads - 1)
            best, iterations = _search(problem, start, Relaxed(0.0), others, watch, clock)
        relaxed = bounding.result()
    else:
        relaxed = lagrangian_bound(problem, start, watch, _share_of(clock, settings, _BOUND_SHARE))
        if problem.periods == 1 and not problem.whole:
            with suppress(CancelledError):
                start = scale_slopes(problem, start, relaxed.usage, watch, _share_of(clock, settings, _START_SHARE))
        best, iterations = _search(problem, start, relaxed, settings, watch, clock)
    bound = final_bound(problem, best.solution, relaxed.bound)
    return outcome_of(problem, best.solution, bound, clock.seconds, iterations)
