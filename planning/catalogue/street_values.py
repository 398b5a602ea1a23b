"""Street options that are written as text. Each parser raises a translated ValueError."""

from __future__ import annotations

import re
from urllib.parse import urlsplit

from .language import tr

FORWARD = 1
BACKWARD = -1
BOTH = 0
CLOSED = 2

_MEANINGS = {
    **dict.fromkeys(["forward", "ft", "1", "direto"], FORWARD),
    **dict.fromkeys(["backward", "tf", "-1", "inverso"], BACKWARD),
    **dict.fromkeys(["both", "b", "0", "ambos"], BOTH),
    **dict.fromkeys(["closed", "fechado"], CLOSED),
}


def parse_extent(text: str) -> tuple[float, float, float, float]:
    """West, south, east and north, in degrees."""
    try:
        west, south, east, north = (float(part) for part in text.strip("()[] ").split(","))
    except ValueError:
        west = south = east = north = 0.0
    if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
        raise ValueError(
            tr(
                "“{text}” is not an extent. Give west,south,east,north in degrees, as in -34.87,-8.03,-34.83,-7.99.",
                text=text[:100],
            )
        )
    return west, south, east, north


def parse_directions(text: str) -> dict[str, int]:
    """The meaning of each of a field's values, from `1=both,2=forward`. `=both` gives that of an empty value."""
    meanings = {}
    for entry in filter(str.strip, re.split("[,;]", text)):
        value, equals, meaning = entry.rpartition("=")
        if not equals or meaning.strip().casefold() not in _MEANINGS:
            raise ValueError(
                tr(
                    "“{text}” does not say what a one-way value means. Write the value, =, and forward, backward, "
                    "both or closed, as in 1=both,2=forward.",
                    text=entry.strip()[:100],
                )
            )
        meanings[value.strip()] = _MEANINGS[meaning.strip().casefold()]
    return meanings


def parse_server(text: str) -> str:
    """A server's base address, from that or from the address of its query page."""
    try:
        parts = urlsplit(text.strip())
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and not parts.query
    except ValueError:
        usable = False
    if not usable:
        raise ValueError(tr("“{text}” is not a server's address. It must begin with https://.", text=text[:100]))
    return text.strip().rstrip("/").removesuffix("/interpreter").removesuffix("/search")
