"""Finds the steps of lines that lie near given boxes. A box is a column of its west, south, east and north."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from ....solvers.arrays import Flags, Floats, Integers
from ....solvers.errors import InputError
from ...entry.monitor import Monitor

_RUN_STEPS = 8  # a shape for every step would take several times the memory of the streets themselves
_FIRST_BATCH = 100  # boxes; small, in case each overlaps all
_LARGEST_BATCH = 10_000
_BATCH_PAIRS = 50_000
_MOST_NEIGHBOURS = 60  # on average; streets have about 4
_SPARE_PAIRS = 2_000_000  # beyond those, so that a small tangle is still repaired

Pairs = tuple[Integers, Integers]


def _diagonals(boxes: Floats) -> Any:
    """The cheapest shapes that have these bounds."""
    return shapely.linestrings(boxes.T.reshape(-1, 2, 2))


def _overlap(first: Floats, second: Floats) -> Flags:
    return (first[0] <= second[2]) & (second[0] <= first[2]) & (first[1] <= second[3]) & (second[1] <= first[3])


class StepIndex:
    """The tree holds *runs*: a few steps in a row of one line."""

    def __init__(self, xy: Floats, starts: Integers, line: Integers) -> None:
        self._starts = starts
        tails = xy[starts].T.copy()  # so that each row is contiguous, which `take` needs to be quick
        heads = xy[starts + 1].T.copy()
        self._boxes = np.vstack([np.minimum(tails, heads), np.maximum(tails, heads)])
        owner = line[starts]
        rank = np.arange(len(starts)) - np.searchsorted(owner, owner)
        self._firsts = np.flatnonzero(rank % _RUN_STEPS == 0)
        self._sizes = np.diff(self._firsts, append=len(starts))
        lows = np.minimum.reduceat(self._boxes[:2], self._firsts, axis=1)
        highs = np.maximum.reduceat(self._boxes[2:], self._firsts, axis=1)
        self._run_boxes = np.vstack([lows, highs])
        self._tree = shapely.STRtree(_diagonals(self._run_boxes))

    def _near_runs(self, boxes: Floats, monitor: Monitor) -> Iterator[Pairs]:
        start = 0
        batch = _FIRST_BATCH
        allowance = _SPARE_PAIRS + _MOST_NEIGHBOURS * boxes.shape[1]
        while start < boxes.shape[1]:
            monitor.check()
            box, run = self._tree.query(_diagonals(boxes[:, start : start + batch]))
            allowance -= len(run)
            if allowance < 0:
                raise InputError(
                    "The lines lie across each other far more often than streets do, so they cannot be repaired. "
                    "Choose a layer of street centre lines, or turn the repair off."
                )
            yield box + start, run
            start += batch
            batch = int(np.clip(batch * _BATCH_PAIRS // (len(run) + 1), 1, min(4 * batch, _LARGEST_BATCH)))

    def _steps_within(self, runs: Integers, boxes: Floats) -> Pairs:
        """Each position in `runs` with those of its steps that overlap the box in the same position."""
        sizes = self._sizes[runs]
        position = np.repeat(np.arange(len(runs)), sizes)
        step = np.arange(len(position)) + (self._firsts[runs] - np.cumsum(sizes) + sizes)[position]
        near = _overlap(self._boxes.take(step, axis=1), boxes.take(position, axis=1))
        return position[near], step[near]

    def near(self, boxes: Floats, monitor: Monitor) -> Iterator[Pairs]:
        """Batches of pairs of a box and a step that overlap. A step is known by its first vertex."""
        for box, run in self._near_runs(boxes, monitor):
            pair, step = self._steps_within(run, boxes[:, box])
            yield box[pair], self._starts[step]

    def neighbours(self, monitor: Monitor) -> Iterator[Pairs]:
        """Batches of pairs of an earlier and a later step whose boxes overlap."""
        for one, other in self._near_runs(self._run_boxes, monitor):
            earlier = one[one <= other]
            later = other[one <= other]
            pair, first = self._steps_within(earlier, self._run_boxes[:, later])
            pair, second = self._steps_within(later[pair], self._boxes[:, first])
            first = first[pair]
            yield self._starts[first[first < second]], self._starts[second[first < second]]
