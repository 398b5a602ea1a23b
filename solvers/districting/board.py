"""A division as the search holds it, and the bookkeeping of a move.

The search works on a *patch* at a time: a few beats that lie together. Pieces move only between those.
"""

from typing import NamedTuple

import numba
import numpy as np

from ..arrays import Flags, Floats, Integers
from ..chance import RandomState, below
from ..compiling import inlined, step
from .levels import Level, Times

# A step cannot return a slice, so the few that would are copied into their callers before those are compiled.
_spliced = numba.njit(inline="always")

EXITS = 4  # the most beats that a piece is offered to at once
_FARTHEST_DETOUR = 400  # pieces; a beat that holds together only by a longer way round counts as cut

# The positions in `Board.totals`, which are about the patch but for the change, and in `Board.counts`.
COST, CHANGED = range(2)
BEATS, PIECES, BORDER, STAMP, NOW = range(5)


class Rules(NamedTuple):
    low: Floats  # by beat
    high: Floats
    most_change: float
    border_price: float
    rounding: float  # loads that differ by less are equal


class Beats(NamedTuple):
    load: Floats
    travel: Floats
    seat: Integers  # the piece that holds the centre, and so cannot move
    post: Integers  # the centre
    active: Flags  # in the patch
    patch: Integers  # the active beats, in its first `counts[BEATS]` entries
    first: Integers  # with `Pieces.following`, a list of its pieces as of the last `settle_centres`


class Pieces(NamedTuple):
    beat: Integers
    patch: Integers  # the pieces of the active beats, in its first `counts[PIECES]` entries
    following: Integers
    travel: Floats  # by piece and post: that of the piece's beat, were that post its centre
    seen: Integers  # the stamp of the last flood that met it
    queue: Integers


class Border(NamedTuple):
    """The pieces that could move."""

    pieces: Integers  # in its first `counts[BORDER]` entries
    position: Integers  # by piece, or -1
    exits: Integers  # by piece, the beats that it could go to, and then -1
    lengthening: Floats  # by piece and exit: the price of the border that the move adds
    stuck_until: Integers  # by piece: till then, it is taken to hold its beat together


class Board(NamedTuple):
    beats: Beats
    pieces: Pieces
    border: Border
    totals: Floats
    counts: Integers


class Standing(NamedTuple):
    """Less is better, and each entry matters more than those after it."""

    overchange: float
    imbalance: float
    cost: float


def new_board(level: Level, beat: Integers, seats: Integers) -> Board:
    count = len(seats)
    pieces = len(beat)

    def numbers(*shape: int) -> Integers:
        return np.zeros(shape, np.int32)

    beats = Beats(
        load=np.bincount(beat, level.load, count),
        travel=np.zeros(count),
        seat=seats.astype(np.int32),
        post=np.arange(count, dtype=np.int32),
        active=np.zeros(count, np.bool_),
        patch=numbers(count),
        first=numbers(count),
    )
    own = Pieces(
        beat=beat.astype(np.int32),
        patch=numbers(pieces),
        following=numbers(pieces),
        travel=np.zeros((pieces, 2)),
        seen=np.zeros(pieces, np.int64),
        queue=numbers(pieces),
    )
    border = Border(
        pieces=numbers(pieces),
        position=numbers(pieces) - 1,
        exits=numbers(pieces, EXITS),
        lengthening=np.zeros((pieces, EXITS)),
        stuck_until=np.zeros(pieces, np.int64),
    )
    changed = level.stake[(level.home >= 0) & (level.home != beat)].sum()
    return Board(beats, own, border, np.array([0.0, changed]), np.zeros(NOW + 1, np.int64))


def rank_of(level: Level, rules: Rules, beat: Integers, minutes: Floats) -> tuple[float, ...]:
    """The standing of a whole division, with loads in whole steps of the rounding so that ranks can be compared."""
    loads = np.bincount(beat, level.load)
    imbalance = np.maximum(np.maximum(loads - rules.high, rules.low - loads), 0.0).sum()
    overchange = max(level.stake[(level.home >= 0) & (level.home != beat)].sum() - rules.most_change, 0.0)
    borders = level.borders
    parted = np.repeat(beat, np.diff(borders.offsets)) != beat[borders.pieces]
    cost = level.weight @ minutes + rules.border_price * borders.lengths[parted].sum() / 2
    return float(np.ceil(overchange / rules.rounding)), float(np.ceil(imbalance / rules.rounding)), float(cost)


@_spliced
def linked(level: Level, piece: int) -> Integers:
    return level.links.pieces[level.links.offsets[piece] : level.links.offsets[piece + 1]]


@_spliced
def patch_beats(board: Board) -> Integers:
    return board.beats.patch[: board.counts[BEATS]]


@_spliced
def patch_pieces(board: Board) -> Integers:
    return board.pieces.patch[: board.counts[PIECES]]


