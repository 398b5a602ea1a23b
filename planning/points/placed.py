"""Points that have a place on the streets, and those that were left out."""

from dataclasses import dataclass, replace
from typing import Any

import geopandas
import numpy as np

from ...solvers.arrays import Floats, Integers
from ..results.result import Layer
from ..streets.network import Network
from ..tables import Table


@dataclass(frozen=True)
class Placed:
    """Every array has an entry per placed row, in the input's order. Ids are those of the network placed on."""

    table: Table  # the placed rows, for their other columns
    xy: Floats  # where the user put each point, in the ground plane
    street_xy: Floats  # its spot on the street, in the ground plane
    segment: Integers
    position: Floats  # from 0 at the segment's tail to 1 at its head
    distance: Floats  # metres from the point to its spot
    weight: Floats  # 1 without a weight field
    rejected: Layer  # the other rows, each with its `reason`; often empty

    def __len__(self) -> int:
        return len(self.segment)

    @property
    def frame(self) -> geopandas.GeoDataFrame:
        """The rows' attributes and their points in the streets' system, numbered from 0. See `with_columns`."""
        return self.table.frame.reset_index(drop=True)

    def take(self, rows: Any) -> "Placed":
        """The points at these positions, or where this mask is true."""
        names = ("xy", "street_xy", "segment", "position", "distance", "weight")
        return replace(self, table=self.table.take(rows), **{name: getattr(self, name)[rows] for name in names})

    def junctions(self, network: Network) -> Integers:
        """The nearer end of each point's segment, for tools that do not split the streets."""
        streets = network.streets
        return np.where(self.position <= 0.5, streets.tail[self.segment], streets.head[self.segment])


def point_figures(*inputs: Placed | None) -> dict[str, Any]:
    """`{"points": {"read", "placed", "rejected"}}` summed over the inputs, or nothing if none was given."""
    given = [points for points in inputs if points is not None]
    placed = sum(map(len, given))
    rejected = sum(len(points.rejected.frame) for points in given)
    return {"points": {"read": placed + rejected, "placed": placed, "rejected": rejected}} if given else {}


def rejected_layers(*inputs: Placed | None) -> list[Layer]:
    """A layer `rejected_<name>` for each input of which something was left out."""
    return [points.rejected for points in inputs if points is not None and len(points.rejected.frame)]
