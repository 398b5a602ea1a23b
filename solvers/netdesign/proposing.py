"""Choosing a move: which vehicle to open or close, and which shipments to re-route."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..chance import RandomState, below, uniform
from ..compiling import inlined, step
from ..paths import Graph, Workspace, explore, forget, new_workspace
from .loading import Fleet, Parts
from .network import HOLDING, Arcs, Guide, Shipments

NONE = -1
_MOST_ATTRACTED = 12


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


def new_surroundings(arcs: Arcs) -> Surroundings:
    order = np.argsort(arcs.head, kind="stable").astype(np.int32)
    offsets = np.searchsorted(arcs.head[order], np.arange(len(arcs.offsets))).astype(np.int32)
    onward = Graph(arcs.offsets, arcs.head, arcs.unit.copy(), np.arange(len(order), dtype=np.int32))
    back = Graph(offsets, arcs.tail[order], arcs.unit[order], order)
    return Surroundings(onward, back, new_workspace(onward), new_workspace(back), np.zeros(2, np.int32))


def new_memory(arcs: Arcs, parts: Parts, shipments: int, cost: float) -> Memory:
    by_shipment = np.zeros(shipments, np.bool_), np.zeros(shipments, np.int64), np.zeros(shipments)
    lifted, tabu_until = np.zeros(len(parts.amount), np.int64), np.zeros(len(arcs.tail), np.int64)
    return Memory(*by_shipment, lifted, tabu_until, np.zeros(1, np.int64), np.array([cost]))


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
    ride, seen = NONE, 0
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
        if ride == NONE or uniform(chance) * min(fleet.riders[ride], 30) < 2:
            return part, ride


@step
def _pick_alternative(
    arcs: Arcs, guide: Guide, shipments: Shipments, parts: Parts, back: Graph, part: int, chance: RandomState
) -> int:
    """A service that leaves or joins a part's path, and that it could take in time."""
    shipment = parts.shipment[part]
    for _ in range(8 if parts.size[part] else 0):
        along = parts.arcs[part, below(chance, parts.size[part])]
        if uniform(chance) < 0.5:
            node = arcs.tail[along]
            arc = arcs.offsets[node] + below(chance, arcs.offsets[node + 1] - arcs.offsets[node])
        else:
            node = arcs.head[along]
            arc = back.edges[back.offsets[node] + below(chance, back.offsets[node + 1] - back.offsets[node])]
        tail, head = arcs.tail[arc], arcs.head[arc]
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
    memory.chosen[shipment], memory.queue[count] = True, shipment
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
    share = 2 / count
    for part in range(parts.rows[0]):
        if memory.chosen[parts.shipment[part]] and uniform(chance) < share:
            ride = _random_ride(arcs, parts, part, chance)
            if ride != NONE:
                count = _choose_riders(parts, memory, count, ride, 1 / fleet.vehicles[ride], chance)
                share /= 2
    return count


@step
def _find_attracted(
    arcs: Arcs, shipments: Shipments, parts: Parts, around: Surroundings, terminals: int, arc: int, found: Integers
) -> int:
    """The parts that would travel for less through `arc`, if there were room."""
    around.ends[0], around.ends[1] = arcs.tail[arc], arcs.head[arc]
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
        shipment, hole = memory.queue[end], end
        key = shipments.volume[shipment] * (1 - disorder * uniform(chance))
        while hole and memory.order[hole - 1] < key:
            memory.queue[hole], memory.order[hole] = memory.queue[hole - 1], memory.order[hole - 1]
            hole -= 1
        memory.queue[hole], memory.order[hole] = shipment, key


class Move(NamedTuple):
    opened: int  # the arc that gains a vehicle, or NONE
    closed: int  # the arc that loses one, or NONE
    queued: int  # how many shipments of the memory's queue are re-routed


@step
def propose(
    arcs: Arcs,
    guide: Guide,
    shipments: Shipments,
    fleet: Fleet,
    parts: Parts,
    around: Surroundings,
    memory: Memory,
    chance: RandomState,
) -> Move:
    part, ride = _pick_part(arcs, fleet, parts, chance)
    count = _choose(memory, 0, parts.shipment[part])
    kind, opened, closed = uniform(chance), NONE, NONE
    other = _pick_alternative(arcs, guide, shipments, parts, around.back, part, chance) if kind < 0.7 else NONE
    if other != NONE:
        attracted = _find_attracted(arcs, shipments, parts, around, len(guide.least_time), other, memory.lifted)
        for index in range(attracted):
            if uniform(chance) * attracted < _MOST_ATTRACTED:
                count = _choose(memory, count, parts.shipment[memory.lifted[index]])
        if fleet.riders[other]:
            count = _choose_riders(parts, memory, count, other, 6 / fleet.riders[other], chance)
        if fleet.vehicles[other] < arcs.limit[other] and (fleet.riders[other] == 0 or uniform(chance) < 0.2):
            opened = other
        if attracted and uniform(chance) < 0.5:
            ride = _random_ride(arcs, parts, memory.lifted[below(chance, attracted)], chance)
    if ride != NONE and ride != other and kind > 0.15:
        if kind < 0.9:
            closed = ride
        share = 1.5 / fleet.vehicles[ride] if kind < 0.9 else 5 / fleet.riders[ride]
        count = _choose_riders(parts, memory, count, ride, share, chance)
    if len(guide.period) > len(guide.least_time) and uniform(chance) < 0.3:
        count = _choose_connections(arcs, fleet, parts, memory, count, chance)
    _sort_queue(shipments, memory, count, chance)
    return Move(opened, closed, count)
