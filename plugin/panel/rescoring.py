"""Moving a police result's units by hand, and scoring them where they then stand."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsVectorLayer

from ...planning.catalogue.parameters import Parameter
from ..exporting import Snapshot
from ..result_layers import Run
from .running import recalled_options


def movable_units(run: Run) -> QgsVectorLayer | None:
    """The run's units, if they can be scored. A score takes all incidents, so it would misjudge one shift's units."""
    names, options = {parameter.name for parameter in run.tool.parameters}, run.record.get("options")
    if {"question", "today"} <= names and options and not {"shifts", "shift_field"} & set(options) and run.geopackage():
        return run.layers().get("units")
    return None


def start_moving(iface: Any, units: QgsVectorLayer) -> None:
    iface.setActiveLayer(units)
    units.removeSelection()  # or QGIS would move only what is selected
    units.startEditing()
    iface.actionMoveFeature().trigger()


def scoring_options(run: Run, units: QgsVectorLayer) -> dict[str, Any]:
    """The run's own options, less those that a score does not take and those that described another layer."""
    options = {**recalled_options(run), "question": "score"}

    def applies(parameter: Parameter) -> bool:
        choice, values = parameter.shown_when or ("", ())
        if choice == "question" and "score" not in values:
            return False
        return parameter.parent != "today" and (not parameter.parent or applies(run.tool.parameter(parameter.parent)))

    kept = {item.name: options[item.name] for item in run.tool.parameters if item.name in options and applies(item)}
    return {**kept, "today": Snapshot(units, selected_only=False)}
