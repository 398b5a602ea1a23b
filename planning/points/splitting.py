"""A network with a junction at each placed point."""

from dataclasses import replace
from typing import Any, NamedTuple

import geopandas
import numpy as np
import shapely

from ...solvers.arrays import Floats, Integers
from ...solvers.profiles import Rules, turns_from
from ...solvers.travel import Streets
from ..streets.network import Network, hilbert_order
from ..streets.rules import VEHICLES, Ban, listed_bans
from ..tables import Table
from .placed import Placed

_SAME_SPOT = 0.05  # metres


class Split(NamedTuple):
    network: Network  # numbered afresh
    junctions: list[Integers]  # for each input, the junction of each point
    parent: Integers  # for each new segment, the old one that it is a piece of: `mask[parent]` carries a mask over


class Cuts(NamedTuple):
    """Places on segments that are no input's points."""

    segment: Integers
    position: Floats


def _cut_lines(lines: Any, measured: Any, line: Integers, position: Floats) -> Any:
    """The pieces of `lines`, in order, between sorted cuts. Positions are taken on the same lines as `measured`."""
    xy, owner = shapely.get_coordinates(lines, return_index=True)
    steps = np.hypot(*np.diff(shapely.get_coordinates(measured), axis=0).T)
    along = np.concatenate([[0.0], np.cumsum(np.where(np.diff(owner), 1.0, steps))])
    first = np.searchsorted(owner, line)
    last = np.searchsorted(owner, line, "right") - 1
    cuts = along[first] + position * (along[last] - along[first])
    cut_xy = np.column_stack([np.interp(cuts, along, axis) for axis in xy.T])
    ending = line + np.arange(len(line))
    piece = np.concatenate([owner + np.searchsorted(cuts, along), ending, ending + 1])
    order = np.lexsort((np.concatenate([along, cuts, cuts]), piece))
    return shapely.linestrings(np.concatenate([xy, cut_xy, cut_xy])[order], indices=piece[order])


def _cuts(network: Network, segment: Integers, position: Floats) -> tuple[Integers, Floats, Integers]:
    """The sorted cuts, as segments and positions, and each point's junction. New ones follow the old."""
    streets = network.streets
    size = shapely.length(network.lines)[segment]
    junction = np.where(position <= 0.5, streets.tail[segment], streets.head[segment])
    inner = np.flatnonzero(np.minimum(position, 1 - position) * size > _SAME_SPOT)
    spots = segment[inner] + 1j * np.round(position[inner] * size[inner] / _SAME_SPOT)
    _, first, cut = np.unique(spots, return_index=True, return_inverse=True)
    junction[inner] = streets.junctions + cut
    return segment[inner[first]], position[inner[first]], junction


def _piece_frame(network: Network, parent: Integers, shapes: Any, share: Floats) -> geopandas.GeoDataFrame:
    frame = network.frame.iloc[parent].copy()
    frame[frame.geometry.name] = geopandas.array.from_shapely(shapes, frame.crs)
    for name in set(network.amount_fields) & set(frame.columns):
        frame[name] = Table(frame, "").numbers_or_nan(name, mark=".") * share
    # The index is the input's order, in which a segment's pieces follow each other.
    return frame.set_axis(np.argsort(np.argsort(frame.index.to_numpy(), kind="stable")))


def _bans_on_pieces(streets: Streets, parent: Integers) -> list[Ban]:
    """The banned turns, as moves along the pieces that `parent` lists in order."""
    first_piece = np.searchsorted(parent, np.arange(len(streets.tail) + 1))

    def along(move: int) -> range:
        forward = range(2 * first_piece[move // 2], 2 * first_piece[move // 2 + 1], 2)
        return range(forward[-1] + 1, forward[0], -2) if move % 2 else forward

    bans: list[Ban] = []
    restricted = []
    for moves, profiles in listed_bans(streets.rules):
        middle = [piece for move in moves[1:-1] for piece in along(move)]
        bans.append(([along(moves[0])[-1], *middle, along(moves[-1])[0]], profiles))
        restricted += [(streets.head, streets.tail)[move % 2][move // 2] for move in moves[:-1]]
    # A point on a street is no place to turn round, which would be a new way past a ban next to it.
    beside = np.isin(streets.tail, restricted) | np.isin(streets.head, restricted)
    for piece in np.flatnonzero((parent[:-1] == parent[1:]) & beside[parent[1:]]).tolist():
        bans += [([2 * piece, 2 * piece + 1], VEHICLES), ([2 * piece + 3, 2 * piece + 2], VEHICLES)]
    return bans


def _split_rules(streets: Streets, parent: Integers, order: Integers, junction_order: Integers) -> Rules:
    """`order` gives each new segment's piece, and `junction_order` each new junction's old number or cut."""
    turns = turns_from(_bans_on_pieces(streets, parent))
    moves = 2 * np.argsort(order)[turns.moves // 2] + turns.moves % 2
    barriers = np.pad(streets.rules.barriers, (0, len(junction_order) - streets.junctions))
    return Rules(streets.rules.ways[parent[order]], barriers[junction_order], turns._replace(moves=moves))


def split_network(network: Network, *inputs: Placed | Cuts) -> Split:
    """Cut the segments at the points of all inputs, which were placed on this network.

    Pieces keep their segment's attributes, and share its length and weight. Points at one spot share a junction.
    """
    streets = network.streets
    count = len(network.lines)
    segment, position, junction = _cuts(
        network,
        np.concatenate([points.segment for points in inputs]),
        np.concatenate([points.position for points in inputs]),
    )
    parent = np.sort(np.concatenate([np.arange(count), segment]))
    ending = segment + np.arange(len(segment))  # the piece that ends at each cut
    tail = streets.tail[parent]
    head = streets.head[parent]
    start = np.zeros(len(parent))
    end = np.ones(len(parent))
    head[ending] = tail[ending + 1] = streets.junctions + np.arange(len(segment))
    end[ending] = start[ending + 1] = position

    lines = network.lines[parent]
    shapes = network.frame.geometry.to_numpy()[parent]
    cut, cut_line = np.unique(segment, return_inverse=True)
    if len(cut):
        pieces = np.isin(parent, cut)
        lines[pieces] = _cut_lines(network.lines[cut], network.lines[cut], cut_line, position)
        shapes[pieces] = _cut_lines(network.frame.geometry.to_numpy()[cut], network.lines[cut], cut_line, position)
    junction_xy = np.concatenate([network.junction_xy, shapely.get_coordinates(shapely.get_point(lines[ending], -1))])

    junction_order = hilbert_order(junction_xy)
    renumbered = np.argsort(junction_order).astype(np.int32)
    order = hilbert_order((junction_xy[tail] + junction_xy[head]) / 2)
    source = parent[order]
    share = (end - start)[order]
    new_streets = streets._replace(
        **{name: getattr(streets, name)[source] for name in ("direction", "motor", "foot", "speed")},
        junctions=len(junction_xy),
        tail=renumbered[tail[order]],
        head=renumbered[head[order]],
        length=streets.length[source] * share,
    )
    split = replace(
        network,
        streets=new_streets.with_rules(_split_rules(streets, parent, order, junction_order)),
        frame=_piece_frame(network, parent, shapes, end - start).iloc[order],
        lines=lines[order],
        junction_xy=junction_xy[junction_order],
        weight=network.weight[source] * share,
        name=network.name[source],
        must_cover=network.must_cover[source],
        underground=network.underground[source],
    )
    return Split(
        split, np.split(renumbered[junction], np.cumsum([len(points.segment) for points in inputs])[:-1]), source
    )
