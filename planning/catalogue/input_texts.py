"""A run's options in words, for whoever reads a report or a printed page."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import PureWindowsPath
from typing import Any

from .fleet import parse_fleet, type_label
from .input_names import given_name
from .language import tr
from .parameters import Kind, Parameter, Tool


def _file_name(source: Any) -> str:
    """A report is passed around, and folders are private. A Windows path is parted at either kind of slash."""
    if not isinstance(source, str):
        return tr("the given table")
    return given_name(source) or PureWindowsPath(source.partition("|")[0]).name


def input_text(parameter: Parameter, value: Any) -> str:
    if parameter.kind in (Kind.LAYER, Kind.FILE):
        return _file_name(value)
    if parameter.kind is Kind.CHOICE:
        return tr(dict(parameter.choices).get(value, value))
    if parameter.kind is Kind.FLEET:
        return "; ".join(
            tr("{name}: {units:,} at {speed:g} km/h", name=type_label(name), units=units, speed=speed)
            for name, units, speed, _ in parse_fleet(value)
            if units
        )
    if parameter.kind is Kind.FLAG:
        return tr("Yes") if value else tr("No")
    return tr("{value:.10g}", value=value) if isinstance(value, float) else str(value)


def stated_inputs(tool: Tool, options: Mapping[str, Any]) -> list[Parameter]:
    """The parameters that bear on a run, less the folded ones that were left as they were."""
    return [
        parameter
        for parameter in tool.parameters
        if options.get(parameter.name) is not None and parameter.kind is not Kind.OUTPUT
        if parameter.applies(options)
        if not (parameter.advanced and options[parameter.name] == parameter.default)
    ]


def input_rows(tool: Tool, options: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The label and the value of each stated input."""
    return [(tr(item.label), input_text(item, options[item.name])) for item in stated_inputs(tool, options)]
