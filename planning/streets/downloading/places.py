"""The outline of a place, by its name."""

import json
from typing import Any
from urllib.parse import urlsplit

import shapely

from ....solvers.errors import InputError
from ...catalogue.language import language, tr
from ...entry.monitor import Monitor
from .kept import KeptReplies
from .servers import ask_server, incomplete

_SETTLEMENT_CLASSES = ("boundary", "place")
_OTHER_TYPES = ("house", "houses", "farm", "square", "plot", "city_block", "protected_area", "national_park")


def _other_kind(match: dict[str, Any]) -> str | None:
    """The tag of a match that is no town or district, such as `amenity=hospital`."""
    key = match.get("class") or match.get("category")
    is_other = key and (key not in _SETTLEMENT_CLASSES or match.get("type") in _OTHER_TYPES)
    return f"{key}={match.get('type', 'yes')}" if is_other else None


def _look_up(url: str, place: str, monitor: Monitor) -> dict[str, Any]:
    found, replies = ask_server(url, lambda osmnx: osmnx.geocode_to_gdf(place), monitor)
    matches = replies[0]
    if not isinstance(matches, list):
        raise incomplete(urlsplit(url).hostname or "", tr("it was cut off, or is not map data"))
    if found is None and matches:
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
    others = dict.fromkeys(match.get("display_name", name) for match in matches)
    return {
        "name": name,
        "outline": found.geometry.iloc[0].wkb_hex,
        "other_kind": _other_kind(found.iloc[0].to_dict()),
        "others": [text for text in others if text != name],
    }


def find_place(url: str, place: str, kept: KeptReplies, monitor: Monitor) -> tuple[Any, str]:
    """Its outline in degrees, and its full name."""
    place = " ".join(place.split())
    monitor.begin(tr("Looking up the place"))
    question = (url, "outline and kind", place.casefold(), language())
    if reply := kept.read(question):
        match = json.loads(reply.content)
    else:
        match = _look_up(url, place, monitor)
        kept.write(question, json.dumps(match).encode())
    monitor.note(tr("The place found is {place}.", place=match["name"]))
    if match["other_kind"]:
        text = tr(
            "The place found is a building or site ({kind}), and not a town or district: {place}. If you meant a "
            "town, add its state or country, or give an area or extent.",
            kind=match["other_kind"],
            place=match["name"],
        )
        monitor.warn(text)
    if match["others"]:
        others = "; ".join(match["others"][:3])
        monitor.note(tr("If you meant another, add its state or country. Other matches: {places}.", places=others))
    return shapely.from_wkb(match["outline"]).buffer(0), match["name"]
