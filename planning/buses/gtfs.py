"""One day's trips from a GTFS feed."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...solvers.arrays import Integers
from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..tables import Table
from ..tables.filtering import filter_rows
from ..tables.words import cell_key
from .feed import Feed, column, texts
from .flaws import Flaws
from .gtfs_routes import read_routes
from .headways import read_headways, with_every_run
from .linked_trips import read_links
from .services import Services
from .timetable import (
    Timetable,
    arrival_times,
    check_trip_count,
    choose_day,
    clock_seconds,
    day_text,
    in_running_order,
    positions_in,
)
from .weekdays import weekdays_named

_WINDOWS = ("start_pickup_drop_off_window", "end_pickup_drop_off_window")  # in place of times, on a trip on demand


def _end_calls(feed: Feed, trip_ids: Any, monitor: Monitor) -> tuple[Table, Table, list[int]]:
    """The first and last row in stop_times.txt of each trip that has two or more, in the order of `trip_ids`.

    Trips on demand are listed apart, by position.
    """
    wanted = pd.Index(trip_ids)
    ends = []
    on_demand: set[int] = set()

    def first_and_last(calls: pd.DataFrame) -> list[pd.DataFrame]:
        ordered = calls.sort_values(["trip", "sequence"], kind="stable")
        return [ordered.drop_duplicates("trip", keep=end) for end in ("first", "last")]

    for part in feed.parts("stop_times.txt"):
        monitor.check()
        trip = wanted.get_indexer(part.texts(column(part, "trip_id")))
        part = part.take(trip >= 0)
        on_demand.update(trip[trip >= 0][np.any([texts(part, name) != "" for name in _WINDOWS], axis=0)].tolist())
        cells = {name: part.texts(column(part, name)) for name in ("stop_id", "arrival_time", "departure_time")}
        for name, other in (("arrival_time", "departure_time"), ("departure_time", "arrival_time")):
            cells[name] = np.where(cells[name] == "", cells[other], cells[name])
        cells |= {"trip": trip[trip >= 0], "sequence": part.amounts(column(part, "stop_sequence"))}
        ends += first_and_last(pd.DataFrame(cells, part.frame.index))
    file = feed.label("stop_times.txt")
    if ends:
        first, last = first_and_last(pd.concat(ends))
        whole = (first["sequence"].to_numpy() < last["sequence"].to_numpy()) & ~first["trip"].isin(on_demand).to_numpy()
        if whole.any():
            return Table(first[whole], file), Table(last[whole], file), sorted(on_demand)
    raise InputError("{file} has no times for the trips of that day. Download or export the feed again.", file=file)


def _end_stops(feed: Feed, first: Table, last: Table, monitor: Monitor) -> tuple[Table, Any]:
    """The stops at which trips begin or end, and the positions among them of the origins and destinations."""
    flaws = Flaws()
    stops = flaws.without_repeats(feed.table("stops.txt"), "stop_id")
    ids = stops.texts(column(stops, "stop_id"))
    used, ends = np.unique(
        [positions_in(ids, calls, "stop_id", "stops.txt") for calls in (first, last)], return_inverse=True
    )
    flaws.refuse(stop_id=ids[used])
    flaws.warn(monitor)
    stops = stops.take(used)
    cells = {"stop_id": ids[used], "stop_name": texts(stops, "stop_name")}
    cells |= {name: stops.numbers(column(stops, name)) for name in ("stop_lon", "stop_lat")}
    return Table(pd.DataFrame(cells, stops.frame.index), stops.file), ends.reshape(2, -1)


def _service_positions(services: Services, trips: Table, monitor: Monitor) -> Integers:
    """-1 for a trip whose service is in no calendar, so that it never runs. If all are such, that is refused."""
    field = column(trips, "service_id")
    service = pd.Index(services.ids).get_indexer(trips.texts(field))
    if (service < 0).all():
        positions_in(services.ids, trips, field, "calendar.txt")
    if (service < 0).any():
        text = tr(
            "Trips whose service is in no calendar were left out: {count:,}, such as that of “{value}” in {file}, row "
            "{row}.",
            **trips.fault(field, service < 0),
        )
        monitor.warn(text)
    return service


def _on_known_routes(trips: Table, routes: pd.DataFrame, flaws: Flaws) -> Table:
    field = column(trips, "route_id")
    known = pd.Index(trips.texts(field)).isin(routes["route_id"])
    refuse = partial(positions_in, routes["route_id"], column=field, other_file="routes.txt")
    flaws.note(trips, ~known, refuse, running=trips.texts(column(trips, "service_id")))
    return trips.take(known) if known.any() else trips


def _of_kind(trips_by_day: pd.Series, day_type: str | None, file: str) -> pd.Series:
    if not day_type:
        return trips_by_day
    chosen = trips_by_day[np.isin((trips_by_day.index - 1) % 7, list(weekdays_named(cell_key(day_type))))]
    if chosen.empty:
        raise InputError(
            "{file} has no trips on a day such as “{value}”. Give {option:day_type} as weekday, saturday or sunday, or "
            "give {option:date}.",
            file=file,
            value=day_type[:60],
        )
    return chosen


def _trips_of_day(
    feed: Feed, routes: pd.DataFrame, services: Services, options: Options, monitor: Monitor
) -> tuple[pd.DataFrame, pd.DataFrame, int]:
    """The trips without their times, their headways, and the day."""
    flaws = services.flaws
    table = flaws.without_repeats(feed.table("trips.txt"), "trip_id")
    table = _on_known_routes(table, routes, flaws)
    ids = table.texts(column(table, "trip_id"))
    route = positions_in(routes["route_id"], table, column(table, "route_id"), "routes.txt")
    headways = read_headways(feed, ids, flaws)
    runs = headways.groupby("trip")["runs"].sum().reindex(range(len(ids)), fill_value=1).to_numpy()
    wanted = table.frame.index.isin(filter_rows(table, options.get("timetable_filter")).frame.index)
    rows = np.flatnonzero(routes["scheduled"].to_numpy()[route] & wanted)
    service = _service_positions(services, table.take(rows), monitor)
    rows = rows[service >= 0]
    service = service[service >= 0]
    by_day = services.trips_by_day(np.bincount(service, runs[rows], len(services.ids)))
    day = choose_day(_of_kind(by_day, options.get("day_type"), feed.path.name), options["date"], feed.path.name)
    check_trip_count(by_day[day], feed.path.name)
    trips = routes.iloc[route[rows]].assign(trip=rows, trip_id=ids[rows], service=service)
    trips = trips.assign(shape_id=texts(table, "shape_id")[rows], block_today=texts(table, "block_id")[rows])
    trips = trips[services.running(day)[service]].reset_index(drop=True)
    flaws.refuse(
        route_id=routes["route_id"][routes["scheduled"]],
        trip_id=trips["trip_id"],
        service_id=services.ids[service],
        running=services.ids[services.running(day)],
        date=[day_text(day), day_text(day).replace("-", "")],
    )
    flaws.warn(monitor)
    return trips.drop(columns="scheduled"), headways, day


def read_gtfs(feed: Feed, services: Services, options: Options, monitor: Monitor) -> Timetable:
    """Its trips also have the columns `service`, `by_headway`, `shape_id` and `continues_as`, and their routes'."""
    routes = read_routes(feed, services.flaws, options, monitor)
    trips, headways, day = _trips_of_day(feed, routes, services, options, monitor)
    first, last, on_demand = _end_calls(feed, trips["trip_id"], monitor)
    if len(on_demand):
        monitor.warn(tr("On-demand trips, which have no timetable, were left out: {count:,}.", count=len(on_demand)))
    if len(untimed := trips.drop([*first.frame["trip"], *on_demand])):
        text = tr(
            "Trips with fewer than two rows in stop_times.txt were left out: {count:,}, such as “{trip}”. The feed may "
            "be cut off.",
            count=len(untimed),
            trip=untimed["trip_id"].iloc[0],
        )
        monitor.warn(text)
    start = clock_seconds(first, "departure_time")
    end = clock_seconds(last, "arrival_time")
    stops, (origin, destination) = _end_stops(feed, first, last, monitor)
    end = arrival_times(start, end, last, "arrival_time", monitor)
    trips = trips.loc[first.frame["trip"]].assign(start=start, end=end, origin=origin, destination=destination)
    trips = in_running_order(with_every_run(trips, headways))
    return Timetable(trips.assign(continues_as=read_links(feed, trips, monitor)), stops, day, routes)
