"""The street network that every tool works on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.travel import Streets
from ..opening.ground import Ground
from ..results.result import Layer, with_columns
from .corners import corner_names
from .rules import rules_from_traits

_MANY_PATHS = 0.1  # of the segments


@dataclass
class Network:
    """Segments and junctions, both numbered along a Hilbert curve so that near ids are near on the ground.

    Where there are many footpaths, they and their own junctions follow the roads, along a curve of their own.
    """

    streets: Streets
    ground: Ground
    frame: geopandas.GeoDataFrame  # by segment: the input's attributes and line; its index is the input's order
    lines: Any  # by segment, in the ground plane, running from tail to head
    junction_xy: Floats  # in the ground plane
    weight: Floats
    name: Any  # by segment; "" where unknown
    must_cover: Flags  # false where a segment is only for travel
    notes: list[Layer] = field(default_factory=list)  # what was repaired or left out
    credits: list[str] = field(default_factory=list)
    figures: dict[str, Any] = field(default_factory=dict)  # after repair, before small pieces were left out
    place: str | None = None  # the full name of a place that was looked up
    amount_fields: tuple[str, ...] = ()  # of `frame`; the pieces of a split segment share them
    underground: Flags = field(default_factory=lambda: np.zeros(0, np.bool_))  # by segment

    def __post_init__(self) -> None:
        if not len(self.underground):
            self.underground = np.zeros(len(self.lines), np.bool_)

    def street_frame(self, columns: Mapping[str, Any]) -> geopandas.GeoDataFrame:
        """The input's streets in their own order, with a value per segment added for each column."""
        return with_columns(self.frame, columns).sort_index(kind="stable").reset_index(drop=True)

    def junction_points(self, junctions: Integers) -> geopandas.GeoSeries:
        """Points in the input's coordinate system, exactly on the ends of its lines."""
        segments = len(self.lines)
        end = np.empty(self.streets.junctions, np.int64)
        end[np.concatenate([self.streets.tail, self.streets.head])] = np.arange(2 * segments)
        lines = self.frame.geometry.to_numpy()[end[junctions] % segments]
        return geopandas.GeoSeries(shapely.get_point(lines, -(end[junctions] // segments)), crs=self.frame.crs)

    def junction_names(self, junctions: Integers) -> list[str]:
        """Each junction by two streets; "" where none near it has a name."""
        return corner_names(self.streets, self.name, self.lines, self.junction_xy, junctions)


def hilbert_order(xy: Floats) -> Integers:
    low = xy.min(axis=0)
    span = max(float(np.ptp(xy, axis=0).max()), 1.0)
    square = (*low, *(low + span))
    return np.argsort(geopandas.GeoSeries(shapely.points(xy)).hilbert_distance(square).to_numpy(), kind="stable")


def _paths_to_set_apart(motor: Flags) -> Flags:
    """Among the roads, many footpaths would break the ids that a car reaches into very many runs."""
    return ~motor & (motor.mean() < 1 - _MANY_PATHS)


def _ground_order(xy: Floats, comes_last: Flags) -> Integers:
    order = hilbert_order(xy)
    return order[np.argsort(comes_last[order], kind="stable")]


def line_ends(lines: Any) -> Floats:
    """The first point of every line, and then the last of every line."""
    xy = shapely.get_coordinates(lines)
    last = np.cumsum(shapely.get_num_coordinates(lines)) - 1
    return xy[np.concatenate([[0], last[:-1] + 1, last])]


def build_network(
    frame: geopandas.GeoDataFrame, traits: pd.DataFrame, ground: Ground, end_ids: Any = None, lines: Any = None
) -> Network:
    """Join single-part lines where their ends are identical, or have the same `end_ids`.

    `traits` has a row per line: length and weight (NaN to measure), direction, motor, foot, speed, name and
    must_cover; and perhaps underground and those of `rules`. `lines` are the frame's lines in the ground plane, if
    they are already known.
    """
    lines = ground.to_plane(frame.geometry) if lines is None else lines
    if end_ids is None:
        ends = line_ends(frame.geometry.to_numpy())
        end_ids = ends[:, 0] + 1j * ends[:, 1]
    _, first_use, junction_of_end = np.unique(end_ids, return_index=True, return_inverse=True)
    junction_xy = line_ends(lines)[first_use]
    is_path = _paths_to_set_apart(np.array(traits["motor"], np.bool_))
    on_road = np.bincount(junction_of_end, ~np.tile(is_path, 2)) > 0
    junction_order = _ground_order(junction_xy, ~on_road)
    tail, head = np.argsort(junction_order).astype(np.int32)[junction_of_end].reshape(2, -1)
    junction_xy = junction_xy[junction_order]
    order = _ground_order((junction_xy[tail] + junction_xy[head]) / 2, is_path)
    traits = traits.iloc[order]
    lines = lines[order]
    length = np.where(traits["length"].isna(), shapely.length(lines), traits["length"])
    streets = Streets(
        len(junction_xy),
        tail[order],
        head[order],
        length,
        np.array(traits["direction"], np.int8),
        np.array(traits["motor"], np.bool_),
        np.array(traits["foot"], np.bool_),
        np.array(traits["speed"], np.float64),
    )
    streets = streets.with_rules(rules_from_traits(traits, streets.junctions, streets.tail, streets.head))
    weight = np.where(traits["weight"].isna(), length, traits["weight"])
    frame = frame.reset_index(drop=True).iloc[order]
    names = traits["name"].to_numpy(object)
    must_cover = np.array(traits["must_cover"], np.bool_)
    underground = np.array(traits.get("underground", ()), np.bool_)
    return Network(streets, ground, frame, lines, junction_xy, weight, names, must_cover, underground=underground)
