"""Sending a shipment along the paths that add least to a plan's cost."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..chance import RandomState, random_state, uniform
from ..compiling import inlined, kernel, step
from ..paths import heap_pop, heap_push
from ..search import Watch
from .loading import COST, ON, Fleet, Parts, carry, empty_fleet, empty_parts, load_plan, read_plan
from .network import HOLDING, Arcs, Guide, Shipments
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


class Draft(NamedTuple):
    """A plan that is being changed, with all that it takes to send a shipment."""

    arcs: Arcs
    guide: Guide
    shipments: Shipments
    fleet: Fleet
    parts: Parts
    router: Router


class Request(NamedTuple):
    shipment: int
    amount: float
    least: float  # the smallest piece for which an arc must have room
    budget: float  # paths that cost more are not looked for


def new_router(arcs: Arcs, chance: RandomState, most_rides: int = 0) -> Router:
    """Under a limit on rides, a search's state is a node and the number of rides taken: `rides * nodes + node`."""
    states = (len(arcs.offsets) - 1) * (most_rides + 1)
    entries = (len(arcs.offsets) + 2 * len(arcs.tail)) * (most_rides + 1)
    via, touched = np.zeros((2, states), np.int32)
    heap = np.empty(entries), np.empty(entries, np.int32)
    return Router(np.full(states, np.inf), via, touched, *heap, chance, np.zeros(16, np.int64))


def new_draft(problem: Problem, arcs: Arcs, fleet: Fleet, parts: Parts, chance: RandomState) -> Draft:
    return Draft(
        arcs, problem.guide, problem.shipments, fleet, parts, new_router(arcs, chance, problem.guide.most_rides)
    )


@inlined
def _density(parts: Parts, shipment: int) -> float:
    return parts.density[shipment] if len(parts.density) else 0.0


@inlined
def _within_weight(fleet: Fleet, arc: int, vehicles: float, density: float, room: float) -> float:
    """The part of the `room` that a load may take before so many vehicles are too heavy."""
    if density > 0:
        return min(room, (vehicles * fleet.weight_capacity[arc] - fleet.weight[arc]) / density)
    return room


@inlined
def _spare(fleet: Fleet, arc: int, density: float) -> float:
    return _within_weight(fleet, arc, fleet.vehicles[arc], density, fleet.spare[arc])


@inlined
def _room(arcs: Arcs, fleet: Fleet, arc: int, density: float) -> float:
    return _within_weight(fleet, arc, fleet.most[arc], density, fleet.most[arc] * arcs.capacity[arc] - fleet.load[arc])


@inlined
def _vehicle_cost(arcs: Arcs, fleet: Fleet, arc: int, request: Request, density: float) -> float:
    """What new vehicles would cost on an arc that lacks spare room, as if it took the whole amount."""
    room = _room(arcs, fleet, arc, density)
    if room < request.least:
        return np.inf
    if room < request.amount:
        return arcs.fixed[arc] * (fleet.most[arc] - fleet.vehicles[arc]) * request.amount / room
    if request.amount <= arcs.capacity[arc] and density == 0:
        return arcs.fixed[arc]
    added = (request.amount - fleet.spare[arc]) / arcs.capacity[arc]
    if density > 0:
        heavy = (fleet.weight[arc] + density * request.amount) / fleet.weight_capacity[arc]
        added = max(added, heavy - fleet.vehicles[arc])
    return arcs.fixed[arc] * np.ceil(added - 1e-9)


@inlined
def _state_after(guide: Guide, router: Router, state: int, head: int, destination: int, total: float) -> int:
    """Under a limit on rides: -1 if the head is then too many from the end, or was reached for less with fewer."""
    nodes = len(guide.terminal)
    terminal = guide.terminal[head]
    rides = state // nodes + (terminal != guide.terminal[state % nodes])
    if rides + guide.least_rides[destination, terminal] > guide.most_rides:
        return -1
    for fewer in range(rides):
        if router.cost[fewer * nodes + head] <= total:
            return -1
    return rides * nodes + head


