"""The one way in which a tool gets its network from the street options."""

import geopandas
import numpy as np
import pandas as pd
import shapely

from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..catalogue.options import SAMPLE, Options
from ..ground import ground_for
from ..monitor import Monitor
from ..reading import existing_file, read_layer, source_name, split_source
from . import osm_file
from .fields import default_traits, traits_from_fields
from .network import Network, build_network


def _only_lines(frame: pd.DataFrame, file: str, monitor: Monitor) -> geopandas.GeoDataFrame:
    shapes = frame.geometry.to_numpy() if isinstance(frame, geopandas.GeoDataFrame) else np.full(len(frame), None)
    kinds = [shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING]
    usable = np.isin(shapely.get_type_id(shapes), kinds) & np.isfinite(shapely.length(shapes))
    usable &= ~shapely.is_empty(shapes)
    if not usable.any():
        raise InputError("{file} has no lines. Choose a layer of street centre lines.", file=file)
    if not usable.all():
        monitor.warn(
            tr(
                "{count:,} features of {file} are not lines, and were left out.",
                count=(~usable).sum(),
                file=file,
            )
        )
    return frame[usable].reset_index(drop=True)


def _single_parts(frame: geopandas.GeoDataFrame, traits: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One row for each part of a line, with its share of the line's amounts."""
    parts, whole = shapely.get_parts(frame.geometry.to_numpy(), return_index=True)
    parts, whole = parts[~shapely.is_empty(parts)], whole[~shapely.is_empty(parts)]
    size = np.maximum(shapely.length(parts), 1e-30)
    share = size / np.bincount(whole, size)[whole]
    frame, traits = frame.iloc[whole].reset_index(drop=True), traits.iloc[whole].reset_index(drop=True)
    frame[frame.geometry.name] = geopandas.GeoSeries(shapely.force_2d(parts), crs=frame.crs)
    return frame, traits.assign(length=traits["length"] * share, weight=traits["weight"] * share)


def load_network(options: Options, monitor: Monitor) -> Network:
    monitor.begin(tr("Reading the streets"))
    source, file = options["streets"], source_name(options["streets"])
    from_osm = isinstance(source, str) and file.lower().endswith(osm_file.SUFFIXES)
    if from_osm:
        frame, traits, end_ids = osm_file.read_osm_file(existing_file(source), monitor)
        traits = traits.assign(**traits_from_fields(frame, options, file, monitor))
    else:
        frame, end_ids = _only_lines(read_layer(source, ("LineString",)), file, monitor), None
        traits = default_traits(frame).assign(**traits_from_fields(frame, options, file, monitor))
        frame, traits = _single_parts(frame, traits)
    monitor.check()
    network = build_network(frame, traits, ground_for(frame.geometry, file), end_ids)
    if from_osm:
        network.credits.append(osm_file.CREDIT)
    elif isinstance(source, str) and split_source(source)[0].parent == SAMPLE:
        network.credits += [osm_file.CREDIT, "AequilibraE"]
    return network
