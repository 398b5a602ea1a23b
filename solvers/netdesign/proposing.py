"""Choosing a move: which vehicle to open or close, and which shipments to re-route."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..chance import RandomState, below, uniform
from ..compiling import inlined, step
from ..paths import Graph, Workspace, explore, forget, new_workspace
from .circulating import Circulation, new_circulation
from .loading import Fleet, Parts
from .network import HOLDING, Arcs, Shipments
from .returns import Returns
from .routing import Draft

NONE = -1

# One draw between 0 and 1 decides the kind of move, so that most moves both open a vehicle and close one.
_OPENS_BELOW = 0.7
_TOUCHES_RIDE_ABOVE = 0.15
_CLOSES_BELOW = 0.9  # above it some riders are only re-routed, which repacks vehicles that all stay

# Re-routing costs time for each shipment, and a move that lifts many is seldom accepted. So each group is a sample.
_MOST_ATTRACTED = 12  # of the parts that would gain from the new vehicle
_DISPLACED_RIDERS = 6  # of a departure that already runs, to make room on it
_REPACKED_RIDERS = 5  # of a departure that keeps its vehicles
_LIFTED_VEHICLES = 1.5  # the loads lifted when one vehicle closes: more than its own, so that the rest can be repacked
_CONNECTIONS = 2  # departures that connect with the chosen ones

_FEW_RIDERS = 2  # a departure with no more is always worth a move; with more it is harder to empty
_MANY_RIDERS = 30  # beyond this a departure is not picked any more seldom, or a draw could take long
_ALTERNATIVE_DRAWS = 8  # most arcs near a path are too early or too late for it
_LEAVING_CHANCE = 0.5  # that the alternative leaves the path, rather than joins it
_EXTRA_VEHICLE_CHANCE = 0.2  # a departure that runs mostly has room to spare without one
_RIVAL_CHANCE = 0.5  # that the vehicle to close is one that the new vehicle takes riders from
_CONNECTING_CHANCE = 0.3  # such moves are large and slow, but shift a whole chain of departures in time


class Surroundings(NamedTuple):
    """The arcs that run, in both directions, to find who would gain from a new one."""

    onward: Graph
    back: Graph
    after: Workspace
    before: Workspace
    ends: Integers


class Memory(NamedTuple):
    chosen: Flags  # by shipment: to be re-routed in this move
    queue: Integers  # the same shipments
    order: Floats
    lifted: Integers  # their parts
    tabu_until: Integers  # by arc
    iteration: Integers
    record: Floats  # the least cost seen, which overrides a tabu
    circulation: Circulation


def new_surroundings(arcs: Arcs) -> Surroundings:
    order = np.argsort(arcs.head, kind="stable").astype(np.int32)
    offsets = np.searchsorted(arcs.head[order], np.arange(len(arcs.offsets))).astype(np.int32)
    onward = Graph(arcs.offsets, arcs.head, arcs.unit.copy(), np.arange(len(order), dtype=np.int32))
    back = Graph(offsets, arcs.tail[order], arcs.unit[order], order)
    return Surroundings(onward, back, new_workspace(onward), new_workspace(back), np.zeros(2, np.int32))


def new_memory(arcs: Arcs, parts: Parts, shipments: int, cost: float, returns: Returns | None = None) -> Memory:
    by_shipment = np.zeros(shipments, np.bool_), np.zeros(shipments, np.int64), np.zeros(shipments)
    lifted = np.zeros(len(parts.amount), np.int64)
    tabu_until = np.zeros(len(arcs.tail), np.int64)
    return Memory(
        *by_shipment, lifted, tabu_until, np.zeros(1, np.int64), np.array([cost]), new_circulation(returns, arcs)
    )


@step
def survey(arcs: Arcs, fleet: Fleet, around: Surroundings) -> None:
    for arc in range(len(arcs.tail)):
        runs = fleet.riders[arc] > 0 or arcs.fixed[arc] == 0
        around.onward.costs[arc] = arcs.unit[arc] if runs else np.inf
    for position in range(len(arcs.tail)):
        around.back.costs[position] = around.onward.costs[around.back.edges[position]]


@inlined
def _random_ride(arcs: Arcs, parts: Parts, part: int, chance: RandomState) -> int:
    """One of the services that a part takes."""
    ride = NONE
    seen = 0
    for position in range(parts.size[part]):
        if arcs.service[parts.arcs[part, position]] != HOLDING:
            seen += 1
            if below(chance, seen) == 0:
                ride = parts.arcs[part, position]
    return ride


@step
def _pick_part(arcs: Arcs, fleet: Fleet, parts: Parts, chance: RandomState) -> tuple[int, int]:
    """A part and one of its services, favouring services with few riders."""
    while True:
        part = below(chance, parts.rows[0])
        ride = _random_ride(arcs, parts, part, chance)
        if ride == NONE or uniform(chance) * min(fleet.riders[ride], _MANY_RIDERS) < _FEW_RIDERS:
            return part, ride


@step
def _pick_alternative(draft: Draft, back: Graph, part: int) -> int:
    """A service that leaves or joins a part's path, and that it could take in time."""
    arcs, guide, shipments, _, parts, router = draft
    chance = router.chance
    shipment = parts.shipment[part]
    for _ in range(_ALTERNATIVE_DRAWS if parts.size[part] else 0):
        along = parts.arcs[part, below(chance, parts.size[part])]
        if uniform(chance) < _LEAVING_CHANCE:
            node = arcs.tail[along]
            arc = arcs.offsets[node] + below(chance, arcs.offsets[node + 1] - arcs.offsets[node])
        else:
            node = arcs.head[along]
            arc = back.edges[back.offsets[node] + below(chance, back.offsets[node + 1] - back.offsets[node])]
        tail = arcs.tail[arc]
        head = arcs.head[arc]
        earliest = shipments.ready[shipment] + guide.least_time[guide.terminal[tail], shipments.origin[shipment]]
        arrival = guide.period[head] + guide.least_time[shipments.destination[shipment], guide.terminal[head]]
        in_time = earliest <= guide.period[tail] and arrival <= shipments.due[shipment]
        if in_time and arc != along and arcs.service[arc] != HOLDING:
            return arc
    return NONE