@step
def _search(draft: Draft, request: Request) -> int:
    """A* from the shipment's source. Returns the state in which it arrives, or -1."""
    arcs, guide, shipments, fleet, parts, router = draft
    destination = shipments.destination[request.shipment]
    due = shipments.due[request.shipment]
    source = shipments.ready[request.shipment] * len(guide.least_time) + shipments.origin[request.shipment]
    density = _density(parts, request.shipment)
    cost = router.cost
    keys = router.heap_keys
    states = router.heap_nodes
    amount = request.amount
    time_left = guide.least_time[destination]
    cost_left = guide.least_cost[destination]
    cost[source] = 0.0
    router.via[source] = -1
    router.touched[0] = source
    touched = 1
    arrival = -1
    budget = request.budget
    size = heap_push(keys, states, 0, amount * cost_left[guide.terminal[source]], source)
    while size and keys[0] < budget and size + len(arcs.tail) < len(keys):
        key = keys[0]
        state = states[0]
        node = np.uint32(state % len(guide.terminal) if guide.most_rides else state)
        size = heap_pop(keys, states, size)
        so_far = cost[np.uint32(state)]
        if key > so_far + amount * cost_left[np.uint32(guide.terminal[node])]:
            continue
        first = np.uint32(arcs.offsets[node])
        stop = np.uint32(arcs.offsets[node + 1])
        router.effort[0] += stop - first + 8
        for arc in range(first, stop):
            head = np.uint32(arcs.head[arc])
            total = so_far + amount * arcs.unit[arc]
            terminal = np.uint32(guide.terminal[head])
            if _spare(fleet, arc, density) < request.least:
                if total + arcs.fixed[arc] >= budget:
                    continue
                total += _vehicle_cost(arcs, fleet, arc, request, density)
            estimate = total + amount * cost_left[terminal]
            if estimate >= budget or guide.period[head] + time_left[terminal] > due:
                continue
            onward = (
                _state_after(guide, router, state, int(head), destination, total) if guide.most_rides else int(head)
            )
            if onward < 0 or total >= cost[onward]:
                continue
            if cost[onward] == np.inf:
                router.touched[touched] = onward
                touched += 1
            cost[onward] = total
            router.via[onward] = arc
            if terminal == destination:
                arrival = onward
                budget = total
            else:
                size = heap_push(keys, states, size, estimate, onward)
    for index in range(touched):
        cost[router.touched[index]] = np.inf
    return arrival


