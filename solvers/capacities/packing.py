"""A walk among assignments of whole customers: a few are taken out, perhaps a site is moved, and they are put back."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..chance import RandomState, below, uniform
from ..compiling import inlined, kernel, step
from .flow import Flow
from .problem import Assignment
from .tables import NO_SITE, UNSERVED, Tables, closed_site_near, slot_cost, unit_cost

_OUT = -1  # the slot of a customer that is taken out
_MOST_TAKEN = 12  # along one chain of neighbouring sites
_SITE_MOVES = 3.0  # divided by the customers of a site: the share of moves that move a site
_FAR = 0.15  # of those, the share that move it to another part of town
_CLOSING = 0.1  # and the share that close it, where the number is free
_SHUNNING = 0.1  # the chance that a customer may not go back to its slot, while some are unserved
_MOST_DRAWN = 12  # members of a slot, of which the one that is cheapest to move is taken
_SAME_VALUE = 1e-12


class Packing(NamedTuple):
    # By slot.
    sites: Integers
    size: Integers
    members: Integers  # and by place
    load: Floats
    price: Floats  # of a unit of its room, in the cheapest flow
    best_sites: Integers
    # By customer.
    slot: Integers
    place: Integers
    second: Integers  # the cheapest other slot, when it was last put in
    best_slot: Integers
    # By customer taken out.
    taken: Integers
    came_from: Integers
    urgency: Floats
    above_best: Floats  # of one number: how much more it costs now than at its best


def new_packing(tables: Tables, flow: Flow) -> Packing:
    """Each customer goes where most of it flows, as long as it fits. The others are put in where there is room."""
    slots, customers = flow.members.shape
    wanted = np.zeros(customers, np.int64)
    share = np.zeros(customers)
    for slot in range(slots):
        members = flow.members[slot, : flow.size[slot]]
        shares = flow.amounts[slot, : flow.size[slot]] / tables.weights[members]
        wanted[members[shares > share[members]]] = slot
        share[members] = np.maximum(share[members], shares)
    own_slot, place, second, best_slot, taken, came_from = np.zeros((6, customers), np.int64)
    price = np.maximum(0.0, flow.price[:-1]) * (flow.size[UNSERVED] == 0)
    packing = Packing(
        flow.sites.copy(),
        np.zeros(slots, np.int64),
        np.empty((slots, customers), np.int32),
        np.zeros(slots),
        price,
        flow.sites.copy(),
        own_slot,
        place,
        second,
        best_slot,
        taken,
        came_from,
        np.zeros(customers),
        np.zeros(1),
    )
    _pack(tables, packing, np.argsort(-share, kind="stable"), wanted)
    packing.best_slot[:] = packing.slot
    return packing


@inlined
def _fits(tables: Tables, packing: Packing, slot: int, customer: int) -> bool:
    return slot == UNSERVED or packing.load[slot] + tables.weights[customer] <= tables.capacity[packing.sites[slot]]


@step
def _put(tables: Tables, packing: Packing, customer: int, slot: int) -> None:
    packing.slot[customer] = slot
    packing.place[customer] = packing.size[slot]
    packing.members[slot, packing.size[slot]] = customer
    packing.size[slot] += 1
    packing.load[slot] += tables.weights[customer]


@step
def _lift(tables: Tables, packing: Packing, customer: int) -> None:
    slot = packing.slot[customer]
    packing.size[slot] -= 1
    last = packing.members[slot, packing.size[slot]]
    packing.members[slot, packing.place[customer]] = last
    packing.place[last] = packing.place[customer]
    packing.load[slot] = packing.load[slot] - tables.weights[customer] if packing.size[slot] else 0.0
    packing.slot[customer] = _OUT


@step
def _choose_slot(tables: Tables, packing: Packing, customer: int, pricing: float, shunned: int) -> int:
    """The cheapest slot with room, at this share of the prices. Also notes the cheapest other, with room or not."""
    best = first = second = UNSERVED
    least = first_cost = second_cost = np.inf
    for slot in range(1, len(packing.sites)):
        if packing.sites[slot] == NO_SITE:
            continue
        cost = unit_cost(tables, packing.sites[slot], customer) + pricing * packing.price[slot]
        if cost < least and slot != shunned and _fits(tables, packing, slot, customer):
            best = slot
            least = cost
        if cost < first_cost:
            second = first
            second_cost = first_cost
            first = slot
            first_cost = cost
        elif cost < second_cost:
            second = slot
            second_cost = cost
    packing.second[customer] = second if first == best else first
    return best


@kernel
def _pack(tables: Tables, packing: Packing, order: Integers, wanted: Integers) -> None:
    for customer in order:
        slot = _choose_slot(tables, packing, customer, 1.0, _OUT)
        if wanted[customer] != slot and _fits(tables, packing, wanted[customer], customer):
            packing.second[customer] = slot
            slot = wanted[customer]
        _put(tables, packing, customer, slot)


@step
def _take_out(tables: Tables, packing: Packing, customer: int, count: int) -> int:
    packing.taken[count] = customer
    packing.came_from[count] = packing.slot[customer]
    _lift(tables, packing, customer)
    return count + 1


@step
def _take_chain(tables: Tables, packing: Packing, random: RandomState, slot: int, count: int) -> int:
    """Take customers from the edge of a slot, and go on to the slots that they would move to."""
    for _ in range(2 + below(random, _MOST_TAKEN)):
        if packing.size[slot] == 0:
            slot = below(random, len(packing.sites))
            continue
        customer = -1
        least = np.inf
        for _ in range(1 + below(random, min(_MOST_DRAWN, 1 + packing.size[slot] // 3))):
            member = packing.members[slot, below(random, packing.size[slot])]
            loss = slot_cost(tables, packing.sites, packing.second[member], member)
            loss += packing.price[packing.second[member]] - slot_cost(tables, packing.sites, slot, member)
            if customer < 0 or loss < least:
                customer = member
                least = loss
        count = _take_out(tables, packing, customer, count)
        if slot == UNSERVED or below(random, 2):
            slot = packing.second[customer]
    return count


@step
def _take_for_site(tables: Tables, packing: Packing, slot: int, site: int, count: int) -> int:
    """Take out the slot's members, and all who would rather go to the new site."""
    for other in range(len(packing.sites)):
        for place in range(packing.size[other] - 1, -1, -1):
            customer = packing.members[other, place]
            own = slot_cost(tables, packing.sites, other, customer)
            if other == slot or (site != NO_SITE and unit_cost(tables, site, customer) < own):
                count = _take_out(tables, packing, customer, count)
    return count


