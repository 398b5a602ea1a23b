"""The beats as polygons that tile the study area, and the colours that tell neighbours apart."""

from typing import Any

import networkx as nx
import numpy as np
import shapely

from ...solvers.arrays import Integers
from ..streets.territories import faces_between, merged_faces, street_outline, street_seeds, walls_between
from .borders import MOST_SEEDS
from .pieces import Pieces
from .polygons import polygons_at, shared_sides

_SLIVER_SHARE = 0.02  # of a beat's ground: a smaller detached part is drawn with the beat around it


def _zones(pieces: Pieces, study_area: Any) -> Any:
    """The ground to tile: a polygon for each district."""
    if pieces.districts is not None:
        tiles = pieces.districts.tiles
        return tiles if study_area is None else shapely.buffer(shapely.intersection(tiles, study_area), 0)
    if study_area is not None:
        return np.array([study_area])
    shores = shapely.get_exterior_ring(shapely.get_parts(street_outline(pieces.shapes)))
    return np.array([shapely.union_all(shapely.polygons(shores))])


def _without_slivers(faces: Any, owner: Integers, zone: Integers) -> Integers:
    """A street that passes under another beat's, or runs beside it, leaves specks of ground cut off from its beat."""
    area = shapely.area(faces)
    group = np.unique(owner, return_inverse=True)[1]
    is_sliver = (owner >= 0) & (area < _SLIVER_SHARE * np.bincount(group, area)[group])
    pairs, ends = shared_sides(faces)
    lengths = np.tile(np.hypot(*(ends[:, 1] - ends[:, 0]).T), 2)
    pairs = np.concatenate([pairs, pairs[:, ::-1]])
    usable = is_sliver[pairs[:, 0]] & ~is_sliver[pairs[:, 1]] & (zone[pairs[:, 0]] == zone[pairs[:, 1]])
    pairs, pair = np.unique(pairs[usable], axis=0, return_inverse=True)
    shortest_first = pairs[np.argsort(np.bincount(pair, lengths[usable], len(pairs)), kind="stable")]
    mended = owner.copy()
    mended[shortest_first[:, 0]] = owner[shortest_first[:, 1]]
    return mended


def _street_polygons(pieces: Pieces, beat: Integers, count: int, study_area: Any) -> Any:
    zones = _zones(pieces, study_area)
    owners = np.where(beat >= 0, beat, count)
    seeds = {}
    lines = [*shapely.boundary(zones)]
    for index in np.flatnonzero(~shapely.is_empty(zones)):
        inside = pieces.district == index
        seeds[index] = street_seeds(pieces.shapes[inside], owners[inside], MOST_SEEDS)
        walls = walls_between(seeds[index], zones[index]).lines()
        # They reach a little past the zone, since a line that stopped just short of its border would part nothing.
        lines += [*shapely.intersection(walls, zones[index].buffer(0.01, join_style="mitre"))]
    faces, inner = faces_between(lines)
    zone = polygons_at(zones, shapely.points(inner), 0.0)
    owner = np.full(len(faces), -1)
    for index, own in seeds.items():
        owner[zone == index] = own.owners_at(inner[zone == index])
    return merged_faces(faces, _without_slivers(faces, owner, zone), count + 1)[:count]


def beat_polygons(pieces: Pieces, beat: Integers, count: int, study_area: Any) -> Any:
    """In the ground plane. Pieces in no beat leave their ground empty."""
    if pieces.are_areas:
        return merged_faces(pieces.tiles, np.where(shapely.is_missing(pieces.tiles), -1, beat), count)
    return _street_polygons(pieces, beat, count, study_area)


def colour_numbers(polygons: Any, neighbours: Integers, colours: int) -> Integers:
    """A colour for each beat that differs from those of the beats that it touches or is given as a neighbour of.

    The palette is used evenly. A number past it comes only where nothing else is left.
    """
    touching = shapely.STRtree(polygons).query(polygons, "intersects").T
    graph = nx.empty_graph(len(polygons))
    graph.add_edges_from(pair for pair in np.concatenate([touching, neighbours]).tolist() if pair[0] != pair[1])
    colour = np.full(len(polygons), -1)
    uses = np.zeros(max(colours, len(polygons)), np.int64)
    uses[colours:] = len(polygons)
    for beat in nx.coloring.strategy_smallest_last(graph, {}):
        taken = set(colour[list(graph[beat])].tolist())
        colour[beat] = next(choice for choice in np.argsort(uses, kind="stable") if choice not in taken)
        uses[colour[beat]] += 1
    return colour
