"""A Lagrangian bound on the travel, which leaves out connection, locks and the limit on change.

Each piece has a price in minutes, which frees it from being in exactly one beat. The best beat around a centre is then
a knapsack: the pieces whose time is most below their price, up to a load within the limits. The worth of all pieces
at their prices, plus `count` times the value of the best such beat, is a bound whatever the prices.

Thousands of centres tie for the best beat, so subgradients would zigzag. The minimum over the centres is smoothed
instead, less and less, and climbed by L-BFGS on a core of the centres. The bound itself is always taken over all.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult, minimize

from ..arrays import Floats, Integers
from ..compiling import inlined, kernel, step
from ..errors import CancelledError
from ..search import Clock, Watch, map_in_threads
from .problem import Division, Problem, node_minutes, piece_minutes

_MOST_TRIPS = 1.5e8  # centres times loaded pieces: a table of 300 MB
_MOST_STEPS = 2e8  # searches times nodes: about 20 s of one core
_TICKS = 2**16 - 1
_HORIZON = 3.0  # times the longest trip of a known division; longer trips count as that, which keeps the ticks fine
_BATCH = 64
_TRIAL = 0.15  # of the bound's time, after which the pace of its table is known
_SMOOTHING = (0.05, 0.02, 0.008, 0.003, 0.001)  # of a beat's mean travel, stage by stage
_CLIMB = 30  # iterations in a stage
_CORE = 25  # centres for each beat that join the core at each stage
_SMALLEST_CORE = 400
_NEGLIGIBLE = 12.0  # times the smoothing: a centre whose beat is worse by this much has no share


class _Table(NamedTuple):
    ticks: Integers  # by centre and loaded piece: the time, rounded down
    load: Floats
    low: float
    high: float


class _Room(NamedTuple):
    cutoffs: Floats  # by centre: the time less price at which its knapsack was last full
    margins: Floats  # with `loads`, the pieces that may enter one knapsack
    loads: Floats


def is_affordable(problem: Problem) -> bool:
    nodes = len(np.unique(problem.ends))
    loaded = problem.ends[problem.load > 0]
    return nodes * len(loaded) <= _MOST_TRIPS and nodes * len(np.unique(loaded)) <= _MOST_STEPS


@step
def _shortlist(table: _Table, prices: Floats, room: _Room, centre: int, ceiling: float) -> int:
    size = 0
    ticks = table.ticks[centre]
    for piece in range(len(prices)):
        if ticks[piece] - prices[piece] <= ceiling:
            room.margins[size] = ticks[piece] - prices[piece]
            room.loads[size] = table.load[piece]
            size += 1
    return size


@inlined
def _load_below(room: _Room, size: int, cutoff: float) -> float:
    load = 0.0
    for entry in range(size):
        load += room.loads[entry] * (room.margins[entry] < cutoff)
    return load


@step
def _margin_at(room: _Room, size: int, load: float) -> float:
    """The least margin such that the pieces up to it hold the load, by quickselect. It reorders the shortlist."""
    first = 0
    while True:
        pivot = room.margins[(first + size) // 2]
        less = equal = 0.0
        for entry in range(first, size):
            less += room.loads[entry] * (room.margins[entry] < pivot)
            equal += room.loads[entry] * (room.margins[entry] == pivot)
        goes_lower = load <= less and less > 0
        if not goes_lower and load <= less + equal:
            return float(pivot)
        kept = first
        for entry in range(first, size):
            if room.margins[entry] < pivot if goes_lower else room.margins[entry] > pivot:
                room.margins[kept], room.margins[entry] = room.margins[entry], room.margins[kept]
                room.loads[kept], room.loads[entry] = room.loads[entry], room.loads[kept]
                kept += 1
        if kept == first:
            return float(pivot)
        size = kept
        load -= 0.0 if goes_lower else less + equal


@step
def _best_beat(table: _Table, prices: Floats, room: _Room, centre: int, slack: float) -> float:
    """The value of the knapsack, as that of its dual: any cutoff would give a floor, and this one gives the value."""
    ceiling = max(room.cutoffs[centre], 0.0) + slack
    size = _shortlist(table, prices, room, centre, ceiling)
    while _load_below(room, size, np.inf) < table.low and size < len(prices):
        ceiling = 2 * ceiling + 1
        size = _shortlist(table, prices, room, centre, ceiling)
    gainful = _load_below(room, size, 0.0)
    load = min(max(gainful, table.low), table.high)
    cutoff = 0.0 if load == gainful else _margin_at(room, size, load)
    room.cutoffs[centre] = cutoff
    value = cutoff * load
    for entry in range(size):
        value += room.loads[entry] * min(room.margins[entry] - cutoff, 0.0)
    return value


@kernel
def _beat_values(table: _Table, prices: Floats, room: _Room, centres: Integers) -> Floats:
    values = np.empty(len(centres))
    slack = 0.05 * np.abs(prices).mean()
    for index in range(len(centres)):
        values[index] = _best_beat(table, prices, room, centres[index], slack)
    return values


@kernel
def _coverage(table: _Table, prices: Floats, room: _Room, centres: Integers, shares: Floats) -> Floats:
    """How much of each piece the centres' knapsacks take, each counting for its share."""
    taken = np.zeros(len(prices))
    for index in range(len(centres)):
        ticks = table.ticks[centres[index]]
        cutoff = room.cutoffs[centres[index]]
        load = tied = 0.0
        for piece in range(len(prices)):
            if ticks[piece] - prices[piece] < cutoff:
                taken[piece] += shares[index]
                load += table.load[piece]
            elif ticks[piece] - prices[piece] == cutoff:
                tied += table.load[piece]
        if cutoff != 0 and tied > 0:
            part = ((table.low if cutoff > 0 else table.high) - load) / tied
            for piece in range(len(prices)):
                taken[piece] += shares[index] * part * (ticks[piece] - prices[piece] == cutoff)
    return taken


