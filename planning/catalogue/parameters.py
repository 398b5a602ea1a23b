"""What a tool and a parameter are. Labels and help are English, and are translated when shown."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any


class Kind(Enum):
    LAYER = "layer"  # a path, perhaps ending in "|layername=NAME"; from Python also a data frame
    FILE = "file"
    FIELD = "field"
    NUMBER = "number"
    INTEGER = "integer"
    CHOICE = "choice"
    TEXT = "text"
    FLAG = "flag"
    FLEET = "fleet"
    OUTPUT = "output"


class Section(Enum):
    """Where a form shows a parameter."""

    STREETS = "Streets"
    QUESTION = "Question"
    SEARCH = "Search"
    RESULT = "Result"


@dataclass(frozen=True)
class Parameter:
    name: str  # the Python keyword; --with-dashes on the command line and UPPER_CASE in Processing
    kind: Kind
    label: str
    help: str
    default: Any = None
    required: bool = False
    advanced: bool = False  # folded away in forms
    section: Section = Section.QUESTION
    choices: tuple[tuple[str, str], ...] = ()  # value and label; Processing numbers them, so only append
    minimum: float | None = None
    maximum: float | None = None
    parent: str = ""  # the layer that a field belongs to
    geometry: tuple[str, ...] = ()  # what a layer may be: "point", "line", "polygon" or "table"
    suffix: str = ""  # of an output file
    shown_when: tuple[str, tuple[str, ...]] | None = None  # the panel asks for it only for these values of a choice
    rule: Callable[[Mapping[str, Any]], None] | None = None  # joins the rules of every tool that has the parameter

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")


@dataclass(frozen=True)
class OutputLayer:
    """A layer that every result of a tool has."""

    name: str
    title: str


class OptionError(ValueError):
    """A parameter's value cannot be used. The message is already translated."""

    def __init__(self, name: str, message: str) -> None:
        super().__init__(message)
        self.name = name


@dataclass(frozen=True)
class Tool:
    """A question that Tabuleiro answers. `planning/<name>/tool.py` holds its `run(options, monitor)`."""

    name: str
    title: str
    help: str
    parameters: tuple[Parameter, ...]
    layers: tuple[OutputLayer, ...]
    demo: Mapping[str, Any] = field(default_factory=dict)  # its files are named from resources/sample
    formats: tuple[str, ...] = ()  # what `tabuleiro solve` hands to `planning/<name>/instances.py`
    rules: tuple[Callable[[Mapping[str, Any]], None], ...] = ()  # checks across options; raise OptionError

    def __post_init__(self) -> None:
        brought = [parameter.rule for parameter in self.parameters if parameter.rule]
        object.__setattr__(self, "rules", tuple(dict.fromkeys([*brought, *self.rules])))

    def parameter(self, name: str) -> Parameter:
        return next(parameter for parameter in self.parameters if parameter.name == name)
