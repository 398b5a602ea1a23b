"""Passing a result on to another tool's form. The catalogue says what goes where."""

from __future__ import annotations

from typing import Any

from ...planning.catalogue.follow_ups import Handover
from ..result_layers import Run
from .run_options import recalled_options


def handovers_of(run: Run) -> list[Handover]:
    """Those of the tool's hand-overs for which this run still has the file or the layer."""
    if not run.geopackage():
        return []
    return [handover for handover in run.tool.handovers if not handover.layer or handover.layer in run.layers()]


def handed_values(run: Run, handover: Handover) -> dict[str, Any]:
    """What the other form's inputs get. A carried option that the run did not have is put back to its default."""
    options = recalled_options(run) if "options" in run.record else None
    carried = {} if options is None else {name: options.get(name) for name in handover.carries}
    result = run.layers()[handover.layer] if handover.layer else str(run.geopackage())
    return {**carried, **handover.sets, handover.option: result}
