"""The ground that goes with each group of streets: all that is nearer to them than to the streets of another group."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import Delaunay, KDTree

from ...solvers.arrays import Floats, Integers
from .vertices import dense_vertices

_FINEST_METRES = 40.0  # between seeds: well under the side of a block
_MARGIN_METRES = 150.0  # of ground around the outermost streets
_OUTLINE_SEEDS = 40_000  # an outline needs no more detail than this
_JITTER_METRES = 0.2  # four seeds on one circle, as in an exact grid, have no single triangulation
_QHULL = "Qbb Qz Q12 Q5 Q8"  # SciPy's, without the closing check and the near points, which take a third of the time
_FRAME = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])


class Seeds(NamedTuple):
    """Points that stand for the shapes that they lie along."""

    xy: Floats
    owner: Integers

    def take(self, chosen: Any) -> "Seeds":
        return Seeds(self.xy[chosen], self.owner[chosen])

    def owners_at(self, xy: Floats) -> Integers:
        return self.owner[KDTree(self.xy, balanced_tree=False).query(xy)[1]]


class Walls(NamedTuple):
    """The straight pieces of border between the ground of different owners."""

    ends: Floats  # by wall, end and axis
    owners: Integers  # by wall and side

    def lines(self) -> Any:
        return shapely.get_parts(shapely.line_merge(shapely.multilinestrings(shapely.linestrings(self.ends))))


def _one_per_cell(xy: Floats, size: float, *also: Integers) -> Integers:
    return np.flatnonzero(~pd.DataFrame(np.column_stack([xy // size, *also])).duplicated())


def _spacing(lines: Any, most_seeds: int) -> float:
    return float(max(_FINEST_METRES, shapely.length(lines).sum() / most_seeds))


def seeds_along(lines: Any, owners: Integers, spacing: float) -> Seeds:
    """About one seed to each `spacing` metres of line."""
    xy, line = dense_vertices(lines, spacing)
    within = line[1:] == line[:-1]
    middles = ((xy[1:] + xy[:-1]) / 2)[within].round(1)
    seeds = Seeds(middles, owners[line[1:][within]])
    seeds = seeds.take(_one_per_cell(seeds.xy, spacing, seeds.owner))
    seeds = seeds.take(_one_per_cell(seeds.xy, 0.5))
    jitter = np.random.default_rng(0).uniform(-_JITTER_METRES, _JITTER_METRES, seeds.xy.shape)
    return Seeds(seeds.xy + jitter, seeds.owner)


def street_seeds(lines: Any, owners: Integers, most_seeds: int) -> Seeds:
    return seeds_along(lines, owners, _spacing(lines, most_seeds))


def street_outline(lines: Any) -> Any:
    """The ground within a margin of the streets."""
    spacing = _spacing(lines, _OUTLINE_SEEDS)
    margin = max(_MARGIN_METRES, spacing)
    xy, _ = dense_vertices(lines, spacing)
    discs = shapely.buffer(shapely.points(xy[_one_per_cell(xy, margin)]), 1.5 * margin, quad_segs=2)
    closed = shapely.union_all(discs).buffer(margin, quad_segs=3).buffer(-1.2 * margin, quad_segs=3)
    return closed.simplify(margin / 8)


def outline_frame(lines: Any) -> Any:
    """A box around the `street_outline`, which takes no time to draw."""
    margin = 3 * max(_MARGIN_METRES, _spacing(lines, _OUTLINE_SEEDS))
    return shapely.box(*(shapely.total_bounds(lines) + margin * np.array([-1, -1, 1, 1])))


def _circle_centres(corners: Floats) -> Floats:
    """Of the circle through each triangle's corners."""
    points = corners[..., 0] + 1j * corners[..., 1]
    second = points[:, 1] - points[:, 0]
    third = points[:, 2] - points[:, 0]
    twice_area = (second.conj() * third).imag
    centres = points[:, 0] + 1j * (second * np.abs(third) ** 2 - third * np.abs(second) ** 2) / (2 * twice_area)
    return np.column_stack([centres.real, centres.imag])


def walls_between(seeds: Seeds, outline: Any) -> Walls:
    """The sides of the seeds' Voronoi cells that part two owners. Those that leave the outline end well beyond it."""
    extent = np.concatenate([seeds.xy, np.reshape(outline.bounds, (2, 2))])
    middle = extent.mean(axis=0)
    # Four far points close every seed's cell, and their own cells never reach the outline.
    xy = np.concatenate([seeds.xy - middle, 4 * np.ptp(extent, axis=0).max() * _FRAME])
    owner = np.concatenate([seeds.owner, np.full(len(_FRAME), -1)])
    mesh = Delaunay(xy, qhull_options=_QHULL)
    triangle, corner = np.nonzero(mesh.neighbors > np.arange(len(mesh.simplices))[:, None])
    sides = owner[mesh.simplices[triangle[:, None], (corner[:, None] + [1, 2]) % 3]]
    parting = (sides[:, 0] != sides[:, 1]) & (sides.min(axis=1) >= 0)
    pairs = np.column_stack([triangle, mesh.neighbors[triangle, corner]])[parting]
    return Walls((_circle_centres(xy[mesh.simplices]) + middle)[pairs], sides[parting])


def faces_between(lines: Any) -> tuple[Any, Floats]:
    """The polygons that the lines enclose, and a point inside each. Neighbours share their vertices exactly."""
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all(lines))))
    return faces, shapely.get_coordinates(shapely.point_on_surface(faces))


def merged_faces(faces: Any, owners: Integers, count: int) -> Any:
    """A multipolygon of each owner's faces, or None. A face whose owner is -1 is left out."""
    shapes = np.full(count, None)
    for owner, own in pd.Series(owners).groupby(owners).indices.items():
        if owner >= 0:
            whole = shapely.make_valid(shapely.union_all(faces[own]), method="structure")
            shapes[owner] = shapely.multipolygons(shapely.get_parts(whole))
    return shapes
