"""Equations 1-5 as one model on HiGHS, over the space-time network where there are periods."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..errors import InputError
from ..highs import Model, solve_model, widened
from ..search import Clock, Found, Outcome, Progress, Settings, Watch
from .bound import final_bound, full_load_bound
from .choices import Choices, by_rides_taken, list_choices
from .cuts import vehicle_cuts
from .flows import best_flows, typical_rate
from .problem import Part, Plan, Problem, better, evaluate, outcome_of, plan_from_parts, ranked
from .returns import with_returns
from .start import first_plan

MOST_FLOWS = 500_000


def _matrix(values: Floats | float, row: Floats, column: Floats, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((np.broadcast_to(values, len(row)), (row, column)), shape)


def _capacity_rows(problem: Problem, choices: Choices) -> list[list[sparse.csr_array | None]]:
    """Each is at most zero. A shipment's share on an arc is at most its vehicles: implied, but it tightens the rest."""
    count = len(problem.arcs.tail)
    arc = choices.arc
    shipment = choices.shipment[choices.leaves]
    fillings = [load[shipment] / capacity[arc] for load, capacity in problem.measures]
    shape = count, len(arc)
    rows = [[-sparse.eye_array(count), _matrix(filling, arc, np.arange(len(arc)), shape), None] for filling in fillings]
    small = np.flatnonzero((np.max(fillings, axis=0) < 1) & (problem.arcs.fixed[arc] > 0))
    riders, rider = np.unique((arc * len(problem.sources) + shipment)[small], return_inverse=True)
    vehicles = _matrix(-1.0, np.arange(len(riders)), riders // len(problem.sources), (len(riders), count))
    return [*rows, [vehicles, _matrix(1.0, rider, small, (len(riders), len(arc))), None]]


def whole_model(problem: Problem, choices: Choices, undelivered: float = 0.0) -> Model:
    """The variables are each arc's vehicles, each pair's share of its shipment, and the shares left behind.

    Any empty runs come after them.
    """
    arcs = problem.arcs
    volume = problem.shipments.volume
    pair = np.arange(len(choices.leaves))
    rows = len(choices.supply)
    shape = rows, len(pair)
    moves = _matrix(1.0, choices.leaves, pair, shape) - _matrix(1.0, choices.enters, pair, shape)
    stays = _matrix(choices.supply, np.arange(rows), choices.shipment, (rows, len(volume)))
    left = sparse.csr_array(volume[None] / volume.mean())
    matrix = sparse.block_array([[None, moves, stays], *_capacity_rows(problem, choices), [None, None, left]])
    limits = matrix.shape[0] - rows
    enough = np.ceil(np.max([load.sum() / capacity for load, capacity in problem.measures], axis=0))
    size = volume[choices.shipment[choices.leaves]]
    model = Model(
        np.concatenate([arcs.fixed, arcs.unit[choices.arc] * size, np.zeros(len(volume))]),
        matrix,
        np.concatenate([choices.supply, np.full(limits, -np.inf)]),
        np.concatenate([choices.supply, np.zeros(limits - 1), [undelivered / volume.mean()]]),
        np.zeros(matrix.shape[1]),
        np.concatenate([np.minimum(arcs.limit, enough), np.ones(len(pair)), np.full(len(volume), undelivered > 0)]),
        np.concatenate([arcs.service >= 0, np.full(len(pair) + len(volume), problem.whole)]),
    )
    return model if problem.returns is None else with_returns(model, problem.returns, arcs.service, 0)


def _with_cuts(model: Model, problem: Problem) -> Model:
    spans, slots, needed = vehicle_cuts(problem)
    rows = sparse.hstack([spans @ slots, sparse.csr_array((len(needed), len(model.costs) - slots.shape[1]))])
    return widened(model, needed[:0], 0.0, rows, needed, needed + np.inf)


def _whole_paths(problem: Problem, choices: Choices, shares: Floats) -> Plan:
    """The path of fewest arcs through each shipment's chosen pairs, which may also hold a loop that costs nothing."""
    onward = defaultdict(list)
    chosen = np.flatnonzero(shares > 0.5)
    for pair, arc in zip(chosen, choices.arc[chosen].tolist()):
        onward[int(choices.leaves[pair])].append((int(choices.enters[pair]), arc))
    parts = []
    for source in np.flatnonzero(choices.supply > 0).tolist():
        shipment = int(choices.shipment[source])
        reached: list[tuple[int, tuple[int, ...]]] = [(source, ())]
        for row, path in reached:
            reached += [(entered, (*path, arc)) for entered, arc in onward.pop(row, [])]
        paths = [path for row, path in reached if row == shipment]
        parts += [Part(shipment, problem.shipments.volume[shipment], path) for path in paths[:1]]
    return plan_from_parts(parts)


def _plan_of(problem: Problem, choices: Choices, values: Floats) -> Found:
    """HiGHS's vehicles, with their flows as paths. Even after a stop, this must finish."""
    vehicles, shares = np.split(values, [len(problem.arcs.tail)])
    if problem.whole:
        return ranked(problem, _whole_paths(problem, choices, shares[: len(choices.leaves)]))
    vehicles = vehicles.round() * (problem.arcs.service >= 0)
    return ranked(problem, best_flows(problem, plan_from_parts([]), vehicles, Watch(), Clock()))


def _fullest_start(problem: Problem, choices: Choices, watch: Watch, clock: Clock) -> Found:
    """Where shipments stay whole, it takes a model of its own to deliver all that can be delivered."""
    start = ranked(problem, first_plan(problem, watch))
    if not (problem.whole and start.rank[0]):
        return start
    volume = problem.shipments.volume
    model = whole_model(replace(problem, returning=False), choices, volume.sum())
    costs = np.append(np.zeros(len(model.costs) - len(volume)), volume / volume.mean())
    values = solve_model(replace(model, costs=costs), Clock(clock.limit and clock.left / 2), watch.silent()).values
    return start if values is None else better(start, _plan_of(problem, choices, values))


def _flow_choices(problem: Problem) -> Choices:
    choices = list_choices(problem, 10 * MOST_FLOWS)
    if choices is None or len(choices.leaves) * max(1, problem.guide.most_rides) > MOST_FLOWS:
        raise InputError(
            "This case needs more than {limit:,} flow variables, too many for the exact method. Use the tabu method.",
            limit=MOST_FLOWS,
        )
    return by_rides_taken(problem, choices) if problem.guide.most_rides else choices


def solve_exact(problem: Problem, settings: Settings, watch: Watch) -> Outcome[Plan]:
    clock = Clock(settings.time_limit)
    choices = _flow_choices(problem)
    best = _fullest_start(problem, choices, watch, clock)
    watch.report(Progress(0.0, clock.seconds, best.objective, best.solution))
    undelivered = evaluate(problem, best.solution).undelivered.sum()
    model = whole_model(problem, choices, undelivered)
    model = model if undelivered else _with_cuts(model, problem)
    scale = min(1.0, typical_rate(problem) * problem.shipments.volume.mean())  # HiGHS takes tiny costs for 0

    def describe(values: Floats) -> tuple[float, Plan]:
        nonlocal best
        best = better(best, _plan_of(problem, choices, values))
        return best.objective, best.solution

    scaled = replace(model, costs=model.costs / scale)
    solved = solve_model(scaled, clock, watch, seed=settings.seed, describe=describe)
    final = best if solved.values is None else better(best, _plan_of(problem, choices, solved.values))
    bound = final_bound(problem, final.solution, full_load_bound(problem, problem.shipments.volume))
    return outcome_of(problem, final.solution, max(bound, scale * (solved.bound or 0.0)), clock.seconds)
