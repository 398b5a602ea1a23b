"""Ducts and lines of poles as a network of their own, joined to the streets where they come near."""

from typing import Any, NamedTuple

import geopandas
import numpy as np
import pandas as pd
import shapely

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.errors import InputError
from ...solvers.steiner.instance import needed_edges
from ...solvers.steiner.problem import islands
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..opening.ground import Ground, ground_for
from ..opening.reading import read_layer, source_name
from ..points import selected_segments, split_network
from ..points.nearest import LineFinder
from ..points.selecting import ALONG_METRES, segments_along
from ..points.splitting import Cuts
from ..results.result import stacked
from ..streets.network import Network, build_network, line_ends
from ..tables import Table

_GAP_METRES = 2.0  # a duct that ends this near to another, or to a junction, is taken to meet it
_BEND_METRES = 2.0  # a smaller bend is no place to look for a street
_GRID_METRES = 0.001


class Ducts(NamedTuple):
    network: Network  # of streets, ducts and joins
    junction: Integers  # by junction of the streets alone, its number here
    # By segment.
    street: Integers  # the segment of the streets alone that it is a piece of, or -1
    is_join: Flags
    in_duct: Flags  # a join that lies within its street is too
    allowed: Flags
    cost: Floats
    metres: float  # of all ducts
    unusable_metres: float


def _plain_network(
    frame: geopandas.GeoDataFrame, lines: Any, ground: Ground, end_ids: Any = None, **own: Any
) -> Network:
    usual = {"length": np.nan, "weight": np.nan, "direction": 0, "motor": True, "foot": True, "speed": np.inf}
    traits = pd.DataFrame({**usual, "name": "", "must_cover": True, **own}, index=range(len(lines)))
    return build_network(frame, traits, ground, end_ids, lines)


def _drawn(lines: Any, ground: Ground) -> geopandas.GeoDataFrame:
    return geopandas.GeoDataFrame(geometry=ground.from_plane(lines))


def _read_ducts(ground: Ground, options: Options) -> tuple[Network, Floats]:
    """Cut wherever they meet, with each segment's cost per metre. Of ducts that lie on each other, the cheapest."""
    file = source_name(options["ducts"])
    frame = read_layer(options["ducts"], ("LineString",))
    if isinstance(frame, geopandas.GeoDataFrame):
        frame = frame.set_axis(np.arange(len(frame)) + 1)
        frame = frame[(shapely.get_dimensions(frame.geometry.array) == 1) & (shapely.length(frame.geometry.array) > 0)]
    if not isinstance(frame, geopandas.GeoDataFrame) or not len(frame):
        raise InputError("{file} has no lines. Choose a layer of ducts or of lines of poles.", file=file)
    ground_for(frame.geometry, file)  # refuses a missing or unfitting coordinate system
    table = Table(frame, file)
    prices = np.full(len(frame), options["duct_cost"])
    if field := table.find(options["duct_cost_field"]):
        prices = table.amounts(field, empty=options["duct_cost"], unit="/m")
    given = shapely.force_2d(ground.to_plane(frame.geometry))
    lines = shapely.get_parts(shapely.union_all(given, grid_size=_GRID_METRES))
    ducts = _plain_network(_drawn(lines, ground), lines, ground, line_ends(lines) @ (1, 1j))
    middles = shapely.line_interpolate_point(ducts.lines, 0.5, normalized=True)
    piece, row = shapely.STRtree(given).query(middles, "dwithin", 10 * _GRID_METRES)
    per_metre = np.full(len(lines), prices.max())
    np.minimum.at(per_metre, piece, prices[row])
    return ducts, per_metre


def _spots(network: Network, usable: Flags, xy: Floats, limit: float) -> tuple[Cuts, Floats, Flags]:
    """The nearest usable places, where they are, and which points have one."""
    segments = np.flatnonzero(usable)
    spots = LineFinder(network.lines[segments]).nearest(xy, limit)
    return Cuts(segments[spots.line], spots.position), spots.xy, spots.line >= 0


