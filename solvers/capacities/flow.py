"""The cheapest way to share customers between open sites, mended after a change by successive shortest paths.

Each slot has a price, and all of a customer's weight is where its cost plus the price is least. A slot passes weight
on to a sink, up to its capacity. The rest of what it holds is its excess, which is moved on until none is left.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..compiling import inlined, kernel, step
from .problem import Assignment
from .tables import NO_SITE, UNSERVED, Tables, slot_cost, unit_cost

_STALE = -2  # in `mover`: to be found again
_MOST_PUSHES = 10  # for each customer and slot, after one move
_CRUMB = 1e-13  # of all the weight: a smaller excess is a rounding error


class Flow(NamedTuple):
    """By slot. `price` and `excess` end with the sink's."""

    sites: Integers
    size: Integers
    members: Integers  # and by place, like the next
    amounts: Floats
    passed: Floats
    travel: Floats  # the cost of its members, or for slot 0 their penalty
    price: Floats
    excess: Floats
    mover: Integers  # and by another slot: the member that is cheapest to move there
    move_cost: Floats


class Paths(NamedTuple):
    """Scratch arrays by slot and sink."""

    distance: Floats
    previous: Integers
    carried: Integers  # the customer that moves here from the previous slot
    done: Flags
    work: Integers


def new_flow(tables: Tables, sites: Integers) -> Flow:
    slots = len(sites)
    roster = (slots, len(tables.weights))
    return Flow(
        sites.copy(),
        np.zeros(slots, np.int64),
        np.empty(roster, np.int32),
        np.empty(roster),
        np.zeros(slots),
        np.zeros(slots),
        np.zeros(slots + 1),
        np.zeros(slots + 1),
        np.full((slots, slots), _STALE, np.int32),
        np.zeros((slots, slots)),
    )


def new_paths(slots: int) -> Paths:
    previous, carried = np.zeros((2, slots + 1), np.int64)
    return Paths(np.zeros(slots + 1), previous, carried, np.zeros(slots + 1, np.bool_), np.zeros(1, np.int64))


@kernel
def copy_flow(source: Flow, target: Flow) -> None:
    slots = len(source.sites)
    for slot in range(slots):
        target.sites[slot] = source.sites[slot]
        target.size[slot] = source.size[slot]
        target.passed[slot] = source.passed[slot]
        target.travel[slot] = source.travel[slot]
        for place in range(source.size[slot]):
            target.members[slot, place] = source.members[slot, place]
            target.amounts[slot, place] = source.amounts[slot, place]
        for other in range(slots):
            target.mover[slot, other] = source.mover[slot, other]
            target.move_cost[slot, other] = source.move_cost[slot, other]
    for slot in range(slots + 1):
        target.price[slot] = source.price[slot]
        target.excess[slot] = source.excess[slot]


@inlined
def _room(tables: Tables, flow: Flow, slot: int) -> float:
    if flow.sites[slot] == NO_SITE:
        return np.inf if slot == UNSERVED else 0.0
    return float(tables.capacity[flow.sites[slot]])


@step
def _place_of(flow: Flow, slot: int, customer: int) -> int:
    place = 0
    while place < flow.size[slot] and flow.members[slot, place] != customer:
        place += 1
    return place


@step
def _give(tables: Tables, flow: Flow, slot: int, customer: int, amount: float) -> None:
    own = slot_cost(tables, flow.sites, slot, customer)
    flow.excess[slot] += amount
    flow.travel[slot] += amount * own
    place = flow.size[slot] if amount == tables.weights[customer] else _place_of(flow, slot, customer)
    if place < flow.size[slot]:
        flow.amounts[slot, place] += amount
        return
    flow.members[slot, place] = customer
    flow.amounts[slot, place] = amount
    flow.size[slot] += 1
    for other in range(len(flow.sites)):
        if flow.mover[slot, other] != _STALE:
            cost = slot_cost(tables, flow.sites, other, customer) - own
            if cost < flow.move_cost[slot, other]:
                flow.move_cost[slot, other] = cost
                flow.mover[slot, other] = customer


