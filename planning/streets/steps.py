"""Lines as arrays of vertices, in which to find near things and to cut."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...solvers.arrays import Floats, Integers
from ...solvers.errors import InputError
from ..monitor import Monitor
from .draft import Draft, shares

_BATCH = 20_000
_MOST_NEIGHBOURS = 60  # on average; streets have about 4


class Cuts(NamedTuple):
    """Places along lines."""

    vertex: Integers  # that starts the step
    fraction: Floats  # of that step

    def take(self, chosen: Any) -> "Cuts":
        return Cuts(self.vertex[chosen], self.fraction[chosen])


def cross(first: Floats, second: Floats) -> Floats:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]


class Steps:
    """A step is the straight stretch from a vertex to the next, and is known by the first of them."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.xy, self.line = shapely.get_coordinates(draft.lines, return_index=True)
        self.places = np.hstack([self.xy, shapely.get_coordinates(draft.shapes)])  # in the plane, and as given
        last = np.cumsum(np.bincount(self.line)) - 1
        first = np.append(0, last[:-1] + 1)
        self.end_vertices = np.concatenate([first, last])
        self.size = np.append(np.hypot(*np.diff(self.xy, axis=0).T), 0.0)
        self.size[last] = 0.0
        self.starts = np.flatnonzero(self.size > 0)
        travelled = np.cumsum(self.size) - self.size
        self.along = travelled - travelled[first][self.line]
        self.length = self.along[last]

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.linestrings(np.stack([self.xy[self.starts], self.xy[self.starts + 1]], axis=1)))

    def near(self, shapes: Any, monitor: Monitor) -> Iterator[tuple[Integers, Integers]]:
        """Batches of pairs of a shape and a step whose boxes overlap."""
        start, batch, allowance = 0, 100, 2_000_000 + _MOST_NEIGHBOURS * len(shapes)
        while start < len(shapes):
            monitor.check()
            shape, step = self.tree.query(shapes[start : start + batch])
            if (allowance := allowance - len(step)) < 0:
                raise InputError(
                    "The lines lie across each other far more often than streets do, so they cannot be repaired. "
                    "Choose a layer of street centre lines, or turn the repair off."
                )
            yield shape + start, self.starts[step]
            start, batch = start + batch, int(np.clip(batch * 500_000 // (len(step) + 1), 1, min(4 * batch, _BATCH)))

    def places_at(self, cuts: Cuts) -> Floats:
        fraction = cuts.fraction[:, None]
        start, end = self.places[cuts.vertex], self.places[cuts.vertex + 1]
        return np.where(fraction == 1, end, start + fraction * (end - start))

    def from_ends(self, cuts: Cuts) -> Floats:
        """Metres along the line from its tail, and from its head."""
        along = self.along[cuts.vertex] + cuts.fraction * self.size[cuts.vertex]
        return np.stack([along, self.length[self.line[cuts.vertex]] - along])

    def cut(self, cuts: Cuts, cut_places: Floats, end_places: Floats, slack: float) -> tuple[Draft, Integers]:
        """Cut the lines, and put the cuts and the lines' ends in the given places.

        A piece up to `slack` long whose ends come together vanishes. Also returns the lines of which nothing is left.
        """
        order = np.repeat(np.lexsort((cuts.fraction, cuts.vertex)), 2)  # a cut closes one piece and opens the next
        cuts, lines = cuts.take(order), len(self.length)
        places, opens = self.places.copy(), np.zeros(len(self.xy), np.bool_)
        places[self.end_vertices], opens[self.end_vertices[:lines]] = end_places, True
        places = np.insert(places, cuts.vertex + 1, cut_places[order], axis=0)
        along = np.insert(self.along, cuts.vertex + 1, self.from_ends(cuts)[0])
        opens = np.insert(opens, cuts.vertex + 1, np.arange(len(order)) % 2 == 1)
        first = np.flatnonzero(opens)
        last = np.append(first[1:], len(opens)) - 1
        whole = np.insert(self.line, cuts.vertex + 1, self.line[cuts.vertex])[first]
        size = along[last] - along[first]
        kept = (size > slack) | (places[first] != places[last]).any(axis=1)

        piece = np.cumsum(opens) - 1
        moves_on = opens | np.append(True, (places[1:] != places[:-1]).any(axis=1))
        kept &= np.bincount(piece, moves_on) > 1
        used = kept[piece] & moves_on
        places, piece, whole = places[used], (np.cumsum(kept) - 1)[piece[used]], whole[kept]
        pieces = self.draft.take(whole)
        pieces.traits["share"] *= shares(size[kept], whole)
        plane, given = (shapely.linestrings(xy, indices=piece) for xy in (places[:, :2], places[:, 2:]))
        return replace(pieces, lines=plane, shapes=given), np.flatnonzero(np.bincount(whole, minlength=lines) == 0)
