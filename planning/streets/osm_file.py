"""Streets from a local OpenStreetMap file, cut into segments at shared nodes."""

from pathlib import Path

import geopandas
import numpy as np
import osmium
import pandas as pd
import shapely

from ...solvers.arrays import Integers
from ...solvers.errors import InputError
from ..monitor import Monitor
from .fields import default_traits

SUFFIXES = (".osm", ".osm.gz", ".osm.bz2", ".pbf")
CREDIT = "© OpenStreetMap contributors (ODbL)"

_MAIN = ("motorway", "trunk", "primary", "secondary", "tertiary")
_ROADS = {
    *_MAIN,
    *(f"{road}_link" for road in _MAIN),
    "unclassified",
    "residential",
    "living_street",
    "service",
}
_PATHS = {"pedestrian", "footway", "path", "steps", "cycleway"}
_TAGS = ("name", "highway", "oneway", "junction", "motor_vehicle")


def _read_ways(path: Path, monitor: Monitor) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A table of ways, and one of their nodes in order."""
    ways: list[tuple[object, ...]] = []
    nodes = []
    reader = osmium.FileProcessor(path, osmium.osm.NODE | osmium.osm.WAY).with_locations()
    reader.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY)).with_filter(osmium.filter.KeyFilter("highway"))
    for way in reader:
        if isinstance(way, osmium.osm.Way) and way.tags["highway"] in _ROADS | _PATHS:
            monitor.check()
            nodes += [(len(ways), node.ref, node.x, node.y) for node in way.nodes]
            ways.append((way.id, *(way.tags.get(tag) for tag in _TAGS)))
    return pd.DataFrame(ways, columns=["osm_id", *_TAGS]), pd.DataFrame(nodes, columns=["way", "id", "x", "y"])


def _traits(ways: pd.DataFrame) -> pd.DataFrame:
    implied = ways["oneway"].isna() & ((ways["junction"] == "roundabout") | (ways["highway"] == "motorway"))
    along = ways["oneway"].isin(["yes", "true", "1"]) | implied
    return default_traits(ways).assign(
        direction=along.astype(int) - ways["oneway"].isin(["-1", "reverse"]),
        motor=ways["highway"].isin(_ROADS) & (ways["motor_vehicle"] != "no"),
        foot=~ways["highway"].isin(["motorway", "motorway_link"]),
    )


def read_osm_file(path: Path, monitor: Monitor) -> tuple[geopandas.GeoDataFrame, pd.DataFrame, Integers]:
    """Segments, their traits, and the node ids of their ends."""
    try:
        ways, nodes = _read_ways(path, monitor)
    except (RuntimeError, ValueError) as error:
        raise InputError(
            "{file} cannot be read as OpenStreetMap data. Download it again. ({detail})",
            file=path.name,
            detail=str(error),
        ) from None
    way, node = nodes["way"].to_numpy(), nodes["id"].to_numpy()
    located = nodes["x"].to_numpy() <= 180 * 10**7  # nodes beyond the extract's edge have no place
    steps = np.flatnonzero((way[:-1] == way[1:]) & located[:-1] & located[1:] & (node[:-1] != node[1:]))
    if not len(steps):
        raise InputError("{file} holds no streets. Choose an extract that covers the city.", file=path.name)
    starts = nodes["id"].duplicated(keep=False).to_numpy()[steps] | (np.diff(steps, prepend=-2) > 1)
    first, last = steps[starts], steps[np.append(starts[1:], True)] + 1
    vertices = np.insert(steps, np.append(np.flatnonzero(starts)[1:], len(steps)), last)
    segment = np.repeat(np.arange(len(first)), last - first + 1)
    lines = shapely.linestrings(nodes[["x", "y"]].to_numpy()[vertices] / 1e7, indices=segment)
    frame = geopandas.GeoDataFrame(ways.iloc[way[first]].reset_index(drop=True), geometry=lines, crs=4326)
    return frame, _traits(frame), np.concatenate([node[first], node[last]])
