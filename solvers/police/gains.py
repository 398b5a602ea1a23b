"""Every candidate's gain, kept so that a run of candidates changes in constant time.

Gains are the running sums of a difference array. It is cut into blocks that remember their best
sum, so finding the best candidate of a city re-reads only the blocks that have changed.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Integers
from ..compiling import inlined, step

_SHIFT = 6
_BLOCK = 1 << _SHIFT
BARRED = 1 << 60  # more than any gain
_LOWEST = -(1 << 62)


class Gains(NamedTuple):
    steps: Integers
    stale: Flags  # by block, as are the next two
    totals: Integers
    peaks: Integers
    bars: Integers  # by candidate: how many reasons keep a unit away from it


def new_gains(allowed: Flags) -> Gains:
    blocks = len(allowed) // _BLOCK + 1
    bars = (~allowed).astype(np.int32)
    steps = np.zeros(blocks * _BLOCK, np.int64)
    steps[: len(allowed)] = np.diff(bars.astype(np.int64) * -BARRED, prepend=0)
    return Gains(steps, np.ones(blocks, np.bool_), np.zeros(blocks, np.int64), np.zeros(blocks, np.int64), bars)


@inlined
def add_to_run(gains: Gains, start: int, stop: int, amount: int) -> None:
    gains.steps[np.uint32(start)] += amount
    gains.steps[np.uint32(stop)] -= amount
    gains.stale[np.uint32(start >> _SHIFT)] = gains.stale[np.uint32(stop >> _SHIFT)] = True


@inlined
def change_bar(gains: Gains, candidate: int, change: int) -> None:
    """Add (+1) or lift (-1) one reason to keep units away from a candidate."""
    gains.bars[candidate] += change
    if gains.bars[candidate] == (change > 0):
        add_to_run(gains, candidate, candidate + 1, -change * BARRED)


@inlined
def _refresh(gains: Gains, block: int) -> None:
    total = 0
    peak = _LOWEST
    for at in range(_BLOCK):
        total += gains.steps[np.uint64(block * _BLOCK + at)]
        peak = max(peak, total)
    gains.totals[block] = total
    gains.peaks[block] = peak
    gains.stale[block] = False


@step
def best_candidate(gains: Gains, start: int, stop: int) -> tuple[int, int]:
    """The first candidate of a range with the greatest gain, and that gain: negative if all are barred."""
    best = start
    best_gain = _LOWEST
    before = 0
    for block in range((stop - 1 >> _SHIFT) + 1):
        if gains.stale[block]:
            _refresh(gains, block)
        first = block * _BLOCK
        if first + _BLOCK > start and before + gains.peaks[block] > best_gain:
            gain = before
            for candidate in range(first, min(first + _BLOCK, stop)):
                gain += gains.steps[np.uint64(candidate)]
                if gain > best_gain and candidate >= start:
                    best = candidate
                    best_gain = gain
        before += gains.totals[block]
    return best, best_gain
