"""Tabu search on trip, tail and depot exchanges, in short bursts around one time of day."""

from typing import NamedTuple

import numpy as np

from ..arrays import Integers
from ..chance import RandomState, below
from ..compiling import kernel, step
from .links import Links
from .problem import NONE, Problem, Schedule
from .roster import (
    Roster,
    depot_swap_cost,
    move_trip,
    new_roster,
    swap_depots,
    swap_tails,
    swap_trips,
    tail_swap_costs,
    trip_move_cost,
    trip_swap_cost,
)
from .slices import Sliced

_TAILS_KEEPING_HEADS, _TAILS, _MOVE, _SWAP, _DEPOTS = range(5)
_WINDOW = 24  # trips whose links a burst may use
_PATIENCE = 12  # moves without a new best that end a burst
_TENURE = 5
_BURSTS = 8  # between two pauses


class _Memory(NamedTuple):
    offsets: Integers  # trip t may be followed by `partners[offsets[t]:offsets[t + 1]]`
    partners: Integers
    tabu_until: Integers  # by trip
    random: RandomState


@step
def _best_exchange(problem: Problem, roster: Roster, one: int, other: int) -> tuple[float, int]:
    """The cheapest exchange between the blocks of two trips of which the second could follow the first."""
    with_heads, with_tails = tail_swap_costs(problem, roster, one, other)
    best, kind = (with_heads, _TAILS_KEEPING_HEADS) if with_heads <= with_tails else (with_tails, _TAILS)
    change = trip_move_cost(problem, roster, one, other)
    if change < best:
        best = change
        kind = _MOVE
    if roster.following[one] != NONE:
        change = trip_swap_cost(problem, roster, roster.following[one], other)
        if change < best:
            best = change
            kind = _SWAP
    if roster.depot[one] != roster.depot[other]:
        change = depot_swap_cost(problem, roster, one, other)
        if change < best:
            best = change
            kind = _DEPOTS
    return best, kind


@step
def _exchange(roster: Roster, kind: int, one: int, other: int) -> None:
    if kind == _MOVE:
        move_trip(roster, one, other)
    elif kind == _SWAP:
        swap_trips(roster, roster.following[one], other)
    elif kind == _DEPOTS:
        swap_depots(roster, one, other)
    else:
        swap_tails(roster, one, other, kind == _TAILS_KEEPING_HEADS)


@step
def _make_best_move(problem: Problem, roster: Roster, memory: _Memory, low: int, move: int, aspired: float) -> float:
    """A tabu move is allowed only if it changes the cost by less than `aspired`. Returns the change."""
    best = np.inf
    best_kind = 0
    best_one = NONE
    best_other = NONE
    for one in range(max(low, 0), min(low + _WINDOW, len(roster.depot))):
        for other in memory.partners[memory.offsets[one] : memory.offsets[one + 1]]:
            if roster.first[one] == roster.first[other]:
                continue
            change, kind = _best_exchange(problem, roster, one, other)
            if change < best and (max(memory.tabu_until[one], memory.tabu_until[other]) <= move or change < aspired):
                best = change
                best_kind = kind
                best_one = one
                best_other = other
    if best < np.inf:
        for trip in (best_one, best_other, roster.following[best_one], roster.previous[best_other]):
            if trip != NONE:
                memory.tabu_until[trip] = move + 2 + below(memory.random, _TENURE)
        _exchange(roster, best_kind, best_one, best_other)
    return best


@step
def _copy(source: Roster, target: Roster) -> None:
    for trip in range(len(source.depot)):
        target.following[trip] = source.following[trip]
        target.previous[trip] = source.previous[trip]
        target.first[trip] = source.first[trip]
        target.last[trip] = source.last[trip]
        target.depot[trip] = source.depot[trip]
    for depot in range(len(source.room)):
        target.room[depot] = source.room[depot]


@kernel
def _run_bursts(problem: Problem, roster: Roster, best: Roster, memory: _Memory, lows: Integers, noise: float) -> int:
    """Each burst starts from `best`, and leaves its own best there. Returns the number of moves."""
    moves = 0
    for low in lows:
        _copy(best, roster)
        memory.tabu_until[:] = 0
        above_best = 0.0
        gained_at = moves
        while moves - gained_at < _PATIENCE and above_best < np.inf:
            above_best += _make_best_move(problem, roster, memory, low, moves, -above_best - noise)
            moves += 1
            if above_best < -noise:
                _copy(roster, best)
                above_best = 0.0
                gained_at = moves
    return moves


def exchange(problem: Problem, links: Links, schedule: Schedule, random: RandomState, noise: float) -> Sliced[Schedule]:
    """One pass over the day. Gains below `noise` are taken for rounding errors."""
    offsets = np.searchsorted(links.first, np.arange(problem.size + 1))
    memory = _Memory(offsets, links.second, np.zeros(problem.size, np.int64), random)
    roster = new_roster(problem, schedule)
    best = new_roster(problem, schedule)
    lows = np.arange(-(int(random[0]) % _WINDOW), problem.size, _WINDOW)
    for some in np.array_split(lows, 1 + len(lows) // _BURSTS):
        moves = _run_bursts(problem, roster, best, memory, some, noise)
        yield 20 * moves * _WINDOW * len(links.cost) // problem.size
    return Schedule(best.following, best.depot)
