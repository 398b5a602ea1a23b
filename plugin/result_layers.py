"""A result on the map: a group of layers that remembers its run, and is saved with the project."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsLayerTreeGroup, QgsProject, QgsProviderRegistry, QgsVectorLayer

from ..planning.catalogue import TOOLS
from ..planning.catalogue.language import tr
from ..planning.catalogue.parameters import Tool
from ..planning.catalogue.views import Described, kind_of, shifts_of, shown_in
from .result_file import change_stamps, changed_layers

CLICKED = "tabuleiro/clicked"  # marks a layer of points that were clicked on the map
COMPARISON = "tabuleiro/comparison"  # marks the group of a comparison's map
DRAFT = "tabuleiro/draft"  # on the copy that takes the edits of a result's layer: that layer's name
LAYER_NAME = "tabuleiro/layer"
SHIFT = "tabuleiro/shift"  # of a group inside a result's

_RECORD = "tabuleiro/run"
_RECORD_VERSION = 1
_REMEMBERED_OF_LAYERS = ("name", "visible", "shift", "kind", "views")
_MOST_LEGEND_ROWS = 6  # a longer legend starts closed


class Run(NamedTuple):
    """Look it up afresh each time: the user may remove or drag the group at any moment."""

    group: QgsLayerTreeGroup
    record: dict[str, Any]  # see `_new_record`; earlier versions saved only id, tool, summary and warnings

    @property
    def tool(self) -> Tool:
        return TOOLS[self.record["tool"]]

    def layers(self) -> dict[str, QgsVectorLayer]:
        """Those of the result's own layers that are still in the group, by their names in the file."""
        present = [node.layer() for node in self.group.findLayers() if node.layer() is not None]
        return {layer.customProperty(LAYER_NAME): layer for layer in present if layer.customProperty(LAYER_NAME)}

    def geopackage(self) -> Path | None:
        """Asked of the layers, since QGIS finds those again when a project is moved."""
        return next((path for path in map(file_of, self.layers().values()) if path.is_file()), None)

    @property
    def described(self) -> list[Described]:
        return self.record.get("layers", [])

    def layer_of(self, kind: str, shift: str = "") -> QgsVectorLayer | None:
        """The layer of a kind, such as `units`, in a shift; by default, in the one that is shown."""
        shift = shift or self.record.get("shift", "")
        fitting = (item for item in self.described if kind_of(item) == kind and item.get("shift", "") in ("", shift))
        return self.layers().get(next((item["name"] for item in fitting), kind))

    def is_out_of_date(self) -> bool:
        """Whether a layer was changed after the figures were worked out, be it in QGIS or elsewhere."""
        layers = self.layers()
        if any(layer.isModified() for layer in layers.values()):
            return True
        path = self.geopackage()
        return path is not None and bool(changed_layers(path, list(layers), self.record.get("stamps")))

    def remember(self, **changes: Any) -> None:
        self.record.update(changes)
        self.group.setCustomProperty(_RECORD, json.dumps(self.record))

    def show(self, view: str = "", shift: str = "") -> None:
        """Turn to another view or shift. What is not given stays."""
        self.remember(view=view or self.record.get("view", ""), shift=shift or self.record.get("shift", ""))
        shown = shown_in(self.described, self.record["view"], self.record["shift"])
        known = {item["name"] for item in self.described}
        for node in self.group.findLayers():
            if (layer := node.layer()) is not None and (name := layer.customProperty(LAYER_NAME)) in known:
                node.setItemVisibilityChecked(name in shown)
                node.setExpanded(name in shown and _has_short_legend(layer))
        for group in self.group.findGroups():
            if group.customProperty(SHIFT):
                group.setItemVisibilityChecked(group.customProperty(SHIFT) == self.record["shift"])
                group.setExpanded(group.itemVisibilityChecked())

    def forget(self) -> None:
        """Remove the group, or make it a plain one if it still holds something."""
        self.group.removeCustomProperty(_RECORD)
        self.group.removeChildrenGroupWithoutLayers()
        if not self.group.children():
            self.group.parent().removeChildNode(self.group)


