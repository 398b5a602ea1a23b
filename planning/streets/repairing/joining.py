"""Joining the ends of lines to the ends and sides of lines that they touch or nearly touch."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ....solvers.arrays import Flags, Floats, Integers
from ...entry.monitor import Monitor
from ..draft import Draft, first_of_each, linked_groups
from ..reading.levels import GROUND
from .changes import Changes
from .steps import Cuts, Steps, cross

TOUCHING = 0.1  # metres: what rounding to six decimals of a degree can open up
_DETOUR = 5  # things that this many times the join distance of street already links are not a near miss
_MOST_NEAR_ENDS = 12
_ASIDE = 0.05  # the sine of an angle below which a line runs along another


class _Ends(NamedTuple):
    """The points at which lines end."""

    of_line: Integers  # the tails' and the heads'
    places: Floats
    degree: Integers
    knot: Integers  # equal for points that short lines link
    piece: Integers
    levels: Integers  # sorted codes of each point with each level of its lines

    def has_level(self, point: Integers, level: Integers) -> Flags:
        return np.isin(level.astype(np.int64) * len(self.degree) + point, self.levels)


def _find_ends(steps: Steps, distance: float) -> _Ends:
    count, point = steps.draft.junctions()
    places = np.empty((count, 4))
    places[point] = steps.places[steps.end_vertices]
    of_line = point.reshape(2, -1)
    knot = linked_groups(count, *of_line[:, steps.length <= _DETOUR * distance])
    levels = np.unique(steps.draft.traits["level"].to_numpy(np.int64) * count + of_line)
    return _Ends(of_line, places, np.bincount(point), knot, linked_groups(count, *of_line), levels)


def _near_ends(steps: Steps, ends: _Ends, distance: float) -> tuple[Integers, Integers]:
    xy = ends.places[:, :2]
    tree = KDTree(xy, balanced_tree=False)
    crowded = np.flatnonzero(np.isfinite(tree.query(xy, [2], distance_upper_bound=distance * 1.0001)[0]))
    gap, other = tree.query(xy[crowded], _MOST_NEAR_ENDS, distance_upper_bound=distance * 1.0001)
    row, column = np.nonzero(np.isfinite(gap))
    first = crowded[row]
    second = other[row, column]
    level = np.empty(len(xy), np.int64)
    level[ends.of_line] = steps.draft.traits["level"].to_numpy()
    may_meet = (ends.degree[first] == 1) | ends.has_level(first, level[second])
    chosen = may_meet & (ends.knot[first] != ends.knot[second])
    return first[chosen], second[chosen]


def _passes_across(steps: Steps, ends: _Ends, point: Integers, vertex: Integers) -> Flags:
    """Whether the lines that end at each point leave it to both sides of the given step."""
    inward = steps.end_vertices + np.repeat([1, -1], len(steps.length))
    arms = pd.DataFrame({"point": point, "pair": np.arange(len(point))}).merge(
        pd.DataFrame({"point": ends.of_line.ravel(), "toward": inward})
    )
    pair = arms["pair"].to_numpy()
    arm = steps.xy[arms["toward"]] - ends.places[point[pair], :2]
    side = cross((steps.xy[vertex + 1] - steps.xy[vertex])[pair], arm) / steps.size[vertex][pair]
    left, right = (np.bincount(pair, way * side > _ASIDE * np.hypot(*arm.T), len(point)) > 0 for way in (1, -1))
    return left & right


def _near_sides(steps: Steps, ends: _Ends, distance: float, across: bool, monitor: Monitor) -> tuple[Integers, Cuts]:
    """Each point that should meet the side of a line, and where."""
    xy = ends.places[:, :2]
    boxes = np.hstack([xy - distance, xy + distance]).T
    point, vertex = map(np.concatenate, zip(*steps.index().near(boxes, monitor)))
    offset = xy[point] - steps.xy[vertex]
    step = steps.xy[vertex + 1] - steps.xy[vertex]
    cuts = Cuts(vertex, np.clip((offset * step).sum(axis=1) / steps.size[vertex] ** 2, 0, 1))
    gap = np.hypot(*(offset - cuts.fraction[:, None] * step).T)
    line = steps.line[vertex]

    # Where streets go on from a point, a gap beside it is more likely a bridge or a ramp than a mistake.
    loose = (ends.degree[point] == 1) | (ends.piece[point] != ends.piece[ends.of_line[0, line]])
    chosen = gap <= np.where(loose, distance * 1.0001, min(distance, TOUCHING))
    level = steps.draft.traits["level"].to_numpy()[line]
    chosen &= ends.has_level(point, level) | ((ends.degree[point] == 1) & (level == GROUND))
    for end, along in zip(ends.of_line[:, line], steps.from_ends(cuts)):
        linked = (ends.knot[end] == ends.knot[point]) & (along <= _DETOUR * distance)
        end_will_do = (np.hypot(*(xy[end] - xy[point]).T) <= distance) & (along <= 2 * distance)
        chosen &= ~linked & ~end_will_do
    found = np.flatnonzero(chosen)
    nearest = found[first_of_each(point[found] * len(steps.length) + line[found], gap[found])]
    if not across:
        nearest = nearest[loose[nearest] | ~_passes_across(steps, ends, point[nearest], vertex[nearest])]
    return point[nearest], cuts.take(nearest)


def join_lines(
    draft: Draft, distance: float, changes: Changes, monitor: Monitor, *, sides: bool, across: bool = False
) -> Draft:
    """Join ends to ends within `distance`, and with `sides` to lines, which are split there.

    A street that is cut just where it passes across a line may be on a bridge, and is joined only with `across`.
    """
    steps = Steps(draft)
    ends = _find_ends(steps, distance)
    first, second = _near_ends(steps, ends, distance)
    nothing = np.empty(0, np.int64)
    point, cuts = (
        _near_sides(steps, ends, distance, across, monitor) if sides else (nothing, Cuts(nothing, np.empty(0)))
    )
    if not len(first) and not len(point):
        return draft
    points = len(ends.degree)
    places = np.vstack([ends.places, steps.places_at(cuts)])
    group = linked_groups(len(places), np.append(first, point), np.append(second, points + np.arange(len(point))))
    # The place with the most lines stays put, and a line that passes through stays straight.
    leader = first_of_each(group, -np.append(ends.degree, np.full(len(point), 2.5)))[group]
    moved = np.hypot(*(places[leader, :2] - places[:, :2]).T)
    strayed = np.flatnonzero(moved > 2 * distance)  # a chain of near misses must not pull a street out of shape
    leader[strayed] = strayed
    moved[strayed] = 0.0
    made = np.flatnonzero(~np.isin(points + np.arange(len(point)), strayed))

    gap = np.zeros(len(places))
    split = np.unique(leader[points + made])
    np.maximum.at(gap, leader, moved)
    joined = np.setdiff1d(leader[leader != np.arange(len(places))], split)
    changes.mark("joined", places[joined, 2:], gap[joined])
    changes.mark("t_junction", places[split, 2:], gap[split])
    end_places = places[leader[ends.of_line.ravel()]]
    result, vanished = steps.cut(cuts.take(made), places[leader[points + made]], end_places, 4 * distance)
    changes.leave_out("no_length", draft.take(vanished))
    return result
