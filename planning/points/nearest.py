"""The exact nearest spot on a set of lines, for very many points."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...solvers.arrays import Flags, Floats, Integers

_PIECE_METRES = 30.0
_MOST_PIECES = 4_000_000
_BATCH = 200_000  # pairs of a point and a piece
_SURFACE_METRES = 250.0  # a point goes to a street at ground level that is this much farther than a tunnel


class Spots(NamedTuple):
    """For each point, the nearest spot on a line."""

    line: Integers  # -1 where none is within the limit
    position: Floats  # from 0 at the line's start to 1 at its end
    distance: Floats  # infinite where none is within the limit
    xy: Floats


class LineFinder:
    """Cuts lines into short straight pieces, and indexes their middles.

    A piece is at most `slack` nearer to a point than its middle is. So once the farthest middle tried is that much
    beyond the best piece, no other piece can be better.
    """

    def __init__(self, lines: Any) -> None:
        longest = max(_PIECE_METRES, shapely.length(lines).sum() / _MOST_PIECES)
        xy, line = shapely.get_coordinates(lines, return_index=True)
        vertices = xy[:, 0] + 1j * xy[:, 1]
        edges = np.flatnonzero(line[1:] == line[:-1])
        spans = vertices[edges + 1] - vertices[edges]
        counts = np.maximum(np.ceil(np.abs(spans) / longest), 1).astype(np.int64)
        rank = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        self.step = np.repeat(spans / counts, counts)
        self.start = np.repeat(vertices[edges], counts) + rank * self.step
        self.line = np.repeat(line[edges], counts)
        size = np.abs(self.step)
        before = np.cumsum(size) - size
        whole = np.maximum(np.bincount(self.line, size), 1e-12)[self.line]
        self.position = (before - before[np.searchsorted(self.line, self.line)]) / whole
        self.share = size / whole
        self.slack = size.max() / 2 + 1e-6
        middles = self.start + self.step / 2
        self.tree = KDTree(np.column_stack([middles.real, middles.imag]), balanced_tree=False, compact_nodes=False)

    def _project(self, points: Any, pieces: Integers) -> tuple[Floats, Any]:
        """How far along each piece its nearest spot lies, and that spot."""
        start = self.start[pieces]
        step = self.step[pieces]
        along = ((points - start) * step.conj()).real / np.maximum(step.real**2 + step.imag**2, 1e-24)
        along = along.clip(0.0, 1.0)
        return along, start + along * step

    def _best_of(self, xy: Floats, count: int, limit: float) -> tuple[Integers, Any]:
        """The best among each point's `count` nearest pieces (-1 for none), and whether it is surely the best."""
        reach, pieces = self.tree.query(xy, range(1, count + 1), distance_upper_bound=limit + self.slack)
        pieces = np.minimum(pieces, self.tree.n - 1)
        points = (xy[:, 0] + 1j * xy[:, 1])[:, None]
        distance = np.abs(points - self._project(points, pieces)[1])
        least = distance.min(axis=1)
        # Equally near pieces are told apart by their order, not by rounding errors.
        best = np.where(distance <= least[:, None] + 1e-7, pieces, self.tree.n).min(axis=1)
        return np.where(least <= limit + 1e-6, best, -1), reach[:, -1] - self.slack >= least

    def nearest(self, xy: Floats, limit: float, check: Callable[[], None] = lambda: None) -> Spots:
        """Points that are not finite get no spot. `check` is called often, and may raise to stop the work."""
        piece = np.full(len(xy), -1)
        waiting = np.flatnonzero((np.abs(xy) < 1e9).all(axis=1))
        count = 6
        # Points that are near each other use the same part of the tree, which then stays in the processor's cache.
        waiting = waiting[np.lexsort((xy[waiting, 0], xy[waiting, 1] // 500))]
        while len(waiting):
            unsure = []
            for batch in np.array_split(waiting, min(len(waiting), len(waiting) * count // _BATCH + 1)):
                check()
                piece[batch], sure = self._best_of(xy[batch], count, limit)
                unsure.append(batch[~sure])
            waiting = np.concatenate(unsure)
            count = count * 4
        found = piece >= 0
        points = np.where(found, xy[:, 0], np.nan) + 1j * np.where(found, xy[:, 1], np.nan)
        along, spots = self._project(points, piece)
        return Spots(
            np.where(found, self.line[piece], -1),
            (self.position[piece] + along * self.share[piece]).clip(0.0, 1.0),
            np.where(found, np.abs(points - spots), np.inf),
            np.column_stack([spots.real, spots.imag]),
        )


class SurfaceFinder(LineFinder):
    """Points are at ground level, so one goes to a tunnel only where no other line is near."""

    def __init__(self, lines: Any, underground: Flags) -> None:
        super().__init__(lines)
        self._lines = lines
        self._underground = underground

    @cached_property
    def _surface(self) -> LineFinder:
        return LineFinder(self._lines[~self._underground])

    def nearest(self, xy: Floats, limit: float, check: Callable[[], None] = lambda: None) -> Spots:
        spots = super().nearest(xy, limit, check)
        buried = np.flatnonzero((spots.line >= 0) & self._underground[spots.line])
        if len(buried) and not self._underground.all():
            above = self._surface.nearest(xy[buried], limit, check)
            near = above.distance <= spots.distance[buried] + _SURFACE_METRES
            above = above._replace(line=np.flatnonzero(~self._underground)[above.line])
            for values, better in zip(spots, above):
                values[buried[near]] = better[near]
        return spots
