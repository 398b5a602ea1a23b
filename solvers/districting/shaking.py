"""Moves of the centres: a patch is grown again from other centres, searched, and kept if it is good enough."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..chance import RandomState, below, uniform
from ..compiling import inlined, kernel, step
from ..paths import heap_pop, heap_push
from .board import (
    BEATS,
    BORDER,
    CHANGED,
    PIECES,
    Board,
    Rules,
    any_patch_piece,
    can_leave,
    change_of,
    choose_patch,
    is_better,
    linked,
    move,
    new_stamp,
    open_patch,
    patch_beats,
    patch_pieces,
    settle_centres,
    standing,
)
from .levels import Level, Times
from .walk import Memory, improve_patch

_SMALLEST_PATCH = 3
_LARGEST_PATCH = 8
_GROWING_ROUNDS = 8  # at most; the number is drawn at random, since many rounds lead back to the same beats
_DELAY_STEP = 0.6  # of a beat's mean minutes for each 100% that it is too heavy: about half of what would cure it
_PUSH_SHARE = 0.3  # of the shakes, where the beats are free to grow again
_PUSHED_SHARE = 0.5  # of a beat's pieces, at most, are pushed into it


class Growth(NamedTuple):
    delay: Floats  # by beat: the minutes that it waits before it starts to grow
    keys: Floats  # with `claims`, a heap
    claims: Integers  # each is a piece times the number of beats, plus a beat
    former: Integers  # by piece, its beat before the shake
    best: Integers  # by piece, its beat in the best division so far
    lead: Floats  # how far the present division is behind that one, entry by entry of a `Standing`


def new_growth(level: Level, beat: Integers, count: int) -> Growth:
    room = len(level.links.pieces) + count + 2
    copies = beat.astype(np.int32), beat.astype(np.int32)
    return Growth(np.zeros(count), np.empty(room), np.empty(room, np.int32), *copies, np.zeros(3))


@inlined
def _reassign(level: Level, board: Board, piece: int, beat: int) -> None:
    board.totals[CHANGED] += change_of(level, piece, board.pieces.beat[piece], beat)
    board.pieces.beat[piece] = beat


@step
def _grow(level: Level, times: Times, board: Board, growth: Growth) -> None:
    """Flood the patch from its seats. A piece goes to the beat that is next to it and gets there first."""
    beats = board.beats
    own = board.pieces
    count = len(beats.load)
    taken = new_stamp(board)
    size: Any = np.int64(0)
    for beat in patch_beats(board):
        size = heap_push(growth.keys, growth.claims, size, -np.inf, beats.seat[beat] * count + beat)
    while size:
        piece, beat = divmod(growth.claims[0], count)
        size = heap_pop(growth.keys, growth.claims, size)
        if own.seen[piece] == taken:
            continue
        own.seen[piece] = taken
        _reassign(level, board, piece, beat)
        for other in linked(level, piece):
            if own.seen[other] != taken and beats.active[own.beat[other]]:
                arrival = growth.delay[beat] + times.minutes[other, beats.post[beat]]
                size = heap_push(growth.keys, growth.claims, size, arrival, other * count + beat)


@step
def _regrow(level: Level, times: Times, board: Board, growth: Growth, rounds: int) -> None:
    """Grow, move the centres, hold back the heavy beats, and grow again."""
    beats = board.beats
    mean = 0.0
    for beat in patch_beats(board):
        growth.delay[beat] = 0.0
        mean += beats.load[beat] / board.counts[BEATS]
    for _ in range(rounds):
        _grow(level, times, board, growth)
        settle_centres(level, times, board)
        for beat in patch_beats(board):
            if mean > 0:
                minutes = beats.travel[beat] / max(beats.load[beat], mean / 4)
                growth.delay[beat] += _DELAY_STEP * minutes * min(beats.load[beat] / mean - 1, 1.0)


@step
def _reseat(level: Level, times: Times, board: Board, random: RandomState) -> None:
    """Put a centre on a piece drawn from the patch: that of the piece's own beat, or else of any."""
    piece = any_patch_piece(board, random)
    rival = any_patch_piece(board, random)
    if level.load[rival] > level.load[piece]:
        piece = rival
    for beat in patch_beats(board):
        if board.beats.seat[beat] == piece:
            return
    beat = board.pieces.beat[piece]
    if below(random, 2):
        beat = board.beats.patch[below(random, board.counts[BEATS])]
    board.beats.seat[beat] = piece
    board.beats.post[beat] = times.posts[piece, below(random, times.posts.shape[1])]


