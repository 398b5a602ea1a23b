"""The depots and end stops, put on the streets."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.errors import InputError
from ...solvers.profiles import Profile
from ...solvers.scheduling.problem import MOST_DEPOTS, MOST_TRIPS_TIMES_DEPOTS
from ...solvers.travel import Streets, round_trip_pieces, traveller_for
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..points import Placed, place_points, place_table, split_network
from ..streets.network import Network
from .timetable import Timetable

FARTHEST_STOP = 200_000.0
FARTHEST_DEPOT = 50_000.0  # metres from the streets
_CAPACITIES = ("capacity", "capacidade", "buses", "vehicles", "fleet", "onibus", "veiculos", "frota", "vagas", "cap")
_NAMES = ("name", "nome", "depot", "depot_name", "garage", "garagem", "depot_id", "id")


@dataclass(frozen=True)
class Places:
    """The arrays have an entry for each stop, and then for each depot."""

    network: Network  # with a junction at each place
    stops: Placed
    depots: Placed
    capacity: Floats  # by depot; infinite where there is no limit
    name: Any
    junction: Integers
    xy: Floats
    beyond: Floats  # metres to the streets, or 0 for a place that counts as on them

    @property
    def depot_names(self) -> Any:
        return self.name[len(self.stops) :]

    def count_beyond(self) -> tuple[int, int]:
        """How many stops, and how many depots, lie beyond the streets."""
        stops, depots = np.split(self.beyond, [len(self.stops)])
        return int(np.count_nonzero(stops)), int(np.count_nonzero(depots))


def _drivable(streets: Streets) -> Flags:
    """The largest set of segments among which a bus can get from any one to any other."""
    inside, piece, lengths = round_trip_pieces(streets, traveller_for(Profile.BUS, 1.0))
    return inside & (piece == lengths.argmax())


def _capacities(depots: Placed, trips: int, options: Options, monitor: Monitor) -> Floats:
    table = depots.table
    if len(table) > (limit := min(MOST_DEPOTS, MOST_TRIPS_TIMES_DEPOTS // trips)):
        raise InputError(
            "{file} has {count:,} depots, and at most {limit} can be used with this timetable. Remove some.",
            file=table.file,
            count=len(table),
            limit=limit,
        )
    column = table.find(options["depots_capacity_field"], _CAPACITIES)
    if column is None:
        monitor.warn(tr("{file} has no capacity field, so each depot holds any number of buses.", file=table.file))
        return np.full(len(table), np.inf)
    capacity = table.amounts(column)
    if (capacity % 1).any():
        raise InputError(
            "In {file}, row {row}, “{field}” is {value}. Give a whole number of buses.",
            **table.fault(column, capacity % 1 > 0),
        )
    return capacity


def _depot_names(depots: Placed) -> list[str]:
    column = depots.table.find(None, _NAMES)
    given = depots.table.texts(column) if column else [""] * len(depots)
    names = pd.Index([name or tr("Depot {number}", number=number) for number, name in enumerate(given, 1)])
    repeated = names.duplicated(keep=False)
    return [f"{name} ({number + 1})" if repeated[number] else name for number, name in enumerate(names)]


def _place_stops(network: Network, timetable: Timetable, usable: Flags, options: Options, monitor: Monitor) -> Placed:
    fields = {} if options["stops"] is None else {key: options[f"stops_{key}"] for key in ("x_field", "y_field", "crs")}
    # A stop that cannot be placed is an error below, not the usual warning.
    silent = Monitor(stop=monitor.stop)
    stops = place_table(network, timetable.stops, "stops", silent, usable=usable, limit=FARTHEST_STOP, **fields)
    if len(lost := stops.rejected.frame):
        raise InputError(
            "In {file}, the stop “{stop}” has no coordinates, or lies over {limit:,.0f} km from the streets. Correct "
            "it, or leave its routes out. Stops like this: {count:,}.",
            file=timetable.stops.file,
            stop=lost["stop_name"].iloc[0] or ", ".join(lost.filter(["x", "y", "stop_id"]).iloc[0].astype(str)[:2]),
            limit=FARTHEST_STOP / 1000,
            count=len(lost),
        )
    return stops


def find_places(network: Network, timetable: Timetable, options: Options, monitor: Monitor) -> Places:
    usable = _drivable(network.streets)
    depots = place_points(network, options, "depots", monitor, usable=usable, limit=FARTHEST_DEPOT)
    capacity = _capacities(depots, len(timetable.trips), options, monitor)
    stops = _place_stops(network, timetable, usable, options, monitor)
    split = split_network(network, stops, depots)
    distance = np.concatenate([stops.distance, depots.distance])
    ids, names = (stops.table.texts(column) for column in ("stop_id", "stop_name"))
    return Places(
        split.network,
        stops,
        depots,
        capacity,
        np.array([*np.where(names == "", ids, names), *_depot_names(depots)], object),
        np.concatenate(split.junctions),
        np.concatenate([stops.xy, depots.xy]),
        np.where(distance > max(options["snap_distance"], 0.01), distance, 0.0),
    )
