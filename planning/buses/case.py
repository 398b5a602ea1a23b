"""From the buses tool's options to the solver's problem."""

from dataclasses import dataclass, replace

import numpy as np

from ...solvers.errors import InputError
from ...solvers.scheduling import Problem
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor, search_settings
from ..opening.reading import existing_file, source_name
from ..streets.loading import load_network
from ..streets.network import Network
from .drives import Drives
from .feed import Feed, open_feed
from .gtfs import read_gtfs
from .linked_trips import with_drivable_links
from .modelling import build_problem, with_rules
from .places import Places, find_places
from .services import read_services
from .timetable import Timetable
from .trip_lengths import trip_lengths
from .trip_table import read_trip_table
from .vehicles import depots_serving, with_vehicle_types


@dataclass(frozen=True)
class Case:
    network: Network  # as it was loaded
    feed: Feed | None  # None for a table of trips
    timetable: Timetable
    places: Places
    drives: Drives
    problem: Problem


def _read_timetable(options: Options, monitor: Monitor) -> tuple[Timetable, Feed | None]:
    source = options["timetable"]
    monitor.begin(tr("Reading the timetable"))
    feed = open_feed(existing_file(source)) if isinstance(source, str) else None
    if feed is None and options["feed_out"]:
        raise InputError(
            "{file} is a table, not a GTFS feed, so no feed can be written. Ask for none: the result's table of trips "
            "has the blocks.",
            file=source_name(source),
        )
    if feed is None:
        return read_trip_table(options, monitor), None
    if options["stops"] is not None:
        raise InputError("{file} is a GTFS feed, which has its own stops. Give no other.", file=feed.path.name)
    for name in feed.members if options["feed_out"] else ():
        feed.data(name)  # a damaged file would otherwise be found only after the search
    return read_gtfs(feed, read_services(feed), options, monitor), feed


def _measure_drives(timetable: Timetable, places: Places, options: Options, monitor: Monitor) -> Drives:
    monitor.begin(tr("Measuring the empty runs"))
    depots = len(places.stops) + np.arange(len(places.depots))
    sources, targets = (np.union1d(timetable.trips[end], depots) for end in ("destination", "origin"))
    drives = Drives(places, sources, targets, options["empty_speed"], options["detour_factor"])
    drives.measure(search_settings(options).threads, monitor.watch())
    return drives


def _warn_of_places_beyond(places: Places, options: Options, monitor: Monitor) -> None:
    stops, depots = places.count_beyond()
    if stops or depots:
        text = tr(
            "{stops:,} of the {all_stops:,} end stops and {depots:,} of the {all_depots:,} depots lie over "
            "{limit:,g} m from the streets. There, an empty run is estimated as {factor:g} times the straight line.",
            stops=stops,
            all_stops=len(places.stops),
            depots=depots,
            all_depots=len(places.depots),
            limit=options["snap_distance"],
            factor=options["detour_factor"],
        )
        monitor.warn(text)


def load_case(options: Options, monitor: Monitor) -> Case:
    timetable, feed = _read_timetable(options, monitor)
    trips = with_vehicle_types(timetable.trips, timetable.routes, options, monitor)
    network = load_network(options, monitor)
    places = find_places(network, timetable, options, monitor)
    _warn_of_places_beyond(places, options, monitor)
    if options["range_km"]:
        trips = trips.assign(km=trip_lengths(trips, feed, places, options, monitor))
    timetable = replace(timetable, trips=trips)
    serves = depots_serving(trips, timetable.routes, places.depots.table, options, monitor)
    drives = _measure_drives(timetable, places, options, monitor)
    timetable = replace(timetable, trips=with_drivable_links(trips, drives, options, monitor))
    problem = build_problem(timetable, places, drives, options)
    return Case(
        network, feed, timetable, places, drives, with_rules(problem, timetable, serves, places, drives, options)
    )
