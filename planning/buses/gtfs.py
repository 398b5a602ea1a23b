"""One day's trips from a GTFS feed."""

from typing import Any

import numpy as np
import pandas as pd

from ...solvers.arrays import Flags
from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..monitor import Monitor
from ..tables import Table
from ..tables.words import fold
from .feed import Feed, column, texts, without_repeats
from .services import Services
from .timetable import (
    Timetable,
    arrival_times,
    check_trip_count,
    choose_day,
    chosen_routes,
    clock_seconds,
    in_running_order,
    listed,
    positions_in,
)

# Bus and trolleybus, then the extended types for coaches, buses and trolleybuses.
_BUS_TYPES = [str(number) for number in (3, 11, *range(200, 300), *range(700, 801))]


def _routes(feed: Feed, options: Options, monitor: Monitor) -> tuple[Any, Any, Flags]:
    """Each route's id and name, and whether it is to be scheduled."""
    routes = without_repeats(feed.table("routes.txt"), "route_id")
    ids, types = routes.texts(column(routes, "route_id")), routes.texts(column(routes, "route_type"))
    short, long = texts(routes, "route_short_name"), texts(routes, "route_long_name")
    names = np.where(short != "", short, np.where(long != "", long, ids))
    named = chosen_routes(options["routes"], feed.path.name, names, ids, long)
    wanted = listed(fold(options["route_types"])) if options["route_types"] else _BUS_TYPES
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
    return ids, names, chosen


def _frequencies(feed: Feed, trip_ids: Any) -> pd.DataFrame:
    """For each period of each trip that runs at a headway: its first departure, headway and number of runs."""
    table = feed.optional_table("frequencies.txt")
    if table is None:
        return pd.DataFrame({name: np.zeros(0, np.int64) for name in ("trip", "first", "headway", "runs")})
    table = without_repeats(table, "trip_id", "start_time")
    first, end = (clock_seconds(table, column(table, name)) for name in ("start_time", "end_time"))
    headway = table.amounts(column(table, "headway_secs"))
    if (bad := (headway < 1) | (end < first)).any():
        raise InputError(
            "In {file}, row {row} has no headway, or ends before it starts. Give headway_secs of 1 or more, and "
            "write times after midnight as 25:10:00.",
            **table.fault(column(table, "headway_secs"), bad),
        )
    trip = positions_in(trip_ids, table, column(table, "trip_id"), "trips.txt")
    runs = np.ceil((end - first) / headway).astype(np.int64)  # none leaves at the period's end
    return pd.DataFrame({"trip": trip, "first": first, "headway": headway, "runs": runs})


def _end_calls(feed: Feed, trip_ids: Any, monitor: Monitor) -> tuple[Table, Table]:
    """The first and last row in stop_times.txt of each trip that has two or more, in the order of `trip_ids`."""
    wanted, ends = pd.Index(trip_ids), []

    def first_and_last(calls: pd.DataFrame) -> list[pd.DataFrame]:
        ordered = calls.sort_values(["trip", "sequence"], kind="stable")
        return [ordered.drop_duplicates("trip", keep=end) for end in ("first", "last")]

    for part in feed.parts("stop_times.txt"):
        monitor.check()
        trip = wanted.get_indexer(part.texts(column(part, "trip_id")))
        part = part.take(trip >= 0)
        cells = {name: part.texts(column(part, name)) for name in ("stop_id", "arrival_time", "departure_time")}
        for name, other in (("arrival_time", "departure_time"), ("departure_time", "arrival_time")):
            cells[name] = np.where(cells[name] == "", cells[other], cells[name])
        cells |= {"trip": trip[trip >= 0], "sequence": part.amounts(column(part, "stop_sequence"))}
        ends += first_and_last(pd.DataFrame(cells, part.frame.index))
    file = feed.label("stop_times.txt")
    if ends:
        first, last = first_and_last(pd.concat(ends))
        if (whole := first["sequence"].to_numpy() < last["sequence"].to_numpy()).any():
            return Table(first[whole], file), Table(last[whole], file)
    raise InputError("{file} has no times for the trips of that day. Download or export the feed again.", file=file)


def _end_stops(feed: Feed, first: Table, last: Table) -> tuple[Table, Any]:
    """The stops at which trips begin or end, and the positions among them of the origins and destinations."""
    stops = without_repeats(feed.table("stops.txt"), "stop_id")
    ids = stops.texts(column(stops, "stop_id"))
    used, ends = np.unique(
        [positions_in(ids, calls, "stop_id", "stops.txt") for calls in (first, last)], return_inverse=True
    )
    stops = stops.take(used)
    cells = {"stop_id": ids[used], "stop_name": texts(stops, "stop_name")}
    cells |= {name: stops.numbers(column(stops, name)) for name in ("stop_lon", "stop_lat")}
    return Table(pd.DataFrame(cells, stops.frame.index), stops.file), ends.reshape(2, -1)


def _with_every_run(trips: pd.DataFrame, frequencies: pd.DataFrame) -> pd.DataFrame:
    """A trip that runs at a headway gives only its duration; its departures come from frequencies.txt."""
    periods = trips.merge(frequencies, on="trip")
    runs = periods.loc[periods.index.repeat(periods["runs"])]
    start = runs["first"] + runs["headway"] * runs.groupby(level=0).cumcount()
    runs = runs.assign(start=start, end=start + runs["end"] - runs["start"])[trips.columns]
    timed = trips[~trips["trip"].isin(frequencies["trip"])]
    return pd.concat([timed.assign(by_headway=False), runs.assign(by_headway=True)])


def read_gtfs(feed: Feed, services: Services, options: Options, monitor: Monitor) -> Timetable:
    """Its trips also have the columns `service` and `by_headway`."""
    route_ids, route_names, scheduled = _routes(feed, options, monitor)
    table = without_repeats(feed.table("trips.txt"), "trip_id")
    ids = table.texts(column(table, "trip_id"))
    route = positions_in(route_ids, table, column(table, "route_id"), "routes.txt")
    frequencies = _frequencies(feed, ids)
    runs = frequencies.groupby("trip")["runs"].sum().reindex(range(len(ids)), fill_value=1).to_numpy()
    rows = np.flatnonzero(scheduled[route] & (runs > 0))
    service = positions_in(services.ids, table.take(rows), column(table, "service_id"), "calendar.txt")
    by_day = services.trips_by_day(np.bincount(service, runs[rows], len(services.ids)))
    day = choose_day(by_day, options["date"], feed.path.name)
    check_trip_count(by_day[day], feed.path.name)
    trips = pd.DataFrame({"trip": rows, "trip_id": ids[rows], "route": route_names[route[rows]], "service": service})
    trips = trips[services.running(day)[service]].reset_index(drop=True)

    first, last = _end_calls(feed, trips["trip_id"], monitor)
    if len(untimed := trips.drop(first.frame["trip"])):
        text = tr(
            "Trips with fewer than two rows in stop_times.txt were left out: {count:,}, such as “{trip}”. The feed may "
            "be cut off.",
            count=len(untimed),
            trip=untimed["trip_id"].iloc[0],
        )
        monitor.warn(text)
    start, end = clock_seconds(first, "departure_time"), clock_seconds(last, "arrival_time")
    stops, (origin, destination) = _end_stops(feed, first, last)
    end = arrival_times(start, end, last, "arrival_time", monitor)
    trips = trips.loc[first.frame["trip"]].assign(start=start, end=end, origin=origin, destination=destination)
    return Timetable(in_running_order(_with_every_run(trips, frequencies)), stops, day)
