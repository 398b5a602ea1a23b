"""The one result type. `tabuleiro solve` needs it too, and should not wait for pandas to load."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ...solvers.search import Outcome
from .style import Style

if TYPE_CHECKING:
    import geopandas
    import pandas as pd


@dataclass
class Layer:
    """A map layer, or a table when its frame has no geometry."""

    name: str  # in the GeoPackage; never translated
    title: str
    frame: pd.DataFrame
    style: Style | None = None
    aliases: Mapping[str, str] = field(default_factory=dict)  # readable names of fields
    visible: bool = True
    in_report: bool = False  # the report prints the aliased fields as a table
    views: tuple[str, ...] = ()  # the titles of the map's views that show it; without any, `visible` holds in all
    shift: str = ""  # the only shift that it tells of
    kind: str = ""  # in a shift, the name that it has in a result without shifts
    blanks: Mapping[str, str] = field(default_factory=dict)  # by field, a sentence on why a cell may be empty

    @property
    def shape(self) -> str | None:
        """ "point", "line" or "polygon"; None for a table or an empty layer."""
        import geopandas

        if not isinstance(self.frame, geopandas.GeoDataFrame):
            return None
        first = next((shape for shape in self.frame.geometry.array if shape is not None), None)
        shapes = {"Point": "point", "LineString": "line", "Polygon": "polygon"}
        return None if first is None else shapes.get(first.geom_type.removeprefix("Multi"))

    def described(self) -> dict[str, Any]:
        """All that is known of it but its rows."""
        return {
            "name": self.name,
            "title": self.title,
            "style": self.style and asdict(self.style),
            "aliases": dict(self.aliases),
            "visible": self.visible,
            "in_report": self.in_report,
            "views": list(self.views),
            "shift": self.shift,
            "kind": self.kind or self.name,
            "blanks": dict(self.blanks),
        }


def in_views(layers: Sequence[Layer], views: Mapping[str, Sequence[str]]) -> list[Layer]:
    """`views` gives, by title, the names of the layers that each shows. The map opens on the first."""
    arranged = []
    for layer in layers:
        titles = tuple(title for title, names in views.items() if layer.name in names)
        arranged.append(replace(layer, views=titles, visible=next(iter(views)) in titles) if titles else layer)
    return arranged


@dataclass(frozen=True)
class Chart:
    """A chart for the report. Whoever draws it must escape any text of the user's."""

    title: str
    svg: str
    curve: dict[str, Any] | None = None  # its points, for the panel to draw; see `curve_chart`


@dataclass
class Result:
    """A tool's answer. `result["units"]` gives a layer's frame, and `result.objective` a figure."""

    tool: str
    figures: dict[str, Any]  # what --json prints, less the warnings
    summary: list[str]  # sentences in plain words, the most important first
    layers: list[Layer]  # the top of the map first
    charts: list[Chart] = field(default_factory=list)
    credits: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    parameters: dict[str, Any] = field(default_factory=dict)
    answer: dict[str, Any] | None = field(default=None, repr=False)  # the solver's own, for a search that goes on

    def __getitem__(self, name: str) -> pd.DataFrame:
        return {layer.name: layer.frame for layer in self.layers}[name]

    def __getattr__(self, name: str) -> Any:
        try:
            return self.__dict__["figures"][name]
        except KeyError:
            raise AttributeError(name) from None

    @property
    def readings(self) -> list[str]:
        """For each input, a few sentences on what was read from it."""
        return [entry["text"] for entry in self.figures.get("inputs", [])]

    def as_json(self) -> dict[str, Any]:
        return {**self.figures, "warnings": self.warnings}


def search_figures(outcome: Outcome[Any], seed: int) -> dict[str, Any]:
    """The figures that every search reports."""
    return {
        "objective": float(outcome.objective),
        "bound": None if outcome.bound is None else float(outcome.bound),
        "feasible": bool(outcome.feasible),
        "seed": seed,
        "seconds": round(outcome.seconds, 3),
        "iterations": int(outcome.iterations),
        **outcome.figures,
    }


def with_columns(frame: pd.DataFrame, columns: Mapping[str, Any]) -> pd.DataFrame:
    """The user's table with a result's columns in front, given by position.

    A column of the user's whose name a GeoPackage would confuse with another gets the ending `_input`.
    """
    import pandas as pd

    geometry = getattr(frame, "active_geometry_name", None)
    taken = {"fid", "geom", "geometry", *(name.casefold() for name in columns)}
    names = []
    for column in frame.columns:
        name = str(column)
        while column != geometry and name.casefold() in taken:
            name += "_input"
        taken.add(name.casefold())
        names.append(name)
    frame = frame.set_axis(names, axis="columns")
    for position, (name, values) in enumerate(columns.items()):
        frame.insert(position, name, values.array if isinstance(values, pd.Series) else values)
    return frame


def stacked(*frames: geopandas.GeoDataFrame) -> geopandas.GeoDataFrame:
    """One under the other. A field whose type differs between them becomes text, since a layer's field has one type."""
    import pandas as pd

    whole = pd.concat([frame.convert_dtypes() for frame in frames], ignore_index=True)
    for column in whole.columns[whole.dtypes == np.dtype(object)]:
        whole[column] = whole[column].astype("string")
    return whole
