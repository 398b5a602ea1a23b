"""Blocks that may break an operator's rules, and one general change to them: putting new links in place of old."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..chance import RandomState, below, uniform
from ..compiling import inlined, kernel, step
from .charging import Charges, drive
from .problem import NONE, Problem, Schedule

# Places in `Draft.totals`.
COST = 0
EXCESS = 1
BUSES = 2

MOST_LINKS = 4  # that one change makes
_OTHER_DEPOT_CHANCE = 0.15  # that a rebuilt block also tries a depot that none of the old ones had


class Draft(NamedTuple):
    """By trip, but for the last three. `cost` and `excess` hold at the first trip of each block."""

    following: Integers
    previous: Integers
    first: Integers
    depot: Integers
    cost: Floats
    excess: Floats
    room: Integers  # by depot; negative where it is overfull
    totals: Floats
    crowding: float  # the cost of each bus too many in a depot


class Change(NamedTuple):
    """One thread's memory for trying a change. A link with NONE at one end begins or ends a block."""

    links: Integers  # rows of a trip and the one that is to follow it
    undone: Integers  # rows of what followed the one, and of what came before the other
    old: Integers  # the first trips of the blocks that it touches
    new: Integers  # and of those that it makes
    depots: Integers  # those that the new blocks may have
    depot: Integers  # by new block
    cost: Floats
    excess: Floats
    charges: Charges
    random: RandomState


class Terms(NamedTuple):
    """What decides whether a change is kept."""

    weight: float  # the cost of a unit of excess
    allowed_rise: float
    most_buses: int  # above this, a change that saves a bus is kept whatever its excess


def new_change(size: int, random: RandomState) -> Change:
    links, undone = np.zeros((2, MOST_LINKS, 2), np.int64)
    old, new, depots, depot = np.zeros((4, 2 * MOST_LINKS + 1), np.int64)
    cost, excess = np.zeros((2, 2 * MOST_LINKS))
    return Change(links, undone, old, new, depots, depot, cost, excess, Charges(*np.zeros((4, size))), random)


@inlined
def _add_once(items: Integers, count: int, item: int) -> int:
    for place in range(count):
        if items[place] == item:
            return count
    items[count] = item
    return count + 1


@inlined
def _take_place(draft: Draft, depot: int) -> float:
    draft.room[depot] -= 1
    return draft.crowding if draft.room[depot] < 0 else 0.0


@inlined
def _free_place(draft: Draft, depot: int) -> float:
    draft.room[depot] += 1
    return draft.crowding if draft.room[depot] <= 0 else 0.0


@inlined
def _label(draft: Draft, change: Change, block: int) -> None:
    first = trip = change.new[block]
    draft.cost[first] = change.cost[block]
    draft.excess[first] = change.excess[block]
    while trip != NONE:
        draft.first[trip] = first
        draft.depot[trip] = change.depot[block]
        trip = draft.following[trip]


@step
def _house(problem: Problem, draft: Draft, change: Change, block: int, depots: int, weight: float) -> float:
    """Give a new block the best of the depots on offer. Returns its cost, with any crowding."""
    first = last = change.new[block]
    while draft.following[last] != NONE:
        last = draft.following[last]
    best = np.inf
    for depot in change.depots[:depots]:
        legs = problem.pull_out[first, depot] + problem.pull_in[last, depot]
        crowding = draft.crowding if draft.room[depot] <= 0 else 0.0
        if legs + crowding >= best:
            continue
        excess, cost = drive(problem.trips, problem.rules, draft.following, first, depot, change.charges)  # type: ignore[arg-type]
        if legs + cost + crowding + weight * excess < best:
            best = legs + cost + crowding + weight * excess
            change.depot[block] = depot
            change.cost[block] = legs + cost
            change.excess[block] = excess
    return change.cost[block] + _take_place(draft, change.depot[block])


