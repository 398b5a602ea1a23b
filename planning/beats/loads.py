"""The work that each piece brings to its beat."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from ...solvers.arrays import Floats
from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..opening.reading import existing_file, read_layer, source_name
from ..points import Placed, place_points, place_table
from ..points.rejected import Reason, rejected_layer
from ..points.weighing import placed_weights
from ..tables import Table
from .pieces import Pieces
from .polygons import apart_from_streets, polygons_at

_WORK_FIELD = "work_minutes"


class Loads(NamedTuple):
    amounts: Floats
    unit: str  # what they count, in the user's words
    points: Placed | None = None
    by_segment: Floats | None = None  # where the load lies on the streets; None if it is a length or an area's own


def _call_table(source: str) -> Table:
    file = source_name(source)
    path = existing_file(source)
    try:
        frame = read_layer(f"{path}|layername=calls", ("Point",))
    except InputError:
        frame = pd.DataFrame()
    if _WORK_FIELD not in frame.columns:
        raise InputError("{file} is not a result of the calls tool. Choose the GeoPackage that it wrote.", file=file)
    return Table(frame.set_axis(np.arange(1, len(frame) + 1)), file)


def _place(pieces: Pieces, options: Options, monitor: Monitor) -> Placed:
    """A point in an area counts however far it is from a street."""
    network = pieces.network
    usable = None if pieces.are_areas else network.must_cover
    limit = np.inf if pieces.are_areas else options["snap_distance"]
    if options["calls"] is None:
        return place_points(network, options, "incidents", monitor, usable=usable, limit=limit)
    table = _call_table(options["calls"])
    return place_table(network, table, "calls", monitor, usable=usable, limit=limit, weight_field=_WORK_FIELD)


def _in_areas(pieces: Pieces, points: Placed, reach: float, monitor: Monitor) -> tuple[Floats, Placed]:
    """Each area's load, and the points with those in no area among the rejected."""
    area = polygons_at(pieces.shapes, shapely.points(points.xy), reach)
    outside = area < 0
    if outside.all():
        raise apart_from_streets(points.table.file)
    if outside.any():
        text = tr(
            "{count:,} row of {file} lies outside the areas, and was left out.",
            "{count:,} rows of {file} lie outside the areas, and were left out.",
            count=int(outside.sum()),
            file=points.table.file,
        )
        monitor.warn(text)
        name = points.rejected.name.removeprefix("rejected_")
        rows = points.table.frame[outside]
        added = rejected_layer(name, points.table.file, rows, np.full(len(rows), Reason.OUTSIDE), reach, visible=False)
        categories = [item for layer in (points.rejected, added) if layer.style for item in layer.style.categories]
        added.style = added.style and replace(added.style, categories=tuple(categories))
        added.frame = pd.concat([points.rejected.frame, added.frame], ignore_index=True)
        points = replace(points.take(~outside), rejected=added)
    return np.bincount(area[~outside], points.weight, len(pieces)), points


def _point_loads(pieces: Pieces, options: Options, monitor: Monitor) -> Loads:
    points = _place(pieces, options, monitor)
    if pieces.are_areas:
        amounts, points = _in_areas(pieces, points, options["snap_distance"], monitor)
    by_segment = np.bincount(points.segment, points.weight, len(pieces.network.lines))
    if not pieces.are_areas:
        amounts = by_segment[pieces.rows]
    unit = tr("minutes of work") if options["calls"] else options["incidents_weight_field"] or tr("incidents")
    return Loads(amounts, unit, points, by_segment)


def _street_loads(pieces: Pieces, options: Options, monitor: Monitor) -> Loads:
    """The streets' weight field, or else their length. An area has the streets whose middles lie in it."""
    network = pieces.network
    weights = network.weight if options["weight_field"] else network.weight / 1000
    unit = options["weight_field"] or tr("km of street")
    by_segment = weights if options["weight_field"] else None
    if by_segment is None:
        monitor.note(tr("With no incidents or load field, the beats share out the length of the streets."))
    if not pieces.are_areas:
        return Loads(weights[pieces.rows], unit, None, by_segment)
    area = pieces.of_segments()
    return Loads(np.bincount(area[area >= 0], weights[area >= 0], len(pieces)), unit, None, by_segment)


def _field_loads(table: Table, chosen: str, monitor: Monitor) -> Loads:
    field = table.require(chosen, ())
    return Loads(placed_weights(table, field, monitor), field)


def read_loads(pieces: Pieces, options: Options, monitor: Monitor) -> Loads:
    has_points = options["incidents"] is not None or options["calls"] is not None
    if options["weight_field"] and (has_points or options["areas_weight_field"]):
        monitor.warn(tr("The load has a source of its own, so the streets' weight field is not used."))
    if options["areas_weight_field"]:
        loads = _field_loads(pieces.table, options["areas_weight_field"], monitor)
    elif has_points:
        loads = _point_loads(pieces, options, monitor)
    else:
        loads = _street_loads(pieces, options, monitor)
    if not loads.amounts.any():
        raise InputError("The load is 0 everywhere, so there is nothing to share out. Check its field or incidents.")
    return loads._replace(amounts=loads.amounts.astype(np.float64))