@step
def _put_back(tables: Tables, packing: Packing, random: RandomState, count: int, is_short: bool) -> float:
    """In one of three orders: by chance, the heaviest first, or first who loses most by its second choice."""
    order = below(random, 4)
    pricing = uniform(random) * below(random, 2)
    for index in range(count):
        customer = packing.taken[index]
        urgency = 0.5 + uniform(random)
        if order == 1:
            urgency *= tables.weights[customer]
        elif order > 1:
            slot = _choose_slot(tables, packing, customer, pricing, _OUT)
            second = slot_cost(tables, packing.sites, packing.second[customer], customer)
            urgency *= min(second, tables.penalty) - slot_cost(tables, packing.sites, slot, customer)
        packing.urgency[index] = urgency
    cost = 0.0
    for _ in range(count):
        first = 0
        for index in range(count):
            if packing.urgency[index] > packing.urgency[first]:
                first = index
        packing.urgency[first] = -np.inf
        customer = packing.taken[first]
        shunned = packing.came_from[first] if is_short and uniform(random) < _SHUNNING else _OUT
        slot = _choose_slot(tables, packing, customer, pricing, shunned)
        _put(tables, packing, customer, slot)
        if slot != UNSERVED:
            cost += tables.weights[customer] * unit_cost(tables, packing.sites[slot], customer)
    return cost


