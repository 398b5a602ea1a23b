"""A planner's question, read and placed on the streets."""

from dataclasses import dataclass
from typing import NamedTuple

import geopandas
import numpy as np

from ...solvers.arrays import Flags, Integers
from ...solvers.errors import InputError
from ...solvers.profiles import Profile
from ...solvers.travel import traveller_for
from ..catalogue.facilities import MODE_SPEEDS
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..points import Placed, place_points, split_network
from ..points.usable import usable_segments
from ..streets.loading import load_network
from ..streets.network import Network
from .sites import Sites, gather_sites
from .time_table import read_times
from .trips import TableTrips, Trips

_POCKET_SHARE = 0.02  # of the length
_WEIGHT_NAMES = ("weight", "peso", "demand", "demanda", "population", "populacao", "pop", "habitantes", "moradores")


@dataclass(frozen=True)
class Case:
    network: Network | None  # with a junction at every point; None where the planner gave the travel times
    trips: Trips | TableTrips
    demand: Placed
    demand_junctions: Integers
    sites: Sites
    inputs: list[Placed]
    count: int | None
    travel_cost: float
    max_minutes: float | None
    at_junctions: bool  # there is no layer of candidates
    goal: str = "cost"
    share: float = 1.0  # of the demand weight, which must be served
    split: bool = False

    @property
    def has_capacities(self) -> bool:
        return bool(np.isfinite(self.sites.capacity).any())


class _Places(NamedTuple):
    network: Network | None
    trips: Trips | TableTrips
    inputs: dict[str, Placed]  # by option, like the next
    junctions: dict[str, Integers]
    unlisted: geopandas.GeoDataFrame | None  # the candidates, where there is no layer of them


def _junction_candidates(before: Network, network: Network, usable: Flags) -> Integers:
    """The street junctions of the study area. Those that were only made for a point are not among them."""
    segments = usable & network.must_cover
    ends = np.union1d(network.streets.tail[segments], network.streets.head[segments])
    return ends[np.isin(network.junction_xy[ends] @ (1, 1j), before.junction_xy @ (1, 1j))]


def _on_streets(options: Options, monitor: Monitor) -> _Places:
    whole = load_network(options, monitor)
    traveller = traveller_for(Profile[options["mode"].upper()], options["speed"] or MODE_SPEEDS[options["mode"]])
    smallest_share = _POCKET_SHARE if options["repair"] == "auto" and options["smallest_piece"] != 0 else 0.0
    usable = usable_segments(whole.streets, traveller, smallest_share)
    placed = {
        name: place_points(whole, options, name, monitor, usable=usable, usual_weights=weights)
        for name, weights in (("demand", _WEIGHT_NAMES), ("candidates", ()), ("existing", ()))
        if options[name] is not None
    }
    network, junction_lists, parent = split_network(whole, *placed.values())
    junctions = dict(zip(placed, junction_lists))
    unlisted = None
    if "candidates" not in placed:
        corners = _junction_candidates(whole, network, usable[parent])
        junctions["candidates"] = np.setdiff1d(corners, junctions.get("existing", corners[:0]))
        unlisted = geopandas.GeoDataFrame(geometry=network.junction_points(junctions["candidates"]))
    trips = Trips(network.streets, traveller, to_site=options["direction"] == "to", max_minutes=options["max_minutes"])
    return _Places(network, trips, placed, junctions, unlisted)


def _from_table(options: Options, monitor: Monitor) -> _Places:
    times = read_times(options, monitor, _WEIGHT_NAMES)
    return _Places(None, TableTrips(times.minutes, options["max_minutes"]), times.inputs, times.numbers, None)


def _check_count(count: int | None, sites: Sites) -> None:
    if count is not None and count > len(sites.junctions):
        raise InputError(
            "You asked for {count:,} sites, but there are only {places:,} candidates and existing sites on the "
            "streets. Ask for fewer, or add candidates.",
            count=count,
            places=len(sites.junctions),
        )
    if count is not None and count < sites.existing.sum():
        raise InputError(
            "You asked for {count:,} sites, but {existing:,} existing sites are kept open. The number of sites "
            "includes them: ask for at least {existing:,}.",
            count=count,
            existing=int(sites.existing.sum()),
        )


def load_case(options: Options, monitor: Monitor) -> Case:
    places = (_on_streets if options["travel_times"] is None else _from_table)(options, monitor)
    demand = places.inputs["demand"]
    if not demand.weight.any():
        raise InputError(
            "Every weight in {file} is 0 or empty, so there is nobody to serve. Choose another weight field.",
            file=demand.table.file,
        )
    sites = gather_sites(places.inputs, places.junctions, places.unlisted, options, monitor)
    _check_count(options["sites"], sites)
    return Case(
        places.network,
        places.trips,
        demand,
        places.junctions["demand"],
        sites,
        list(places.inputs.values()),
        options["sites"],
        options["travel_cost"],
        options["max_minutes"],
        at_junctions=places.unlisted is not None,
        goal=options["goal"],
        share=options["target_share"] or 1.0,
        split=options["split"],
    )
