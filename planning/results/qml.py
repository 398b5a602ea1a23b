"""A layer's style in QGIS's own XML, in the form that 3.22 and later read."""

from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring  # nosec B405  # only written, never parsed

from ..catalogue.symbols import qgis_properties, rgba
from .result import Layer
from .style import BLACK, WHITE, Sizing, Style, Symbol, single

QGIS_VERSION = "3.22.0"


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


def _add_rules(parent: Element, expressions: Mapping[str, str]) -> None:
    """Properties that QGIS works out for each feature."""
    rules = {name: {"active": True, "type": 3, "expression": text} for name, text in expressions.items()}
    _options(parent, {"type": "collection", "properties": rules})


def _quoted(field: str) -> str:
    return '"' + field.replace('"', '""') + '"'


def _offset_expression(field: str) -> str:
    return f"array(coalesce({_quoted(field)}, 0), 0)"


def _size_expression(symbol: Symbol, sizing: Sizing) -> str:
    field = _quoted(sizing.field)
    return f"{symbol.size} + {sizing.largest - symbol.size} * sqrt(coalesce({field}, 0) / {float(sizing.top or 1)})"


def _add_symbol(parent: Element, name: str, symbol: Symbol, shape: str, style: Style, level: int) -> None:
    kind = {"point": "marker", "line": "line", "polygon": "fill"}[shape]
    element = SubElement(parent, "symbol", name=name, type=kind, alpha="1")
    layer = SubElement(element, "layer", {"class": f"Simple{kind.title()}", "enabled": "1", "pass": str(level)})
    _options(layer, qgis_properties(symbol, shape))
    rules = {"offset": _offset_expression(style.offset_field)} if style.offset_field else {}
    if style.sizing:
        rules["size" if shape == "point" else "outlineWidth"] = _size_expression(symbol, style.sizing)
    if rules:
        _add_rules(SubElement(layer, "data_defined_properties"), rules)
    if symbol.arrow:
        tip = SubElement(element, "layer", {"class": "MarkerLine", "enabled": "1", "pass": str(level)})
        _options(tip, {"placement": "lastvertex", "rotate": 1})
        head = Symbol(symbol.color, 4.0, "filled_arrowhead", symbol.color)
        _add_symbol(tip, f"@{name}@1", head, "point", single(head), level)


def _renderer(style: Style, shape: str) -> Element:
    if style.field is None:
        renderer = Element("renderer-v2", type="singleSymbol")
    else:
        field = style.field if style.field.isidentifier() else _quoted(style.field)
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
        _add_symbol(symbols, str(index), item.symbol, shape, style, index)
    return renderer


def _labeling(style: Style) -> Element:
    labeling = Element("labeling", type="simple")
    settings = SubElement(labeling, "settings")
    # Qt 5 and Qt 6 count weights on different scales, so the style is named. Both take -1 as no weight.
    bold = {"fontWeight": "-1", "namedStyle": "Bold", "forcedBold": "1"}
    text = SubElement(settings, "text-style", bold, fieldName=str(style.label_field), textOpacity="1")
    if style.label_inside:
        text.attrib.update(fontSize="7.5", textColor=rgba(style.categories[0].symbol.ink))
        over_marker = {"placement": "1", "quadOffset": "4", "offsetUnits": "MM"}
        SubElement(settings, "placement", over_marker, overlapHandling="AllowOverlapIfRequired")
        SubElement(settings, "rendering", drawLabels="1", displayAll="1", obstacle="1")
    else:
        text.attrib.update(fontSize="9", textColor=rgba(BLACK))
        SubElement(text, "text-buffer", bufferDraw="1", bufferSize="0.8", bufferColor=rgba(WHITE))
        SubElement(settings, "placement", placement="0", dist="2.5", distUnits="MM")
        SubElement(settings, "rendering", drawLabels="1")
    # A font that is only an alias, such as Linux's "Sans Serif", has no named styles.
    rules = {"Bold": "true"}
    if style.offset_field:
        rules["OffsetXY"] = _offset_expression(style.offset_field)
    _add_rules(SubElement(settings, "dd_properties"), rules)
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
            element.append(_labeling(layer.style))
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
