"""Streets from OpenStreetMap's servers, by place name, polygons or extent."""

import gzip
import hashlib
import json
import os
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any
from urllib.parse import urlsplit

import geopandas
import numpy as np
import shapely

from ...solvers.arrays import Floats
from ...solvers.compiling import cache_root
from ...solvers.errors import InputError
from ..catalogue.language import language, tr
from ..catalogue.options import Options
from ..catalogue.street_values import parse_extent, parse_server
from ..catalogue.streets import NOMINATIM_URL, OVERPASS_URL
from ..monitor import Monitor
from ..results.files import replacing
from .osm_tags import HIGHWAYS
from .osm_ways import Ways, ways_from_elements
from .servers import ask_server, incomplete
from .study_area import read_area

MOST_SQUARE_KM = 25_000
MOST_PARTS = 10
KEEP_DAYS = 30
_FILTER = f'["highway"~"^({"|".join(HIGHWAYS)})$"]'
_EQUAL_AREA = 6933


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


def _kept(key: list[str], fetch: Callable[[], Any], refresh: bool) -> tuple[bytes, float | None]:
    """What `fetch` gives, as JSON, and when it was fetched if that was in an earlier run."""
    folder, oldest = cache_root() / "downloads", time.time() - KEEP_DAYS * 86400
    path = folder / f"{hashlib.sha256(json.dumps(key).encode()).hexdigest()[:32]}.json.gz"
    with suppress(OSError, EOFError, zlib.error):
        if not refresh and path.stat().st_mtime > oldest and (content := gzip.decompress(path.read_bytes())):
            return content, path.stat().st_mtime
    content = json.dumps(answer := fetch()).encode()
    with suppress(OSError, InputError):  # a cache that cannot be written costs only time
        folder.mkdir(parents=True, exist_ok=True)
        for stale in [file for file in folder.glob("*.json.gz") if file.stat().st_mtime < oldest]:
            stale.unlink()
        if answer:
            with replacing(path) as partial_file:
                partial_file.write_bytes(gzip.compress(content, 1))
    return content, None


def _look_up(url: str, place: str, monitor: Monitor) -> dict[str, Any]:
    found, replies = ask_server(url, lambda osmnx: osmnx.geocode_to_gdf(place), monitor)
    if not isinstance(replies[0], list):
        raise incomplete(urlsplit(url).hostname or "", tr("it was cut off, or is not map data"))
    if found is None and replies[0]:
        raise InputError(
            "OpenStreetMap has no outline for “{place}”. Try the city that it lies in, or give an area or extent.",
            place=place,
        )
    if found is None:
        raise InputError(
            "OpenStreetMap knows no place called “{place}”. Check the spelling, and add the state or country.",
            place=place,
        )
    name = str(found.iloc[0].get("display_name", place))
    others = dict.fromkeys(match.get("display_name", name) for match in replies[0])
    return {
        "name": name,
        "outline": found.geometry.iloc[0].wkb_hex,
        "others": [text for text in others if text != name],
    }


def _find_place(options: Options, monitor: Monitor) -> tuple[Any, str]:
    url, place = _server(options, "nominatim_url", NOMINATIM_URL), " ".join(options["place"].split())
    monitor.begin(tr("Looking up the place"))
    key = [url, place.casefold(), language()]
    match = json.loads(_kept(key, lambda: _look_up(url, place, monitor), options["refresh"])[0])
    monitor.note(tr("The place found is {place}.", place=match["name"]))
    if match["others"]:
        others = "; ".join(match["others"][:3])
        monitor.note(tr("If you meant another, add its state or country. Other matches: {places}.", places=others))
    return shapely.from_wkb(match["outline"]).buffer(0), match["name"]


def _query_outlines(area: Any) -> list[Any]:
    """Simple outlines that hold the area. Parts that lie far apart, like a city's ocean island, get one each."""
    parts = shapely.get_parts(area)
    parts = parts[shapely.area(parts) > 0]
    groups = shapely.get_parts(shapely.union_all(shapely.buffer(shapely.envelope(parts), 0.05, quad_segs=1)))
    members = [parts[shapely.intersects(group, parts)] for group in groups]
    outlines = [near[0] if len(near) == 1 else shapely.multipolygons(near).convex_hull for near in members]
    size = geopandas.GeoSeries(outlines, crs=4326).to_crs(_EQUAL_AREA).area.sum() / 1e6
    if size > MOST_SQUARE_KM or not 0 < len(outlines) <= MOST_PARTS:
        raise InputError(
            "The area spans {size:,.0f} km² in {parts:,} separate parts, and a download may have {limit:,} km² in "
            "{most_parts}. Choose a smaller area, or use an OpenStreetMap file.",
            size=size,
            parts=len(outlines),
            limit=MOST_SQUARE_KM,
            most_parts=MOST_PARTS,
        )
    return [outline.simplify(0.001) if outline.length > 0.1 else outline for outline in outlines]


def _fetch_elements(url: str, outline: Any, monitor: Monitor) -> list[dict[str, Any]]:
    _, replies = ask_server(url, lambda osmnx: osmnx.graph_from_polygon(outline, custom_filter=_FILTER), monitor)
    server = urlsplit(url).hostname or ""
    try:
        elements = [element for reply in replies for element in reply["elements"]]
        ways, places = ways_from_elements(elements)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError):
        raise incomplete(server, tr("it was cut off, or is not map data")) from None
    if not np.isfinite(places).all():
        raise incomplete(server, tr("some streets lack their points"))
    return elements if ways.ids else []


def download_streets(options: Options, monitor: Monitor) -> Download:
    place = None
    if options["place"] is not None:
        area, place = _find_place(options, monitor)
    else:
        area = shapely.box(*parse_extent(options["extent"])) if options["area"] is None else read_area(options["area"])
    url, outlines = _server(options, "overpass_url", OVERPASS_URL), _query_outlines(area)
    monitor.begin(tr("Downloading the streets"))
    replies = []
    for outline in outlines:
        fetch = partial(_fetch_elements, url, outline, monitor)
        reply, fetched = _kept([url, _FILTER, outline.wkb_hex], fetch, options["refresh"])
        replies.append(reply)
        if fetched:
            day = time.strftime("%Y-%m-%d", time.localtime(fetched))
            monitor.note(tr("Using the streets that were downloaded on {day}.", day=day))
    if all(reply == b"[]" for reply in replies):
        raise InputError(
            "The reply is empty: OpenStreetMap has no streets in this area. Check the place, or choose a larger area."
        )
    return Download(area, place, replies)
