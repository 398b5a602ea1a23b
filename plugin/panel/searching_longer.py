"""Giving a finished search more time."""

from __future__ import annotations

import math
from typing import Any

from ...planning.catalogue.follow_ups import START_FROM
from ..result_layers import Run
from .run_options import recalled_options

_TIMES_AS_LONG = 3  # a search that has stalled seldom gains from less
_LEAST_SECONDS = 30
_PROVEN_GAP = 1e-6


def _takes(run: Run, option: str) -> bool:
    return any(parameter.name == option for parameter in run.tool.parameters)


def longer_seconds(run: Run) -> int | None:
    """None where more time cannot help: nothing was searched for, or the answer is proven to be the best."""
    search = run.record.get("search", {})
    if "options" not in run.record or not search.get("seconds") or not run.geopackage():
        return None
    options = run.tool.with_defaults(run.record["options"])
    if not _takes(run, "time_limit") or options.get("question") == "score":
        return None
    if search["bound"] is not None and math.isclose(search["bound"], search["objective"], rel_tol=_PROVEN_GAP):
        return None
    return max(_LEAST_SECONDS, round(_TIMES_AS_LONG * search["seconds"]))


def longer_options(run: Run) -> dict[str, Any]:
    options = {**recalled_options(run), "time_limit": longer_seconds(run)}
    options.pop("iterations", None)
    if _takes(run, START_FROM):
        options[START_FROM] = str(run.geopackage())
    return options
