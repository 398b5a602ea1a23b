"""Streets from OpenStreetMap's servers, by place name, polygons or extent."""

import hashlib
import json
import os
import time
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

import numpy as np
import shapely

from ....solvers.arrays import Floats
from ....solvers.compiling import cache_root
from ....solvers.errors import InputError
from ...catalogue.language import tr
from ...catalogue.options import Options
from ...catalogue.street_values import parse_extent, parse_server
from ...catalogue.streets import NOMINATIM_URL, OVERPASS_URL
from ...entry.monitor import Monitor
from ..reading.osm_ways import Ways, ways_from_elements
from ..reading.study_area import read_area
from .kept import KeptReplies
from .places import find_place
from .servers import ask_overpass, incomplete
from .tiles import street_queries

TILE_PAUSE_SECONDS = 2.0  # the public servers are shared, and refuse those who ask without a break


@dataclass(frozen=True)
class Download:
    area: Any  # in degrees
    place: str | None
    replies: list[bytes]  # JSON lists of elements

    @property
    def digest(self) -> str:
        return hashlib.sha256(b"".join(self.replies)).hexdigest()

    def ways(self) -> tuple[Ways, Floats]:
        return ways_from_elements([element for reply in self.replies for element in json.loads(reply)])


def _server(options: Options, name: str, public: str) -> str:
    return parse_server(options[name] or os.environ.get(f"TABULEIRO_{name.upper()}") or public)


def _fetch_elements(url: str, query: str, monitor: Monitor) -> bytes:
    reply = ask_overpass(url, query, monitor)
    server = urlsplit(url).hostname or ""
    try:
        ways, places = ways_from_elements(reply["elements"])
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError):
        raise incomplete(server, tr("it was cut off, or is not map data")) from None
    if not np.isfinite(places).all():
        raise incomplete(server, tr("some streets lack their points"))
    return json.dumps(reply["elements"] if ways.ids else []).encode()


def _fetch_tiles(url: str, queries: list[str], kept: KeptReplies, monitor: Monitor) -> list[bytes]:
    """Each tile is kept as it comes, so that a run after a failure asks only for the rest."""
    known = {query: reply for query in queries if (reply := kept.read((url, query)))}
    if known:
        day = time.strftime("%Y-%m-%d", time.localtime(min(reply.fetched for reply in known.values())))
        monitor.note(tr("Using the streets that were downloaded on {day}.", day=day))
    contents = {query: reply.content for query, reply in known.items()}
    for query in [query for query in queries if query not in known]:
        if len(contents) > len(known):
            monitor.stop.wait(TILE_PAUSE_SECONDS)
        if len(queries) > 1:
            text = tr("Downloading the streets: part {part} of {parts}", part=len(contents) + 1, parts=len(queries))
            monitor.begin(text)
        contents[query] = _fetch_elements(url, query, monitor)
        kept.write((url, query), contents[query])
    return [contents[query] for query in queries]


def download_streets(options: Options, monitor: Monitor) -> Download:
    kept = KeptReplies(cache_root() / "downloads", refresh=options["refresh"])
    place = None
    if options["place"] is not None:
        url = _server(options, "nominatim_url", NOMINATIM_URL)
        area, place = find_place(url, options["place"], kept, monitor)
    else:
        area = shapely.box(*parse_extent(options["extent"])) if options["area"] is None else read_area(options["area"])
    url = _server(options, "overpass_url", OVERPASS_URL)
    queries = street_queries(area)
    monitor.begin(tr("Downloading the streets"))
    replies = _fetch_tiles(url, queries, kept, monitor)
    if all(reply == b"[]" for reply in replies):
        for query in queries:
            kept.drop((url, query))
        raise InputError(
            "The reply is empty: OpenStreetMap has no streets in this area. Check the place, or choose a larger area."
        )
    return Download(area, place, replies)