@step
def _former_cost(tables: Tables, packing: Packing, count: int) -> float:
    cost = 0.0
    for index in range(count):
        customer = packing.taken[index]
        if packing.came_from[index] != UNSERVED:
            cost += tables.weights[customer] * unit_cost(tables, packing.sites[packing.came_from[index]], customer)
    return cost


@step
def _newly_unserved(tables: Tables, packing: Packing, count: int) -> float:
    """Kept apart from the costs, which the penalties would round away."""
    weight = 0.0
    for index in range(count):
        customer = packing.taken[index]
        change = int(packing.slot[customer] == UNSERVED) - int(packing.came_from[index] == UNSERVED)
        weight += change * tables.weights[customer]
    return weight


@step
def _undo(tables: Tables, packing: Packing, count: int) -> None:
    for index in range(count):
        customer = packing.taken[index]
        if packing.slot[customer] != packing.came_from[index]:
            packing.second[customer] = packing.slot[customer]
            _lift(tables, packing, customer)
            _put(tables, packing, customer, packing.came_from[index])


@step
def _draw_site_move(tables: Tables, packing: Packing, random: RandomState, customer: int) -> tuple[int, int]:
    """A slot and its new site, which is near the customer. Slot 0 stands for no move."""
    slot = packing.slot[customer]
    if slot == UNSERVED or uniform(random) < _FAR:
        slot = below(random, len(packing.sites))
    closed = packing.sites[slot]
    if not tables.is_counted and closed != NO_SITE and not tables.kept[closed] and uniform(random) < _CLOSING:
        return slot, NO_SITE
    site = closed_site_near(tables, packing.sites, customer, random)
    return UNSERVED if site == NO_SITE or (closed != NO_SITE and tables.kept[closed]) else slot, site


@kernel
def repack(tables: Tables, packing: Packing, random: RandomState, heat: float, tries: int, work: int) -> int:
    """Try moves until the tries or the work are spent. One that costs about `heat` more may pass. Returns the tries."""
    customers = len(tables.weights)
    slots = len(packing.sites)
    site_share = min(0.4, _SITE_MOVES * slots / customers, (30 * slots / customers) ** 3)
    for tried in range(tries):
        if work < 0:
            return tried
        customer = below(random, customers)
        is_short = packing.size[UNSERVED] > 0
        if is_short and below(random, 3) == 0:
            customer = packing.members[UNSERVED, below(random, packing.size[UNSERVED])]
        slot = UNSERVED
        site = NO_SITE
        if uniform(random) < site_share:
            slot, site = _draw_site_move(tables, packing, random, customer)
        count = _take_chain(tables, packing, random, packing.slot[customer], 0)
        closed = packing.sites[slot]
        change = 0.0
        if slot != UNSERVED:
            count = _take_for_site(tables, packing, slot, site, count)
            change += 0.0 if site == NO_SITE else tables.opening[site]
            change -= 0.0 if closed == NO_SITE else tables.opening[closed]
            work -= 2 * customers
        change -= _former_cost(tables, packing, count)
        packing.sites[slot] = site if slot != UNSERVED else NO_SITE
        change += _put_back(tables, packing, random, count, is_short)
        change += tables.penalty * _newly_unserved(tables, packing, count)
        work -= 20 + count * (3 * slots + count + 30)
        if change > -heat * np.log(uniform(random)):
            packing.sites[slot] = closed
            _undo(tables, packing, count)
            continue
        packing.above_best[0] += change
        if packing.above_best[0] < -_SAME_VALUE * heat:
            packing.above_best[0] = 0.0
            for customer in range(customers):
                packing.best_slot[customer] = packing.slot[customer]
            for slot in range(slots):
                packing.best_sites[slot] = packing.sites[slot]
    return tries


def packed_assignment(tables: Tables, packing: Packing) -> Assignment:
    """The best that the walk has seen."""
    sites = packing.best_sites
    served = np.flatnonzero(packing.best_slot != UNSERVED)
    return Assignment(
        np.sort(sites[sites != NO_SITE]), served, sites[packing.best_slot[served]], tables.weights[served]
    )