@step
def _take(tables: Tables, flow: Flow, slot: int, place: int, amount: float) -> None:
    customer = flow.members[slot, place]
    flow.excess[slot] -= amount
    flow.travel[slot] -= amount * slot_cost(tables, flow.sites, slot, customer)
    flow.amounts[slot, place] -= amount
    if flow.amounts[slot, place] > 0:
        return
    flow.size[slot] -= 1
    flow.members[slot, place] = flow.members[slot, flow.size[slot]]
    flow.amounts[slot, place] = flow.amounts[slot, flow.size[slot]]
    if flow.size[slot] == 0:
        flow.travel[slot] = 0.0
    for other in range(len(flow.sites)):
        if flow.mover[slot, other] == customer:
            flow.mover[slot, other] = _STALE


@step
def _send_to_cheapest(tables: Tables, flow: Flow, customer: int, amount: float) -> None:
    best = UNSERVED
    least = np.inf
    for slot in range(len(flow.sites)):
        cost = slot_cost(tables, flow.sites, slot, customer) + flow.price[slot]
        if cost < least:
            best = slot
            least = cost
    _give(tables, flow, best, customer, amount)


@step
def _pass_on(flow: Flow, slot: int, amount: float) -> None:
    flow.passed[slot] += amount
    flow.excess[slot] -= amount
    flow.excess[-1] += amount


@step
def _find_mover(tables: Tables, flow: Flow, slot: int, other: int) -> None:
    mover = -1
    least = np.inf
    for place in range(flow.size[slot]):
        customer = flow.members[slot, place]
        cost = slot_cost(tables, flow.sites, other, customer) - slot_cost(tables, flow.sites, slot, customer)
        if cost < least:
            mover = customer
            least = cost
    flow.mover[slot, other] = mover
    flow.move_cost[slot, other] = least


@inlined
def _offer(flow: Flow, paths: Paths, node: int, other: int, cost: float, customer: int) -> None:
    distance = paths.distance[node] + max(0.0, cost + flow.price[other] - flow.price[node])
    if distance < paths.distance[other]:
        paths.distance[other] = distance
        # A customer who is passed on moves directly. What little of it is in between would otherwise limit each push.
        paths.previous[other] = paths.previous[node] if customer >= 0 and customer == paths.carried[node] else node
        paths.carried[other] = customer


@step
def _scan(tables: Tables, flow: Flow, paths: Paths, node: int, crumb: float) -> None:
    sink = len(flow.sites)
    paths.work[0] += 3 * sink
    if node < sink and flow.passed[node] < _room(tables, flow, node) - crumb:
        _offer(flow, paths, node, sink, 0.0, -1)
    for other in range(sink):
        if paths.done[other]:
            continue
        if node == sink:
            if flow.passed[other] > crumb:
                _offer(flow, paths, node, other, 0.0, -1)
            continue
        if flow.mover[node, other] == _STALE:
            _find_mover(tables, flow, node, other)
            paths.work[0] += 2 * flow.size[node]
        _offer(flow, paths, node, other, flow.move_cost[node, other], flow.mover[node, other])


@step
def _find_shortage(tables: Tables, flow: Flow, paths: Paths, source: int, crumb: float) -> int:
    """The nearest node that lacks weight, or -1. Prices rise so that the way there costs nothing."""
    nodes = len(flow.price)
    for node in range(nodes):
        paths.distance[node] = np.inf
        paths.done[node] = False
    paths.distance[source] = 0.0
    paths.carried[source] = -1
    node = source
    while flow.excess[node] >= -crumb:
        paths.done[node] = True
        _scan(tables, flow, paths, node, crumb)
        least = np.inf
        for other in range(nodes):
            if not paths.done[other] and paths.distance[other] < least:
                node = other
                least = paths.distance[other]
        if least == np.inf:
            return -1
    base = flow.price[-1] + max(0.0, paths.distance[node] - paths.distance[-1])
    for other in range(nodes):
        flow.price[other] += max(0.0, paths.distance[node] - paths.distance[other]) - base
    return node


