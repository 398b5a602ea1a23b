"""What a tool and a parameter are. Labels and help are English, and are translated when shown."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, Union, cast

from .follow_ups import Handover, Rescoring

Condition = tuple[str, tuple[str, ...]]  # the name of a choice, and the values that meet the condition
ShownWhen = Union[Condition, tuple[Condition, ...], None]


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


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
    shown_when: ShownWhen = None  # the panel asks for it only when this condition, or each of these, is met
    rule: Callable[[Mapping[str, Any]], None] | None = None  # joins the rules of every tool that has the parameter
    form_default: Any = None  # what a new form in the panel starts with, where that differs from `default`
    implied: Callable[[Mapping[str, Any]], Any] | None = None  # in place of a default that depends on other options
    unless: str = ""  # another option that takes its place when it is given
    also_used: Callable[[Mapping[str, Any]], bool] | None = None  # where the panel would not ask for it

    @property
    def flag(self) -> str:
        return flag_of(self.name)

    @property
    def conditions(self) -> tuple[Condition, ...]:
        """`shown_when` as any number of conditions."""
        if not self.shown_when:
            return ()
        single = isinstance(self.shown_when[0], str)
        return cast("tuple[Condition, ...]", (self.shown_when,) if single else self.shown_when)

    def applies(self, options: Mapping[str, Any]) -> bool:
        """Whether the options meet all its conditions."""
        is_replaced = options.get(self.unless) is not None
        return not is_replaced and self._meets_conditions(options)

    def is_given_in_vain(self, options: Mapping[str, Any]) -> bool:
        """Whether it was changed from its default, for a question on which it has no bearing."""
        is_used = self._meets_conditions(options) or (self.also_used is not None and self.also_used(options))
        return not is_used and options[self.name] is not None and options[self.name] != self.default

    def _meets_conditions(self, options: Mapping[str, Any]) -> bool:
        return all(options.get(choice) in values for choice, values in self.conditions)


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
    rescoring: tuple[Rescoring, ...] = ()  # the panel offers the first whose layer a result has
    handovers: tuple[Handover, ...] = ()

    def __post_init__(self) -> None:
        brought = [parameter.rule for parameter in self.parameters if parameter.rule]
        object.__setattr__(self, "rules", tuple(dict.fromkeys([*brought, *self.rules])))

    def with_defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """A value or None for every parameter: the given one, or else its default, or else what the others imply."""
        options = {
            item.name: item.default if given.get(item.name) is None else given[item.name] for item in self.parameters
        }
        for item in self.parameters:
            if item.implied and options[item.name] is None:
                options[item.name] = item.implied(options)
        return options

    def parameter(self, name: str) -> Parameter:
        return next(parameter for parameter in self.parameters if parameter.name == name)
