"""The best answer so far, drawn over the map. It adds no layer, so a project saved meanwhile holds no trace of it."""

from __future__ import annotations

import json
from collections import defaultdict
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsJsonUtils, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtGui import QColor

from ...planning.catalogue.fleet import BUILT_IN
from ..engine_link import Message
from .map_view import bring_into_view

_COLORS = ("#0b3c6f", "#7b2d8e", "#00664a", "#d55e00", "#222222", "#8a5a00")
_ICONS = (
    QgsRubberBand.IconType.ICON_CIRCLE,
    QgsRubberBand.IconType.ICON_FULL_DIAMOND,
    QgsRubberBand.IconType.ICON_FULL_BOX,
)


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


class Preview:
    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self.bands: list[QgsRubberBand] = []
        self._looks: list[str] = []

    def show(self, event: Message) -> None:
        crs, shapes = QgsCoordinateReferenceSystem.fromWkt(event["crs"]), _shapes_by_look(event["features"])
        if not self._looks and shapes:
            self._looks = list(BUILT_IN) if any(look in BUILT_IN for look, _ in shapes) else []
            bring_into_view(self._canvas, [(shape.boundingBox(), crs) for shape in shapes.values()])
        self._erase()
        for (look, _), shape in sorted(shapes.items(), key=lambda item: item[0][1] == "Point"):
            if look not in self._looks:
                self._looks.append(look)
            self.bands.append(self._draw(shape, crs, self._looks.index(look)))

    def _draw(self, shape: QgsGeometry, crs: QgsCoordinateReferenceSystem, look: int) -> QgsRubberBand:
        band, color = QgsRubberBand(self._canvas, shape.type()), QColor(_COLORS[look % len(_COLORS)])
        band.setColor(color)
        band.setWidth(2)
        if shape.type() == QgsWkbTypes.GeometryType.PointGeometry:
            band.setIcon(_ICONS[look % len(_ICONS)])
            band.setIconSize(12)
            band.setStrokeColor(QColor("white"))
            band.setWidth(1)
        elif shape.type() == QgsWkbTypes.GeometryType.PolygonGeometry:
            color.setAlpha(50)
            band.setFillColor(color)
        band.setToGeometry(shape, crs)
        return band

    def _erase(self) -> None:
        for band in self.bands:
            self._canvas.scene().removeItem(band)
        self.bands = []

    def clear(self) -> None:
        self._erase()
        self._looks = []
