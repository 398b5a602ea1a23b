"""Streets from a layer of lines."""

from dataclasses import replace

import geopandas
import numpy as np
import pandas as pd
import shapely

from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..catalogue.street_fields import suggest_field
from ..monitor import Monitor
from .checked_layer import checked_traits, field_aliases, is_checked, unedited_ends
from .draft import Draft
from .fields import default_traits, draft_with_fields
from .levels import read_levels

_LINES = [shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING]


def _only_lines(frame: pd.DataFrame, file: str, monitor: Monitor) -> geopandas.GeoDataFrame:
    shapes = frame.geometry.to_numpy().copy() if isinstance(frame, geopandas.GeoDataFrame) else np.full(1, None)
    mixed = np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION)
    for row in mixed:  # KML often bundles a street with the point of its label
        parts = shapely.get_parts(shapely.get_parts(shapes[row]))
        shapes[row] = shapely.multilinestrings(parts[shapely.get_type_id(parts) == _LINES[0]])
    usable = np.isin(shapely.get_type_id(shapes), _LINES) & np.isfinite(shapely.length(shapes))
    usable &= ~shapely.is_empty(shapes)
    if not usable.any():
        raise InputError("{file} has no lines. Choose a layer of street centre lines.", file=file)
    if others := int((~usable).sum()):
        monitor.warn(tr("{count:,} features of {file} are not lines, and were left out.", count=others, file=file))
    frame = frame[usable].reset_index(drop=True)
    frame[frame.geometry.name] = geopandas.GeoSeries(shapes[usable], crs=frame.crs)
    return frame


def _suggest_fields(frame: pd.DataFrame, options: Options, monitor: Monitor) -> None:
    if not options["traffic"]:
        return
    if not options["oneway_field"] and (field := suggest_field("oneway_field", frame.columns)):
        text = tr(
            "All streets were taken as two-way. If “{field}” holds their directions, choose it as the one-way field.",
            field=field,
        )
        monitor.warn(text)
    if not options["speed_field"] and (field := suggest_field("speed_field", frame.columns)):
        monitor.note(tr("If “{field}” holds speed limits, you can choose it as the speed field.", field=field))


def layer_draft(frame: pd.DataFrame, options: Options, file: str, monitor: Monitor) -> Draft:
    frame = _only_lines(frame, file, monitor)
    traits, repairing = default_traits(frame), options["repair"] == "auto"
    if repairing:
        traits["level"] = read_levels(frame, options["level_field"], file, monitor)
    if not is_checked(frame):
        _suggest_fields(frame, options, monitor)
        return draft_with_fields(frame, traits, None, options, file, monitor)
    monitor.note(tr("Directions, access and speeds come from the fields that the streets tool wrote."))
    options = {**options, "oneway_field": options["oneway_field"] or "travel_direction"}
    draft = draft_with_fields(frame, traits.assign(**checked_traits(frame)), None, options, file, monitor)
    spent = [name for name in field_aliases() if name not in draft.amount_fields.values()]
    return replace(draft, table=frame.drop(columns=spent), end_ids=unedited_ends(draft) if repairing else None)