@step
def _push(tables: Tables, flow: Flow, paths: Paths, source: int, end: int) -> None:
    sink = len(flow.sites)
    amount = min(flow.excess[source], -flow.excess[end])
    node = end
    while node != source:
        before = paths.previous[node]
        if node == sink:
            amount = min(amount, _room(tables, flow, before) - flow.passed[before])
        elif before == sink:
            amount = min(amount, flow.passed[node])
        else:
            amount = min(amount, flow.amounts[before, _place_of(flow, before, paths.carried[node])])
        node = before
    node = end
    while node != source:
        before = paths.previous[node]
        if node == sink:
            _pass_on(flow, before, amount)
        elif before == sink:
            _pass_on(flow, node, -amount)
        else:
            _take(tables, flow, before, _place_of(flow, before, paths.carried[node]), amount)
            _give(tables, flow, node, paths.carried[node], amount)
        node = before


@kernel
def flow_value(tables: Tables, flow: Flow) -> float:
    """The cost with penalties once no excess is left, and until then a lower bound on it."""
    value = 0.0
    for slot in range(len(flow.sites)):
        value += flow.travel[slot] + flow.price[slot] * flow.excess[slot]
        if flow.sites[slot] != NO_SITE:
            value += tables.opening[flow.sites[slot]]
    return value


@kernel
def settle(tables: Tables, flow: Flow, paths: Paths, ceiling: float) -> bool:
    """Move all excess on. Under a ceiling it gives up, with False, once that is sure to be passed or it drags on."""
    pushes = np.inf if ceiling == np.inf else _MOST_PUSHES * (len(tables.weights) + len(flow.sites))
    total = 0.0
    for slot in range(len(flow.sites)):
        total += flow.passed[slot] + abs(flow.excess[slot])
    crumb = _CRUMB * total
    for source in range(len(flow.price)):
        while flow.excess[source] > crumb:
            end = _find_shortage(tables, flow, paths, source, crumb)
            if end < 0:
                break
            pushes -= 1
            if pushes < 0 or flow_value(tables, flow) > ceiling:
                return False
            _push(tables, flow, paths, source, end)
    for node in range(len(flow.price)):
        flow.excess[node] = 0.0
    return flow_value(tables, flow) <= ceiling


@kernel
def fill(tables: Tables, flow: Flow) -> None:
    """Send everyone to the cheapest slot of a new flow."""
    for customer in range(len(tables.weights)):
        _send_to_cheapest(tables, flow, customer, tables.weights[customer])
        flow.excess[-1] -= tables.weights[customer]


@step
def replace_site(tables: Tables, flow: Flow, slot: int, site: int, price: float) -> None:
    """Put a site, or `NO_SITE`, in a slot. Any price from 0 up will do, and a good guess saves work."""
    slots = len(flow.sites)
    evicted = flow.size[slot]
    flow.excess[-1] -= flow.passed[slot]
    flow.size[slot] = 0
    flow.passed[slot] = flow.excess[slot] = flow.travel[slot] = 0.0
    flow.sites[slot] = NO_SITE
    for other in range(slots):
        flow.mover[slot, other] = flow.mover[other, slot] = _STALE
    for place in range(evicted):
        _send_to_cheapest(tables, flow, flow.members[slot, place], flow.amounts[slot, place])
    if site == NO_SITE:
        return
    flow.sites[slot] = site
    flow.price[slot] = price
    if price > 0:
        _pass_on(flow, slot, tables.capacity[site])
    for other in range(slots):
        for place in range(flow.size[other] - 1 if other != slot else -1, -1, -1):
            customer = flow.members[other, place]
            own = slot_cost(tables, flow.sites, other, customer) + flow.price[other]
            if unit_cost(tables, site, customer) + price < own:
                amount = flow.amounts[other, place]
                _take(tables, flow, other, place, amount)
                _give(tables, flow, slot, customer, amount)


def flow_assignment(tables: Tables, flow: Flow) -> Assignment:
    slots = np.flatnonzero(flow.sites != NO_SITE)
    customer, weight = (
        np.concatenate([rows[slot, : flow.size[slot]] for slot in slots] or [rows[0, :0]])
        for rows in (flow.members, flow.amounts)
    )
    site = np.repeat(flow.sites[slots], flow.size[slots])
    real = weight > 1e-9 * tables.weights[customer]
    return Assignment(np.sort(flow.sites[slots]), customer[real], site[real], weight[real])
