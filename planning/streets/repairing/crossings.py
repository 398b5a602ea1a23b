"""Lines that cross with no junction: a flyover in a layer that is split at junctions, a junction in one that is not."""

import numpy as np
from scipy.spatial import KDTree

from ....solvers.arrays import Floats, Integers
from ...entry.monitor import Monitor
from ..draft import Draft, first_of_each, linked_groups
from .changes import Changes
from .joining import TOUCHING
from .steps import Cuts, Steps, cross

_ROUNDING = 1e-6  # metres
_AT_THE_END = 0.01
_TOO_MANY_FOR_BRIDGES = 20


def _meetings(steps: Steps, first: Integers, second: Integers, distance: float) -> tuple[Integers, Floats]:
    """Of pairs of steps, those that meet away from a junction: two rows of vertices, and two of fractions."""
    vertex = np.stack([first, second])[:, first + 1 < second]
    one, other = steps.xy[vertex + 1] - steps.xy[vertex]
    offset = steps.xy[vertex[1]] - steps.xy[vertex[0]]
    turn = cross(one, other)
    with np.errstate(divide="ignore", invalid="ignore"):
        fraction = np.stack([cross(offset, other), cross(offset, one)]) / turn
        meet = (np.abs(fraction - 0.5) <= 0.5 + _ROUNDING / steps.size[vertex]).all(axis=0)
    meet &= np.abs(turn) > 1e-6 * steps.size[vertex].prod(axis=0)
    vertex = vertex[:, meet]
    fraction = np.clip(fraction[:, meet], 0, 1)
    along = steps.from_ends(Cuts(vertex, fraction))
    only_a_bend = (steps.line[vertex[0]] == steps.line[vertex[1]]) & (np.ptp(along[0], axis=0) <= distance)
    real = (along.min(axis=0).max(axis=0) > min(distance, 1.0)) & ~only_a_bend
    return vertex[:, real], fraction[:, real]


class Crossings:
    """A crossing on a vertex is met by several pairs of steps, and still counts once."""

    def __init__(self, draft: Draft, distance: float, monitor: Monitor) -> None:
        self._draft = draft
        self._steps = (steps := Steps(draft))
        found = [_meetings(steps, *pairs, distance) for pairs in steps.index().neighbours(monitor)]
        self._pairs = Cuts(*(np.hstack(part) for part in zip(*found)))
        places = steps.places_at(self._pairs.take(0))
        level = draft.traits["level"].to_numpy()[steps.line[self._pairs.vertex]]
        spots = np.column_stack([places[:, :2], level.min(axis=0), level.max(axis=0)])  # levels lie a metre apart
        spots, spot = np.unique(spots.round(3), axis=0, return_inverse=True)
        near = KDTree(spots).query_pairs(TOUCHING, output_type="ndarray")
        self._of_pair = linked_groups(len(spots), *near.T)[spot.ravel()]
        from_end = steps.from_ends(self._pairs).min(axis=(0, 1))
        first = first_of_each(self._of_pair, from_end)
        self._places = places[first]
        self._level = (level[0] == level[1])[first]
        # One line that ends on another is a T-junction, and has been dealt with. Two of them cross it.
        self._inside = from_end[first] > _AT_THE_END
        self._real = self._inside | (np.bincount(self._of_pair) > 1)

    def layer_is_unsplit(self, t_junctions: int) -> bool:
        """More streets meet with no junction than with one."""
        drawn = (np.bincount(self._draft.junctions()[1]) >= 3).sum() - t_junctions
        return bool((self._level & self._real).sum() + t_junctions > drawn)

    def are_many(self) -> bool:
        """More than the four-way junctions: an elevated road, or a layer that is split at its T-junctions alone."""
        four_way = (np.bincount(self._draft.junctions()[1]) >= 4).sum()
        return bool((self._level & self._real).sum() > max(four_way, _TOO_MANY_FOR_BRIDGES))

    def mark_flyovers(self, changes: Changes) -> None:
        changes.mark("flyover", self._places[self._real, 2:])

    def split(self, changes: Changes) -> Draft:
        """Make a junction wherever lines of one level cross."""
        split = self._level & self._inside
        steps = self._steps
        changes.mark("crossing", self._places[split, 2:])
        changes.mark("flyover", self._places[self._real & ~self._level, 2:])
        if not split.any():
            return self._draft
        chosen = split[self._of_pair]
        cuts = Cuts(*(rows[:, chosen].ravel() for rows in self._pairs))
        places = np.tile(self._places[self._of_pair[chosen]], (2, 1))
        result, vanished = steps.cut(cuts, places, steps.places[steps.end_vertices], 4 * TOUCHING)
        changes.leave_out("no_length", self._draft.take(vanished))
        return result
