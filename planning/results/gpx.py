"""A result's posts as GPX waypoints, for a phone or a GPS receiver."""

from typing import Any
from xml.etree.ElementTree import Element, SubElement  # nosec B405  # only written, never parsed

import pandas as pd

from ...solvers.errors import InputError
from ..catalogue import TOOLS
from ..catalogue.language import tr
from ..catalogue.orders import POSTS, Posts
from .flat_tables import flat_table
from .result import Layer, Result
from .xml_text import add_text, document_text


def _add_waypoint(root: Element, layer: Layer, posts: Posts, row: dict[str, Any]) -> None:
    point = SubElement(root, "wpt", lat=f"{row['latitude']:.7f}", lon=f"{row['longitude']:.7f}")
    name = f"{layer.aliases.get(posts.key, '')} {row[posts.key]}".strip()
    add_text(point, "name", f"{name} ({layer.shift})" if layer.shift else name)
    if pd.notna(address := row.get(posts.address)) and address:
        add_text(point, "desc", address)
    if layer.style and (kind := layer.style.value_names().get(row.get(layer.style.field or "", ""))):
        add_text(point, "type", kind)


def _post_layers(result: Result) -> list[Layer]:
    kind = POSTS[result.tool].layer if result.tool in POSTS else None
    layers = [layer for layer in result.layers if (layer.kind or layer.name.rstrip("_0123456789")) == kind]
    if not any(layer.shape for layer in layers):
        raise InputError("This result has no posts or sites to send to a GPS. Choose another format.")
    if not all(layer.frame.crs for layer in layers):
        raise InputError("GPX needs places on Earth. Give the streets a coordinate system, and run the tool again.")
    return [layer for layer in layers if layer.shape]


def gpx_text(result: Result) -> str:
    """Those of every shift, each named with its shift."""
    root = Element("gpx", xmlns="http://www.topografix.com/GPX/1/1", version="1.1", creator="Tabuleiro")
    about = SubElement(root, "metadata")
    add_text(about, "name", tr(TOOLS[result.tool].title))
    add_text(about, "desc", " ".join([*result.summary[:1], " · ".join(result.credits)]).strip())
    for layer in _post_layers(result):
        for row in flat_table(layer).dropna(subset="latitude").to_dict("records"):
            _add_waypoint(root, layer, POSTS[result.tool], row)
    return document_text(root)