@inlined
def _choose(memory: Memory, count: int, shipment: int) -> int:
    if memory.chosen[shipment]:
        return count
    memory.chosen[shipment] = True
    memory.queue[count] = shipment
    return count + 1


@step
def _choose_riders(parts: Parts, memory: Memory, count: int, arc: int, share: float, chance: RandomState) -> int:
    for part in range(parts.rows[0]):
        for position in range(parts.size[part]):
            if parts.arcs[part, position] == arc and uniform(chance) < share:
                count = _choose(memory, count, parts.shipment[part])
    return count


@step
def _choose_connections(arcs: Arcs, fleet: Fleet, parts: Parts, memory: Memory, count: int, chance: RandomState) -> int:
    """Over time, a departure can seldom change alone: add the riders of about two that connect with it."""
    share = _CONNECTIONS / count
    for part in range(parts.rows[0]):
        if memory.chosen[parts.shipment[part]] and uniform(chance) < share:
            ride = _random_ride(arcs, parts, part, chance)
            if ride != NONE:
                count = _choose_riders(parts, memory, count, ride, 1 / fleet.vehicles[ride], chance)
                share /= 2
    return count


@step
def _find_attracted(draft: Draft, around: Surroundings, arc: int, found: Integers) -> int:
    """The parts that would travel for less through `arc`, if there were room."""
    arcs, guide, shipments, _, parts, _ = draft
    terminals = len(guide.least_time)
    around.ends[0] = arcs.tail[arc]
    around.ends[1] = arcs.head[arc]
    before = explore(around.back, around.ends[:1], np.inf, around.before)
    after = explore(around.onward, around.ends[1:], np.inf, around.after)
    count = 0
    for part in range(parts.rows[0]):
        shipment = parts.shipment[part]
        source = shipments.ready[shipment] * terminals + shipments.origin[shipment]
        margin = parts.unit[part] * (1 - 1e-9) - around.before.distance[source] - arcs.unit[arc]
        for period in range(shipments.ready[shipment], shipments.due[shipment] + 1 if margin > 0 else 0):
            if around.after.distance[period * terminals + shipments.destination[shipment]] < margin:
                found[count] = part
                count += 1
                break
    forget(around.before, before)
    forget(around.after, after)
    return count


