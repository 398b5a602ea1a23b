"""A result on the map: a group of layers that remembers its run, and is saved with the project."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsLayerTreeGroup, QgsProject, QgsProviderRegistry, QgsVectorLayer

from ..planning.catalogue import TOOLS
from ..planning.catalogue.language import tr
from ..planning.catalogue.parameters import Tool

_RECORD, _LAYER_NAME = "tabuleiro/run", "tabuleiro/layer"
_RECORD_VERSION = 1


class Run(NamedTuple):
    """Look it up afresh each time: the user may remove or drag the group at any moment."""

    group: QgsLayerTreeGroup
    record: dict[str, Any]  # id, tool, summary and warnings; from the panel also options and history

    @property
    def tool(self) -> Tool:
        return TOOLS[self.record["tool"]]

    def layers(self) -> dict[str, QgsVectorLayer]:
        """Those of the result's own layers that are still in the group, by their names in the file."""
        present = [node.layer() for node in self.group.findLayers() if node.layer() is not None]
        return {layer.customProperty(_LAYER_NAME): layer for layer in present if layer.customProperty(_LAYER_NAME)}

    def geopackage(self) -> Path | None:
        """Asked of the layers, since QGIS finds those again when a project is moved."""
        return next((path for path in map(file_of, self.layers().values()) if path.is_file()), None)

    def forget(self) -> None:
        """Remove the group, or make it a plain one if it still holds something."""
        self.group.removeCustomProperty(_RECORD)
        if not self.group.children():
            self.group.parent().removeChildNode(self.group)


def file_of(layer: QgsVectorLayer) -> Path:
    return Path(QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path") or "")


def layer_source(geopackage: str, name: str) -> str:
    return f"{geopackage}|layername={name}"


def with_labels(message: str, tool: Tool) -> str:
    """An engine message with the command line's flags replaced by the labels that QGIS shows."""
    labels = {parameter.flag: f"“{tr(parameter.label)}”" for parameter in tool.parameters}
    return re.sub(r"(?<![\w-])--[a-z][a-z-]*", lambda flag: labels.get(flag[0], flag[0]), message)


def _unused_name(root: QgsLayerTreeGroup, title: str) -> str:
    name, number = title, 1
    while root.findGroup(name) is not None:
        number += 1
        name = f"{title} {number}"
    return name


def add_result_group(
    project: QgsProject, tool: Tool, geopackage: str, done: Mapping[str, Any], *, title: str = "", **more: Any
) -> Run:
    """Add the layers as one group on top of the others. Their styles come from the file. Main thread only."""
    root = project.layerTreeRoot()
    group = root.insertGroup(0, _unused_name(root, title or tr(tool.title)))
    group.setExpanded(False)  # the Layers panel opens an empty group only if told so later
    layers = [QgsVectorLayer(layer_source(geopackage, item["name"]), item["title"], "ogr") for item in done["layers"]]
    project.addMapLayers(layers, False)
    for layer, description in zip(layers, done["layers"]):
        layer.setCustomProperty(_LAYER_NAME, description["name"])
        node = group.addLayer(layer)
        node.setItemVisibilityChecked(description["visible"])
        node.setExpanded(description["visible"] and len((description["style"] or {}).get("categories", ())) <= 6)
    group.setExpanded(True)
    record = {
        "version": _RECORD_VERSION,
        "id": layers[0].id(),
        "tool": tool.name,
        "summary": [with_labels(text, tool) for text in done["summary"]],
        "warnings": [with_labels(text, tool) for text in done["figures"]["warnings"]],
        **more,
    }
    group.setCustomProperty(_RECORD, json.dumps(record))
    return Run(group, record)


def find_runs(group: QgsLayerTreeGroup) -> list[Run]:
    """The results under a group, from the top. Those of a newer Tabuleiro stay plain groups."""
    runs = []
    for child in group.findGroups():
        try:
            record = json.loads(child.customProperty(_RECORD) or "")
            if record["version"] <= _RECORD_VERSION and record["tool"] in TOOLS:
                runs.append(Run(child, record))
        except (ValueError, KeyError, TypeError):
            pass
        runs += find_runs(child)
    return runs


def show_only(project: QgsProject, run_id: str | None) -> None:
    """Two plans on top of each other cannot be read."""
    for run in find_runs(project.layerTreeRoot()):
        run.group.setItemVisibilityChecked(run.record["id"] == run_id)
        run.group.setExpanded(run.record["id"] == run_id)