@inlined
def excess(rules: Rules, beat: int, load: float) -> float:
    """How far the load is outside the beat's limits."""
    return max(load - rules.high[beat], rules.low[beat] - load, 0.0)


@inlined
def change_of(level: Level, piece: int, source: int, target: int) -> float:
    """How much more load is away from today's beat after the move."""
    return level.stake[piece] * (int(level.home[piece] == source) - int(level.home[piece] == target))


@step
def standing(rules: Rules, board: Board) -> Standing:
    imbalance = 0.0
    for beat in patch_beats(board):
        imbalance += excess(rules, beat, board.beats.load[beat])
    return Standing(max(board.totals[CHANGED] - rules.most_change, 0.0), imbalance, board.totals[COST])


@step
def is_better(rules: Rules, new: Standing, old: Standing, allowance: float) -> bool:
    """With an `allowance`, a cost that is higher by less than that passes too."""
    if abs(new.overchange - old.overchange) > rules.rounding:
        return new.overchange < old.overchange
    if abs(new.imbalance - old.imbalance) > rules.rounding:
        return new.imbalance < old.imbalance
    return new.cost < old.cost - 1e-9 * abs(old.cost) + allowance


@inlined
def new_stamp(board: Board) -> int:
    board.counts[STAMP] += 1
    return int(board.counts[STAMP])


@inlined
def _activate(board: Board, beat: int) -> None:
    board.beats.active[beat] = True
    board.beats.patch[board.counts[BEATS]] = beat
    board.counts[BEATS] += 1


@step
def choose_patch(level: Level, board: Board, piece: int, size: int) -> None:
    """Take the first `size` beats that a flood from the piece meets."""
    own = board.pieces
    board.beats.active[:] = False
    board.counts[BEATS] = 0
    stamp = new_stamp(board)
    own.queue[0] = piece
    own.seen[piece] = stamp
    done = 0
    found = 1
    while done < found and board.counts[BEATS] < size:
        if not board.beats.active[own.beat[own.queue[done]]]:
            _activate(board, own.beat[own.queue[done]])
        for other in linked(level, own.queue[done]):
            if own.seen[other] != stamp:
                own.seen[other] = stamp
                own.queue[found] = other
                found += 1
        done += 1
    count = 0
    for member in range(len(own.beat)):
        if board.beats.active[own.beat[member]]:
            own.patch[count] = member
            count += 1
    board.counts[PIECES] = count


@inlined
def any_patch_piece(board: Board, random: RandomState) -> int:
    return int(board.pieces.patch[below(random, board.counts[PIECES])])


@inlined
def _offer_centre(times: Times, board: Board, piece: int) -> None:
    beats = board.beats
    beat = board.pieces.beat[piece]
    for side in range(times.posts.shape[1]):
        if board.pieces.travel[piece, side] < beats.travel[beat]:
            beats.travel[beat] = board.pieces.travel[piece, side]
            beats.seat[beat] = piece
            beats.post[beat] = times.posts[piece, side]


@inlined
def _beat_travel(level: Level, times: Times, board: Board, beat: int, post: int) -> float:
    travel = 0.0
    piece = board.beats.first[beat]
    while piece >= 0:
        travel += level.weight[piece] * times.minutes[piece, post]
        piece = board.pieces.following[piece]
    return travel


@step
def settle_centres(level: Level, times: Times, board: Board) -> None:
    """Work out the load and travel of the patch's beats afresh, from their best centres where those may move."""
    beats = board.beats
    own = board.pieces
    for beat in patch_beats(board):
        beats.first[beat] = -1
        beats.load[beat] = 0.0
    for piece in patch_pieces(board):
        own.following[piece] = beats.first[own.beat[piece]]
        beats.first[own.beat[piece]] = piece
        beats.load[own.beat[piece]] += level.load[piece]
    for beat in patch_beats(board):
        beats.travel[beat] = np.inf if times.posts.shape[1] else _beat_travel(level, times, board, beat, beat)
    for piece in patch_pieces(board):
        for side in range(times.posts.shape[1]):
            own.travel[piece, side] = _beat_travel(level, times, board, own.beat[piece], times.posts[piece, side])
        _offer_centre(times, board, piece)


@step
def _lengthening(level: Level, board: Board, piece: int, target: int) -> float:
    length = 0.0
    source = board.pieces.beat[piece]
    for entry in range(level.borders.offsets[piece], level.borders.offsets[piece + 1]):
        across = board.pieces.beat[level.borders.pieces[entry]]
        length += level.borders.lengths[entry] * (int(across == source) - int(across == target))
    return length


