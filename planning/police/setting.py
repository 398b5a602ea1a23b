"""The city as the police tool sees it, and units standing in it."""

from dataclasses import dataclass
from typing import NamedTuple

import geopandas
import numpy as np

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.police.coverage import WRONG_WAY, Reach
from ...solvers.travel import Streets, Traveller
from ..catalogue.fleet import UnitGroup
from ..catalogue.options import Options
from ..streets.network import Network


class Deployment(NamedTuple):
    kinds: Integers  # each unit's type, as a position in `Setting.types`
    junctions: Integers


NO_UNITS = Deployment(np.empty(0, np.int64), np.empty(0, np.int64))


class Demand(NamedTuple):
    """What each segment is worth."""

    weights: Floats
    incidents: Floats | None = None  # as recorded, before any smoothing or base weight
    by_length: bool = False

    @property
    def shown(self) -> Floats:
        """What shares and mean times are reported of."""
        return self.weights if self.incidents is None else self.incidents


@dataclass(frozen=True)
class Setting:
    network: Network
    types: tuple[UnitGroup, ...]  # their counts mean nothing here
    reach: Reach
    streets: Streets  # the network's, with closed ones shut to all
    counted: Flags  # the segments to cover
    backup: float

    @property
    def required(self) -> Flags:
        return self.counted & (self.reach.outer_minutes > 0)

    def unit_points(self, units: Deployment) -> geopandas.GeoDataFrame:
        columns = {"unit": np.arange(1, len(units.kinds) + 1), "type": [self.types[kind].name for kind in units.kinds]}
        return geopandas.GeoDataFrame(columns, geometry=self.network.junction_points(units.junctions))


def new_setting(network: Network, types: tuple[UnitGroup, ...], closed: Flags, options: Options) -> Setting:
    travellers = tuple(Traveller(group.speed, group.motorised, WRONG_WAY) for group in types)
    outer = 2 * options["minutes"] if options["outer_minutes"] is None else options["outer_minutes"]
    streets = network.streets._replace(motor=network.streets.motor & ~closed, foot=network.streets.foot & ~closed)
    reach = Reach(travellers, options["minutes"], outer)
    return Setting(network, types, reach, streets, network.must_cover & ~closed, options["backup"])
