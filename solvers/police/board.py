"""A plan under search, with the counts and gains that make a move cheap.

Weights are scaled to whole numbers, so that sums never drift however long the search runs.
"""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Flags, Integers
from ..chance import RandomState, random_state
from ..compiling import inlined, kernel, step
from ..paths import Graph
from .gains import Gains, add_to_run, best_candidate, change_bar, new_gains
from .problem import Problem
from .runs import Runs, changes_buffer, differences

SCALE_BITS = 36
BEST_POST = -2
LIFTED: Any = np.int64(-1)  # typed, or numba would compile `move` again for the literal

# Positions in `Board.tally`.
SCORE, PENALTY, UNREACHED, MOVED, PENDING, BEST_SCORE, BEST_UNREACHED, CLOCK = range(8)


class Rules(NamedTuple):
    posts: int
    segments: int
    fixed: int  # the first so many units never move
    move_limit: int
    exclusive: bool


class Board(NamedTuple):
    rules: Rules
    covers: Runs
    halves: Runs
    covered_by: Runs
    neighbours: Graph
    gains: Gains
    worth: Integers  # per element: what its first unit earns, its second, and (always 0) any more
    reached_by: Integers  # per element: the units that reach it
    shown: Integers  # per element: the worth that `gains` now holds for it
    waiting: Flags  # per element: it is in `pending`
    pending: Integers  # elements whose worth to a new unit may differ from `shown`
    kind: Integers  # per unit, as are the next three
    home: Integers  # -1 where a move does not count towards the limit
    plan: Integers  # -1 while a unit is lifted
    best_plan: Integers
    tally: Integers
    changes: Integers
    random: RandomState


def weight_scale(problem: Problem) -> float:
    """A power of two, so that whole weights stay exact."""
    return float(2.0 ** (SCALE_BITS - np.ceil(np.log2(problem.weights.sum() or 1.0))))


