"""The city as the police tool sees it, and units standing in it."""

import datetime
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import geopandas
import numpy as np

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.errors import InputError
from ...solvers.police import Reach, police_traveller
from ...solvers.response import CallModel, Curve, Travel, Verdict, judge
from ...solvers.search import available_cores
from ...solvers.travel import Streets
from ..catalogue.fleet import BUILT_IN, MOST_UNITS, UnitGroup
from ..catalogue.options import Options
from ..streets.network import Network
from .workload import Workload

_BYTES_FOR_A_TRIP = 4  # in the simulator's table, which has one for each unit and segment


class Deployment(NamedTuple):
    kinds: Integers  # each unit's type, as a position in `Case.types`
    junctions: Integers


NO_UNITS = Deployment(np.empty(0, np.int64), np.empty(0, np.int64))


class Demand(NamedTuple):
    """What each segment is worth."""

    weights: Floats
    incidents: Floats | None = None  # as recorded, before any smoothing or base weight
    by_length: bool = False
    workload: Workload | None = None  # where posts are judged by simulated calls
    hold_out: "HoldOut | None" = None  # where the incidents have dates

    @property
    def shown(self) -> Floats:
        """What shares and mean times are reported of."""
        return self.weights if self.incidents is None else self.incidents


class HoldOut(NamedTuple):
    """The incidents before a day, from which a plan is made, and those from that day on, which test it."""

    made_from: Demand
    earlier: Demand  # as recorded, like the later ones
    later: Demand
    counts: tuple[int, int]
    first_later_day: datetime.date


@dataclass(frozen=True)
class Case:
    network: Network
    types: tuple[UnitGroup, ...]  # their counts mean nothing here
    reach: Reach
    streets: Streets  # the network's, with closed ones shut to all
    counted: Flags  # the segments to cover
    backup: float
    goal: str = "reach"
    megabytes: float = np.inf  # the user's limit on memory
    curve: Curve | None = None  # of real trips, from a dispatch log
    outlines: dict[bytes, Future[bytes]] = field(default_factory=dict, init=False)  # of the streets that plans serve

    @property
    def required(self) -> Flags:
        return self.counted & (self.reach.outer_minutes > 0)

    @cached_property
    def travel(self) -> Travel:
        return Travel(self.streets, self.reach.types, self.reach.minutes, self.curve)

    @property
    def most_simulated_units(self) -> int:
        return int(min(MOST_UNITS, self.megabytes * 1e6 / _BYTES_FOR_A_TRIP / len(self.counted)))

    def table(self, units: Deployment) -> Floats:
        """The simulator's travel times."""
        self.check_simulated(len(units.kinds))
        return self.travel.table(units.kinds, units.junctions, available_cores())

    def check_simulated(self, units: int) -> None:
        if units > self.most_simulated_units:
            raise InputError(
                "Calls on these streets can be simulated for at most {most:,} units. Choose a smaller area, or raise "
                "{option:memory_limit}.",
                most=self.most_simulated_units,
            )

    def judge(self, units: Deployment, calls: CallModel) -> Verdict | None:
        """None for a fleet that cannot keep up."""
        return judge(self.table(units), calls, self.reach.minutes)

    def fleet(self, kinds: Integers) -> list[UnitGroup]:
        counts = np.bincount(kinds, minlength=len(self.types)).tolist()
        return [group._replace(units=count) for group, count in zip(self.types, counts) if count]

    def unit_points(self, units: Deployment) -> geopandas.GeoDataFrame:
        columns = {"unit": np.arange(1, len(units.kinds) + 1), "type": [self.types[kind].name for kind in units.kinds]}
        return geopandas.GeoDataFrame(columns, geometry=self.network.junction_points(units.junctions))


def new_case(network: Network, types: tuple[UnitGroup, ...], closed: Flags, options: Options) -> Case:
    goal = options.get("goal", "reach")
    walking_speed = BUILT_IN["foot"][0] if options.get("walk_last_stretch") else 0.0
    travellers = tuple(police_traveller(group.speed, group.motorised, walking_speed) for group in types)
    outer = options["outer_minutes"]
    if outer is None:
        outer = 2 * options["minutes"] if goal == "reach" else 0.0
    return Case(
        network=network,
        types=types,
        reach=Reach(travellers, options["minutes"], outer),
        streets=network.streets.with_closed(closed),
        counted=network.must_cover & ~closed,
        backup=0.0 if goal == "calls" else options["backup"],
        goal=goal,
        megabytes=options.get("memory_limit", np.inf),
    )
