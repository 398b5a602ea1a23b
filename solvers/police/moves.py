"""The moves of the tabu search."""

from typing import NamedTuple

import numpy as np

from ..arrays import Integers
from ..chance import below, uniform
from ..compiling import inlined, kernel, step
from .board import (
    CLOCK,
    LIFTED,
    MOVED,
    PENALTY,
    SCORE,
    Board,
    best_post,
    gains_at_least,
    keep_if_best,
    mark_pending,
    move,
)
from .gains import change_bar

GROUP = 5  # the most units that one relocation lifts
_SHIFTS = 30  # tried for each relocation
_NEAR_SHARE = 0.6  # of a group; the others come from anywhere, so that units can change districts
_TABU_SHARE = 0.25  # of the relocations: the rest may keep the first unit's post, and so polish the plan
_PENALTY_CAP = 1 << 36
# Each time that every unit has had a turn, a segment's penalty changes by one of these shares.
_GROWTH = 0.2  # while it is unreached: fast, so that a unit soon comes
_FADING = 0.01  # once it is reached: slowly, so that the unit stays


class Memory(NamedTuple):
    tabu: Integers  # a ring of the posts left most recently, or -1
    group: Integers  # the units of the current relocation
    left: Integers  # where they stood


class Heat(NamedTuple):
    """How much worse a plan the search accepts, from the first iteration of a slice to the last."""

    first: float
    last: float
    least_penalty: int  # of an unreached segment; with 0, penalties stay as they are


@inlined
def _movable_unit(board: Board) -> int:
    return board.rules.fixed + below(board.random, len(board.plan) - board.rules.fixed)


@inlined
def _at_home(board: Board, unit: int) -> bool:
    return board.plan[unit] == board.home[unit]


@inlined
def _wander(board: Board, post: int, steps: int) -> int:
    offsets = board.neighbours.offsets
    for _ in range(steps):
        if offsets[post + 1] > offsets[post]:
            post = board.neighbours.heads[offsets[post] + below(board.random, offsets[post + 1] - offsets[post])]
    return post


@step
def _shift_units(board: Board, heat: float) -> None:
    """Try short steps along the streets, which cost only the rim of a unit's area."""
    unit = _movable_unit(board)
    for attempt in range(_SHIFTS):
        if attempt % 10 == 0:  # staying with a unit keeps its area in the processor's cache
            unit = _movable_unit(board)
        if _at_home(board, unit) and board.tally[MOVED] >= board.rules.move_limit:
            continue
        first = board.kind[unit] * board.rules.posts
        candidate = first + _wander(board, board.plan[unit] - first, 1 + below(board.random, 5))
        if board.gains.bars[candidate]:
            continue
        if gains_at_least(board, unit, candidate, heat * np.log(uniform(board.random))):
            move(board, unit, candidate)
            keep_if_best(board)


