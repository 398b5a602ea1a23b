"""The one way in which a tool gets points onto its streets."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..catalogue.points import SNAP_DISTANCE
from ..entry.monitor import Monitor
from ..entry.subjects import about
from ..opening.journal import reading_of
from ..opening.reading import source_name
from ..streets.network import Network
from ..tables import Table, read_table
from ..tables.filtering import filter_rows
from .coordinates import WGS84, Coordinates, row_coordinates
from .diagnosis import likely_cause
from .nearest import SurfaceFinder
from .placed import Placed
from .rejected import Reason, reason_counts, reason_labels, rejected_layer
from .weighing import placed_weights, rough_weights, weight_column

_MAP_MARGIN = 2000.0  # metres; rejected points beyond it would shrink the city on the map, so their layer is hidden


def read_rows(options: Options, name: str, monitor: Monitor, usual_weights: Iterable[str]) -> tuple[Table, str | None]:
    """The rows of a point input that its filter keeps, and the column that weighs them."""
    whole = read_table(options[name], ("Point", "Polygon"), reading_of(name))
    monitor.check()
    table = filter_rows(whole, options.get(f"{name}_filter"))
    weight_field = None
    if f"{name}_weight_field" in options or usual_weights:
        weight_field = weight_column(table, name, options.get(f"{name}_weight_field"), usual_weights, monitor)
    if len(table) < len(whole):
        monitor.note(tr("The filter keeps {count:,} of {total:,} rows.", count=len(table), total=len(whole)))
        if weight_field:
            dropped = rough_weights(whole, weight_field)[~whole.frame.index.isin(table.frame.index)].sum()
            table.reading.left_out["filter"] = table.reading.left_out["filter"]._replace(weight=float(dropped))
    return table, weight_field


def place_points(
    network: Network,
    options: Options,
    name: str,
    monitor: Monitor,
    *,
    usable: Flags | None = None,
    limit: float | None = None,
    usual_weights: Iterable[str] = (),
    usual_ids: Iterable[str] = (),
) -> Placed:
    """Read `options[name]`, as declared by `point_options`, and put each row on its nearest street.

    `usable` marks the segments that may take a point. `limit`, in metres and perhaps infinite, replaces the option
    `snap_distance`. A column with one of the `usual_weights` or `usual_ids` names serves where the user chose none.
    Rows that are left out raise a warning; an input of which nothing lands is refused.
    """
    monitor.begin(tr("Placing the points of {file}", file=source_name(options[name])))
    table, weight_field = read_rows(options, name, monitor, usual_weights)
    return place_table(
        network,
        table,
        name,
        monitor,
        usable=usable,
        limit=options.get("snap_distance", SNAP_DISTANCE.default) if limit is None else limit,
        x_field=options.get(f"{name}_x_field"),
        y_field=options.get(f"{name}_y_field"),
        crs=options.get(f"{name}_crs"),
        weight_field=weight_field,
        id_field=table.find(options.get(f"{name}_id_field"), usual_ids, role="id"),
    )


def place_table(
    network: Network,
    table: Table,
    name: str,
    monitor: Monitor,
    *,
    usable: Flags | None = None,
    limit: float = SNAP_DISTANCE.default,
    x_field: str | None = None,
    y_field: str | None = None,
    crs: str | None = None,
    weight_field: str | None = None,
    id_field: str | None = None,
) -> Placed:
    """As `place_points`, for a table that a tool has read or made itself: `Table(frame, "stops.txt")`."""
    segments = np.arange(len(network.lines)) if usable is None else np.flatnonzero(usable)
    if not len(segments):
        raise InputError("No street is open to the points of {file}. Check the streets' access.", file=table.file)
    points = row_coordinates(table, network.ground.crs, x_field, y_field, crs, network.ground.plane)
    monitor.check()
    finder = SurfaceFinder(network.lines[segments], network.underground[segments])
    xy = points.to(network.ground.plane)
    spots = finder.nearest(xy, limit, monitor.check)
    reasons = _reasons(points, spots.line >= 0, table.keys(id_field) if id_field else None)
    kept = reasons == Reason.PLACED
    lost_weight = _record_rejected(table, reasons, limit, weight_field)
    if not kept.all():
        cause = likely_cause(points, finder, network.ground) if (spots.line >= 0).mean() <= 0.5 else None
        monitor.warn(about(_rejection_text(table.file, reasons, limit, cause, lost_weight), f"rejected_{name}"))
    table = _with_points(table, points.to(network.ground.crs), network)
    near = _near_streets(xy[~kept], network)
    placed = Placed(
        table.take(kept),
        xy[kept],
        spots.xy[kept],
        segments[spots.line[kept]],
        spots.position[kept],
        spots.distance[kept],
        placed_weights(table.take(kept), weight_field, monitor),
        rejected_layer(name, table.file, table.frame[~kept], reasons[~kept], limit, visible=near),
    )
    monitor.understand(name, placed)
    return placed


def _reasons(points: Coordinates, landed: Flags, ids: Any) -> Integers:
    reasons = np.where(landed, Reason.PLACED, Reason.TOO_FAR)
    lost = np.flatnonzero(~landed)
    degrees = Coordinates(points.xy[lost], points.crs).to(WGS84)
    reasons[lost[~(np.abs(degrees) <= (360, 90)).all(axis=1)]] = Reason.BAD_COORDINATES
    reasons[np.isnan(points.xy[:, 0])] = Reason.NO_COORDINATES
    if ids is not None:
        # Of the rows that share an id, the first that lands is kept.
        order = np.argsort(~landed, kind="stable")
        reasons[order[pd.Index(ids[order]).duplicated() & (ids[order] != "")]] = Reason.DUPLICATE
    return reasons


def _record_rejected(table: Table, reasons: Integers, limit: float, weight_field: str | None) -> str | None:
    """Note each reason's rows and weight. If any weight was lost, return a sentence that says how much."""
    weights = rough_weights(table, weight_field) if weight_field else None
    for reason, label in reason_labels(limit).items():
        rows = reasons == reason
        weight = None if weights is None else weights[rows].sum()
        table.reading.leave_out(reason.name.lower(), label, rows.sum(), weight)
    if weights is None:
        return None
    table.reading.weight = total = float(weights[reasons != Reason.DUPLICATE].sum())
    lost = weights[(reasons != Reason.PLACED) & (reasons != Reason.DUPLICATE)].sum()
    if not lost:
        return None
    return tr(
        "That is {share:.1%} of the weight in “{field}” ({lost:,.10g} of {total:,.10g}), which no share counts.",
        share=lost / total,
        field=weight_field,
        lost=round(lost, 2),
        total=round(total, 2),
    )


