"""Sending a shipment along the paths that add least to a plan's cost."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..chance import RandomState, random_state, uniform
from ..compiling import inlined, kernel, step
from ..paths import heap_pop, heap_push
from ..search import Watch
from .loading import COST, ON, Fleet, Parts, carry, empty_fleet, empty_parts, load_plan, read_plan
from .network import Arcs, Guide, Shipments
from .problem import Plan, Problem, evaluate

_SLIVER = 1e-9  # the least share of a shipment that is worth a path
_BATCH_ARCS = 20_000_000  # looked at between two checks for a stop


class Router(NamedTuple):
    """One thread's memory for path searches."""

    cost: Floats
    via: Integers
    touched: Integers
    heap_keys: Floats
    heap_nodes: Integers
    chance: RandomState
    effort: Integers  # how many arcs have been looked at: a clock that is the same in every run


class Request(NamedTuple):
    shipment: int
    amount: float
    least: float  # the smallest piece for which an arc must have room
    budget: float  # paths that cost more are not looked for


def new_router(arcs: Arcs, chance: RandomState) -> Router:
    nodes, entries = len(arcs.offsets) - 1, len(arcs.offsets) + 2 * len(arcs.tail)
    via, touched = np.zeros((2, nodes), np.int32)
    heap = np.empty(entries), np.empty(entries, np.int32)
    return Router(np.full(nodes, np.inf), via, touched, *heap, chance, np.zeros(16, np.int64))


@inlined
def _room(arcs: Arcs, fleet: Fleet, arc: int) -> float:
    return fleet.most[arc] * arcs.capacity[arc] - fleet.load[arc]


@inlined
def _vehicle_cost(arcs: Arcs, fleet: Fleet, arc: int, request: Request) -> float:
    """What new vehicles would cost on an arc that lacks spare room, as if it took the whole amount."""
    room = _room(arcs, fleet, arc)
    if room < request.least:
        return np.inf
    if room < request.amount:
        return arcs.fixed[arc] * (fleet.most[arc] - fleet.vehicles[arc]) * request.amount / room
    if request.amount <= arcs.capacity[arc]:
        return arcs.fixed[arc]
    return arcs.fixed[arc] * np.ceil((request.amount - fleet.spare[arc]) / arcs.capacity[arc] - 1e-9)


@step
def _search(arcs: Arcs, guide: Guide, shipments: Shipments, fleet: Fleet, router: Router, request: Request) -> int:
    """A* from the shipment's source. Returns the node at which it arrives, or -1."""
    destination, due = shipments.destination[request.shipment], shipments.due[request.shipment]
    source = shipments.ready[request.shipment] * len(guide.least_time) + shipments.origin[request.shipment]
    cost, keys, nodes, amount = router.cost, router.heap_keys, router.heap_nodes, request.amount
    time_left, cost_left = guide.least_time[destination], guide.least_cost[destination]
    cost[source], router.via[source], router.touched[0] = 0.0, -1, source
    touched, arrival, budget = 1, -1, request.budget
    size = heap_push(keys, nodes, 0, amount * cost_left[guide.terminal[source]], source)
    while size and keys[0] < budget and size + len(arcs.tail) < len(keys):
        key, node = keys[0], np.uint32(nodes[0])
        size = heap_pop(keys, nodes, size)
        so_far = cost[node]
        if key > so_far + amount * cost_left[np.uint32(guide.terminal[node])]:
            continue
        first, stop = np.uint32(arcs.offsets[node]), np.uint32(arcs.offsets[node + 1])
        router.effort[0] += stop - first + 8
        for arc in range(first, stop):
            head, total = np.uint32(arcs.head[arc]), so_far + amount * arcs.unit[arc]
            terminal = np.uint32(guide.terminal[head])
            if fleet.spare[arc] < request.least:
                if total + arcs.fixed[arc] >= budget:
                    continue
                total += _vehicle_cost(arcs, fleet, arc, request)
            estimate = total + amount * cost_left[terminal]
            if estimate >= budget or total >= cost[head] or guide.period[head] + time_left[terminal] > due:
                continue
            if cost[head] == np.inf:
                router.touched[touched] = head
                touched += 1
            cost[head], router.via[head] = total, arc
            if terminal == destination:
                arrival, budget = int(arcs.head[arc]), total
            else:
                size = heap_push(keys, nodes, size, estimate, arcs.head[arc])
    for index in range(touched):
        cost[router.touched[index]] = np.inf
    return arrival