@step
def _push(level: Level, times: Times, rules: Rules, board: Board, random: RandomState) -> None:
    """Let one beat take pieces along its border at random. Unlike growing again, this honours locks."""
    beat = board.beats.patch[below(random, board.counts[BEATS])]
    wanted = 1 + below(random, 2 + int(_PUSHED_SHARE * board.counts[PIECES] / board.counts[BEATS]))
    for _ in range(4 * wanted * board.counts[BEATS]):
        if not wanted or not board.counts[BORDER]:
            return
        piece = board.border.pieces[below(random, board.counts[BORDER])]
        source = board.pieces.beat[piece]
        offered = False
        for other in linked(level, piece):
            offered |= board.pieces.beat[other] == beat
        is_last = board.beats.seat[source] == piece
        for other in linked(level, piece):
            is_last &= board.pieces.beat[other] != source
        if offered and source != beat and not is_last and can_leave(level, board, piece):
            move(level, times, rules, board, piece, beat)
            wanted -= 1


@step
def _shake(level: Level, times: Times, rules: Rules, board: Board, memory: Memory, growth: Growth) -> None:
    has_locks = False
    for piece in patch_pieces(board):
        growth.former[piece] = board.pieces.beat[piece]
        has_locks |= level.locked[piece]
    if has_locks or uniform(memory.random) < _PUSH_SHARE:
        _push(level, times, rules, board, memory.random)
        return
    for _ in range(1 + below(memory.random, board.counts[BEATS])):
        _reseat(level, times, board, memory.random)
    _regrow(level, times, board, growth, 1 + below(memory.random, _GROWING_ROUNDS))


@step
def _keep_if_best(rules: Rules, board: Board, growth: Growth, gain: tuple[float, float, float]) -> None:
    for entry in range(3):
        growth.lead[entry] += gain[entry]
    eased = growth.lead[0] < -rules.rounding or growth.lead[1] < -rules.rounding
    if eased or growth.lead[2] < 0:
        growth.lead[:] = 0.0
        for piece in range(len(growth.best)):
            growth.best[piece] = board.pieces.beat[piece]


@kernel
def shake_patches(
    level: Level, times: Times, rules: Rules, board: Board, memory: Memory, growth: Growth, heats: Floats
) -> None:
    """Shake and search a random patch for each heat, which is the mean rise in cost that is let through."""
    for heat in heats:
        size = _SMALLEST_PATCH + below(memory.random, _LARGEST_PATCH - _SMALLEST_PATCH + 1)
        choose_patch(level, board, below(memory.random, len(level.load)), size)
        open_patch(level, times, rules, board)
        before = standing(rules, board)
        _shake(level, times, rules, board, memory, growth)
        improve_patch(level, times, rules, board, memory)
        after = standing(rules, board)
        if is_better(rules, after, before, -heat * math.log(uniform(memory.random))):
            gain = (after.overchange - before.overchange, after.imbalance - before.imbalance, after.cost - before.cost)
            _keep_if_best(rules, board, growth, gain)
        else:
            for piece in patch_pieces(board):
                _reassign(level, board, piece, growth.former[piece])
            settle_centres(level, times, board)


@kernel
def grow_region(level: Level, times: Times, board: Board, growth: Growth, piece: int, rounds: int) -> None:
    """Grow all the beats of the piece's region again from their best centres."""
    choose_patch(level, board, piece, len(board.beats.load))
    settle_centres(level, times, board)
    _regrow(level, times, board, growth, rounds)
