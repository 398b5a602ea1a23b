"""A result as KML with its colours, which GDAL's own KML writer drops for points."""

from html import escape
from typing import Any
from xml.etree.ElementTree import Element, SubElement  # nosec B405  # only written, never parsed

import pandas as pd
import shapely

from ..catalogue import TOOLS
from ..catalogue.language import tr
from .result import Layer, Result
from .style import GREY, Symbol, single
from .xml_text import add_text, document_text, xml_safe

_PIXELS_PER_MILLIMETRE = 5


def _plain(value: object) -> str:
    """Viewers read a balloon's text as HTML."""
    return escape(str(value), quote=False)


def _color(color: str, opacity: float) -> str:
    return f"{round(255 * opacity):02x}{bytes.fromhex(color[1:])[::-1].hex()}"


def _add_style(document: Element, name: str, symbol: Symbol, shape: str) -> None:
    style = SubElement(document, "Style", id=name)
    add_text(SubElement(style, "IconStyle"), "color", _color(symbol.color, 1))
    line = SubElement(style, "LineStyle")
    add_text(line, "color", _color(symbol.outline if shape == "polygon" else symbol.color, 1))
    add_text(line, "width", round(symbol.size * _PIXELS_PER_MILLIMETRE, 1))
    add_text(SubElement(style, "PolyStyle"), "color", _color(symbol.color, symbol.opacity))


def _add_shape(parent: Element, shape: Any) -> None:
    if hasattr(shape, "geoms"):
        parts = SubElement(parent, "MultiGeometry")
        for part in shape.geoms:
            _add_shape(parts, part)
    elif shape.geom_type == "Polygon":
        polygon = SubElement(parent, "Polygon")
        _add_shape(SubElement(polygon, "outerBoundaryIs"), shape.exterior)
        for ring in shape.interiors:
            _add_shape(SubElement(polygon, "innerBoundaryIs"), ring)
    else:
        points = " ".join(f"{x:.7f},{y:.7f}" for x, y in shapely.get_coordinates(shape).tolist())
        add_text(SubElement(parent, shape.geom_type), "coordinates", points)


def _folder(document: Element, layer: Layer) -> Element:
    style = layer.style or single(Symbol(GREY))
    looks = {item.value: f"{layer.name}-{number}" for number, item in enumerate(style.categories)}
    for item in style.categories:
        _add_style(document, looks[item.value], item.symbol, str(layer.shape))
    folder = Element("Folder")
    add_text(folder, "name", layer.title)
    add_text(folder, "visibility", int(layer.visible))
    frame = layer.frame[layer.frame.geometry.notna() & ~layer.frame.geometry.is_empty].to_crs("EPSG:4326")
    for row in frame.to_dict("records"):
        mark = SubElement(folder, "Placemark")
        shape = row.pop("geometry")
        if pd.notna(name := row.get(style.label_field)):
            add_text(mark, "name", _plain(name))
        if not layer.visible:
            add_text(mark, "visibility", 0)
        if look := looks.get(row.get(style.field)):
            add_text(mark, "styleUrl", f"#{look}")
        data = SubElement(mark, "ExtendedData")
        for field in [field for field in row if pd.notna(row[field])]:
            label = xml_safe(_plain(layer.aliases.get(field, field)))
            add_text(SubElement(data, "Data", name=label), "value", _plain(row[field]))
        _add_shape(mark, shape)
    return folder


def kml_text(result: Result) -> str:
    """A folder for each layer that has a place on Earth."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    add_text(document, "name", tr(TOOLS[result.tool].title))
    add_text(document, "description", _plain(" ".join([*result.summary, " · ".join(result.credits)])))
    document.extend([_folder(document, layer) for layer in result.layers if layer.shape and layer.frame.crs])
    return document_text(root)