def new_board(problem: Problem, seed: int, stream: int) -> Board:
    """A board with every unit lifted, on which each required segment has the least penalty."""
    coverage = problem.coverage
    segments = coverage.segments
    elements = 2 * coverage.segments
    worth = np.zeros((elements, 3), np.int64)
    worth[:segments, 0] = np.ceil(problem.weights * weight_scale(problem))
    worth[:segments, 1] = np.ceil(worth[:segments, 0] * problem.backup)
    worth[segments:, 0] = problem.required & problem.coverable[segments:]
    tied = np.concatenate([problem.fixed, problem.homes])
    free = np.repeat(np.arange(len(problem.fleet)), problem.free_fleet)
    kind = np.concatenate([tied // problem.posts, free]).astype(np.int64)
    tally = np.zeros(16, np.int64)
    tally[[UNREACHED, PENALTY]] = worth[segments:, 0].sum()
    tally[[PENDING, MOVED]] = elements, len(tied)
    tally[BEST_UNREACHED] = elements
    return Board(
        Rules(problem.posts, segments, len(problem.fixed), int(problem.move_limit), problem.exclusive),
        coverage.covers,
        coverage.halves,
        coverage.covered_by,
        coverage.neighbours,
        new_gains(problem.allowed),
        worth,
        reached_by=np.zeros(elements, np.int32),
        shown=np.zeros(elements, np.int64),
        waiting=np.ones(elements, np.bool_),
        pending=np.arange(elements, dtype=np.int32),
        kind=kind,
        home=np.concatenate([tied, np.full(len(free), -1)]).astype(np.int64),
        plan=np.full(len(kind), -1, np.int64),
        best_plan=np.full(len(kind), -1, np.int64),
        tally=tally,
        changes=changes_buffer(coverage.covers),
        random=random_state(seed, stream),
    )


@inlined
def mark_pending(board: Board, element: int) -> None:
    if not board.waiting[element]:
        board.waiting[element] = True
        board.pending[board.tally[PENDING]] = element
        board.tally[PENDING] += 1


@inlined
def _occupy(board: Board, candidate: int, change: int) -> None:
    if candidate < 0:
        return
    if board.rules.exclusive:
        for rival in range(candidate % board.rules.posts, len(board.gains.bars), board.rules.posts):
            change_bar(board.gains, rival, change)
    else:
        change_bar(board.gains, candidate, change)


@inlined
def _recount(board: Board, start: int, stop: int, sign: int) -> None:
    earned = flipped = 0
    for element in range(np.uint32(start), np.uint32(stop)):
        others = board.reached_by[element] - (sign < 0)
        board.reached_by[element] += sign
        if others < 2 and board.worth[element, np.uint32(others)] > 0:
            earned += board.worth[element, np.uint32(others)]
            flipped += 1
            mark_pending(board, element)
    if start < board.rules.segments:
        board.tally[SCORE] += sign * earned
    else:
        board.tally[UNREACHED] -= sign * flipped
        board.tally[PENALTY] -= sign * earned


@step
def move(board: Board, unit: int, candidate: int) -> None:
    """Send a unit to a candidate, or lift it with -1. Gains catch up only when they are next asked for."""
    old = board.plan[unit]
    changes = board.changes
    for change in range(differences(board.covers, old, candidate, changes)):
        _recount(board, changes[change, 0], changes[change, 1], changes[change, 2])
    _occupy(board, old, -1)
    _occupy(board, candidate, 1)
    if board.home[unit] >= 0:
        board.tally[MOVED] += int(old == board.home[unit]) - int(candidate == board.home[unit])
    board.plan[unit] = candidate


@inlined
def _gain_of_swap(board: Board, old: int, new: int) -> int:
    gain = 0
    changes = board.changes
    for change in range(differences(board.halves, old, new, changes)):
        leaving = changes[change, 2] < 0
        earned = 0
        for element in range(np.uint32(changes[change, 0]), np.uint32(changes[change, 1])):
            earned += board.worth[element, np.uint32(min(board.reached_by[element] - leaving, 2))]
        gain += changes[change, 2] * earned
    return gain


@inlined
def gains_at_least(board: Board, unit: int, candidate: int, least: float) -> bool:
    """Whether `move` would add so much to the penalised score."""
    gain = 0
    for half in range(2):
        gain += _gain_of_swap(board, 2 * board.plan[unit] + half, 2 * candidate + half)
        if gain + board.tally[PENALTY] < least:  # most moves fail before their larger, outer half is read
            return False
    return gain >= least


@step
def best_post(board: Board, unit: int) -> tuple[int, int]:
    """The best candidate in the whole city for a lifted unit, and its gain."""
    offsets, bounds = board.covered_by
    for element in board.pending[: board.tally[PENDING]]:
        board.waiting[element] = False
        change = board.worth[element, min(board.reached_by[element], 2)] - board.shown[element]
        if change:
            board.shown[element] += change
            for at in range(offsets[element], offsets[element + 1], 2):
                add_to_run(board.gains, bounds[np.uint64(at)], bounds[np.uint64(at + 1)], change)
    board.tally[PENDING] = 0
    first = board.kind[unit] * board.rules.posts
    return best_candidate(board.gains, first, first + board.rules.posts)


@inlined
def keep_if_best(board: Board) -> None:
    tally = board.tally
    if (tally[UNREACHED], -tally[SCORE]) < (tally[BEST_UNREACHED], -tally[BEST_SCORE]):
        tally[BEST_UNREACHED] = tally[UNREACHED]
        tally[BEST_SCORE] = tally[SCORE]
        for unit in range(len(board.plan)):
            board.best_plan[unit] = board.plan[unit]


@kernel
def set_units(board: Board, units: Integers, candidates: Integers) -> None:
    """Move units in turn: to a candidate, off the board (-1), or to their best free post (-2)."""
    for index in range(len(units)):
        unit = units[index]
        candidate = candidates[index]
        move(board, unit, max(candidate, LIFTED))
        if candidate == BEST_POST:
            move(board, unit, best_post(board, unit)[0])


def set_plan(board: Board, plan: Integers) -> None:
    set_units(board, np.arange(len(plan)), plan.astype(np.int64))


def set_worth(board: Board, elements: slice, place: int, worth: Integers) -> None:
    """Change what a first (place 0) or second unit earns."""
    board.worth[elements, place] = worth
    outer = slice(board.rules.segments, None)
    board.tally[PENALTY] = board.worth[outer, 0][board.reached_by[outer] == 0].sum()
    board.waiting[:] = True
    board.pending[:] = np.arange(len(board.pending))
    board.tally[PENDING] = len(board.pending)