def file_of(layer: QgsVectorLayer) -> Path:
    return Path(QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path") or "")


def layer_source(geopackage: str, name: str) -> str:
    return f"{geopackage}|layername={name}"


def _has_short_legend(layer: QgsVectorLayer) -> bool:
    return layer.renderer() is not None and len(layer.renderer().legendSymbolItems()) <= _MOST_LEGEND_ROWS


def unused_name(find: Callable[[str], object], title: str, numbering: str = "{title} ({number})") -> str:
    """The title, with the first number for which `find` gives None."""
    name = title
    number = 1
    while find(name) is not None:
        number += 1
        name = numbering.format(title=title, number=number)
    return name


def open_layers(geopackage: str, done: Mapping[str, Any]) -> Iterator[QgsVectorLayer]:
    """One at a time, so that the caller can let QGIS breathe between them. Their styles come from the file."""
    for item in done["layers"]:
        layer = QgsVectorLayer(layer_source(geopackage, item["name"]), item["title"], "ogr")
        layer.setCustomProperty(LAYER_NAME, item["name"])
        yield layer


def _new_record(tool: Tool, geopackage: str, done: Mapping[str, Any]) -> dict[str, Any]:
    """The panel adds `options`, `inputs`, `history` and its `headline`; see run_options.py."""
    return {
        "version": _RECORD_VERSION,
        "tool": tool.name,
        "summary": done["summary"],
        "warnings": done["figures"]["warnings"],
        "subjects": done.get("subjects", []),
        "curve": done.get("curve"),
        "search": {key: done["figures"].get(key) for key in ("seconds", "objective", "bound")},
        "layers": [{key: item[key] for key in _REMEMBERED_OF_LAYERS if key in item} for item in done["layers"]],
        "shift": next(iter(shifts_of(done["layers"])), ""),
        "stamps": change_stamps(Path(geopackage)),
    }


def _holder_for(group: QgsLayerTreeGroup, shift: str) -> QgsLayerTreeGroup:
    if not shift:
        return group
    title = tr("Shift {name}", name=shift)
    if (holder := group.findGroup(title)) is None:
        holder = group.addGroup(title)
        holder.setCustomProperty(SHIFT, shift)
    return holder


def add_result_group(
    project: QgsProject,
    tool: Tool,
    geopackage: str,
    done: Mapping[str, Any],
    *,
    title: str = "",
    layers: list[QgsVectorLayer] | None = None,
    **more: Any,
) -> Run:
    """Add the layers as one group on top of the others, with a group inside it for each shift. Main thread only."""
    root = project.layerTreeRoot()
    layers = layers or list(open_layers(geopackage, done))
    project.addMapLayers(layers, False)
    group = QgsLayerTreeGroup(unused_name(root.findGroup, title or tr(tool.title), "{title} {number}"))
    for layer, description in zip(layers, done["layers"]):
        _holder_for(group, description.get("shift", "")).addLayer(layer)
    run = Run(group, {**_new_record(tool, geopackage, done), "id": layers[0].id(), **more})
    run.show()
    root.insertChildNode(0, group)  # once it is whole, since QGIS goes through the tree at each change
    return run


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


def find_run(project: QgsProject, run_id: str | None) -> Run | None:
    return next((run for run in find_runs(project.layerTreeRoot()) if run.record["id"] == run_id), None)


def comparison_groups(project: QgsProject) -> list[QgsLayerTreeGroup]:
    return [group for group in project.layerTreeRoot().findGroups() if group.customProperty(COMPARISON)]


def show_only(project: QgsProject, run_id: str | None) -> None:
    """Two plans on top of each other cannot be read."""
    for run in find_runs(project.layerTreeRoot()):
        run.group.setItemVisibilityChecked(run.record["id"] == run_id)
        run.group.setExpanded(run.record["id"] == run_id)
    for group in comparison_groups(project):
        group.setItemVisibilityChecked(False)
        group.setExpanded(False)


def remove_group(project: QgsProject, group: QgsLayerTreeGroup) -> None:
    """With Tabuleiro's own layers. Any that the user has put in it move out first."""
    parent = group.parent()
    own = []
    for node in group.findLayers():
        if node.layer() is None or is_own_layer(node.layer()):
            own.append(node.layerId())
        else:
            parent.insertChildNode(parent.children().index(group), node.clone())
    parent.removeChildNode(group)
    project.removeMapLayers(own)


def is_own_layer(layer: QgsVectorLayer) -> bool:
    """Whether Tabuleiro made it. Clicked points are the user's."""
    return any(key.startswith("tabuleiro/") and key != CLICKED for key in layer.customPropertyKeys())