def _street_joins(streets: Network, allowed: Flags, ducts: Network, limit: float) -> tuple[Cuts, Cuts]:
    """Places on the streets and on the ducts: at the ducts' ends and bends, at crossings, and beside junctions."""
    everywhere = np.ones(len(ducts.lines), np.bool_)
    duct, street = shapely.STRtree(streets.lines[allowed]).query(ducts.lines, "crosses")
    crossings = shapely.intersection(ducts.lines[duct], streets.lines[allowed][street])
    bends = shapely.simplify(ducts.lines, _BEND_METRES)
    own_xy = np.unique(shapely.get_coordinates(np.append(bends, crossings)), axis=0)
    _, feet, is_near = _spots(streets, allowed, own_xy, limit)
    corners = streets.junction_xy[np.union1d(streets.streets.tail[allowed], streets.streets.head[allowed])]
    cuts, beside, is_beside = _spots(ducts, everywhere, corners, limit)
    # Past a duct's end, the street itself is the way.
    is_beside &= ((cuts.position > 0) & (cuts.position < 1)) | (np.hypot(*(beside - corners).T) <= _GAP_METRES)
    street_xy = np.concatenate([feet[is_near], corners[is_beside]])
    duct_xy = np.concatenate([own_xy[is_near], beside[is_beside]])
    return _spots(streets, allowed, street_xy, np.inf)[0], _spots(ducts, everywhere, duct_xy, np.inf)[0]


