"""A schedule that exchanges can change, and what each exchange would cost."""

from typing import NamedTuple

import numpy as np

from ..arrays import Integers
from ..compiling import inlined, kernel, step
from .problem import NONE, Problem, Schedule, link_cost


class Roster(NamedTuple):
    """All but `room` are by trip."""

    following: Integers
    previous: Integers
    depot: Integers
    first: Integers  # of the trip's block
    last: Integers
    room: Integers  # by depot: how many more buses it can hold


@step
def _label(roster: Roster, trip: int, depot: int) -> None:
    """Record the ends and depot of the block that now holds `trip`, which takes up a place there."""
    if trip == NONE:
        return
    first = last = trip
    while roster.previous[first] != NONE:
        first = roster.previous[first]
    while roster.following[last] != NONE:
        last = roster.following[last]
    trip = first
    while trip != NONE:
        roster.first[trip] = first
        roster.last[trip] = last
        roster.depot[trip] = depot
        trip = roster.following[trip]
    roster.room[depot] -= 1


@kernel
def _label_all(roster: Roster) -> None:
    for trip in range(len(roster.depot)):
        if roster.previous[trip] == NONE:
            _label(roster, trip, roster.depot[trip])


def new_roster(problem: Problem, schedule: Schedule) -> Roster:
    previous, first, last = np.full((3, problem.size), NONE)
    linked = np.flatnonzero(schedule.following != NONE)
    previous[schedule.following[linked]] = linked
    roster = Roster(schedule.following.copy(), previous, schedule.depot.copy(), first, last, problem.capacity.copy())
    _label_all(roster)
    return roster


@inlined
def _join(roster: Roster, before: int, after: int) -> None:
    if before != NONE:
        roster.following[before] = after
    if after != NONE:
        roster.previous[after] = before


@step
def _leg(problem: Problem, before: int, after: int, depot: int) -> float:
    if before == NONE:
        return 0.0 if after == NONE else problem.pull_out[after, depot]
    return problem.pull_in[before, depot] if after == NONE else link_cost(problem.trips, before, after)


@inlined
def _round_trip(problem: Problem, first: int, last: int, depot: int) -> float:
    return 0.0 if first == NONE else problem.pull_out[first, depot] + problem.pull_in[last, depot]


@inlined
def _both_round_trips(problem: Problem, roster: Roster, one: int, other: int) -> float:
    cost = _round_trip(problem, roster.first[one], roster.last[one], roster.depot[one])
    return cost + _round_trip(problem, roster.first[other], roster.last[other], roster.depot[other])


@step
def _replacing(problem: Problem, roster: Roster, old: int, new: int) -> float:
    """The change in cost if `new`, or no trip, takes the place of `old`."""
    before = roster.previous[old]
    after = roster.following[old]
    depot = roster.depot[old]
    saved = _leg(problem, before, old, depot) + _leg(problem, old, after, depot)
    if new == NONE:
        return _leg(problem, before, after, depot) - saved
    return _leg(problem, before, new, depot) + _leg(problem, new, after, depot) - saved


# In what follows, `one` and `other` are trips of different blocks, and an impossible change costs infinity.


@step
def trip_swap_cost(problem: Problem, roster: Roster, one: int, other: int) -> float:
    change = _replacing(problem, roster, one, other)
    return change if change == np.inf else change + _replacing(problem, roster, other, one)


@step
def swap_trips(roster: Roster, one: int, other: int) -> None:
    before = roster.previous[one]
    after = roster.following[one]
    depot = roster.depot[one]
    other_depot = roster.depot[other]
    _join(roster, roster.previous[other], one)
    _join(roster, one, roster.following[other])
    _join(roster, before, other)
    _join(roster, other, after)
    _relabel(roster, other, depot, one, other_depot)


@step
def _relabel(roster: Roster, one: int, depot: int, other: int, other_depot: int) -> None:
    """Two blocks that were in these two depots have been rebuilt."""
    roster.room[depot] += 1
    roster.room[other_depot] += 1
    _label(roster, one, depot)
    _label(roster, other, other_depot)


@step
def trip_move_cost(problem: Problem, roster: Roster, one: int, other: int) -> float:
    """`other` leaves its block and runs straight after `one`."""
    after = roster.following[one]
    depot = roster.depot[one]
    added = _leg(problem, other, after, depot)
    if added == np.inf:
        return added
    added += _leg(problem, one, other, depot) - _leg(problem, one, after, depot)
    return added + _replacing(problem, roster, other, NONE)


@step
def move_trip(roster: Roster, one: int, other: int) -> None:
    before = roster.previous[other]
    after = roster.following[other]
    _join(roster, before, after)
    _join(roster, other, roster.following[one])
    _join(roster, one, other)
    _relabel(roster, one, roster.depot[one], max(before, after), roster.depot[other])


@step
def tail_swap_costs(problem: Problem, roster: Roster, one: int, other: int) -> tuple[float, float]:
    """`other` and all after it follow `one`. The costs if depots stay with the heads, and if with the tails."""
    before = roster.previous[other]
    after = roster.following[one]
    change = 0.0 if before == NONE or after == NONE else link_cost(problem.trips, before, after)
    if change == np.inf:
        return change, change
    change += link_cost(problem.trips, one, other) - _both_round_trips(problem, roster, one, other)
    change -= 0.0 if after == NONE else link_cost(problem.trips, one, after)
    change -= 0.0 if before == NONE else link_cost(problem.trips, before, other)
    first = roster.first[one]
    last = roster.last[other]
    depot = roster.depot[one]
    other_depot = roster.depot[other]
    rest_first = after if before == NONE else roster.first[other]
    rest_last = before if after == NONE else roster.last[one]
    heads = _round_trip(problem, first, last, depot) + _round_trip(problem, rest_first, rest_last, other_depot)
    tails = _round_trip(problem, first, last, other_depot) + _round_trip(problem, rest_first, rest_last, depot)
    return change + heads, change + tails


@step
def swap_tails(roster: Roster, one: int, other: int, with_heads: bool) -> None:
    before = roster.previous[other]
    after = roster.following[one]
    depot = roster.depot[one if with_heads else other]
    other_depot = roster.depot[other if with_heads else one]
    _join(roster, before, after)
    _join(roster, one, other)
    _relabel(roster, one, depot, max(before, after), other_depot)


@step
def depot_swap_cost(problem: Problem, roster: Roster, one: int, other: int) -> float:
    cost = _round_trip(problem, roster.first[one], roster.last[one], roster.depot[other])
    cost += _round_trip(problem, roster.first[other], roster.last[other], roster.depot[one])
    return cost - _both_round_trips(problem, roster, one, other)


@step
def swap_depots(roster: Roster, one: int, other: int) -> None:
    _relabel(roster, one, roster.depot[other], other, roster.depot[one])
