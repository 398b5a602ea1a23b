"""What the map shows."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsMapLayer,
    QgsProject,
    QgsRectangle,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QStackedWidget

from ...planning.catalogue.language import tr
from ...planning.catalogue.parameters import OptionError

Area = tuple[QgsRectangle, QgsCoordinateReferenceSystem]

_SPECK = 0.05  # of the map's width or height


def areas_of(layers: Iterable[QgsMapLayer]) -> list[Area]:
    return [(layer.extent(), layer.crs()) for layer in layers if layer.isSpatial() and layer.featureCount()]


def bring_into_view(canvas: QgsMapCanvas, areas: list[Area], *, always: bool = False) -> None:
    """Zoom only if the areas are out of sight or a speck, since the user may have chosen the view with care."""
    project = QgsProject.instance()
    boxes = []
    if isinstance(stack := canvas.parentWidget(), QStackedWidget):
        stack.setCurrentWidget(canvas)  # until there is a layer, the welcome page covers the map
    if areas and not project.crs().isValid():
        project.setCrs(areas[0][1])
        always = True
    for box, crs in areas:
        with suppress(QgsCsException):
            to_map = QgsCoordinateTransform(crs, canvas.mapSettings().destinationCrs(), project)
            boxes.append(to_map.transformBoundingBox(box))
    if not boxes:
        return
    whole = QgsRectangle(boxes[0])
    view = canvas.extent()
    for box in boxes:
        whole.combineExtentWith(box)
    speck = 0 < whole.width() < _SPECK * view.width() and whole.height() < _SPECK * view.height()
    if always or speck or not view.intersects(whole):
        whole.scale(1.06)
        canvas.setExtent(whole)
        canvas.refresh()


def view_in_degrees(canvas: QgsMapCanvas) -> str:
    """West, south, east and north, as the `extent` option takes them."""
    crs = canvas.mapSettings().destinationCrs()
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    with suppress(QgsCsException):
        if crs.isValid() and canvas.layerCount():
            box = QgsCoordinateTransform(crs, degrees, QgsProject.instance()).transformBoundingBox(canvas.extent())
            return ",".join(f"{edge:.5f}" for edge in (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()))
    raise OptionError(
        "extent", tr("The map shows no place yet. Add a base map and zoom to your city, or give its name.")
    )
