"""Work for the units that a plan does not need."""

import numpy as np

from .board import BEST_POST, SCORE, UNREACHED, Board, set_plan, set_units, set_worth
from .problem import Plan, Problem
from .runs import members


def _send(board: Board, unit: int, candidate: int) -> None:
    set_units(board, np.array([unit]), np.array([candidate]))


def _standing(board: Board) -> tuple[int, int]:
    return -int(board.tally[UNREACHED]), int(board.tally[SCORE])


def _lonely_posts(problem: Problem, board: Board, unit: int) -> Plan:
    """The allowed candidates at posts where no other unit stands."""
    first = board.kind[unit] * problem.posts
    free = problem.allowed[first : first + problem.posts].copy()
    free[np.delete(board.plan, unit) % problem.posts] = False
    return first + np.flatnonzero(free)


def _leave_shared_post(problem: Problem, board: Board, unit: int) -> None:
    """Try the free posts that are nearest in number, and take the first that loses nothing."""
    old = board.plan[unit]
    before = _standing(board)
    options = _lonely_posts(problem, board, unit)
    for candidate in options[np.argsort(abs(options - old), kind="stable")[:50]]:
        _send(board, unit, candidate)
        if _standing(board) >= before:
            return
    _send(board, unit, old)


def _go_to_widest_gap(problem: Problem, board: Board, unit: int) -> None:
    """Post numbers follow the ground, so the widest gap in them is far from other units."""
    options = _lonely_posts(problem, board, unit)
    taken = np.sort(np.delete(board.plan, unit) % problem.posts)
    if len(options) and len(taken):
        posts = options % problem.posts
        after = np.searchsorted(taken, posts).clip(0, len(taken) - 1)
        gap = np.minimum(abs(taken[after] - posts), abs(taken[after - 1] - posts))
        _send(board, unit, options[gap.argmax()])


def settle_spare_units(problem: Problem, board: Board, plan: Plan) -> Plan:
    """Send each unit that adds nothing to where it gives most backup, and part units that share a post.

    The plan's score never falls. Units that are fixed or tied to a home stay where they are.
    """
    set_plan(board, plan)
    free = np.flatnonzero(board.home < 0).tolist()
    inner = slice(0, board.rules.segments)
    needed = board.worth[:, :2] > 0
    if not problem.backup:
        set_worth(board, inner, 1, board.worth[inner, 0] // 1024 + 1)
    for unit in free:
        area = members(board.covers, board.plan[unit])
        few = area[board.reached_by[area] <= 2]
        if not needed[few, board.reached_by[few] - 1].any():
            _send(
                board,
                unit,
                BEST_POST if board.gains.bars[_candidates(board, unit)].min() == 0 else plan[unit],
            )
            area = members(board.covers, board.plan[unit])
            if not board.worth[area, np.minimum(board.reached_by[area] - 1, 2)].any():
                _go_to_widest_gap(problem, board, unit)
    if not problem.backup:
        set_worth(board, inner, 1, np.zeros(board.rules.segments, np.int64))
    for unit in free[::-1]:
        if np.count_nonzero(board.plan % problem.posts == board.plan[unit] % problem.posts) > 1:
            _leave_shared_post(problem, board, unit)
    return board.plan.copy()


def _candidates(board: Board, unit: int) -> slice:
    first = board.kind[unit] * board.rules.posts
    return slice(first, first + board.rules.posts)
