"""From what a user typed or clicked to checked values."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from .fleet import fleet_text, parse_fleet
from .language import RESOURCES, tr
from .parameters import Kind, OptionError, Parameter, Tool
from .typed_numbers import typed_number

Options = Mapping[str, Any]

SAMPLE = RESOURCES / "sample"


def _number(parameter: Parameter, value: Any) -> float:
    number = typed_number(value, whole=parameter.kind is Kind.INTEGER)
    if parameter.minimum is not None and number < parameter.minimum:
        raise ValueError(tr("Give {limit:,.10g} or more, not {value:.10g}.", limit=parameter.minimum, value=number))
    if parameter.maximum is not None and number > parameter.maximum:
        raise ValueError(tr("Give {limit:,.10g} or less, not {value:.10g}.", limit=parameter.maximum, value=number))
    return int(number) if parameter.kind is Kind.INTEGER else number


def _choice(parameter: Parameter, value: Any) -> str:
    names = [name for name, _ in parameter.choices]
    if str(value).lower() not in names:
        raise ValueError(tr("“{value}” is not one of: {names}.", value=str(value), names=", ".join(names)))
    return str(value).lower()


def _convert(parameter: Parameter, value: Any) -> Any:
    if parameter.kind in (Kind.NUMBER, Kind.INTEGER):
        return _number(parameter, value)
    if parameter.kind is Kind.CHOICE:
        return _choice(parameter, value)
    if parameter.kind is Kind.FLEET:
        return parse_fleet(value)
    if parameter.kind is Kind.FLAG:
        return str(value).lower() not in ("false", "no", "0")
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value if parameter.kind in (Kind.LAYER, Kind.FILE) else str(value)


def check_value(parameter: Parameter, value: Any) -> Any:
    """The value in its working form, or the default where none is given."""
    label = tr(parameter.label)
    if value is None or (isinstance(value, str) and not value.strip()):
        if parameter.required:
            message = tr("{label} is missing. Give it with {option:{name}}.", label=label, name=parameter.name)
            raise OptionError(parameter.name, message)
        return parameter.default
    try:
        return _convert(parameter, value)
    except ValueError as error:
        raise OptionError(parameter.name, f"{label}: {error}") from None


def check_options(tool: Tool, given: Options) -> dict[str, Any]:
    """A checked value for every parameter of the tool."""
    options = {parameter.name: check_value(parameter, given.get(parameter.name)) for parameter in tool.parameters}
    for name in sorted(set(given) - set(options)):
        raise OptionError(name, tr("The {tool} tool has no option “{name}”.", tool=tool.name, name=name))
    options = tool.with_defaults(options)
    for rule in tool.rules:
        rule(options)
    return options


def plain_options(tool: Tool, options: Options) -> dict[str, Any]:
    """The options that have a value, in a form that JSON holds and `check_options` reads again."""
    plain: dict[str, Any] = {}
    for parameter in tool.parameters:
        value = options.get(parameter.name)
        if value is not None and parameter.kind is Kind.FLEET:
            plain[parameter.name] = fleet_text(value)
        elif value is not None:
            plain[parameter.name] = value if isinstance(value, (str, int, float)) else f"<{type(value).__name__}>"
    return plain


def demo_options(tool: Tool) -> dict[str, Any]:
    """The options that run the tool on the sample city."""
    return {
        name: str(SAMPLE / value) if tool.parameter(name).kind in (Kind.LAYER, Kind.FILE) else value
        for name, value in tool.demo.items()
    }