@step
def _trace(draft: Draft, request: Request, arrival: int) -> None:
    """Write the path, and as much as it can take, in the first free row. With no arrival, write a shortfall."""
    arcs, guide, _, fleet, parts, router = draft
    density = _density(parts, request.shipment)
    part = parts.rows[0]
    size = 0
    amount = request.amount
    unit = 0.0
    state = arrival
    while state >= 0 and router.via[state] >= 0:
        arc = router.via[state]
        parts.arcs[part, size] = arc
        spare = _spare(fleet, arc, density)
        size = size + 1
        amount = min(amount, spare if spare >= request.least else _room(arcs, fleet, arc, density))
        unit = unit + arcs.unit[arc]
        state += arcs.tail[arc] - arcs.head[arc]
        if guide.most_rides and arcs.service[arc] != HOLDING:
            state -= len(guide.terminal)
    for low in range(size // 2):
        high = size - 1 - low
        arc = parts.arcs[part, low]
        parts.arcs[part, low] = parts.arcs[part, high]
        parts.arcs[part, high] = arc
    parts.shipment[part] = request.shipment
    parts.amount[part] = amount
    parts.unit[part] = unit
    parts.size[part] = size


@step
def send(draft: Draft, request: Request) -> bool:
    """Add parts until the amount is sent. Fails when that is over budget; with no budget, it leaves a shortfall."""
    arcs, guide, shipments, fleet, parts, router = draft
    shipment = request.shipment
    left = request.amount
    ceiling = fleet.totals[COST] + request.budget
    sliver = _SLIVER * shipments.volume[shipment]
    while left > sliver:
        if parts.rows[0] == len(parts.amount):
            return False
        least = left * (1 - _SLIVER) if guide.whole else max(sliver, min(request.least, left))
        piece = Request(shipment, left, least, ceiling - fleet.totals[COST])
        arrival = _search(draft, piece)
        if arrival < 0 and least > sliver and not guide.whole:
            piece = Request(shipment, left, sliver, piece.budget)
            arrival = _search(draft, piece)
        if arrival < 0 and ceiling < np.inf:
            return False
        part = parts.rows[0]
        _trace(draft, piece, arrival)
        if arrival >= 0 and not guide.whole and uniform(router.chance) < 0.5:
            _keep_full_vehicles(arcs, fleet, parts, part)
        parts.rows[0] += 1
        carry(arcs, fleet, parts, part, ON)
        left -= parts.amount[part]
    return True


@inlined
def _keep_full_vehicles(arcs: Arcs, fleet: Fleet, parts: Parts, part: int) -> None:
    """What is left over from whole vehicles may do better by another way."""
    capacity = np.inf
    density = _density(parts, parts.shipment[part])
    for arc in parts.arcs[part, : parts.size[part]]:
        capacity = min(capacity, arcs.capacity[arc], fleet.weight_capacity[arc] / density if density > 0 else np.inf)
    if parts.amount[part] > capacity:
        parts.amount[part] = capacity * np.floor(parts.amount[part] / capacity)


@kernel
def _send_each(draft: Draft, which: Integers, amounts: Floats) -> None:
    for shipment in which:
        request = Request(shipment, amounts[shipment], amounts[shipment], np.inf)
        send(draft, request)


def _batches(problem: Problem, which: Integers) -> list[Integers]:
    return np.array_split(which.astype(np.int64), 1 + len(which) * len(problem.arcs.tail) // _BATCH_ARCS)


def send_the_rest(problem: Problem, plan: Plan, watch: Watch, fixed: Floats | None = None) -> Plan:
    """Add what a plan leaves undelivered, largest first, as far as there is room. `fixed` are other costs by arc."""
    left = evaluate(problem, plan).undelivered
    arcs = problem.arcs if fixed is None else problem.arcs._replace(fixed=fixed)
    fleet, parts = load_plan(problem, arcs, plan, np.zeros(len(left)))
    draft = new_draft(problem, arcs, fleet, parts, random_state(0))
    for batch in _batches(problem, np.argsort(-left, kind="stable")[: np.count_nonzero(left)]):
        watch.check()
        _send_each(draft, batch, left)
    return read_plan(parts)


@kernel
def _trace_each(draft: Draft, which: Integers) -> None:
    for shipment in which:
        request = Request(shipment, 1.0, 1.0, np.inf)
        _trace(draft, request, _search(draft, request))
        draft.parts.rows[0] += 1


def cheapest_paths(
    problem: Problem, surcharge: Floats, watch: Watch, weight_tolls: Floats | None = None
) -> tuple[Floats, Plan]:
    """Each shipment's cheapest path, whatever the capacities, and its cost a unit with the arcs' surcharges.

    `weight_tolls` are by arc too, for each unit of weight.
    """
    arcs = problem.arcs._replace(unit=problem.arcs.unit + surcharge)
    count = len(problem.sources)
    fleet = empty_fleet(arcs)
    parts = empty_parts(count, problem.longest_path)
    fleet.spare[:] = np.inf
    draft = new_draft(problem, arcs, fleet, parts, random_state(0))
    for batch in _batches(problem, np.arange(count)):
        watch.check()
        if weight_tolls is None or problem.weights is None or not weight_tolls.any():
            _trace_each(draft, batch)
            continue
        for shipment in batch:
            density = problem.weights.shipment[shipment] / problem.shipments.volume[shipment]
            arcs.unit[:] = problem.arcs.unit + surcharge + density * weight_tolls
            _trace_each(draft, np.array([shipment]))
    return np.where(parts.size > 0, parts.unit, np.inf), read_plan(parts)
