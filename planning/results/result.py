"""The one result type."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import geopandas
import pandas as pd

from ...solvers.search import Outcome
from .style import Style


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

    @property
    def shape(self) -> str | None:
        """ "point", "line" or "polygon"; None for a table or an empty layer."""
        if not isinstance(self.frame, geopandas.GeoDataFrame):
            return None
        first = next((shape for shape in self.frame.geometry.array if shape is not None), None)
        shapes = {"Point": "point", "LineString": "line", "Polygon": "polygon"}
        return None if first is None else shapes.get(first.geom_type.removeprefix("Multi"))


@dataclass(frozen=True)
class Figure:
    """A chart for the report. Whoever draws it must escape any text of the user's."""

    title: str
    svg: str


@dataclass
class Result:
    """A tool's answer. `result["units"]` gives a layer's frame, and `result.objective` a figure."""

    tool: str
    figures: dict[str, Any]  # what --json prints, less the warnings
    summary: list[str]  # sentences in plain words, the most important first
    layers: list[Layer]  # the top of the map first
    charts: list[Figure] = field(default_factory=list)
    credits: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    parameters: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, name: str) -> pd.DataFrame:
        return {layer.name: layer.frame for layer in self.layers}[name]

    def __getattr__(self, name: str) -> Any:
        try:
            return self.__dict__["figures"][name]
        except KeyError:
            raise AttributeError(name) from None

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
        **getattr(outcome, "figures", {}),  # a solver's own
    }


def with_columns(frame: pd.DataFrame, columns: Mapping[str, Any]) -> pd.DataFrame:
    """The user's table with a result's columns in front, given by position.

    A column of the user's whose name a GeoPackage would confuse with another gets the ending `_input`.
    """
    geometry = getattr(frame, "active_geometry_name", None)
    taken, names = {"fid", "geom", "geometry", *(name.casefold() for name in columns)}, []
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
