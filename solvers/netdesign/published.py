"""The method of Dall'Orto, Leal and Crainic: a dispatcher at each terminal and period, guided by potentials.

A forward pass solves the dispatchers' subproblems in time order. A backward pass turns the loads that it found into
new potentials. They alternate until the potentials settle.
"""

from collections import defaultdict

import numpy as np

from ..arrays import Floats, Integers
from ..chance import random_state
from ..errors import CancelledError, InputError
from ..search import Clock, Found, Outcome, Progress, Settings, Watch
from .bound import final_bound, lagrangian_bound
from .dispatch.problem import Dispatch
from .dispatch.tabu import solve_dispatch
from .flows import typical_rate
from .potentials import MOST_POTENTIALS, horizon_for, update_period
from .problem import Part, Plan, Problem, better, evaluate, outcome_of, plan_from_parts, ranked
from .routing import cheapest_paths, send_the_rest
from .start import first_plan

_MOST_PASSES = 60  # the potentials may swing for ever, and later passes seldom gain
_SETTLED = 0.003  # the share by which the potentials of all shipments may still change
_SPARE_PERIODS = 3  # of a static case, beyond its longest cheapest path
_STATIC_HOLDING = 0.02  # of a typical rate: a static case has none, and its loads would drift to the horizon's end
_LATE_HOLDING = 10  # times the dearest way on: what can wait no longer is held only for lack of room
_FULL_TOLL = 0.3  # of a full departure's cost a unit: enough to turn some loads away, and not all
_PATIENCE = 2  # a pass solves thousands of subproblems, on potentials that are only estimates
_PASSES_SHARE = 0.8  # of the time limit; the bound gets the rest


def _without_loops(problem: Problem, part: Part) -> Part:
    arcs: list[int] = []
    for arc in part.arcs:
        tails = problem.arcs.tail[arcs].tolist()
        arcs = [*arcs[: tails.index(problem.arcs.tail[arc]) if problem.arcs.tail[arc] in tails else None], arc]
    return part._replace(arcs=tuple(arcs))