def _is_too_slow(clock: Clock, done: float) -> bool:
    """At the pace so far. A table that will not be finished takes its time from the search, for nothing."""
    return clock.limit is not None and clock.seconds >= clock.limit * max(done, _TRIAL)


def _tick_table(problem: Problem, tick: float, threads: int, clock: Clock, watch: Watch) -> Integers | None:
    """A row for each node of each district. Searches run backwards from the loaded pieces, often the fewer."""
    loaded = np.flatnonzero(problem.load > 0)
    node_districts = np.column_stack([problem.ends.ravel(), np.repeat(problem.district, 2)])
    nodes, district = np.unique(node_districts, axis=0).T
    targets, end = np.unique(problem.ends[loaded], return_inverse=True)
    back = problem.travel._replace(graph=problem.travel.back)
    to_targets = np.empty((len(targets), len(nodes)), np.uint16)

    def measure(first: int) -> None:
        if _is_too_slow(clock, first / len(targets)):
            raise CancelledError
        minutes = node_minutes(back, targets[first : first + _BATCH], nodes, tick * _TICKS)
        to_targets[first : first + _BATCH] = np.minimum(minutes / tick, _TICKS)

    try:
        map_in_threads(measure, range(0, len(targets), _BATCH), threads, watch.silent())
    except CancelledError:
        return None
    end = end.reshape(-1, 2)
    ticks = np.empty((len(nodes), len(loaded)), np.uint16)
    for first in range(0, len(loaded), _BATCH):
        batch = slice(first, first + _BATCH)
        nearer = np.minimum(to_targets[end[batch, 0]], to_targets[end[batch, 1]])
        nearer[problem.district[loaded[batch], None] != district] = _TICKS
        ticks[:, batch] = nearer.T
    return ticks


def _climb(
    table: _Table, room: _Room, count: int, prices: Floats, core: Integers, smoothing: float, clock: Clock, watch: Watch
) -> Floats:
    """The prices that L-BFGS reaches on the smoothed bound of the core."""
    scale = np.sqrt(table.load)  # evens out the curvature between heavy pieces and light ones

    def descent(scaled: Floats) -> tuple[float, Floats]:
        trial = scaled / scale
        values = _beat_values(table, trial, room, core)
        behind = (values - values.min()) / smoothing
        sharing = behind < _NEGLIGIBLE
        shares = np.exp(-behind[sharing])
        bound = table.load @ trial + count * (values.min() - smoothing * np.log(shares.sum()))
        taken = _coverage(table, trial, room, core[sharing], count * shares / shares.sum())
        return -bound, (taken - 1) * scale

    def stop_when_due(intermediate_result: OptimizeResult) -> None:
        if not clock.left or watch.stop.is_set():
            raise StopIteration

    options = {"maxiter": _CLIMB, "maxfun": 2 * _CLIMB, "ftol": 0.0, "gtol": 0.0}
    return (
        minimize(descent, prices * scale, jac=True, method="L-BFGS-B", callback=stop_when_due, options=options).x
        / scale
    )


def lagrangian_bound(problem: Problem, known: Division, threads: int, clock: Clock, watch: Watch) -> float | None:
    """A floor on the objective of every feasible division, or None if the time ran out first.

    The division that is `known` only gives the first prices and the scale.
    """
    loaded = problem.load > 0
    load = problem.load[loaded].astype(np.float64)
    minutes = piece_minutes(problem.travel, known.centres, problem.ends[loaded]).min(axis=0)
    if not minutes.any():
        return 0.0
    tick = _HORIZON * minutes.max() / _TICKS
    ticks = _tick_table(problem, tick, threads, clock, watch)
    if ticks is None:
        return None
    table = _Table(ticks, load, *problem.limits)
    room = _Room(np.zeros(len(ticks)), np.empty(len(load)), np.empty(len(load)))
    beat_travel = float(load @ minutes) / tick / problem.count
    prices = minutes / tick + beat_travel / problem.mean_load
    centres = np.arange(len(ticks))
    joining = max(_CORE * problem.count, _SMALLEST_CORE)
    spread = centres[:: max(len(centres) // joining, 1)]
    core = spread
    best = 0.0
    for smoothing in _SMOOTHING:
        prices = _climb(table, room, problem.count, prices, core, smoothing * beat_travel, clock, watch)
        values = _beat_values(table, prices, room, centres)
        best = max(best, float(load @ prices + problem.count * values.min()))
        core = np.union1d(core, np.argsort(values, kind="stable")[:joining])
        if not clock.left or watch.stop.is_set():
            break
    return best * tick or None
