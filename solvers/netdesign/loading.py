"""A plan in the form that the search changes: parts on arcs, with loads and costs kept up to date."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..compiling import inlined, kernel, step
from .network import Arcs
from .problem import TOLERANCE, Plan, Problem

COST = 0
SHORT = 1  # places in `totals`
# Typed, since numba would compile a step again for each plain number that it is called with.
ON: Any = np.int64(1)
OFF: Any = np.int64(-1)


class Fleet(NamedTuple):
    """By arc."""

    load: Floats
    riders: Integers  # how many parts
    vehicles: Floats
    spare: Floats  # room in the vehicles that are paid for
    fewest: Floats  # a move sets these two to force a vehicle in or out
    most: Floats
    totals: Floats
    weight: Floats = np.zeros(0)  # these two are empty where loads have no weight
    weight_capacity: Floats = np.zeros(0)


class Parts(NamedTuple):
    """A table whose first `rows[0]` rows are in use. A part with no arcs is not delivered."""

    rows: Integers
    shipment: Integers
    amount: Floats
    unit: Floats  # the cost of a unit along its arcs
    size: Integers
    arcs: Integers
    density: Floats = np.zeros(0)  # by shipment: the weight of a unit


@inlined
def refit(arcs: Arcs, fleet: Fleet, arc: int) -> None:
    """Give an arc as many vehicles as its load needs."""
    needed = 0.0
    if fleet.riders[arc]:
        needed = max(1.0, np.ceil(fleet.load[arc] / arcs.capacity[arc] - TOLERANCE / 2))
        if len(fleet.weight):
            needed = max(needed, np.ceil(fleet.weight[arc] / fleet.weight_capacity[arc] - TOLERANCE / 2))
    else:
        fleet.load[arc] = 0.0  # drops the rounding of many sums
        if len(fleet.weight):
            fleet.weight[arc] = 0.0
    needed = max(needed, fleet.fewest[arc])
    fleet.totals[COST] += (needed - fleet.vehicles[arc]) * arcs.fixed[arc]
    fleet.vehicles[arc] = needed
    fleet.spare[arc] = needed * arcs.capacity[arc] - fleet.load[arc]


@step
def carry(arcs: Arcs, fleet: Fleet, parts: Parts, part: int, sign: int) -> None:
    """Put a part on its arcs (ON) or take it off (OFF)."""
    amount = sign * parts.amount[part]
    fleet.totals[COST] += amount * parts.unit[part]
    if parts.size[part] == 0:
        fleet.totals[SHORT] += amount
    for position in range(parts.size[part]):
        arc = parts.arcs[part, position]
        fleet.load[arc] += amount
        fleet.riders[arc] += sign
        if len(fleet.weight):
            fleet.weight[arc] += amount * parts.density[parts.shipment[part]]
        refit(arcs, fleet, arc)


@inlined
def delete_part(parts: Parts, part: int) -> None:
    """The last part takes its row."""
    last = parts.rows[0] - 1
    parts.rows[0] = last
    parts.shipment[part] = parts.shipment[last]
    parts.amount[part] = parts.amount[last]
    parts.unit[part] = parts.unit[last]
    parts.size[part] = parts.size[last]
    for position in range(parts.size[last]):
        parts.arcs[part, position] = parts.arcs[last, position]


@kernel
def _carry_all(arcs: Arcs, fleet: Fleet, parts: Parts) -> None:
    for part in range(parts.rows[0]):
        carry(arcs, fleet, parts, part, ON)


def empty_fleet(arcs: Arcs) -> Fleet:
    load, vehicles, spare, fewest = np.zeros((4, len(arcs.tail)))
    return Fleet(load, np.zeros(len(load), np.int32), vehicles, spare, fewest, arcs.limit.copy(), np.zeros(2))


def empty_parts(rows: int, longest: int) -> Parts:
    shipment, size = np.zeros((2, rows), np.int32)
    arcs = np.zeros((rows, longest), np.int32)
    return Parts(np.zeros(1, np.int64), shipment, np.zeros(rows), np.zeros(rows), size, arcs)


def load_plan(problem: Problem, arcs: Arcs, plan: Plan, undelivered: Floats) -> tuple[Fleet, Parts]:
    """`plan` is numbered by `arcs`, which may be fewer than the problem's."""
    short = np.flatnonzero(undelivered)
    given = len(plan.amount)
    count = given + len(short)
    parts = empty_parts(2 * count + len(undelivered) + min(len(arcs.tail), 4000) + 64, problem.longest_path)
    parts.rows[0] = count
    parts.shipment[:count] = np.concatenate([plan.shipment, short])
    parts.amount[:count] = np.concatenate([plan.amount, undelivered[short]])
    part = plan.part_of_step
    parts.size[:given] = np.diff(plan.offsets)
    parts.unit[:given] = np.bincount(part, arcs.unit[plan.arcs], given)
    parts.arcs[part, np.arange(len(part)) - plan.offsets[part]] = plan.arcs
    fleet = empty_fleet(arcs)
    if problem.weights is not None:
        fleet = fleet._replace(weight=np.zeros(len(arcs.tail)), weight_capacity=problem.weight_capacity(arcs))
        parts = parts._replace(density=problem.weights.shipment / problem.shipments.volume)
    _carry_all(arcs, fleet, parts)
    return fleet, parts


def read_plan(parts: Parts) -> Plan:
    rows = np.flatnonzero(parts.size[: parts.rows[0]])
    sizes = parts.size[rows]
    offsets = np.concatenate([[0], np.cumsum(sizes)])
    steps = np.arange(offsets[-1]) - np.repeat(offsets[:-1], sizes)
    return Plan(parts.shipment[rows], parts.amount[rows], offsets, parts.arcs[np.repeat(rows, sizes), steps])
