"""The streets of a local OpenStreetMap file."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import osmium

from ...solvers.arrays import Floats
from ...solvers.errors import InputError
from ..archives import check_compressed
from ..monitor import Monitor
from .osm_tags import HIGHWAYS
from .osm_ways import Ways, locate, ways_from_elements

MOST_MEGABYTES = 1000
_FORMATS = {".osm": "osm", ".osm.gz": "osm.gz", ".osm.bz2": "osm.bz2", ".pbf": "pbf"}
_PER_DEGREE = 1e7


def osm_format(path: Path) -> str | None:
    """osmium's name for the file's format, "json" for a saved Overpass reply, or None for any other file."""
    name = path.name.lower()
    if name.endswith((".xml", ".json")) and path.is_file():
        with path.open("rb") as file:
            start = file.read(1000)
        return "osm" if b"<osm " in start else "json" if b'"elements"' in start and b"Feature" not in start else None
    return next((form for suffix, form in _FORMATS.items() if name.endswith(suffix)), None)


def _read_ways(file: Any, monitor: Monitor) -> tuple[Ways, Floats]:
    # Nodes are read in a pass of their own, since some files list them after the ways.
    locator = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locator.ignore_errors()
    with osmium.io.Reader(file, osmium.osm.NODE) as reader:
        osmium.apply(reader, locator)
    streets = osmium.filter.TagFilter(*(("highway", value) for value in HIGHWAYS))
    ways, coordinates = Ways(), []
    with osmium.io.Reader(file, osmium.osm.WAY) as reader:
        way: Any
        for way in osmium.OsmFileIterator(reader, streets, locator):
            if monitor.stop.is_set():
                break
            if way.visible:
                nodes = list(way.nodes)
                ways.add(way.id, dict(way.tags), [node.ref for node in nodes])
                coordinates += [(node.x, node.y) for node in nodes]
    monitor.check()
    places = np.array(coordinates, np.float64).reshape(-1, 2) / _PER_DEGREE
    places[np.abs(places[:, 0]) > 180] = np.nan
    if min(ways.nodes, default=0) < 0:  # drawn in an editor and not uploaded; osmium's index cannot hold these
        every: Any = osmium.FileProcessor(file, osmium.osm.NODE)
        places = locate(ways.nodes, {node.id: (node.lon, node.lat) for node in every if node.location.valid()})
    return ways, places


def read_osm_file(path: Path, form: str, monitor: Monitor) -> tuple[Ways, Floats]:
    if path.stat().st_size > MOST_MEGABYTES * 10**6:
        raise InputError(
            "{file} is larger than {limit:,} MB. Choose an extract of the city alone.",
            file=path.name,
            limit=MOST_MEGABYTES,
        )
    try:
        if form != "json":
            check_compressed(path)
            return _read_ways(osmium.io.File(str(path.resolve()), form), monitor)
        reply = json.loads(path.read_bytes())
        if "remark" in reply:
            raise ValueError(reply["remark"])
        return ways_from_elements(reply["elements"])
    except InputError:
        raise
    except (
        RuntimeError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        OSError,
        osmium.InvalidLocationError,
    ) as error:
        raise InputError(
            "{file} cannot be read as OpenStreetMap data. Download it again. ({detail})",
            file=path.name,
            detail=str(error)[:200],
        ) from None
