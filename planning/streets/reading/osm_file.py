"""The streets of a local OpenStreetMap file."""

import json
import re
import tempfile
import zlib
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import osmium

from ....solvers.arrays import Floats
from ....solvers.errors import InputError
from ...entry.monitor import Monitor
from ...opening.archives import check_compressed
from ...opening.native_paths import allow_any_letter_in_paths
from .osm_tags import HIGHWAYS
from .osm_turns import Member, Restriction, is_restriction
from .osm_ways import Ways, check_way_count, locate, ways_from_elements
from .osm_xml import incomplete_reply, is_plain_xml, xml_elements

MOST_MEGABYTES = 1000
_FORMATS = {".osm": "osm", ".osm.gz": "osm.gz", ".osm.bz2": "osm.bz2", ".pbf": "pbf"}
_WAY = re.compile(r"^w(-?\d+) T([^ ]*) N(n.*)$", re.MULTILINE)  # a node is nIDxLONyLAT, or nIDxy with no place
_ESCAPE = re.compile("%([0-9a-f]+)%")
_BETWEEN_NODES = str.maketrans("n,", "  ")
_WITHIN_NODES = str.maketrans("xy", "  ")


def osm_format(path: Path) -> str | None:
    """osmium's name for the file's format, "json" for a saved Overpass reply, or None for any other file."""
    name = path.name.lower()
    if name.endswith((".xml", ".json")) and path.is_file():
        with path.open("rb") as file:
            start = file.read(1000)
        return "osm" if b"<osm " in start else "json" if b'"elements"' in start and b"Feature" not in start else None
    return next((form for suffix, form in _FORMATS.items() if name.endswith(suffix)), None)


def _write_streets(file: Any, target: Path, monitor: Monitor) -> Ways:
    """As OPL, osmium's line format: parsing that in bulk is far quicker than asking osmium for each node and tag.

    Returns the barriers and turn restrictions, which are few.
    """
    rules = Ways()
    # Nodes are read in a pass of their own, since some files list them after the ways.
    locator = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locator.ignore_errors()
    barriers = osmium.filter.KeyFilter("barrier")  # osmium's iterator does not keep its filters alive
    with osmium.io.Reader(file, osmium.osm.NODE) as reader:
        for node in osmium.OsmFileIterator(reader, locator, barriers):
            rules.barriers[node.id] = dict(node.tags)
    streets = osmium.filter.TagFilter(*(("highway", value) for value in HIGHWAYS))
    streets.enable_for(osmium.osm.WAY)
    typed = osmium.filter.KeyFilter("type")
    typed.enable_for(osmium.osm.RELATION)
    lines = osmium.io.File(str(target), "opl,add_metadata=false,locations_on_ways=true")
    with osmium.io.Reader(file, osmium.osm.WAY | osmium.osm.RELATION) as reader, osmium.SimpleWriter(lines) as writer:
        count = 0
        items: Any = osmium.OsmFileIterator(reader, streets, typed, locator)
        for item in items:
            if item.is_way():
                count += 1
                if count % 1000 == 0:
                    monitor.check()
                check_way_count(count)
                writer.add_way(item)
            elif is_restriction(item.tags):
                members = [Member(member.type, member.ref, member.role) for member in item.members]
                rules.restrictions[item.id] = Restriction(dict(item.tags), members)
    return rules


def _tag(text: str) -> tuple[str, str]:
    key, _, value = text.partition("=")
    return key, _ESCAPE.sub(lambda code: chr(int(code[1], 16)), value)


def _read_ways(file: Any, monitor: Monitor) -> tuple[Ways, Floats]:
    with tempfile.TemporaryDirectory(prefix="tabuleiro-", ignore_cleanup_errors=True) as folder:
        rules = _write_streets(file, lines := Path(folder) / "streets.opl", monitor)
        rows = _WAY.findall(lines.read_text(encoding="utf-8", errors="replace"))
    text = " ".join(nodes for _, _, nodes in rows).translate(_BETWEEN_NODES).replace("xy", "xnanynan")
    numbers = np.fromstring(text.translate(_WITHIN_NODES), sep=" ").reshape(-1, 3)
    known_tag = cache(_tag)  # most tags recur
    ways = Ways(
        [int(way) for way, _, _ in rows],
        [dict(map(known_tag, tags.split(","))) for _, tags, _ in rows],
        [nodes.count("n") for _, _, nodes in rows],
        numbers[:, 0].astype(np.int64).tolist(),
        rules.barriers,
        rules.restrictions,
    )
    places = numbers[:, 1:]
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
            if form != "pbf" and not is_plain_xml(path, form, monitor):
                return ways_from_elements(xml_elements(path, form, monitor))
            allow_any_letter_in_paths()
            return _read_ways(osmium.io.File(str(path.resolve()), form), monitor)
        reply = json.loads(path.read_bytes())
        if "remark" in reply:
            raise incomplete_reply(reply["remark"])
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
        EOFError,
        zlib.error,
        osmium.InvalidLocationError,
    ) as error:
        raise InputError(
            "{file} cannot be read as OpenStreetMap data. Download it again. ({detail})",
            file=path.name,
            detail=str(error)[:200],
        ) from None