@step
def _sort_queue(shipments: Shipments, memory: Memory, count: int, chance: RandomState) -> None:
    """Larger shipments tend to go first."""
    disorder = uniform(chance)
    for end in range(count):
        shipment = memory.queue[end]
        hole = end
        key = shipments.volume[shipment] * (1 - disorder * uniform(chance))
        while hole and memory.order[hole - 1] < key:
            memory.queue[hole] = memory.queue[hole - 1]
            memory.order[hole] = memory.order[hole - 1]
            hole -= 1
        memory.queue[hole] = shipment
        memory.order[hole] = key


class Move(NamedTuple):
    opened: int  # the arc that gains a vehicle, or NONE
    closed: int  # the arc that loses one, or NONE
    queued: int  # how many shipments of the memory's queue are re-routed


@step
def _choose_for_alternative(draft: Draft, memory: Memory, count: int, other: int, attracted: int) -> int:
    """Add some of the parts in `memory.lifted` that `other` attracts, and some of its own riders."""
    _, _, _, fleet, parts, router = draft
    for index in range(attracted):
        if uniform(router.chance) * attracted < _MOST_ATTRACTED:
            count = _choose(memory, count, parts.shipment[memory.lifted[index]])
    if fleet.riders[other]:
        count = _choose_riders(parts, memory, count, other, _DISPLACED_RIDERS / fleet.riders[other], router.chance)
    return count


@step
def propose(draft: Draft, around: Surroundings, memory: Memory) -> Move:
    """Draw a move, and queue its shipments in the memory."""
    arcs, guide, shipments, fleet, parts, router = draft
    chance = router.chance
    part, ride = _pick_part(arcs, fleet, parts, chance)
    count = _choose(memory, 0, parts.shipment[part])
    kind = uniform(chance)
    opened = closed = NONE
    other = _pick_alternative(draft, around.back, part) if kind < _OPENS_BELOW else NONE
    if other != NONE:
        attracted = _find_attracted(draft, around, other, memory.lifted)
        count = _choose_for_alternative(draft, memory, count, other, attracted)
        has_place = fleet.vehicles[other] < arcs.limit[other]
        if has_place and (fleet.riders[other] == 0 or uniform(chance) < _EXTRA_VEHICLE_CHANCE):
            opened = other
        if attracted and uniform(chance) < _RIVAL_CHANCE:
            ride = _random_ride(arcs, parts, memory.lifted[below(chance, attracted)], chance)
    if ride != NONE and ride != other and kind > _TOUCHES_RIDE_ABOVE:
        if kind < _CLOSES_BELOW:
            closed = ride
            share = _LIFTED_VEHICLES / fleet.vehicles[ride]
        else:
            share = _REPACKED_RIDERS / fleet.riders[ride]
        count = _choose_riders(parts, memory, count, ride, share, chance)
    over_time = len(guide.period) > len(guide.least_time)
    if over_time and uniform(chance) < _CONNECTING_CHANCE:
        count = _choose_connections(arcs, fleet, parts, memory, count, chance)
    _sort_queue(shipments, memory, count, chance)
    return Move(opened, closed, count)