@step
def _nearby_unit(board: Board, unit: int) -> int:
    """A unit that stands on a random run of posts from which some of this unit's area is reached."""
    covers = board.covers
    covered_by = board.covered_by
    posts = board.rules.posts
    start = covers.offsets[board.plan[unit]]
    stop = covers.offsets[board.plan[unit] + 1]
    element = covers.bounds[start + 2 * below(board.random, (stop - start) // 2)]
    start = covered_by.offsets[element]
    stop = covered_by.offsets[element + 1]
    post = covered_by.bounds[start + 2 * below(board.random, (stop - start) // 2)] % posts
    nearest = unit
    nearest_gap = posts
    for other in range(board.rules.fixed, len(board.plan)):
        gap = abs(board.plan[other] - board.kind[other] * posts - post)
        if gap < nearest_gap and other != unit:
            nearest = other
            nearest_gap = gap
    return nearest


@step
def _choose_group(board: Board, group: Integers) -> int:
    """A unit, some of its neighbours, and some units from anywhere, in random order."""
    leader = group[0] = _movable_unit(board)
    size = 1
    for _ in range(below(board.random, GROUP)):
        unit = _nearby_unit(board, leader) if uniform(board.random) < _NEAR_SHARE else _movable_unit(board)
        known = False
        for member in group[:size]:
            known |= member == unit
        if not known:
            place = below(board.random, size + 1)
            group[size] = group[place]
            group[place] = unit
            size += 1
    return size


@step
def _keep_to_move_limit(board: Board, group: Integers, size: int) -> int:
    """Add a unit that has left home, so that the group can trade its move for another."""
    start = _movable_unit(board)
    for offset in range(len(board.plan)):
        unit = (start + offset) % len(board.plan)
        away = board.home[unit] >= 0 and not _at_home(board, unit)
        for member in group[:size]:
            away &= member != unit
        if away:
            group[size] = unit
            return size + 1
    return size


@step
def _make_tabu(board: Board, tabu: Integers, candidate: int) -> None:
    slot = board.tally[CLOCK] % len(tabu)
    board.tally[CLOCK] += 1
    if tabu[slot] >= 0:
        change_bar(board.gains, tabu[slot], -1)
    tabu[slot] = candidate
    if candidate >= 0:
        change_bar(board.gains, candidate, 1)


@step
def _put_back(board: Board, group: Integers) -> bool:
    """Send each lifted unit to its best post, or home once no more may move. False if one has no post."""
    moved = board.tally[MOVED]
    for unit in group:
        moved -= board.home[unit] >= 0
    for unit in group:
        candidate, gain = best_post(board, unit)
        home = board.home[unit]
        if home >= 0 and (moved >= board.rules.move_limit or gains_at_least(board, unit, home, float(gain))):
            candidate = home
            gain = 0
            for other in range(len(board.plan)):  # a newcomer may have taken the post
                same_post = board.plan[other] >= 0 and (board.plan[other] - home) % board.rules.posts == 0
                if same_post and not _at_home(board, other):
                    gain -= board.rules.exclusive or board.plan[other] == home
        if gain < 0:
            return False
        moved += home >= 0 and candidate != home
        move(board, unit, candidate)
    return True


@step
def _relocate(board: Board, memory: Memory, heat: float) -> None:
    """Lift a few units and put each back at its best post in the city. The first one's old post may be tabu."""
    size = _choose_group(board, memory.group)
    if board.rules.move_limit and board.tally[MOVED] >= board.rules.move_limit:
        size = _keep_to_move_limit(board, memory.group, size)
    group = memory.group[:size]
    before = board.tally[SCORE] - board.tally[PENALTY]
    for index in range(size):
        memory.left[index] = board.plan[group[index]]
        move(board, group[index], LIFTED)
    _make_tabu(board, memory.tabu, memory.left[0] if uniform(board.random) < _TABU_SHARE else -1)
    if _put_back(board, group):
        keep_if_best(board)
        if board.tally[SCORE] - board.tally[PENALTY] - before >= heat * np.log(uniform(board.random)):
            return
    for index in range(size):
        move(board, group[index], memory.left[index])


@step
def _adapt_penalties(board: Board, least: int) -> None:
    """Raise the penalty of each unreached segment, and let the others' fade."""
    for element in range(board.rules.segments, len(board.reached_by)):
        penalty = board.worth[element, 0]
        if board.reached_by[element] == 0 and 0 < penalty < _PENALTY_CAP:
            board.worth[element, 0] += least // 2 + int(penalty * _GROWTH)
            board.tally[PENALTY] += board.worth[element, 0] - penalty
            mark_pending(board, element)
        elif board.reached_by[element] and penalty > least:
            board.worth[element, 0] -= int((penalty - least) * _FADING)


@kernel
def run_moves(board: Board, memory: Memory, heat: Heat, iterations: int) -> None:
    """An iteration is one relocation and a burst of shifts."""
    for iteration in range(iterations):
        now = heat.first * (heat.last / heat.first) ** (iteration / iterations)
        _relocate(board, memory, now)
        _shift_units(board, now)
        if heat.least_penalty and board.tally[CLOCK] % max(len(board.plan), 20) == 0:
            _adapt_penalties(board, heat.least_penalty)