@inlined
def _link(draft: Draft, change: Change, links: int) -> None:
    for link in range(links):
        before = change.links[link, 0]
        after = change.links[link, 1]
        if before != NONE:
            change.undone[link, 0] = draft.following[before]
            draft.following[before] = after
        if after != NONE:
            change.undone[link, 1] = draft.previous[after]
            draft.previous[after] = before


@inlined
def _unlink(draft: Draft, change: Change, links: int) -> None:
    for link in range(links - 1, -1, -1):
        if change.links[link, 0] != NONE:
            draft.following[change.links[link, 0]] = change.undone[link, 0]
        if change.links[link, 1] != NONE:
            draft.previous[change.links[link, 1]] = change.undone[link, 1]


@inlined
def _list_blocks(draft: Draft, change: Change, links: int) -> tuple[int, int]:
    """After linking: how many blocks there were, and how many there are."""
    old = new = 0
    for link in range(links):
        for end in range(2):
            trip = change.links[link, end]
            if trip != NONE:
                old = _add_once(change.old, old, draft.first[trip])
                while draft.previous[trip] != NONE:
                    trip = draft.previous[trip]
                new = _add_once(change.new, new, trip)
    return old, new


@inlined
def _is_kept(draft: Draft, terms: Terms, cost: float, excess: float, buses: int) -> bool:
    """A bus costs so much that excess is never traded for one: the search decides on the fleet by itself."""
    if buses == 0:
        return cost + terms.weight * excess < terms.allowed_rise
    if buses < 0 and draft.totals[BUSES] > terms.most_buses:
        return True
    return excess <= 0 and cost < terms.allowed_rise and (buses < 0 or draft.totals[BUSES] < terms.most_buses)


@step
def try_change(problem: Problem, draft: Draft, change: Change, links: int, terms: Terms) -> bool:
    """Make the first so many `change.links`, which must leave whole blocks, and keep them if the terms allow."""
    _link(draft, change, links)
    old, new = _list_blocks(draft, change, links)
    cost = excess = 0.0
    depots = 0
    for first in change.old[:old]:
        cost -= draft.cost[first] + _free_place(draft, draft.depot[first])
        excess -= draft.excess[first]
        depots = _add_once(change.depots, depots, draft.depot[first])
    if uniform(change.random) < _OTHER_DEPOT_CHANCE:
        depots = _add_once(change.depots, depots, below(change.random, len(draft.room)))
    for block in range(new):
        cost += _house(problem, draft, change, block, depots, terms.weight)
        excess += change.excess[block]
    if _is_kept(draft, terms, cost, excess, new - old):
        for block in range(new):
            _label(draft, change, block)
        draft.totals[COST] += cost
        draft.totals[EXCESS] += excess
        draft.totals[BUSES] += new - old
        return True
    for depot in change.depot[:new]:
        draft.room[depot] += 1
    for first in change.old[:old]:
        draft.room[draft.depot[first]] -= 1
    _unlink(draft, change, links)
    return False


@kernel
def _house_all(problem: Problem, draft: Draft, change: Change, firsts: Integers, weight: float) -> None:
    for first in firsts:
        change.new[0] = first
        change.depots[0] = draft.depot[first]
        draft.totals[COST] += _house(problem, draft, change, np.int64(0), np.int64(1), weight)  # type: ignore[arg-type]
        draft.totals[EXCESS] += change.excess[0]
        draft.totals[BUSES] += 1
        _label(draft, change, 0)


def new_draft(problem: Problem, schedule: Schedule, change: Change, crowding: float) -> Draft:
    previous, first = np.full((2, problem.size), NONE)
    linked = np.flatnonzero(schedule.following != NONE)
    previous[schedule.following[linked]] = linked
    cost, excess = np.zeros((2, problem.size))
    following = schedule.following.copy()
    room = problem.capacity.copy()
    draft = Draft(following, previous, first, schedule.depot.copy(), cost, excess, room, np.zeros(3), crowding)
    _house_all(problem, draft, change, np.flatnonzero(previous == NONE), 0.0)
    return draft
