"""The best answer so far, drawn over the map. It adds no layer, so a project saved meanwhile holds no trace of it."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFillSymbol,
    QgsGeometry,
    QgsJsonUtils,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPointXY,
    QgsProject,
    QgsRenderContext,
    QgsWkbTypes,
)
from qgis.gui import QgsMapCanvas, QgsMapCanvasItem, QgsRubberBand
from qgis.PyQt.QtCore import QRectF

from ...planning.catalogue.symbols import Symbol, qgis_properties
from ..engine_link import Message
from ..look import ACCENT
from .map_view import bring_into_view

_PLAIN = {"Point": Symbol(ACCENT, 3.0), "LineString": Symbol(ACCENT, 0.5), "Polygon": Symbol(ACCENT, opacity=0.2)}


def _shapes_by_look(features: list[dict[str, Any]]) -> dict[tuple[str, str], QgsGeometry]:
    """One multipart shape for each `type` and kind of geometry."""
    parts: dict[tuple[str, str], list[Any]] = defaultdict(list)
    for feature in features:
        if shape := feature["geometry"]:
            kind = shape["type"].removeprefix("Multi")
            look = str((feature["properties"] or {}).get("type", ""))
            parts[look, kind] += [shape["coordinates"]] if kind == shape["type"] else shape["coordinates"]
    shapes = {}
    for (look, kind), coordinates in parts.items():
        whole = {"type": "Feature", "geometry": {"type": f"Multi{kind}", "coordinates": coordinates}, "properties": {}}
        for feature in QgsJsonUtils.stringToFeatureList(json.dumps(whole)):
            shapes[look, kind] = feature.geometry()
    return shapes


def _properties(symbol: Symbol, shape: str) -> Mapping[str, str]:
    return {name: str(value) for name, value in qgis_properties(symbol, shape).items()}


class _Markers(QgsMapCanvasItem):
    """Points in a symbol of QGIS's own. A rubber band has only a few plain icons for them."""

    def __init__(self, canvas: QgsMapCanvas, points: list[QgsPointXY], symbol: QgsMarkerSymbol) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self._points = points
        self._symbol = symbol

    def symbol(self) -> QgsMarkerSymbol:
        return self._symbol

    def boundingRect(self) -> QRectF:
        return QRectF(self._canvas.rect())

    def updatePosition(self) -> None:
        self.prepareGeometryChange()

    def paint(self, painter: Any, *unused: object) -> None:
        context = QgsRenderContext.fromQPainter(painter)
        context.setFlag(QgsRenderContext.Flag.Antialiasing)
        self._symbol.startRender(context)
        for point in self._points:
            self._symbol.renderPoint(self.toCanvasCoordinates(point), None, context)
        self._symbol.stopRender(context)


class Preview:
    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self.bands: list[QgsMapCanvasItem] = []

    def show(self, event: Message) -> None:
        crs = QgsCoordinateReferenceSystem.fromWkt(event["crs"])
        shapes = _shapes_by_look(event["features"])
        if shapes and not self.bands:
            bring_into_view(self._canvas, [(shape.boundingBox(), crs) for shape in shapes.values()])
        self.clear()
        symbols = {look: Symbol(**symbol) for look, symbol in event["symbols"].items()}
        for (look, kind), shape in sorted(shapes.items(), key=lambda item: item[0][1] == "Point"):
            draw = self._draw_points if kind == "Point" else self._draw_band
            self.bands.append(draw(shape, crs, symbols.get(look, _PLAIN[kind])))

    def _draw_points(self, shape: QgsGeometry, crs: QgsCoordinateReferenceSystem, symbol: Symbol) -> _Markers:
        on_map = self._canvas.mapSettings().destinationCrs()
        with suppress(QgsCsException):  # a point that the map's projection cannot hold is off the map anyway
            shape.transform(QgsCoordinateTransform(crs, on_map, QgsProject.instance()))
        return _Markers(self._canvas, shape.asMultiPoint(), QgsMarkerSymbol.createSimple(_properties(symbol, "point")))

    def _draw_band(self, shape: QgsGeometry, crs: QgsCoordinateReferenceSystem, symbol: Symbol) -> QgsRubberBand:
        band = QgsRubberBand(self._canvas, shape.type())
        band.setToGeometry(shape, crs)
        if shape.type() == QgsWkbTypes.GeometryType.PolygonGeometry:
            band.setSymbol(QgsFillSymbol.createSimple(_properties(symbol, "polygon")))
        else:
            band.setSymbol(QgsLineSymbol.createSimple(_properties(symbol, "line")))
        return band

    def clear(self) -> None:
        for band in self.bands:
            self._canvas.scene().removeItem(band)
        self.bands = []
