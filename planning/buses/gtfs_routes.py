"""A feed's routes: their names, who runs them and with what, and which are to be scheduled."""

from typing import Any

import numpy as np
import pandas as pd

from ...solvers.errors import InputError
from ..catalogue.folding import fold
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from .feed import Feed, column, texts
from .flaws import Flaws
from .timetable import BUS, TROLLEYBUS, chosen_routes, listed

# The basic route_type of each, and then the extended ones. Those from 200 are coaches.
_VEHICLES = {str(number): BUS for number in (3, *range(200, 300), *range(700, 800))}
_VEHICLES |= {"11": TROLLEYBUS, "800": TROLLEYBUS}


def _agencies(feed: Feed, ids: Any) -> tuple[Any, Any]:
    """Each route's agency, by id and by name. A feed with one agency need not give its id."""
    table = feed.optional_table("agency.txt")
    names = {} if table is None else dict(zip(texts(table, "agency_id"), texts(table, "agency_name")))
    if len(named := set(ids) - {""}) == 1 and len(names) <= 1:
        ids = np.full(len(ids), named.pop(), object)
    return ids, np.array([names.get(key) or key for key in ids], object)


def read_routes(feed: Feed, flaws: Flaws, options: Options, monitor: Monitor) -> pd.DataFrame:
    """A row for each route, with `scheduled` true for those that were chosen."""
    routes = flaws.without_repeats(feed.table("routes.txt"), "route_id")
    ids = routes.texts(column(routes, "route_id"))
    types = routes.texts(column(routes, "route_type"))
    short = texts(routes, "route_short_name")
    long = texts(routes, "route_long_name")
    names = np.where(short != "", short, np.where(long != "", long, ids))
    named = chosen_routes(options["routes"], feed.path.name, names, long, ids)
    wanted = listed(fold(options["route_types"])) if options["route_types"] else list(_VEHICLES)
    chosen = named & (pd.Index(types).isin(wanted) | bool({"all", "todos"} & set(wanted)))
    if not chosen.any():
        raise InputError(
            "In {file}, none of the routes is of a type to be scheduled. Their route_type is {types}: give that as "
            "the route types.",
            file=feed.path.name,
            types=", ".join(sorted(set(types[named]))[:20]),
        )
    if others := int((named & ~chosen).sum()):
        monitor.warn(tr("Routes of other types, such as rail, were left out: {count:,}.", count=others))
    agency_ids, agencies = _agencies(feed, texts(routes, "agency_id"))
    columns = {
        "route": names,
        "route_id": ids,
        "route_long_name": long,
        "agency": agencies,
        "agency_id": agency_ids,
        "vehicle_type": [_VEHICLES.get(kind, f"route_type {kind}") for kind in types],
        "scheduled": chosen,
    }
    return pd.DataFrame(columns)