def _gaps(ducts: Network) -> tuple[Cuts, Cuts]:
    """The ends of ducts that stop just short of another, and the places on those."""
    count = len(ducts.lines)
    junction = np.append(ducts.streets.tail, ducts.streets.head)
    loose = np.flatnonzero(np.bincount(junction)[junction] == 1)
    points = shapely.points(ducts.junction_xy[junction[loose]])
    end, other = shapely.STRtree(ducts.lines).query(points, "dwithin", _GAP_METRES)
    end, other = (values[loose[end] % count != other] for values in (end, other))
    positions = shapely.line_locate_point(ducts.lines[other], points[end], normalized=True)
    return Cuts(loose[end] % count, 1.0 * (loose[end] // count)), Cuts(other, positions)


def _open_ducts(streets: Network, allowed: Flags, ducts: Network, options: Options) -> Flags:
    closed = selected_segments(ducts, options["forbidden"], Monitor())
    return ~closed if allowed.all() else ~closed & ~segments_along(ducts, streets.lines[~allowed])


def _unusable(tail: Integers, head: Integers, is_duct: Flags, usable: Flags, street_junctions: int) -> Flags:
    """The ducts that lead from no street to another place on one. The segments are the ducts and the joins."""
    nodes = int(max(tail.max(), head.max())) + 1
    edges = np.flatnonzero(usable)
    on_street = np.arange(nodes) < street_junctions
    edges = edges[needed_edges(tail.astype(np.int32), head.astype(np.int32), on_street, edges)]
    island = islands(nodes, tail[edges], head[edges])
    is_through = np.bincount(island, on_street)[island[tail[edges]]] > 1
    return is_duct & ~np.isin(np.arange(len(tail)), edges[is_through])


def _joined_network(streets: Network, ducts: Network, joins: Integers, join_metres: Floats) -> tuple[Network, Integers]:
    """`joins` holds pairs of junctions, the ducts' after the streets'. Also returns each junction's new number."""
    xy = np.concatenate([streets.junction_xy, ducts.junction_xy])
    added = np.append(ducts.lines, shapely.linestrings(xy[joins]) if len(joins) else [])
    tail = np.concatenate([streets.streets.tail, streets.streets.junctions + ducts.streets.tail, joins[:, 0]])
    head = np.concatenate([streets.streets.head, streets.streets.junctions + ducts.streets.head, joins[:, 1]])
    drawn = _drawn(added, streets.ground)
    frame = stacked(streets.frame, drawn.set_axis([streets.frame.geometry.name], axis="columns"))
    network = _plain_network(
        frame,
        np.append(streets.lines, added),
        streets.ground,
        np.append(tail, head),
        length=np.concatenate([streets.streets.length, ducts.streets.length, join_metres]),
        name=np.append(streets.name, [""] * len(added)),
    )
    number = np.zeros(len(xy), np.int32)
    number[tail[network.frame.index]] = network.streets.tail
    number[head[network.frame.index]] = network.streets.head
    network.notes = streets.notes
    network.credits = streets.credits
    return network, number


def lay_ducts(whole: Network, allowed: Flags, per_metre: Floats, options: Options, monitor: Monitor) -> Ducts:
    """A join is new line at its street's price, unless it is so short that the duct lies in that street."""
    monitor.begin(tr("Joining the ducts to the streets"))
    given, duct_prices = _read_ducts(whole.ground, options)
    on_streets, on_ducts = _street_joins(whole, allowed, given, options["duct_distance"] + _GRID_METRES)
    ends = Cuts(np.tile(np.arange(len(whole.lines)), 2), np.repeat([0.0, 1.0], len(whole.lines)))
    streets, (feet, old_ends), street = split_network(whole, on_streets, ends)
    ducts, (taps, *gaps), duct = split_network(given, on_ducts, *_gaps(given))
    first = streets.streets.junctions
    joins = np.concatenate([np.column_stack([feet, first + taps]), first + np.column_stack(gaps)])
    joins, unique = np.unique(joins, axis=0, return_index=True)
    xy = np.concatenate([streets.junction_xy, ducts.junction_xy])
    metres = np.hypot(*(xy[joins[:, 0]] - xy[joins[:, 1]]).T)
    metres[metres <= ALONG_METRES] = 0.0
    join_prices = np.append(per_metre[on_streets.segment], np.zeros(len(gaps[0])))[unique]
    network, number = _joined_network(streets, ducts, joins, metres)

    is_open = np.append(_open_ducts(whole, allowed, ducts, options), np.ones(len(joins), np.bool_))
    is_duct = np.arange(len(is_open)) < len(duct)
    tail = np.append(first + ducts.streets.tail, joins[:, 0])
    unusable = _unusable(tail, np.append(first + ducts.streets.head, joins[:, 1]), is_duct, is_open, first)
    junction = np.zeros(whole.streets.junctions, np.int32)
    junction[np.append(whole.streets.tail, whole.streets.head)] = number[old_ends]
    order = network.frame.index.to_numpy()
    # The index orders the layers, where the streets keep the input's order.
    network.frame.index = np.append(streets.frame.index, len(street) + np.arange(len(is_open)))[order]
    return Ducts(
        network,
        junction,
        street=np.append(street, np.full(len(is_open), -1))[order],
        is_join=np.pad(~is_duct, (len(street), 0))[order],
        in_duct=np.pad(np.append(is_duct[: len(duct)], metres == 0), (len(street), 0))[order],
        allowed=np.append(allowed[street], is_open)[order],
        cost=network.streets.length * np.concatenate([per_metre[street], duct_prices[duct], join_prices])[order],
        metres=float(ducts.streets.length.sum()),
        unusable_metres=float(ducts.streets.length[unusable[is_duct]].sum()),
    )


def unusable_warning(ducts: Ducts, options: Options) -> str | None:
    if ducts.unusable_metres < ALONG_METRES:
        return None
    return tr(
        "{unusable:,.2f} of the {total:,.2f} km of {file} cannot be used: that part is forbidden, or does not run "
        "between two places within {metres:g} m of a street ({option:duct_distance}).",
        unusable=ducts.unusable_metres / 1000,
        total=ducts.metres / 1000,
        file=source_name(options["ducts"]),
        metres=options["duct_distance"],
    )
