"""How the panel presents a tool and its runs. Texts here are already translated."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from ..cells import shown_share
from ..language import tr
from ..parameters import Condition

Values = Mapping[str, Any]

WHOLE = "{value:,.0f}"
TENTHS = "{value:,.1f}"
HUNDREDTHS = "{value:,.2f}"
SHARE = "{value:.1%}"

SIDE_LETTERS = "ABCD"  # of the runs in a comparison, which takes no more than these
SIDE_COLORS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7")

_SEGMENTS_OF_A_CITY = 15_000  # the size for which a `Pace` is stated


class Best(str, Enum):
    HIGHEST = "highest"
    LOWEST = "lowest"


@dataclass(frozen=True)
class Figure:
    """One of a result's figures, as a comparison and a printed page give it."""

    key: str
    label: str
    form: str = WHOLE
    best: Best | None = None
    given: tuple[str, ...] = ()  # options that set its meaning: where they differ, no run is marked as the best
    needs: str = ""  # another figure: where that is 0, this one means nothing
    was: str = ""  # its key in the results of earlier releases

    def value(self, figures: Values) -> float | None:
        value = figures.get(self.key, figures.get(self.was))
        return value if isinstance(value, (int, float)) and figures.get(self.needs) != 0 else None

    def text(self, figures: Values) -> str | None:
        value = self.value(figures)
        if value is None:
            return None
        if self.form == SHARE:
            value = shown_share(value)
        return tr(self.form, value=value)


@dataclass(frozen=True)
class Measure:
    """What a map of a comparison shows. Without a `field`, it shows which runs have each feature of the layer."""

    layer: str
    label: str
    field: str = ""
    best: Best = Best.LOWEST
    margin: float = 0.0  # a smaller lead counts as a tie


@dataclass(frozen=True)
class Pace:
    """Seconds that a run takes on a city of 15,000 segments, on two cores, once its inputs are read."""

    search: float  # until it stalls
    around: float  # preparing, drawing and writing

    def seconds(self, segments: int, time_limit: float | None) -> float:
        size = segments / _SEGMENTS_OF_A_CITY
        return self.around * size + (self.search * size if time_limit is None else time_limit)


@dataclass(frozen=True)
class FormLayout:
    """Where the panel's form differs from Processing's, which folds away just the advanced inputs."""

    folded: tuple[str, ...] = ()
    leading: Mapping[str, Condition | None] = field(default_factory=dict)  # inputs in view only then, or always
    shift_table: str = ""  # the input that is edited as a table of shifts


@dataclass(frozen=True)
class Presentation:
    name_parts: Callable[[Values, Values], list[str]]  # of a run's name, from its options and its figures
    pace: Callable[[Values], Pace]  # from the options
    figures: tuple[Figure, ...] = ()
    measures: tuple[Measure, ...] = ()  # a comparison maps the first that all its runs have
    markers: str = ""  # the layer of points that a comparison draws for each run
    feeds: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by layer, the inputs that may take it
    form: FormLayout = field(default_factory=FormLayout)
    guides: Mapping[str, str] = field(default_factory=dict)  # the page that Help opens, by `question` or else ""
    heading: str = ""  # of the printed page: a tool's own title is a command, which does not suit one that is signed

    def run_name(self, options: Values, figures: Values) -> str:
        name = ", ".join(filter(None, self.name_parts(options, figures)))
        return name[:1].upper() + name[1:]
