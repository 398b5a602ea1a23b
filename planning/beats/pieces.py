"""What is divided into beats: street segments or reporting areas."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import geopandas
import numpy as np
import pandas as pd
import shapely

from ...solvers.arrays import Floats, Integers
from ..results.result import with_columns
from ..streets.network import Network
from ..tables import Table
from .polygons import polygons_at


class Districts(NamedTuple):
    names: list[str]
    tiles: Any  # in the ground plane


@dataclass(frozen=True)
class Pieces:
    """Arrays have an entry per piece, unless they hold pairs. Shapes are in the ground plane."""

    network: Network  # the one whose junctions `ends` names
    source: Table  # all the segments or areas
    rows: Integers  # each piece's position in the source
    shapes: Any
    tiles: Any  # areas without gaps or overlaps; None for streets
    ends: Integers
    places: Floats
    links: Integers
    district: Integers
    districts: Districts | None

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def are_areas(self) -> bool:
        return self.tiles is not None

    @property
    def table(self) -> Table:
        return self.source.take(self.rows)

    def of_segments(self) -> Integers:
        """For each of the network's segments, its piece or -1. An area has those whose middles lie in it."""
        if self.are_areas:
            middles = shapely.line_interpolate_point(self.network.lines, 0.5, normalized=True)
            return polygons_at(self.tiles, middles, 0.0)
        piece = np.full(len(self.network.lines), -1)
        piece[self.rows] = np.arange(len(self))
        return piece

    def frame(self, columns: Mapping[str, Any]) -> geopandas.GeoDataFrame:
        """The whole source in its own order, with these values by piece. They are empty in rows that are no piece."""
        everywhere = np.arange(len(self.source))
        filled = {name: pd.Series(values, self.rows).reindex(everywhere) for name, values in columns.items()}
        frame = with_columns(self.source.frame, filled).sort_index(kind="stable").reset_index(drop=True)
        return frame.to_crs(self.network.ground.crs)
