"""What is printed of a run: its layers in the project, and the record in its file."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsFeatureRequest, QgsVectorLayer

from ...planning.catalogue.cells import Row, TextTable, text_table
from ...planning.catalogue.input_names import inputs_named
from ...planning.catalogue.input_texts import input_rows
from ...planning.catalogue.language import tr
from ...planning.catalogue.parameters import Section, Tool
from ...planning.catalogue.presentations import presentation_of
from ...planning.catalogue.views import Described, kind_of, shown_in
from ..result_layers import Run, layer_source

_MOST_ROWS = 500  # a dozen pages of one table


class PrintError(Exception):
    """Its message is already translated."""


def _plain(value: Any) -> Any:
    """An empty cell comes as a null QVariant or as None, by the version of QGIS."""
    if hasattr(value, "isNull"):
        return None if value.isNull() else value.toString("yyyy-MM-dd HH:mm")
    return None if value in (float("inf"), float("-inf")) else value


def first_rows(layer: QgsVectorLayer) -> list[Row]:
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry).setLimit(_MOST_ROWS)
    names = layer.fields().names()
    return [dict(zip(names, map(_plain, feature.attributes()))) for feature in layer.getFeatures(request)]


@dataclass(frozen=True)
class Material:
    tool: Tool
    name: str
    record: dict[str, Any]  # the file's, as docs/architecture.md lists it
    layers: dict[str, QgsVectorLayer]

    def described(self, shift: str) -> Iterator[Described]:
        """The layers of that shift alone, or of none, that are still in the project."""
        for item in self.record["layers"]:
            if item.get("shift", "") == shift and item["name"] in self.layers:
                yield item

    def find(self, kind: str, shift: str) -> tuple[Described, QgsVectorLayer] | None:
        found = (item for item in self.described(shift) if kind_of(item) == kind)
        return next(((item, self.layers[item["name"]]) for item in found), None)

    def drawn(self, view: str, shift: str) -> list[QgsVectorLayer]:
        """From the top of the map down."""
        layers = [self.layers[name] for name in shown_in(self.record["layers"], view, shift) if name in self.layers]
        return [layer for layer in layers if layer.isSpatial() and layer.featureCount()]

    def figure_rows(self, shift: str) -> list[list[str]]:
        whole = self.record["figures"]
        figures = next((own for own in whole.get("shifts") or () if own["shift"] == shift), whole)
        texts = [(figure.label, figure.text(figures)) for figure in presentation_of(self.tool).figures]
        return [[label, text] for label, text in texts if text is not None]

    def assumption_rows(self) -> list[list[str]]:
        """How long and how the search ran is no assumption about the city."""
        searching = [item.name for item in self.tool.parameters if item.section is Section.SEARCH]
        options = {name: value for name, value in self.record["parameters"].items() if name not in searching}
        read = [entry for entry in self.record["figures"].get("inputs", ()) if entry["input"] in options]
        with inputs_named({options[entry["input"]]: entry["file"] for entry in read}):
            return [list(row) for row in input_rows(self.tool, options)]

    def tables(self, shift: str) -> Iterator[TextTable]:
        for item in self.described(shift):
            layer = self.layers[item["name"]]
            if item["in_report"] and (rows := first_rows(layer)):
                yield text_table(item, self.record["layers"], rows, layer.featureCount())


def material_of(run: Run) -> Material:
    path = run.geopackage()
    if path is None:
        raise PrintError(tr("The result's file is missing. Run the tool again."))
    table = QgsVectorLayer(layer_source(str(path), "tabuleiro_run") + "|option:LIST_ALL_TABLES=YES", "", "ogr")
    record = {row["key"]: json.loads(row["value"]) for row in table.getFeatures()}
    if not record:
        raise PrintError(tr("{file} is not a Tabuleiro result. Choose a file that a tool wrote.", file=path))
    layers = {name: layer for name, layer in run.layers().items() if layer.isValid()}
    return Material(run.tool, run.group.name(), record, layers)
