"""Streets on their way to becoming a network."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from ...solvers.arrays import Integers
from ..opening.ground import Ground, ground_for
from .network import Network, build_network, line_ends


@dataclass(frozen=True)
class Draft:
    """Single-part lines. Besides what `build_network` needs, `traits` has `level`, `row` and `share`."""

    table: geopandas.GeoDataFrame  # the input; a line is that `share` of that `row` of it
    traits: pd.DataFrame
    shapes: Any  # in the input's coordinate system
    lines: Any  # in the ground plane
    ground: Ground
    end_ids: Any = None  # of all tails, then all heads, where the source itself says what meets what
    amount_fields: Mapping[str, str] = field(default_factory=dict)  # the table's weight and length fields
    usual_gap: float = 2.0  # metres between lines that were meant to meet

    def take(self, chosen: Any) -> "Draft":
        return replace(
            self,
            traits=self.traits.iloc[chosen].reset_index(drop=True),
            shapes=self.shapes[chosen],
            lines=self.lines[chosen],
            end_ids=None if self.end_ids is None else self.end_ids.reshape(2, -1)[:, chosen].ravel(),
        )

    def junctions(self) -> tuple[int, Integers]:
        """How many junctions there are, and those of all tails and then all heads."""
        return self._junctions

    @cached_property
    def _junctions(self) -> tuple[int, Integers]:
        end_ids = self.end_ids
        if end_ids is None:
            ends = line_ends(self.shapes)
            end_ids = ends[:, 0] + 1j * ends[:, 1]
        distinct, junction_of_end = np.unique(end_ids, return_inverse=True)
        return len(distinct), junction_of_end

    def frame(self) -> geopandas.GeoDataFrame:
        """The input's attributes for each line, with amounts shared among the pieces of a feature."""
        frame = self.table.iloc[self.traits["row"]].reset_index(drop=True)
        frame[frame.geometry.name] = geopandas.GeoSeries(self.shapes, crs=frame.crs)
        if (self.traits["share"] != 1).any():
            for trait, name in self.amount_fields.items():
                frame[name] = (self.traits[trait] * self.traits["share"]).where(frame[name].notna())
        return frame

    def network(self) -> Network:
        amounts = {trait: self.traits[trait] * self.traits["share"] for trait in ("length", "weight")}
        end_ids = self.junctions()[1]
        network = build_network(self.frame(), self.traits.assign(**amounts), self.ground, end_ids, self.lines)
        return replace(network, amount_fields=tuple(self.amount_fields.values()))


def shares(size: Any, whole: Integers) -> Any:
    """Each piece's part of the whole that it came from."""
    size = np.maximum(size, 1e-30)
    return size / np.bincount(whole, size)[whole]


def start_draft(table: geopandas.GeoDataFrame, traits: pd.DataFrame, file: str, end_ids: Any = None) -> Draft:
    """One line for each part of each feature."""
    shapes = table.geometry.to_numpy()
    row = np.arange(len(shapes))
    if (shapely.get_type_id(shapes) != shapely.GeometryType.LINESTRING).any():
        shapes, row = shapely.get_parts(shapes, return_index=True)
        row = row[~shapely.is_empty(shapes)]
        shapes = shapes[~shapely.is_empty(shapes)]
    if (shapely.get_coordinate_dimension(shapes) > 2).any():
        shapes = shapely.force_2d(shapes)
    series = geopandas.GeoSeries(shapes, crs=table.crs)
    ground = ground_for(series, file)
    lines = ground.to_plane(series)
    traits = traits.iloc[row].reset_index(drop=True).assign(row=row, share=shares(shapely.length(lines), row))
    return Draft(table, traits, shapes, lines, ground, end_ids)


def linked_groups(count: int, first: Integers, second: Integers) -> Integers:
    """A group number for each of `count` things, equal for those that a chain of links joins."""
    links = sparse.coo_array((np.ones(len(first), np.bool_), (first, second)), shape=(count, count))
    return sparse.csgraph.connected_components(links, directed=False)[1]


def first_of_each(group: Integers, rank: Any) -> Integers:
    """The index of the lowest-ranked member of each group, by increasing group."""
    order = np.lexsort((rank, group))
    return order[np.diff(group[order], prepend=-1) != 0]
