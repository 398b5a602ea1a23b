"""Streets from a layer of lines."""

from dataclasses import replace

import geopandas
import numpy as np
import pandas as pd
import shapely

from ....solvers.errors import InputError
from ...catalogue.language import tr
from ...catalogue.options import Options
from ...catalogue.street_fields import suggest_field
from ...catalogue.street_values import BOTH, CLOSED
from ...entry.monitor import Monitor
from ...opening.journal import reading_of
from ..draft import Draft
from .checked_layer import checked_traits, field_aliases, is_checked, unedited_ends, with_full_names
from .directions import read_directions
from .fields import default_traits, draft_with_fields, without_oneway_tag
from .levels import read_levels, read_tunnels
from .osm_layer import class_field, cut_at_shared_vertices, layer_tags, reads_directions, street_rows, warn_of_paths
from .osm_tags import traits_from_tags
from .saved_rules import rule_traits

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
        monitor.warn(
            tr(
                "{count:,} feature of {file} is not a line, and was left out.",
                "{count:,} features of {file} are not lines, and were left out.",
                count=others,
                file=file,
            )
        )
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


def _plain_traits(frame: pd.DataFrame, options: Options, file: str, monitor: Monitor) -> pd.DataFrame:
    traits = default_traits(frame).assign(underground=read_tunnels(frame, options["level_field"], file))
    if options["repair"] == "auto":
        traits["level"] = read_levels(frame, options["level_field"], file, monitor)
    return traits


def _saved_draft(frame: geopandas.GeoDataFrame, options: Options, file: str, monitor: Monitor) -> Draft:
    traits = _plain_traits(frame, options, file, monitor).assign(**checked_traits(frame), **rule_traits(frame, file))
    monitor.note(tr("Directions, access and speeds come from the fields that the streets tool wrote."))
    if (options["oneway_field"] or "travel_direction") == "travel_direction":
        direction = read_directions(frame["travel_direction"], options["oneway_values"], file, monitor)
        traits["direction"] = direction.mask(direction == CLOSED, BOTH)
        traits["motor"] &= direction != CLOSED
        options = {**options, "oneway_field": None}
    draft = draft_with_fields(frame, traits, None, options, file, monitor)
    spent = [name for name in field_aliases() if name in frame and name not in draft.amount_fields.values()]
    end_ids = unedited_ends(draft) if options["repair"] == "auto" else None
    return replace(draft, table=frame.drop(columns=spent), end_ids=end_ids)


def _osm_draft(frame: geopandas.GeoDataFrame, field: str, options: Options, file: str, monitor: Monitor) -> Draft:
    tags = layer_tags(frame, field)
    streets = street_rows(frame, tags, file, monitor)
    frame = frame[streets].reset_index(drop=True)
    tags = tags[streets].reset_index(drop=True)
    text = tr(
        "Directions, access and speeds come from OpenStreetMap's tags in “{field}” and the fields beside it. A layer "
        "of lines has no barriers or turn restrictions: for those, give the OpenStreetMap file itself.",
        field=field,
    )
    monitor.note(text)
    if reads_directions(tags):
        options = without_oneway_tag(options)
    elif options["oneway_field"]:
        tags = tags.drop(columns="oneway")
    if "oneway" not in tags:
        _suggest_fields(frame, options, monitor)
    traits = traits_from_tags(tags, monitor)
    if "name" not in tags:
        traits["name"] = default_traits(frame)["name"]
    repairing = options["repair"] == "auto"
    if repairing and (options["level_field"] or "layer" not in tags):
        traits["level"] = read_levels(frame, options["level_field"], file, monitor)
    draft = draft_with_fields(frame, traits, None, options, file, monitor)
    return cut_at_shared_vertices(draft) if repairing else draft


def layer_draft(frame: pd.DataFrame, options: Options, file: str, monitor: Monitor) -> Draft:
    reading_of("streets").rows = len(frame)
    frame = with_full_names(_only_lines(frame, file, monitor))
    if is_checked(frame):
        return _saved_draft(frame, options, file, monitor)
    if field := class_field(frame):
        return _osm_draft(frame, field, options, file, monitor)
    traits = _plain_traits(frame, options, file, monitor)
    _suggest_fields(frame, options, monitor)
    if options["traffic"] and not options["motor_field"]:
        warn_of_paths(frame, monitor)
    return draft_with_fields(frame, traits, None, options, file, monitor)
