"""Random exchanges between blocks under an operator's rules, kept or undone as in simulated annealing."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..chance import below, uniform
from ..compiling import inlined, kernel, step
from .problem import NONE, Problem, Schedule, link_cost
from .rewiring import COST, EXCESS, Change, Draft, Terms, try_change

NO_EXCESS = 1e-10  # what the running total may have gathered in rounding

# One draw between 0 and 1 decides the kind of exchange.
_SPLITS_BELOW = 0.01
_DEPOTS_BELOW = 0.04
_TAILS_BELOW = 0.35
_THREE_TAILS_BELOW = 0.55  # above it, stretches of trips are exchanged

_LISTED_CHANCE = 0.7  # that a partner is one of the cheap links, and not just any later trip
_FOCUS_CHANCE = 0.6  # that an exchange starts in a block that breaks a rule
_LONGER_CHANCE = 0.5  # that a stretch takes one more trip


class Partners(NamedTuple):
    """Trip t has cheap links to `later[offsets[t]:offsets[t + 1]]`."""

    offsets: Integers
    later: Integers
    soonest: Integers  # by trip: the first that starts after it has ended
    broken: Integers  # memory for the trips of blocks that break a rule


class Record(NamedTuple):
    """The cheapest draft so far that had no excess."""

    schedule: Schedule
    cost: Floats


@inlined
def _can_follow(problem: Problem, before: int, after: int) -> bool:
    if before == NONE or after == NONE:
        return True
    group = problem.rules.group  # type: ignore[union-attr]
    return group[before] == group[after] and link_cost(problem.trips, before, after) < np.inf


@inlined
def _set(change: Change, link: int, before: int, after: int) -> None:
    change.links[link, 0] = before
    change.links[link, 1] = after


@inlined
def _partner(partners: Partners, change: Change, trip: int) -> int:
    """A trip that might follow, or NONE. Among all later trips, the sooner are likelier."""
    listed = partners.offsets[trip + 1] - partners.offsets[trip]
    if listed and uniform(change.random) < _LISTED_CHANCE:
        return partners.later[partners.offsets[trip] + below(change.random, listed)]
    later = len(partners.soonest) - partners.soonest[trip]
    return partners.soonest[trip] + int(later * uniform(change.random) ** 3) if later else NONE


@step
def _three_tails(draft: Draft, partners: Partners, change: Change, one: int, other: int) -> int:
    """The trip before `other` goes on into a third block, whose head takes what followed `one`."""
    before = draft.previous[other]
    third = below(change.random, len(draft.first)) if before == NONE else _partner(partners, change, before)
    if third == NONE or draft.first[third] == draft.first[one] or draft.first[third] == draft.first[other]:
        return 0
    _set(change, 1, before, third)
    _set(change, 2, draft.previous[third], draft.following[one])
    return 3


@step
def _stretches(problem: Problem, draft: Draft, change: Change, one: int, other: int) -> int:
    """Some trips from `other` on come after `one`, and those that they displace take their place."""
    end = other
    while draft.following[end] != NONE and uniform(change.random) < _LONGER_CHANCE:
        end = draft.following[end]
    displaced = NONE
    resumed = draft.following[one]
    while not _can_follow(problem, end, resumed):
        displaced = resumed
        resumed = draft.following[resumed]
    _set(change, 1, end, resumed)
    if displaced == NONE:
        _set(change, 2, draft.previous[other], draft.following[end])
        return 3
    _set(change, 2, draft.previous[other], draft.following[one])
    _set(change, 3, displaced, draft.following[end])
    return 4


@step
def _propose(problem: Problem, draft: Draft, partners: Partners, change: Change, one: int) -> int:
    """Write the links of a random exchange, and return their number: 0 if the draw gave none."""
    kind = uniform(change.random)
    after = draft.following[one]
    if kind < _SPLITS_BELOW:
        _set(change, 0, one, NONE)
        _set(change, 1, NONE, after)
        return 2
    if kind < _DEPOTS_BELOW:
        other = below(change.random, len(draft.first))
        _set(change, 0, one, after)
        _set(change, 1, other, draft.following[other])
        return 2
    other = _partner(partners, change, one)
    if other == NONE or draft.first[other] == draft.first[one] or not _can_follow(problem, one, other):
        return 0
    _set(change, 0, one, other)
    if kind < _TAILS_BELOW:
        _set(change, 1, draft.previous[other], after)
        return 2
    if kind < _THREE_TAILS_BELOW:
        return _three_tails(draft, partners, change, one, other)
    return _stretches(problem, draft, change, one, other)


@inlined
def _list_broken(draft: Draft, partners: Partners) -> int:
    count = 0
    for trip in range(len(draft.first)):
        if draft.excess[draft.first[trip]] > 0:
            partners.broken[count] = trip
            count += 1
    return count


@inlined
def _keep_record(draft: Draft, record: Record) -> None:
    if draft.totals[EXCESS] < NO_EXCESS and draft.totals[COST] < record.cost[0] * (1 - 1e-12):
        record.cost[0] = draft.totals[COST]
        for trip in range(len(draft.first)):
            record.schedule.following[trip] = draft.following[trip]
            record.schedule.depot[trip] = draft.depot[trip]


@kernel
def anneal(
    problem: Problem, draft: Draft, partners: Partners, change: Change, record: Record, terms: Terms, tries: int
) -> None:
    """Here `terms.allowed_rise` is the temperature: the mean of what each exchange is allowed."""
    size = len(draft.first)
    broken = 0
    _keep_record(draft, record)
    for attempt in range(tries):
        if attempt % size == 0:
            broken = _list_broken(draft, partners)
        if broken and uniform(change.random) < _FOCUS_CHANCE:
            one = partners.broken[below(change.random, broken)]
        else:
            one = below(change.random, size)
        links = _propose(problem, draft, partners, change, one)
        possible = links > 0
        for link in range(links):
            possible = possible and _can_follow(problem, change.links[link, 0], change.links[link, 1])
        if possible:
            rise = -terms.allowed_rise * np.log(uniform(change.random))
            if try_change(problem, draft, change, links, Terms(terms.weight, rise, terms.most_buses)):
                _keep_record(draft, record)
