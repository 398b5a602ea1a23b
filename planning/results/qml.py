"""A layer's style in QGIS's own XML, in the form that 3.22 and later read."""

from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring  # nosec B405  # only written, never parsed

from .result import Layer
from .style import Sizing, Style, Symbol

QGIS_VERSION = "3.22.0"


def _rgba(color: str, opacity: float = 1.0) -> str:
    return ",".join(str(part) for part in (*bytes.fromhex(color[1:]), round(255 * opacity)))


def _options(parent: Element, values: Mapping[str, Any], name: str | None = None) -> None:
    group = SubElement(parent, "Option", {"type": "Map", **({"name": name} if name else {})})
    for key, value in values.items():
        if isinstance(value, Mapping):
            _options(group, value, key)
        else:
            kind = "bool" if isinstance(value, bool) else "QString"
            SubElement(
                group,
                "Option",
                name=key,
                type=kind,
                value=str(value).lower() if kind == "bool" else str(value),
            )


def _symbol_layer(symbol: Symbol, shape: str) -> tuple[str, dict[str, Any]]:
    color, outline = _rgba(symbol.color, symbol.opacity), _rgba(symbol.outline)
    if shape == "point":
        marker = {"name": symbol.shape, "size": symbol.size, "outline_width": 0.3}
        return "SimpleMarker", {"color": color, "outline_color": outline, **marker}
    if shape == "polygon":
        return "SimpleFill", {"color": color, "outline_color": outline, "outline_width": symbol.size}
    pen = {"line_style": "dash" if symbol.dashed else "solid", "capstyle": "round", "joinstyle": "round"}
    return "SimpleLine", {"line_color": color, "line_width": symbol.size, **pen}


def _size_expression(symbol: Symbol, sizing: Sizing) -> str:
    field = '"' + sizing.field.replace('"', '""') + '"'
    return f"{symbol.size} + {sizing.largest - symbol.size} * sqrt(coalesce({field}, 0) / {float(sizing.top or 1)})"


def _add_symbol(parent: Element, name: str, symbol: Symbol, shape: str, sizing: Sizing | None, level: int) -> None:
    kind = {"point": "marker", "line": "line", "polygon": "fill"}[shape]
    element = SubElement(parent, "symbol", name=name, type=kind, alpha="1")
    layer_class, values = _symbol_layer(symbol, shape)
    layer = SubElement(element, "layer", {"class": layer_class, "enabled": "1", "pass": str(level)})
    _options(layer, values)
    if sizing:
        rule = {"active": True, "type": 3, "expression": _size_expression(symbol, sizing)}
        rules = {"type": "collection", "properties": {"size" if shape == "point" else "outlineWidth": rule}}
        _options(SubElement(layer, "data_defined_properties"), rules)
    if symbol.arrow:
        tip = SubElement(element, "layer", {"class": "MarkerLine", "enabled": "1", "pass": str(level)})
        _options(tip, {"placement": "lastvertex", "rotate": 1})
        head = Symbol(symbol.color, 4.0, "filled_arrowhead", symbol.color)
        _add_symbol(tip, f"@{name}@1", head, "point", None, level)


def _renderer(style: Style, shape: str) -> Element:
    if style.field is None:
        renderer = Element("renderer-v2", type="singleSymbol")
    else:
        field = '"' + style.field.replace('"', '""') + '"' if not style.field.isidentifier() else style.field
        renderer = Element("renderer-v2", type="categorizedSymbol", attr=field, symbollevels="1")
        categories = SubElement(renderer, "categories")
        for index, item in enumerate(style.categories):
            SubElement(
                categories,
                "category",
                value=str(item.value),
                label=item.label,
                symbol=str(index),
                render="true",
            )
    symbols = SubElement(renderer, "symbols")
    for index, item in enumerate(style.categories):
        _add_symbol(symbols, str(index), item.symbol, shape, style.sizing, index)
    return renderer


def _labeling(field: str) -> Element:
    labeling = Element("labeling", type="simple")
    settings = SubElement(labeling, "settings")
    font = {"fontSize": "9", "fontWeight": "75", "textColor": "34,34,34,255", "textOpacity": "1"}
    text = SubElement(settings, "text-style", font, fieldName=field)
    SubElement(text, "text-buffer", bufferDraw="1", bufferSize="0.8", bufferColor="255,255,255,255")
    SubElement(settings, "placement", placement="0", dist="2.5", distUnits="MM")
    SubElement(settings, "rendering", drawLabels="1")
    return labeling


def _value_names(field: str, names: Mapping[Any, str]) -> Element:
    """The attribute table then shows the legend's words, and offers them as a list when editing."""
    fields = Element("fieldConfiguration")
    widget = SubElement(SubElement(fields, "field", name=field), "editWidget", type="ValueMap")
    options = SubElement(SubElement(widget, "config"), "Option", type="Map")
    entries = SubElement(options, "Option", name="map", type="List")
    for value, label in names.items():
        _options(entries, {label: value})
    return fields


def add_style(element: Element, layer: Layer) -> None:
    """Fill a QML document, or a project's map layer, with the symbols, labels and field names."""
    if layer.style and layer.shape:
        element.append(_renderer(layer.style, layer.shape))
        if layer.style.label_field:
            element.set("labelsEnabled", "1")
            element.append(_labeling(layer.style.label_field))
        if layer.style.field and (names := layer.style.value_names()):
            element.append(_value_names(layer.style.field, names))
    aliases = SubElement(element, "aliases")
    for field, alias in layer.aliases.items():
        if field in layer.frame.columns:
            SubElement(aliases, "alias", field=field, name=alias)


def layer_qml(layer: Layer) -> str:
    document = Element("qgis", version=QGIS_VERSION, styleCategories="Symbology|Labeling|Fields|Forms")
    add_style(document, layer)
    return tostring(document, encoding="unicode")