def _rejection_text(file: str, reasons: Integers, limit: float, cause: str | None, lost_weight: str | None) -> str:
    counts = reason_counts(reasons, limit)
    rejected = int(np.count_nonzero(reasons))
    if rejected == len(reasons):
        cure = tr(
            "Check that it is of the same city, that X and Y are not swapped and that its coordinate system (CRS) is "
            "right, or allow a greater distance to a street."
        )
        raise InputError(
            "No point of {file} lands on the streets: {counts}. {cause}", file=file, counts=counts, cause=cause or cure
        )
    text = tr(
        "{count:,} of the {total:,} rows of {file} was left out: {counts}.",
        "{count:,} of the {total:,} rows of {file} were left out: {counts}.",
        count=rejected,
        total=len(reasons),
        file=file,
        counts=counts,
    )
    return " ".join(filter(None, (text, lost_weight, cause)))


def _with_points(table: Table, xy: Floats, network: Network) -> Table:
    crs = network.ground.crs
    shapes = shapely.points(xy)
    shapes[~(np.abs(xy) <= ((360, 90) if crs.is_geographic else 1e9)).all(axis=1)] = None
    attributes = pd.DataFrame(table.frame[table.columns]).rename(columns={"geometry": "geometry_input"})
    return replace(table, frame=geopandas.GeoDataFrame(attributes, geometry=shapes, crs=crs))


def _near_streets(xy: Floats, network: Network) -> bool:
    low = network.junction_xy.min(axis=0) - _MAP_MARGIN
    high = network.junction_xy.max(axis=0) + _MAP_MARGIN
    return not ((xy < low) | (xy > high)).any()