class Dispatchers:
    def __init__(self, problem: Problem, seed: int, watch: Watch) -> None:
        self._problem = problem
        self._watch = watch
        self._chance = random_state(seed)
        self._static = problem.periods == 1
        arcs = problem.arcs
        periods = problem.periods
        if self._static:
            paths = cheapest_paths(problem, arcs.fixed / arcs.capacity, watch)[1]
            periods = int(np.diff(paths.offsets).max(initial=1)) + 1 + _SPARE_PERIODS
        self._horizon = horizon_for(problem, periods)
        self._first_service = np.searchsorted(self._horizon.tail, np.arange(problem.terminals + 1))
        self._holding_arc = np.flatnonzero(arcs.service < 0)
        self._rate = typical_rate(problem)
        self._holding = _STATIC_HOLDING * self._rate if self._static else problem.holding
        self._shape = periods + 1, problem.terminals, len(self._horizon.due)
        self.fits = np.prod(self._shape) <= MOST_POTENTIALS
        self._share = arcs.fixed / arcs.capacity  # by arc: the fixed cost that a unit is expected to bear
        self._toll = np.zeros(len(arcs.tail))  # by arc: for being full
        self._potential = np.empty(0)
        self._waiting: dict[tuple[int, int], list[Part]] = {}
        self._load = np.zeros(len(arcs.tail))

    def backward(self) -> Floats:
        """Returns the potential of each shipment where it starts."""
        self._potential = np.full(self._shape, np.inf)
        rates = self._problem.arcs.unit + self._share + self._toll
        shipments = self._problem.shipments
        for period in reversed(range(self._horizon.periods)):
            self._watch.check()
            update_period(self._horizon, period, rates[self._horizon.arc[period]], self._holding, self._potential)
        return self._potential[shipments.ready, shipments.origin, self._horizon.goal]

    def _subproblem(self, period: int, terminal: int, goals: Integers, volume: Floats) -> tuple[Dispatch, Integers]:
        horizon = self._horizon
        arcs = self._problem.arcs
        services = np.arange(*self._first_service[terminal : terminal + 2])
        services = services[horizon.arc[period, services] >= 0]
        arrival = period + horizon.duration[services]
        onward = self._potential[arrival[:, None], horizon.head[services, None], goals]
        useful = np.isfinite(onward).any(axis=1)
        services = services[useful]
        arc = horizon.arc[period, services]
        held = self._potential[period + 1, terminal, goals] + self._holding
        rates = np.vstack([onward[useful] + arcs.unit[arc, None], held])
        dearest = rates[np.isfinite(rates)].max(initial=0.0) + arcs.fixed[arc].max(initial=0.0) / volume
        rates[-1] = np.where(np.isfinite(held), held, _LATE_HOLDING * dearest + self._rate)
        running = np.ceil(self._load[arc] / arcs.capacity[arc] - 1e-9)
        paid = running * arcs.capacity[arc] - self._load[arc]
        paid[paid < 1e-6 * arcs.capacity[arc]] = 0.0
        limit = np.maximum(0.0, arcs.limit[arc] - running)
        return Dispatch(arcs.fixed[arc], arcs.capacity[arc], limit, paid, rates, volume), services

    def _dispatch(self, period: int, terminal: int, parts: list[Part]) -> None:
        horizon = self._horizon
        queues = defaultdict(list)
        for part in parts:
            queues[horizon.goal[part.shipment]].append(part)
        volume = np.array([sum(part.amount for part in queue) for queue in queues.values()])
        dispatch, services = self._subproblem(period, terminal, np.array(list(queues)), volume)
        flow = solve_dispatch(dispatch, self._chance, patience=_PATIENCE)
        by_goal = list(queues.values())
        for row, column in zip(*np.nonzero(flow > 1e-9 * volume)):
            if row < len(services):
                service = services[row]
                step: tuple[int, ...] = (int(horizon.arc[period, service]),)
                self._load[step] += flow[row, column]
                target = period + int(horizon.duration[service]), int(horizon.head[service])
            else:
                step = () if self._static else (int(self._holding_arc[period * self._problem.terminals + terminal]),)
                target = period + 1, terminal
            self._hand_over(by_goal[column], float(flow[row, column]), step, target)

    def _hand_over(self, queue: list[Part], amount: float, step: tuple[int, ...], target: tuple[int, int]) -> None:
        """Share out a goal's flow among its shipments."""
        dust = 1e-10 * amount
        while queue and amount > dust:
            shipment, size, arcs = queue.pop()
            if size > amount + dust:
                queue.append(Part(shipment, size - amount, arcs))
                size = amount
            self._waiting.setdefault(target, []).append(Part(shipment, size, arcs + step))
            amount -= size

    def forward(self, clock: Clock) -> Plan | None:
        """What is delivered. None where time ran out first."""
        shipments = self._problem.shipments
        horizon = self._horizon
        delivered = []
        self._waiting = {}
        self._load = np.zeros(len(self._load))
        for index, start in enumerate(zip(shipments.ready.tolist(), shipments.origin.tolist())):
            self._waiting.setdefault(start, []).append(Part(index, float(shipments.volume[index]), ()))
        destination = shipments.destination.tolist()
        due = horizon.due[horizon.goal].tolist()
        for period, terminal in np.ndindex(horizon.periods, self._problem.terminals):
            self._watch.check()
            if clock.left <= 0:
                return None
            here = self._waiting.pop((period, terminal), [])
            delivered += [part for part in here if destination[part.shipment] == terminal]
            if onward := [
                part for part in here if destination[part.shipment] != terminal and period < due[part.shipment]
            ]:
                self._dispatch(period, terminal, onward)
        if self._static:
            delivered = [_without_loops(self._problem, part) for part in delivered]
        return plan_from_parts(delivered)

    def learn(self, plan: Plan, weight: float) -> None:
        """Move each arc's share towards f/x. One that did not run keeps at least the share that it had."""
        arcs = self._problem.arcs
        score = evaluate(self._problem, plan)
        runs = score.vehicles > 0
        alone = np.minimum(arcs.capacity, self._problem.shipments.volume.mean())
        seen = np.maximum(self._share, arcs.fixed / alone)
        seen[runs] = (arcs.fixed * score.vehicles)[runs] / score.load[runs]
        self._share += weight * (np.minimum(seen, arcs.fixed / alone * 2) - self._share)
        full = score.load >= arcs.limit * arcs.capacity * (1 - 1e-6)
        self._toll += weight * (_FULL_TOLL * full * (arcs.unit + self._share) - self._toll)


def run_passes(
    dispatchers: Dispatchers, problem: Problem, passes: int, watch: Watch, clock: Clock
) -> tuple[Found | None, int]:
    """The best plan of the forward passes, and their number. What a pass strands is sent again by cheapest paths."""
    best = None
    done = 0
    before = None
    try:
        while done < passes:
            potential = np.nan_to_num(dispatchers.backward(), posinf=0.0) * problem.shipments.volume
            if before is not None and np.abs(potential - before).sum() <= _SETTLED * before.sum():
                break
            if (plan := dispatchers.forward(clock)) is None:
                break
            found = ranked(problem, send_the_rest(problem, plan, watch))
            done = done + 1
            before = potential
            best = better(best or found, found)
            dispatchers.learn(found.solution, 2 / (done + 3))
            watch.report(Progress(done / passes, clock.seconds, best.objective, best.solution))
    except CancelledError:
        return best, done
    return best, done


def solve_published(problem: Problem, settings: Settings, watch: Watch) -> Outcome[Plan]:
    """An iteration is a forward and a backward pass."""
    clock = Clock(settings.time_limit)
    dispatchers = Dispatchers(problem, settings.seed, watch)
    if not dispatchers.fits:
        raise InputError("This case is too large for the published method. Use the tabu method, or fewer periods.")
    passes = _MOST_PASSES if settings.iterations is None else settings.iterations
    best, done = run_passes(dispatchers, problem, passes, watch, Clock(clock.limit and _PASSES_SHARE * clock.limit))
    if best is None or (best.rank[0] and not watch.stop.is_set()):
        fallback = ranked(problem, first_plan(problem, watch))
        best = fallback if best is None or fallback.rank[0] < best.rank[0] else best
    relaxed = lagrangian_bound(problem, best, watch, Clock(clock.limit and clock.left))
    return outcome_of(problem, best.solution, final_bound(problem, best.solution, relaxed.bound), clock.seconds, done)
