"""A map on a sheet, with its scale and its legend."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLayoutPoint,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsProject,
    QgsRectangle,
    QgsScaleBarSettings,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from .lettering import HEADING, NOTE, SMALL, literal
from .sheet import GAP, WHOLE, Column, Sheet

_DEGREES = "EPSG:4326"
_WEB_MERCATOR = "EPSG:3857"
_EDGE_COLOR = "#9aa2a9"
_AROUND = 1.04  # of the layers' extent
_KILOMETRES_FROM = 8_000  # the width of a map, in metres, from which its scale bar counts kilometres
_MOST_CLASSES = 8  # a layer with more, such as a colour for each beat, gets one entry in the legend
_SCALE_HEIGHT = 7.0  # millimetres
_SWATCH = (6.0, 3.5)
_ENTRY_HEIGHT = 5.0
_ENTRY_PADDING = 13.0  # the swatch and the spaces beside it


def paper_crs(layer: QgsVectorLayer, project: QgsProject) -> QgsCoordinateReferenceSystem:
    """The layer's own, unless that would stretch the map or falsify its scale. Then it is the local UTM zone."""
    crs = layer.crs()
    if not crs.isGeographic() and crs.authid() != _WEB_MERCATOR:
        return crs
    to_degrees = QgsCoordinateTransform(crs, QgsCoordinateReferenceSystem(_DEGREES), project)
    centre = to_degrees.transform(layer.extent().center())
    zone = int((centre.x() + 180) // 6) % 60 + 1
    return QgsCoordinateReferenceSystem(f"EPSG:{(32700 if centre.y() < 0 else 32600) + zone}")


def add_map(
    sheet: Sheet, layers: Sequence[QgsVectorLayer], name: str, column: Column, height: float
) -> QgsLayoutItemMap:
    """All of some layers, whatever the main window shows later. The sheet's `top` is left where it is."""
    project = sheet.layout.project()
    crs = paper_crs(max(layers, key=lambda layer: layer.featureCount()), project)
    extent = QgsRectangle()
    extent.setMinimal()
    for layer in layers:
        extent.combineExtentWith(QgsCoordinateTransform(layer.crs(), crs, project).transformBoundingBox(layer.extent()))
    extent.scale(_AROUND)
    extent.grow(1.0)  # a single point has no extent
    item = QgsLayoutItemMap(sheet.layout)
    item.setCrs(crs)
    item.setLayers(list(layers))
    item.setKeepLayerSet(True)
    item.setFrameEnabled(True)
    item.setFrameStrokeColor(QColor(_EDGE_COLOR))
    item.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
    item.setMapFlags(QgsLayoutItemMap.MapItemFlags())  # no label is cut by the frame
    sheet.place(item, name, column, sheet.top, height)
    item.zoomToExtent(extent)
    return item


def clear_the_foot(item: QgsLayoutItemMap) -> None:
    """Zoom out until the scale bar hides nothing."""
    extent = item.extent()
    extent.setYMinimum(extent.yMinimum() - extent.height() * _SCALE_HEIGHT / item.rect().height())
    item.zoomToExtent(extent)


def add_scale(sheet: Sheet, item: QgsLayoutItemMap, *, in_metres: bool = False) -> None:
    """A scale bar at the map's foot, and an arrow to the north at its head."""
    units = QgsUnitTypes.DistanceUnit
    metres = item.extent().width() * QgsUnitTypes.fromUnitToUnitFactor(item.crs().mapUnits(), units.DistanceMeters)
    in_metres = in_metres or metres < _KILOMETRES_FROM
    bar = QgsLayoutItemScaleBar(sheet.layout)
    bar.setStyle("Line Ticks Up")
    bar.setLinkedMap(item)
    bar.setUnits(units.DistanceMeters if in_metres else units.DistanceKilometers)
    bar.setUnitLabel("m" if in_metres else "km")
    bar.setTextFormat(NOTE._replace(color=SMALL.color).text_format())
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(2)
    bar.setSegmentSizeMode(QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth)
    bar.setMinimumBarWidth(16)
    bar.setMaximumBarWidth(42)
    bar.setHeight(1.2)
    bar.setBoxContentSpace(0.5)
    bar.setLabelBarSpace(0.8)
    bar.setBackgroundEnabled(True)
    bar.setBackgroundColor(QColor(255, 255, 255, 215))
    corner = item.pagePos()
    foot = corner.y() + item.rect().height()
    sheet.layout.addLayoutItem(bar)
    bar.update()
    bar.resizeToMinimumWidth()
    bar.attemptMove(QgsLayoutPoint(corner.x() + 1, foot - bar.rect().height() - 1), page=sheet.page)
    north = Column(corner.x() + item.rect().width() - 9, 8)
    arrow = sheet.label("N ↑", HEADING, north, corner.y() + 1.5, HEADING.line_height)
    item.addLabelBlockingItem(bar)
    item.addLabelBlockingItem(arrow)


def _entries(layer: QgsVectorLayer) -> list[str]:
    labels = [entry.label() for entry in layer.renderer().legendSymbolItems()] if layer.renderer() else []
    return labels if 0 < len(labels) <= _MOST_CLASSES and all(labels) else [layer.name()]


def _legend_columns(entries: Sequence[str]) -> int:
    fitting = WHOLE.width // (max(map(SMALL.width, entries)) + _ENTRY_PADDING)
    return int(max(1, min(fitting, len(entries))))


def legend_height(layers: Sequence[QgsVectorLayer]) -> float:
    entries = [entry for layer in layers for entry in _entries(layer)]
    rows = math.ceil(len(entries) / _legend_columns(entries)) + 1  # QGIS fills its columns unevenly
    return rows * _ENTRY_HEIGHT + GAP


def _list_layer(legend: QgsLayoutItemLegend, layer: QgsVectorLayer) -> None:
    """Its classes are listed without its name, which they make plain."""
    node = legend.model().rootGroup().addLayer(layer)
    entries = _entries(layer)
    if layer.renderer() and layer.renderer().type() == "singleSymbol":
        node.setCustomProperty("legend/title-label", literal(layer.name()))
    else:
        QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
        QgsMapLayerLegendUtils.setLegendNodeOrder(node, list(range(len(entries))))
        for place, entry in enumerate(entries):
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, place, literal(entry))
    legend.model().refreshLayerLegend(node)


def add_legend(sheet: Sheet, layers: Sequence[QgsVectorLayer]) -> None:
    legend = QgsLayoutItemLegend(sheet.layout)
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().removeAllChildren()
    for layer in layers:
        _list_layer(legend, layer)
    SMALL.apply_to(legend.rstyle(QgsLegendStyle.Style.SymbolLabel))
    legend.rstyle(QgsLegendStyle.Style.Symbol).setMargin(QgsLegendStyle.Side.Top, 1.0)
    legend.rstyle(QgsLegendStyle.Style.Subgroup).setMargin(QgsLegendStyle.Side.Top, 1.0)
    legend.setColumnCount(_legend_columns([entry for layer in layers for entry in _entries(layer)]))
    legend.setSplitLayer(True)
    legend.setSymbolWidth(_SWATCH[0])
    legend.setSymbolHeight(_SWATCH[1])
    legend.setMaximumSymbolSize(4.5)
    legend.setColumnSpace(4.0)
    legend.setBoxSpace(0.5)
    legend.setBackgroundEnabled(False)
    height = legend_height(layers)
    sheet.place(legend, "", WHOLE, sheet.top + GAP / 2, height - GAP / 2)
    sheet.top += height
