"""Puts a result on the map."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsLayerTreeGroup, QgsProject, QgsVectorLayer


def layer_source(geopackage: str, name: str) -> str:
    return f"{geopackage}|layername={name}"


def _unused_name(root: QgsLayerTreeGroup, title: str) -> str:
    name, number = title, 1
    while root.findGroup(name) is not None:
        number += 1
        name = f"{title} {number}"
    return name


def add_result_group(
    project: QgsProject, title: str, geopackage: str, layers: Sequence[dict[str, Any]]
) -> QgsLayerTreeGroup:
    """Add the layers as one group on top of the others. Their styles come from the file. Main thread only."""
    root = project.layerTreeRoot()
    group = root.insertGroup(0, _unused_name(root, title))
    for description in layers:
        layer = QgsVectorLayer(layer_source(geopackage, description["name"]), description["title"], "ogr")
        project.addMapLayer(layer, False)
        node = group.addLayer(layer)
        node.setItemVisibilityChecked(description["visible"])
        node.setExpanded(description["visible"])
    return group
