"""Lines as arrays of vertices, in which to find near things and to cut."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from ....solvers.arrays import Floats, Integers
from ..draft import Draft, shares
from .step_index import StepIndex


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

    def index(self) -> StepIndex:
        return StepIndex(self.xy, self.starts, self.line)

    def places_at(self, cuts: Cuts) -> Floats:
        fraction = cuts.fraction[:, None]
        start = self.places[cuts.vertex]
        end = self.places[cuts.vertex + 1]
        return np.where(fraction == 1, end, start + fraction * (end - start))

    def from_ends(self, cuts: Cuts) -> Floats:
        """Metres along the line from its tail, and from its head."""
        along = self.along[cuts.vertex] + cuts.fraction * self.size[cuts.vertex]
        return np.stack([along, self.length[self.line[cuts.vertex]] - along])

    def cut(self, cuts: Cuts, cut_places: Floats, end_places: Floats, slack: float) -> tuple[Draft, Integers]:
        """Cut the lines, and put the cuts and the lines' ends in the given places.

        A piece up to `slack` long whose ends come together vanishes. Also returns the lines of which nothing is left.
        """
        changed = (end_places != self.places[self.end_vertices]).any(axis=1).reshape(2, -1).any(axis=0)
        changed[self.line[cuts.vertex]] = True
        changed[self.line[:-1][(self.size[:-1] == 0) & (np.diff(self.line) == 0)]] = True  # a vertex comes twice
        order = np.repeat(np.lexsort((cuts.fraction, cuts.vertex)), 2)  # a cut closes one piece and opens the next
        cuts = cuts.take(order)
        lines = len(self.length)
        places = self.places.copy()
        opens = np.zeros(len(self.xy), np.bool_)
        places[self.end_vertices] = end_places
        opens[self.end_vertices[:lines]] = True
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
        drawn_anew = kept & changed[whole]
        used = drawn_anew[piece] & moves_on
        places = places[used]
        piece = (np.cumsum(drawn_anew) - 1)[piece[used]]
        whole = whole[kept]
        pieces = self.draft.take(whole)
        pieces.traits["share"] *= shares(size[kept], whole)
        if len(places):
            pieces.lines[changed[whole]] = shapely.linestrings(places[:, :2], indices=piece)
            pieces.shapes[changed[whole]] = shapely.linestrings(places[:, 2:], indices=piece)
        return pieces, np.flatnonzero(np.bincount(whole, minlength=lines) == 0)
