"""What a run was asked: as the engine gets it, as the project remembers it, and as a form takes it back."""

from __future__ import annotations

import os
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsFeatureRequest, QgsProject, QgsVectorLayer

from ...planning.catalogue.options import SAMPLE
from ...planning.catalogue.parameters import Kind, Tool
from ..exporting import LayerChoice
from ..result_layers import DRAFT, Run, find_runs
from .folders import IN_SAMPLE, found_path, stored_path

Values = Mapping[str, Any]

_MOST_ROWS_MARKED = 500  # reading more on the main thread would be felt


def file_options(tool: Tool, options: Values) -> list[str]:
    return [item.name for item in tool.parameters if item.kind in (Kind.LAYER, Kind.FILE) and item.name in options]


def is_of_sample(options: Values) -> bool:
    streets = options.get("streets")
    return isinstance(streets, str) and Path(streets.partition("|")[0]).parent == SAMPLE


def layer_title(layer: QgsVectorLayer) -> str:
    """Every plan has a layer called Units, so a result's layer carries the name of its run."""
    runs = find_runs(QgsProject.instance().layerTreeRoot())
    run = next((run for run in runs if run.group.findLayer(layer.id())), None)
    return layer.name() if run is None else f"{layer.name()} – {run.group.name()}"


def _layer_mark(choice: LayerChoice) -> str:
    layer = choice.layer
    selected = sorted(layer.selectedFeatureIds()) if choice.selected_only else []
    content: list[Any] = [layer.source(), layer.featureCount(), selected]
    if 0 <= layer.featureCount() <= _MOST_ROWS_MARKED:
        content += [(row.geometry().asWkt(), row.attributes()) for row in layer.getFeatures(QgsFeatureRequest())]
    return str(zlib.crc32(repr(content).encode()))


def _file_mark(source: str) -> str:
    path, _, layer = source.partition("|")
    return f"{Path(path).stat().st_size} {Path(path).stat().st_mtime:.0f} {layer}" if Path(path).is_file() else ""


def _describe_layer(choice: LayerChoice) -> dict[str, Any]:
    return {
        "layer": choice.layer.id(),
        "name": choice.layer.name() if choice.layer.customProperty(DRAFT) else layer_title(choice.layer),
        "selected": choice.selected_only,
        "filter": choice.layer.subsetString(),
        "mark": _layer_mark(choice),
    }


def describe_inputs(tool: Tool, given: Values, earlier: Values) -> dict[str, dict[str, Any]]:
    """By option, where each layer or file came from. Its `mark` tells two inputs of one name apart.

    A run that follows from another gets that one's copies, which keep their `earlier` descriptions.
    """
    described = {}
    for name in file_options(tool, given):
        if isinstance(given[name], LayerChoice):
            described[name] = _describe_layer(given[name])
        elif isinstance(given[name], str):
            described[name] = earlier.get(name) or {"mark": _file_mark(given[name])}
    return described


def engine_request(tool: Tool, given: Values, inputs: Values) -> dict[str, Any]:
    layers = {name: item for name, item in inputs.items() if "layer" in item}
    return {
        "tool": tool.name,
        "options": {name: item.for_engine() if isinstance(item, LayerChoice) else item for name, item in given.items()},
        "names": {name: item["name"] for name, item in layers.items()},
        "subsets": layers,
    }


def remembered_options(tool: Tool, options: Values, folder: Path) -> dict[str, Any]:
    """Files near the result are named from its folder, so that they are found when the project is moved."""
    kept = {name: value for name, value in options.items() if tool.parameter(name).kind is not Kind.OUTPUT}
    for name in file_options(tool, kept):
        if (stored := stored_path(kept[name])).startswith(IN_SAMPLE):
            kept[name] = stored
        elif folder.parent.parent in Path(kept[name]).parents:
            kept[name] = os.path.relpath(kept[name], folder).replace(os.sep, "/")
    return kept


def recalled_options(run: Run) -> dict[str, Any]:
    options = dict(run.record.get("options", {}))
    folder = (run.geopackage() or Path()).parent
    for name in file_options(run.tool, options):
        stored = options[name]
        options[name] = found_path(stored) if stored.startswith(IN_SAMPLE) else os.path.normpath(folder / stored)
    return options


def form_values(run: Run) -> dict[str, Any]:
    """The run's options, with the project's own layers where they are still as they were, and else the run's copies."""
    values = recalled_options(run)
    for name, item in run.record.get("inputs", {}).items():
        layer = QgsProject.instance().mapLayer(item.get("layer", ""))
        if layer is not None and not item["selected"] and _layer_mark(LayerChoice(layer)) == item["mark"]:
            values[name] = layer
    return values