@inlined
def _list_on_border(board: Board, piece: int, listed: bool) -> None:
    border = board.border
    position = border.position[piece]
    if listed and position < 0:
        border.position[piece] = board.counts[BORDER]
        border.pieces[board.counts[BORDER]] = piece
        board.counts[BORDER] += 1
    elif position >= 0 and not listed:
        board.counts[BORDER] -= 1
        last = border.pieces[board.counts[BORDER]]
        border.pieces[position] = last
        border.position[last] = position
        border.position[piece] = -1


@step
def _find_exits(level: Level, rules: Rules, board: Board, piece: int) -> None:
    source = board.pieces.beat[piece]
    if level.locked[piece] or not board.beats.active[source]:
        return
    exits = board.border.exits
    count = 0
    for other in linked(level, piece):
        target = board.pieces.beat[other]
        is_new = target != source and count < EXITS and board.beats.active[target]
        for known in range(count):
            is_new &= exits[piece, known] != target
        if is_new:
            exits[piece, count] = target
            board.border.lengthening[piece, count] = rules.border_price * _lengthening(level, board, piece, target)
            count += 1
    if count < EXITS:
        exits[piece, count] = -1
    board.border.stuck_until[piece] = 0
    _list_on_border(board, piece, count > 0)


@step
def open_patch(level: Level, times: Times, rules: Rules, board: Board) -> None:
    """Work out the patch's cost and its border afresh."""
    settle_centres(level, times, board)
    for piece in board.border.pieces[: board.counts[BORDER]]:
        board.border.position[piece] = -1
    board.counts[BORDER] = 0
    cost = 0.0
    for beat in patch_beats(board):
        cost += board.beats.travel[beat]
    for piece in patch_pieces(board):
        _find_exits(level, rules, board, piece)
        for entry in range(level.borders.offsets[piece], level.borders.offsets[piece + 1]):
            across = board.pieces.beat[level.borders.pieces[entry]]
            if across != board.pieces.beat[piece] and board.beats.active[across]:
                cost += rules.border_price * level.borders.lengths[entry] / 2  # it is met from both sides
    board.totals[COST] = cost


@step
def can_leave(level: Level, board: Board, piece: int) -> bool:
    """Whether the piece's neighbours in its beat stay joined without it."""
    own = board.pieces
    beat = own.beat[piece]
    wanted = new_stamp(board)
    reached = new_stamp(board)
    missing = 0
    for other in linked(level, piece):
        if own.beat[other] == beat:
            own.seen[other] = wanted
            own.queue[0] = other
            missing += 1
    if missing <= 1:
        return True
    own.seen[piece] = own.seen[own.queue[0]] = reached
    missing -= 1
    done = 0
    found = 1
    while missing and done < min(found, _FARTHEST_DETOUR):
        for other in linked(level, own.queue[done]):
            if own.beat[other] == beat and own.seen[other] != reached:
                missing -= int(own.seen[other] == wanted)
                own.seen[other] = reached
                own.queue[found] = other
                found += 1
        done += 1
    return missing == 0


@step
def _move_centres(level: Level, times: Times, board: Board, piece: int, source: int) -> None:
    """After the piece has left `source`, give both beats their best centres."""
    own = board.pieces
    target = own.beat[piece]
    board.beats.travel[source] = board.beats.travel[target] = np.inf
    own.travel[piece, 0] = own.travel[piece, 1] = 0.0
    for other in patch_pieces(board):
        beat = own.beat[other]
        if beat != source and beat != target:
            continue
        weight = level.weight[piece] if beat == target else -level.weight[piece]
        for side in range(times.posts.shape[1]):
            if beat == target:
                own.travel[piece, side] += level.weight[other] * times.minutes[other, times.posts[piece, side]]
            if other != piece:
                own.travel[other, side] += weight * times.minutes[piece, times.posts[other, side]]
        if other != piece:
            _offer_centre(times, board, other)
    _offer_centre(times, board, piece)


@step
def move(level: Level, times: Times, rules: Rules, board: Board, piece: int, target: int) -> None:
    beats = board.beats
    source = board.pieces.beat[piece]
    cost = rules.border_price * _lengthening(level, board, piece, target) - beats.travel[source] - beats.travel[target]
    board.pieces.beat[piece] = target
    beats.load[source] -= level.load[piece]
    beats.load[target] += level.load[piece]
    if times.posts.shape[1]:
        _move_centres(level, times, board, piece, source)
    else:
        beats.travel[source] -= level.weight[piece] * times.minutes[piece, source]
        beats.travel[target] += level.weight[piece] * times.minutes[piece, target]
    board.totals[COST] += cost + beats.travel[source] + beats.travel[target]
    board.totals[CHANGED] += change_of(level, piece, source, target)
    _find_exits(level, rules, board, piece)
    for other in linked(level, piece):
        _find_exits(level, rules, board, other)
    for other in level.borders.pieces[level.borders.offsets[piece] : level.borders.offsets[piece + 1]]:
        if board.border.position[other] >= 0:
            _find_exits(level, rules, board, other)
