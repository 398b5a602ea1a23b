"""The tabu search on a patch: border moves, and then swaps and chains."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..chance import RandomState, below
from ..compiling import inlined, kernel, step
from .board import (
    BORDER,
    CHANGED,
    EXITS,
    NOW,
    Board,
    Rules,
    can_leave,
    change_of,
    choose_patch,
    excess,
    is_better,
    move,
    open_patch,
    patch_beats,
    standing,
)
from .levels import Level, Times

PATIENCE = 150  # moves with no gain that end a walk
_LEAST_TENURE = 3
_TENURE_SHARE = 0.15  # of the border's pieces, at most, is added to the tenure at random
_STUCK_MOVES = 50  # a far move may free a piece that held its beat together, so it is tried again after so many
_CHAINS = 12  # opening moves tried after a walk
_LINKS = 4  # the most moves in a chain

# A beat's fine for each unit of load outside its limits is in mean minutes of travel. It rises while the beat is
# outside and sinks while it is inside, so the walk crosses the limits to and fro, and load passes from beat to beat.
_FIRST_FINE = 0.3
_LEAST_FINE = 0.02
_MOST_FINE = 1e4
_RISE = 1.2
_SINK = 0.97
_STRICT = 1e3  # times the fines, in a chain

AROUND = 7  # the size of a patch that holds a beat and those around it
ANY_BEAT: Any = np.int64(-1)  # typed, or numba would compile each step for it apart


class Memory(NamedTuple):
    tabu_until: Integers  # by piece
    fines: Floats  # by beat, and last that for too much change
    trail: Integers  # the piece and its former beat, for each move since the best division
    random: RandomState


def new_memory(pieces: int, count: int, random: RandomState) -> Memory:
    return Memory(np.zeros(pieces, np.int64), np.zeros(count + 1), np.zeros((PATIENCE + 1, 2), np.int32), random)


@inlined
def _fine_for(level: Level, rules: Rules, board: Board, fines: Floats, piece: int, target: int) -> float:
    source = board.pieces.beat[piece]
    giving = board.beats.load[source]
    taking = board.beats.load[target]
    fine = fines[source] * (excess(rules, source, giving - level.load[piece]) - excess(rules, source, giving))
    fine += fines[target] * (excess(rules, target, taking + level.load[piece]) - excess(rules, target, taking))
    if level.home[piece] >= 0:
        over = board.totals[CHANGED] - rules.most_change
        fine += fines[-1] * (max(over + change_of(level, piece, source, target), 0.0) - max(over, 0.0))
    return fine


@step
def _cheapest_move(
    level: Level, times: Times, rules: Rules, board: Board, memory: Memory, severity: float, mended: int
) -> tuple[int, int]:
    """The piece and beat of the best move that is not tabu. It must bring the load of `mended` nearer its limits."""
    border = board.border
    beats = board.beats
    now = board.counts[NOW]
    too_heavy = mended != ANY_BEAT and beats.load[mended] > rules.high[mended]
    least = np.inf
    best_piece = best_target = -1
    for piece in border.pieces[: board.counts[BORDER]]:
        source = board.pieces.beat[piece]
        if memory.tabu_until[piece] > now or border.stuck_until[piece] > now or beats.seat[source] == piece:
            continue
        for slot in range(EXITS):
            target = border.exits[piece, slot]
            if target < 0:
                break
            if mended != ANY_BEAT and mended != (source if too_heavy else target):
                continue
            longer = times.minutes[piece, beats.post[target]] - times.minutes[piece, beats.post[source]]
            price = level.weight[piece] * longer + border.lengthening[piece, slot]
            price += severity * _fine_for(level, rules, board, memory.fines, piece, target)
            if price < least:
                least = price
                best_piece = piece
                best_target = target
    return best_piece, best_target


@step
def _make_move(
    level: Level, times: Times, rules: Rules, board: Board, memory: Memory, severity: float, mended: int, made: int
) -> int:
    """Make the best move that keeps its beat connected, as entry `made` of the trail. Returns the piece, or -1."""
    while True:
        piece, target = _cheapest_move(level, times, rules, board, memory, severity, mended)
        if piece < 0:
            return -1
        if can_leave(level, board, piece):
            break
        board.border.stuck_until[piece] = board.counts[NOW] + _STUCK_MOVES
    memory.trail[made, 0] = piece
    memory.trail[made, 1] = board.pieces.beat[piece]
    move(level, times, rules, board, piece, target)
    return piece


@step
def _take_back(level: Level, times: Times, rules: Rules, board: Board, memory: Memory, made: int) -> None:
    for entry in range(made - 1, -1, -1):
        move(level, times, rules, board, memory.trail[entry, 0], memory.trail[entry, 1])


@step
def mean_minutes(board: Board) -> float:
    travel = load = 0.0
    for beat in patch_beats(board):
        travel += board.beats.travel[beat]
        load += board.beats.load[beat]
    return travel / load if travel > 0 and load > 0 else 1.0


@step
def _adjust_fines(rules: Rules, board: Board, fines: Floats, minutes: float) -> None:
    for beat in patch_beats(board):
        factor = _RISE if excess(rules, beat, board.beats.load[beat]) > 0 else _SINK
        fines[beat] = min(max(fines[beat] * factor, _LEAST_FINE * minutes), _MOST_FINE * minutes)
    factor = _RISE if board.totals[CHANGED] > rules.most_change else _SINK
    # The limit on change must be able to outweigh the fines of both beats of a move.
    fines[-1] = min(max(fines[-1] * factor, _LEAST_FINE * minutes), 4 * _MOST_FINE * minutes)


@step
def _walk(level: Level, times: Times, rules: Rules, board: Board, memory: Memory) -> None:
    """Make the best allowed move again and again, and end on the best division met."""
    minutes = mean_minutes(board)
    memory.fines[:] = _FIRST_FINE * minutes
    best = standing(rules, board)
    made = 0
    for _ in range(len(level.load) * PATIENCE):
        board.counts[NOW] += 1
        piece = _make_move(level, times, rules, board, memory, 1.0, ANY_BEAT, made)
        if piece < 0:
            break
        made += 1
        spread = 2 + int(_TENURE_SHARE * board.counts[BORDER])
        tenure = min(_LEAST_TENURE, board.counts[BORDER] // 4) + below(memory.random, spread)
        memory.tabu_until[piece] = board.counts[NOW] + 1 + tenure
        _adjust_fines(rules, board, memory.fines, minutes)
        reached = standing(rules, board)
        if is_better(rules, reached, best, 0.0):
            best = reached
            made = 0
        elif made == PATIENCE:
            break
    _take_back(level, times, rules, board, memory, made)


@step
def _worst_beat(rules: Rules, board: Board) -> int:
    """The one that is farthest outside its limits, or `ANY_BEAT` if none is."""
    worst = ANY_BEAT
    most = 0.0
    for beat in patch_beats(board):
        if excess(rules, beat, board.beats.load[beat]) > most:
            most = excess(rules, beat, board.beats.load[beat])
            worst = beat
    return worst


@step
def _try_chain(level: Level, times: Times, rules: Rules, board: Board, memory: Memory) -> None:
    """Open with the best move whatever the loads, and pass the load on until all is in balance. Keep it if it gains.

    A chain of two moves that comes back to its first beat is a swap.
    """
    before = standing(rules, board)
    now = board.counts[NOW]
    severity = 0.0
    mended = ANY_BEAT
    made: Any = np.int64(0)
    while made < _LINKS:
        piece = _make_move(level, times, rules, board, memory, severity, mended, made)
        if piece < 0:
            break
        made += 1
        memory.tabu_until[piece] = now + 1
        if is_better(rules, standing(rules, board), before, 0.0):
            return
        severity = _STRICT
        mended = _worst_beat(rules, board)
        if mended == ANY_BEAT:
            break
    _take_back(level, times, rules, board, memory, made)
    for entry in range(1, made):  # the opening move stays tabu, so that the next chain opens otherwise
        memory.tabu_until[memory.trail[entry, 0]] = 0


@step
def improve_patch(level: Level, times: Times, rules: Rules, board: Board, memory: Memory) -> None:
    """Search the patch that has been chosen. It never ends worse than it began."""
    open_patch(level, times, rules, board)
    board.counts[NOW] += len(level.load)  # past every tenure
    _walk(level, times, rules, board, memory)
    board.counts[NOW] += len(level.load)
    memory.fines[:] = mean_minutes(board)
    for _ in range(_CHAINS):
        _try_chain(level, times, rules, board, memory)


@kernel
def improve_around(
    level: Level, times: Times, rules: Rules, board: Board, memory: Memory, pieces: Integers, size: int
) -> None:
    """Search the patch of `size` beats around each of the pieces in turn."""
    for piece in pieces:
        choose_patch(level, board, piece, size)
        improve_patch(level, times, rules, board, memory)
