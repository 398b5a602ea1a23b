"""Who may run what: each trip's type of vehicle, the trips that may share a bus, and the depots that serve each."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...solvers.arrays import Flags, Integers
from ...solvers.errors import InputError
from ..catalogue.folding import fold
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..tables import Table, read_table
from .timetable import AGENCY_NAMES, BUS, ROUTE_NAMES, TROLLEYBUS, VEHICLE_NAMES, listed, named_rows

_ROUTE_KEYS = ("route", "route_long_name", "route_id")
_IN_PORTUGUESE = {BUS: "onibus", TROLLEYBUS: "trolebus"}
_EVERYTHING = ("", "all", "any", "*", "todos", "todas")


class _Limit(NamedTuple):
    """A field of the depots that lists what each serves."""

    option: str
    usual: Sequence[str]
    keys: Sequence[str]  # the columns of the trips that it may name, the strongest first


_LIMITS = (
    _Limit(
        "depots_types_field", ("vehicle_types", "tipos_de_veiculo", *VEHICLE_NAMES), ("vehicle_type", "in_portuguese")
    ),
    _Limit("depots_routes_field", ("routes", "linhas", "rotas", "lines"), _ROUTE_KEYS),
    _Limit("depots_agencies_field", ("agencies", "operators", "empresas", *AGENCY_NAMES), ("agency", "agency_id")),
)


def _folded(trips: pd.DataFrame, keys: Sequence[str]) -> Any:
    return np.array([trips[key].map({name: fold(name) for name in set(trips[key])}) for key in keys if key in trips])


def _listed_rows(cell: str, keys: Any) -> Flags:
    """A name may hold a comma, so the whole cell is tried first."""
    whole = named_rows(keys, cell)
    return whole if whole.any() else np.any([whole, *(named_rows(keys, item) for item in listed(cell))], axis=0)


def with_vehicle_types(
    trips: pd.DataFrame, routes: pd.DataFrame | None, options: Options, monitor: Monitor
) -> pd.DataFrame:
    """With the types that the planner's table gives some routes. `routes` are all of a feed's, chosen or not."""
    if options["route_vehicles"] is None:
        return trips
    table = read_table(options["route_vehicles"])
    cells = table.texts(table.require(None, (*ROUTE_NAMES, "routes", "linhas")))
    kinds = table.texts(table.require(None, (*VEHICLE_NAMES, "type", "tipo", "vehicle", "veiculo")))
    names = _Names(trips, routes, _ROUTE_KEYS)
    given = np.full(len(trips), "", object)
    unknown = []
    for cell, kind in zip(cells[kinds != ""], kinds[kinds != ""]):
        rows = names.trips_in(cell)
        unknown += [] if names.knows(cell) else [cell]
        if others := {other for other in given[rows] if other and fold(other) != fold(kind)}:
            raise InputError(
                "{file} gives the route “{route}” two types of vehicle, {one} and {other}. Keep one.",
                file=table.file,
                route=cell[:60],
                one=others.pop(),
                other=kind,
            )
        given[rows] = kind
    if unknown:
        text = tr(
            "{file} names routes that the timetable lacks: {names}.", file=table.file, names=", ".join(unknown[:20])
        )
        monitor.warn(text)
    return trips.assign(vehicle_type=np.where(given == "", trips["vehicle_type"], given))


class _Names:
    """Finds the trips that a list names. A feed's other routes count, so that a name never passes for an id."""

    def __init__(self, trips: pd.DataFrame, routes: pd.DataFrame | None, keys: Sequence[str]) -> None:
        own = trips.filter(keys)
        others = [routes.filter(keys)] if routes is not None and set(own.columns) <= set(routes.columns) else []
        groups = pd.concat([own, *others]).groupby(list(own.columns), sort=False)
        self._kind = groups.ngroup().to_numpy()[: len(trips)]
        self._keys = _folded(groups.head(1), keys)

    def knows(self, cell: str) -> bool:
        return bool(_listed_rows(cell, self._keys).any())

    def trips_in(self, cell: str) -> Flags:
        return _listed_rows(cell, self._keys)[self._kind]


def trip_groups(trips: pd.DataFrame, pool: str) -> Integers:
    """Only trips of one group may share a bus."""
    apart = {"none": ["agency_id", "vehicle_type"], "agencies": ["vehicle_type"], "types": ["agency_id"], "all": []}
    keys = trips[apart[pool]].assign(everything=0)
    if "vehicle_type" in keys:
        keys["vehicle_type"] = _folded(trips, ["vehicle_type"])[0]
    return keys.groupby(list(keys.columns)).ngroup().to_numpy(copy=True)


def _served_by(depots: Table, limit: _Limit, names: _Names, options: Options, monitor: Monitor) -> Flags | bool:
    field = depots.find(options[limit.option], limit.usual)
    if field is None:
        return True
    cells = depots.texts(field)
    open_to_all = np.isin(depots.keys(field), _EVERYTHING)
    unknown = [cell for cell in cells[~open_to_all] if not names.knows(cell)]
    values = {"file": depots.file, "field": field}
    if unknown and len(unknown) == len(cells) and not options[limit.option]:
        monitor.warn(tr("In {file}, “{field}” names nothing that the timetable has, so it was not used.", **values))
        return True
    if unknown:
        text = tr(
            "In {file}, “{field}” is “{value}” for a depot. The timetable has nothing of that name, so the depot "
            "serves no trip.",
            value=unknown[0][:60],
            **values,
        )
        monitor.warn(text)
    return np.column_stack([names.trips_in(cell) for cell in cells]) | open_to_all


def depots_serving(
    trips: pd.DataFrame, routes: pd.DataFrame | None, depots: Table, options: Options, monitor: Monitor
) -> Flags:
    """By trip and depot."""
    trips = trips.assign(in_portuguese=trips["vehicle_type"].map(_IN_PORTUGUESE).fillna(""))
    serves = np.ones((len(trips), len(depots)), np.bool_)
    for limit in _LIMITS:
        serves &= _served_by(depots, limit, _Names(trips, routes, limit.keys), options, monitor)
    return serves
