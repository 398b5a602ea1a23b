"""How long a border between two pieces seems to an officer who must describe it."""

import numpy as np
import shapely

from ...solvers.arrays import Flags, Floats, Integers
from ..points.nearest import LineFinder
from ..streets.territories import street_outline, street_seeds, walls_between
from .pieces import Pieces
from .polygons import GAP_METRES, shared_sides
from .street_pieces import meeting_pairs

MOST_SEEDS = 500_000  # about two to a segment in the largest cities
_ALONG_MAIN_ROAD = 0.3  # of its length: what a border along a main road counts for
_PROBE_METRES = 25.0

# In typical segments. The ground of a grid's segments is a lattice of diamonds, on which a staircase would be the
# shortest border. Cutting a street that runs on must cost over one block to make a straight border shorter.
_CUT_STREET = 1.5
_CUT_CORNER = 0.2
_STRAIGHT_ON = -0.8  # the cosine between the ways in which two segments leave their junction


def area_borders(pieces: Pieces, is_main: Flags) -> tuple[Integers, Floats]:
    pairs, ends = shared_sides(pieces.tiles)
    lengths = np.hypot(*(ends[:, 1] - ends[:, 0]).T)
    if is_main.any() and len(pairs):
        probes, side = shapely.get_coordinates(
            shapely.segmentize(shapely.linestrings(ends), _PROBE_METRES), return_index=True
        )
        on_main = LineFinder(pieces.network.lines[is_main]).nearest(probes, GAP_METRES).line >= 0
        lengths *= 1 - (1 - _ALONG_MAIN_ROAD) * np.bincount(side, on_main) / np.bincount(side)
    return pairs, lengths


def _ground_borders(pieces: Pieces, is_main: Flags) -> tuple[Integers, Floats]:
    """Between the ground of two segments. A border that passes over open country counts in full."""
    outline = street_outline(pieces.shapes)
    walls = walls_between(street_seeds(pieces.shapes, np.arange(len(pieces)), MOST_SEEDS), outline)
    inside = shapely.contains_xy(outline, *walls.ends.T).any(axis=0)
    lengths = np.hypot(*(walls.ends[:, 1] - walls.ends[:, 0]).T)
    lengths = np.minimum(lengths, np.quantile(lengths, 0.99) if len(lengths) else 0.0)
    lengths *= np.where(is_main[walls.owners].any(axis=1), _ALONG_MAIN_ROAD, 1.0)
    return walls.owners[inside], lengths[inside]


def _junction_borders(pieces: Pieces, is_main: Flags) -> tuple[Integers, Floats]:
    """Between two segments that meet."""
    pairs = meeting_pairs(pieces.ends)
    first, second = pieces.ends[pairs.T]
    junction = np.where((first[:, :1] == second).any(axis=1), first[:, 0], first[:, 1])
    ways = (pieces.places[pairs] - pieces.network.junction_xy[junction][:, None]) @ [1, 1j]
    runs_on = np.cos(np.angle(ways[:, 0] * ways[:, 1].conj())) < _STRAIGHT_ON
    runs_on |= np.bincount(pieces.ends.ravel())[junction] == 2
    lengths = np.median(shapely.length(pieces.shapes)) * np.where(runs_on, _CUT_STREET, _CUT_CORNER)
    at_main_road = np.isin(junction, pieces.ends[is_main]) & ~is_main[pairs].all(axis=1)
    return pairs, lengths * np.where(at_main_road, _ALONG_MAIN_ROAD, 1.0)


def street_borders(pieces: Pieces, is_main: Flags) -> tuple[Integers, Floats]:
    pairs, lengths = zip(*(find(pieces, is_main[pieces.rows]) for find in (_ground_borders, _junction_borders)))
    return np.concatenate(pairs), np.concatenate(lengths)
