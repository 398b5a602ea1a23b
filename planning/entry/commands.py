"""What the engine can be asked to do. Each command returns the keys of its `done` message."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..catalogue import TOOLS
from ..catalogue.presentations.declaring import Measure
from ..results.comparing import Side, compare_results
from ..results.export import export_result
from ..results.geopackage import describe_layers
from .monitor import Monitor
from .running import run_tool
from .subjects import subject_of
from .survey import survey

Message = dict[str, Any]


def _run(request: Message, monitor: Monitor) -> Message:
    result = run_tool(TOOLS[request["tool"]], request["options"], monitor, request.get("subsets"))
    return {
        "figures": result.as_json(),
        "summary": result.summary,
        "subjects": [subject_of(warning) for warning in result.warnings],
        "layers": describe_layers(result),
        "curve": next(({"title": chart.title, **chart.curve} for chart in result.charts if chart.curve), None),
    }


def _survey(request: Message, monitor: Monitor) -> Message:
    return survey(TOOLS[request["tool"]], request["options"], monitor.stop, request.get("to"))


def _compare(request: Message, monitor: Monitor) -> Message:
    sides = [Side(**side) for side in request["sides"]]
    result = compare_results(sides, Measure(**request["measure"]), Path(request["to"]))
    return {"summary": result.summary, "layers": describe_layers(result)}


def _export(request: Message, monitor: Monitor) -> Message:
    return {"summary": export_result(request["result"], request["to"], request["format"])}


COMMANDS: dict[str, Callable[[Message, Monitor], Message]] = {
    "run": _run,
    "survey": _survey,
    "compare": _compare,
    "export": _export,
}