@step
def _trace(arcs: Arcs, fleet: Fleet, router: Router, request: Request, arrival: int, parts: Parts) -> None:
    """Write the path, and as much as it can take, in the first free row. With no arrival, write a shortfall."""
    part, size, amount, unit, node = parts.rows[0], 0, request.amount, 0.0, arrival
    while node >= 0 and router.via[node] >= 0:
        arc = router.via[node]
        parts.arcs[part, size] = arc
        room = fleet.spare[arc] if fleet.spare[arc] >= request.least else _room(arcs, fleet, arc)
        size, amount, unit, node = size + 1, min(amount, room), unit + arcs.unit[arc], arcs.tail[arc]
    for low in range(size // 2):
        high = size - 1 - low
        parts.arcs[part, low], parts.arcs[part, high] = parts.arcs[part, high], parts.arcs[part, low]
    parts.shipment[part], parts.amount[part], parts.unit[part], parts.size[part] = request.shipment, amount, unit, size


@step
def send(
    arcs: Arcs, guide: Guide, shipments: Shipments, fleet: Fleet, parts: Parts, router: Router, request: Request
) -> bool:
    """Add parts until the amount is sent. Fails when that is over budget; with no budget, it leaves a shortfall."""
    shipment, left, ceiling = request.shipment, request.amount, fleet.totals[COST] + request.budget
    sliver = _SLIVER * shipments.volume[shipment]
    while left > sliver:
        if parts.rows[0] == len(parts.amount):
            return False
        least = max(sliver, min(request.least, left))
        piece = Request(shipment, left, least, ceiling - fleet.totals[COST])
        arrival = _search(arcs, guide, shipments, fleet, router, piece)
        if arrival < 0 and least > sliver:
            piece = Request(shipment, left, sliver, piece.budget)
            arrival = _search(arcs, guide, shipments, fleet, router, piece)
        if arrival < 0 and ceiling < np.inf:
            return False
        part = parts.rows[0]
        _trace(arcs, fleet, router, piece, arrival, parts)
        if arrival >= 0 and uniform(router.chance) < 0.5:
            _keep_full_vehicles(arcs, parts, part)
        parts.rows[0] += 1
        carry(arcs, fleet, parts, part, ON)
        left -= parts.amount[part]
    return True


@inlined
def _keep_full_vehicles(arcs: Arcs, parts: Parts, part: int) -> None:
    """What is left over from whole vehicles may do better by another way."""
    capacity = np.inf
    for position in range(parts.size[part]):
        capacity = min(capacity, arcs.capacity[parts.arcs[part, position]])
    if parts.amount[part] > capacity:
        parts.amount[part] = capacity * np.floor(parts.amount[part] / capacity)


@kernel
def _send_each(
    arcs: Arcs,
    guide: Guide,
    shipments: Shipments,
    fleet: Fleet,
    parts: Parts,
    router: Router,
    which: Integers,
    amounts: Floats,
) -> None:
    for shipment in which:
        request = Request(shipment, amounts[shipment], amounts[shipment], np.inf)
        send(arcs, guide, shipments, fleet, parts, router, request)


def _batches(problem: Problem, which: Integers) -> list[Integers]:
    return np.array_split(which.astype(np.int64), 1 + len(which) * len(problem.arcs.tail) // _BATCH_ARCS)


def send_the_rest(problem: Problem, plan: Plan, watch: Watch) -> Plan:
    """Add what a plan leaves undelivered, largest first, as far as there is room."""
    left, arcs = evaluate(problem, plan).undelivered, problem.arcs
    fleet, parts = load_plan(problem, arcs, plan, np.zeros(len(left)))
    router = new_router(arcs, random_state(0))
    for batch in _batches(problem, np.argsort(-left, kind="stable")[: np.count_nonzero(left)]):
        watch.check()
        _send_each(arcs, problem.guide, problem.shipments, fleet, parts, router, batch, left)
    return read_plan(parts)


@kernel
def _trace_each(
    arcs: Arcs, guide: Guide, shipments: Shipments, fleet: Fleet, parts: Parts, router: Router, which: Integers
) -> None:
    for shipment in which:
        request = Request(shipment, 1.0, 1.0, np.inf)
        _trace(arcs, fleet, router, request, _search(arcs, guide, shipments, fleet, router, request), parts)
        parts.rows[0] += 1


def cheapest_paths(problem: Problem, surcharge: Floats, watch: Watch) -> tuple[Floats, Plan]:
    """Each shipment's cheapest path, whatever the capacities, and its cost a unit with the arcs' surcharges."""
    arcs, count = problem.arcs._replace(unit=problem.arcs.unit + surcharge), len(problem.sources)
    fleet, parts = empty_fleet(arcs), empty_parts(count, problem.longest_path)
    fleet.spare[:] = np.inf
    router = new_router(arcs, random_state(0))
    for batch in _batches(problem, np.arange(count)):
        watch.check()
        _trace_each(arcs, problem.guide, problem.shipments, fleet, parts, router, batch)
    return np.where(parts.size > 0, parts.unit, np.inf), read_plan(parts)
