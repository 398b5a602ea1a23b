"""How a result's layers are drawn on the order of one unit or beat. The layers themselves keep their styles."""

from __future__ import annotations

from qgis.core import (
    QgsExpression,
    QgsFillSymbol,
    QgsInvertedPolygonRenderer,
    QgsLabeling,
    QgsLineSymbol,
    QgsMapLayerStyle,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRuleBasedRenderer,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from .lettering import INK, PALE_INK, Lettering

_HOT_COLOR = "#8c2d04"
_STREET_COLOR = "#8f989f"
_NAMES_UP_TO = 60_000  # on a map of a smaller scale, the names of streets would hide them
_IN_THE_BEAT = "intersects(start_point($geometry), @atlas_geometry)"
_SHORTEST_NAMED = 6.0  # millimetres of a street on the page


def is_this_page(key: str) -> str:
    return f"{QgsExpression.quotedColumnRef(key)} = attribute(@atlas_feature, {QgsExpression.quotedString(key)})"


def _stored(layer: QgsVectorLayer, renderer: object, labeling: object = None) -> str:
    """As a map of a layout keeps a style of its own for a layer."""
    blank = QgsVectorLayer(QgsWkbTypes.displayString(layer.wkbType()), "", "memory")
    blank.setRenderer(renderer)
    if labeling is not None:
        blank.setLabeling(labeling)
        blank.setLabelsEnabled(True)
    style = QgsMapLayerStyle()
    style.readFromLayer(blank)
    return style.xmlData()


def _only_this_page(symbol: object, key: str) -> QgsRuleBasedRenderer:
    root = QgsRuleBasedRenderer.Rule(None)
    root.appendChild(QgsRuleBasedRenderer.Rule(symbol, filterExp=is_this_page(key)))
    return QgsRuleBasedRenderer(root)


def _labels(expression: str, lettering: Lettering, priority: int, halo_width: float) -> QgsPalLayerSettings:
    text_format = lettering.text_format()
    halo = text_format.buffer()
    halo.setEnabled(True)
    halo.setSize(halo_width)
    halo.setColor(QColor("white"))
    text_format.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.fieldName = expression
    settings.isExpression = True
    settings.priority = priority
    settings.setFormat(text_format)
    settings.obstacleSettings().setIsObstacle(False)
    return settings


def post_style(layer: QgsVectorLayer, key: str) -> str:
    """The posts as the plan shows them, with a ring around the page's own."""
    renderer = QgsRuleBasedRenderer.convertFromRenderer(layer.renderer())
    ring = {"size": "9", "color": "255,255,255,140", "outline_color": INK, "outline_width": "0.7"}
    rule = QgsRuleBasedRenderer.Rule(QgsMarkerSymbol.createSimple(ring), filterExp=is_this_page(key))
    renderer.rootRule().insertChild(0, rule)
    return _stored(layer, renderer, layer.labeling().clone() if layer.labeling() else None)


def veil_style(layer: QgsVectorLayer, key: str) -> str:
    """All but the page's beat is paled."""
    veil = {"color": "255,255,255,160", "outline_color": INK, "outline_width": "0.6", "joinstyle": "round"}
    return _stored(layer, QgsInvertedPolygonRenderer(_only_this_page(QgsFillSymbol.createSimple(veil), key)))


def locator_style(layer: QgsVectorLayer, key: str) -> str:
    """Every beat, with the page's own filled in."""
    renderer = _only_this_page(QgsFillSymbol.createSimple({"color": INK, "outline_style": "no"}), key)
    others = QgsFillSymbol.createSimple({"color": "#eef0f2", "outline_color": _STREET_COLOR, "outline_width": "0.1"})
    renderer.rootRule().insertChild(0, QgsRuleBasedRenderer.Rule(others))
    return _stored(layer, renderer)


def hot_style(layer: QgsVectorLayer, key: str) -> str:
    """The page's hot streets, each with its rank in the page's table."""
    line = QgsLineSymbol.createSimple({"color": _HOT_COLOR, "width": "1.1", "capstyle": "round", "joinstyle": "round"})
    labels = _labels(f"if({is_this_page(key)}, '#' || \"rank\", NULL)", Lettering(9, True, _HOT_COLOR), 10, 1.2)
    labels.placement = QgsPalLayerSettings.Placement.Horizontal
    labels.displayAll = True
    return _stored(layer, _only_this_page(line, key), QgsVectorLayerSimpleLabeling(labels))


def backdrop_style(layer: QgsVectorLayer, name_field: str | None) -> str:
    """Plain streets with their names, or plain areas."""
    if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
        outline = {"style": "no", "outline_color": _STREET_COLOR, "outline_width": "0.15"}
        return _stored(layer, QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(outline)))
    renderer = QgsSingleSymbolRenderer(QgsLineSymbol.createSimple({"color": _STREET_COLOR, "width": "0.18"}))
    if name_field is None:
        return _stored(layer, renderer)
    labels = _labels(QgsExpression.quotedColumnRef(name_field), Lettering(5.5, color=PALE_INK), 2, 0.3)
    labels.placement = QgsPalLayerSettings.Placement.Line
    sides = QgsLabeling.LinePlacementFlag
    labels.lineSettings().setPlacementFlags(QgsLabeling.LinePlacementFlags(sides.AboveLine | sides.BelowLine))
    labels.dist = 0.3
    labels.lineSettings().setMergeLines(True)
    labels.thinningSettings().setMinimumFeatureSize(_SHORTEST_NAMED)
    worth_naming = QgsProperty.fromExpression(f"if(@map_scale > {_NAMES_UP_TO}, false, {_IN_THE_BEAT})")
    labels.dataDefinedProperties().setProperty(QgsPalLayerSettings.Property.Show, worth_naming)
    return _stored(layer, renderer, QgsVectorLayerSimpleLabeling(labels))
