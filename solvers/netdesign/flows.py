"""The best flows on given vehicles: a linear model on HiGHS with a variable for each path, added as needed."""

from collections.abc import Iterable
from dataclasses import replace

import highspy
import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..highs import Model, load_model, run_highs
from ..search import Clock, Watch
from .network import HOLDING
from .problem import Part, Plan, Problem, better, plan_from_parts, ranked
from .routing import cheapest_paths

_MOST_ROUNDS = 300


def typical_rate(problem: Problem) -> float:
    """The cost of a unit on an average arc, by which models scale their costs."""
    arcs = problem.arcs
    carried = np.minimum(arcs.capacity, problem.shipments.volume.mean())
    return float(np.mean(arcs.unit + arcs.fixed / carried)) or 1.0


def plan_from_shares(problem: Problem, paths: list[Part], shares: Floats) -> Plan:
    volume = problem.shipments.volume
    used = np.flatnonzero(shares > 1e-10)
    return plan_from_parts([paths[at]._replace(amount=shares[at] * volume[paths[at].shipment]) for at in used])


class FlowModel:
    """A variable is the share of a shipment on a path, or the share left behind at a high price."""

    def __init__(self, problem: Problem, vehicles: Floats, watch: Watch) -> None:
        self._problem = problem
        self._watch = watch
        arcs = problem.arcs
        volume = problem.shipments.volume
        self._closed = np.where((vehicles > 0) | (arcs.service == HOLDING), 0.0, np.inf)
        self._loads, self._capacity = map(np.array, zip(*problem.measures))  # by measure, and then shipment or arc
        self._tight = np.nonzero((vehicles > 0) & (vehicles * self._capacity < self._loads.sum(axis=1)[:, None]))
        limits = vehicles[self._tight[1]]
        self._row = np.full(self._capacity.shape, -1)
        self._row[self._tight] = len(volume) + np.arange(len(limits))
        self._rate = typical_rate(problem)
        self._weight = volume / volume.mean() / self._rate
        self._paths: list[Part] = []
        self._known: set[Part] = set()
        ones = np.ones(len(volume))
        rows = len(volume) + len(limits)
        model = Model(
            1e4 * self._rate * self._weight,
            sparse.eye_array(rows, len(volume)),
            np.concatenate([ones, np.full(len(limits), -np.inf)]),
            np.concatenate([ones, limits]),
            0 * ones,
            np.inf * ones,
            ones < 0,
        )
        self._highs = load_model(model)
        self._highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        self._highs.setOptionValue("simplex_strategy", 4)  # primal: new paths and costs keep the basis feasible
        self._highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt() if watch.stop.is_set() else None)

    def _costs(self, plan: Plan, surcharge: Floats) -> Floats:
        rates = (self._problem.arcs.unit + surcharge)[plan.arcs]
        return np.bincount(plan.part_of_step, rates, len(plan.amount)) * self._weight[plan.shipment]

    def _add(self, parts: Iterable[Part], surcharge: Floats) -> int:
        fresh = [path for path in dict.fromkeys(part._replace(amount=1.0) for part in parts) if path not in self._known]
        self._known.update(fresh)
        self._paths += fresh
        plan = plan_from_parts(fresh)
        count = len(fresh)
        measure, tight = np.nonzero(self._row[:, plan.arcs] >= 0)
        column = plan.part_of_step[tight]
        arc = plan.arcs[tight]
        filling = self._loads[measure, plan.shipment[column]] / self._capacity[measure, arc]
        places = np.concatenate([plan.shipment, self._row[measure, arc]]), np.concatenate([np.arange(count), column])
        shape = len(self._weight) + len(self._tight[0]), count
        matrix = sparse.csc_array((np.concatenate([np.ones(count), filling]), places), shape)
        bounds = np.zeros(count), np.full(count, np.inf)
        starts = matrix.indptr[:-1].astype(np.int32)
        rows = matrix.indices.astype(np.int32)
        self._highs.addCols(count, self._costs(plan, surcharge), *bounds, matrix.nnz, starts, rows, matrix.data)
        return count

    def solve(self, start: Plan, surcharge: Floats, clock: Clock) -> Plan:
        """The cheapest flows when a unit also pays each arc's surcharge. Gives back `start` if time is up."""
        problem = self._problem
        highs = self._highs
        shipments = len(self._weight)
        columns = np.arange(len(self._paths), dtype=np.int32) + shipments
        highs.changeColsCost(len(columns), columns, self._costs(plan_from_parts(self._paths), surcharge))
        self._add(start.parts(), surcharge)
        solution = None
        for _ in range(_MOST_ROUNDS):
            highs.setOptionValue("time_limit", highs.getRunTime() + clock.left)
            run_highs(highs)
            self._watch.check()
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                break
            solution = highs.getSolution()
            duals = np.array(solution.row_dual)
            tolls = np.zeros((2, len(surcharge)))  # for a unit of volume, and of weight
            scale = self._rate * problem.shipments.volume.mean() / self._capacity[self._tight]
            tolls[self._tight] = np.maximum(0.0, -duals[shipments:]) * scale
            rates, cheapest = cheapest_paths(problem, self._closed + surcharge + tolls[0], self._watch, tolls[1])
            gains = rates * self._weight < duals[:shipments] - 1e-7
            if clock.left <= 0 or not self._add((part for part in cheapest.parts() if gains[part.shipment]), surcharge):
                break
        if solution is None:
            return start
        return plan_from_shares(problem, self._paths, np.array(solution.col_value[shipments:]))


def best_flows(problem: Problem, plan: Plan, vehicles: Floats, watch: Watch, clock: Clock) -> Plan:
    return FlowModel(problem, vehicles, watch).solve(plan, np.zeros(len(vehicles)), clock)


def deliver_most(problem: Problem, plan: Plan, watch: Watch) -> Plan:
    """A plan that delivers as much as any can, which proves whether the case is feasible."""
    arcs = problem.arcs
    found = ranked(problem, FlowModel(problem, arcs.limit, watch).solve(plan, arcs.fixed / arcs.capacity, Clock()))
    if found.rank[0]:  # with no costs at all, no detour can be too dear
        nothing = np.zeros(len(problem.services.tail))
        free = replace(problem, services=problem.services._replace(unit=nothing, fixed=nothing), holding=0.0)
        found = better(found, ranked(problem, best_flows(free, found.solution, arcs.limit, watch, Clock())))
    return better(found, ranked(problem, plan)).solution
