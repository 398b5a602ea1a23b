"""From the buses tool's options to its result."""

from pathlib import Path
from typing import Any

import numpy as np

from ...solvers.errors import InputError
from ...solvers.scheduling.problem import Problem
from ...solvers.scheduling.solve import Answer, solve_schedule
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..monitor import Monitor, search_settings
from ..points import point_figures, rejected_layers
from ..reading import existing_file, source_name
from ..results.result import Result, search_figures
from ..streets.loading import load_network
from .drives import Drives
from .duties import Duties, build_problem, list_duties
from .feed import Feed, open_feed
from .feed_copy import trips_that_take_a_block, write_feed
from .gantt import gantt_chart
from .gtfs import read_gtfs
from .layers import pull_out_sketch, schedule_layers
from .places import Places, find_places
from .services import read_services
from .timetable import Timetable, day_text
from .trip_table import read_trip_table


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


def _beyond_figures(places: Places, options: Options, monitor: Monitor) -> dict[str, int]:
    stops, depots = (int(np.count_nonzero(part)) for part in np.split(places.beyond, [len(places.stops)]))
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
    return {"stops_beyond": stops, "depots_beyond": depots}


def _copy_feed(feed: Feed, timetable: Timetable, problem: Problem, duties: Duties, path: Path, monitor: Monitor) -> int:
    monitor.stage(tr("Writing the feed"))
    filled = trips_that_take_a_block(duties.trips, read_services(feed), problem.trips)
    prefix = day_text(timetable.day or 1).replace("-", "") + "-"
    write_feed(feed, filled.set_index("trip_id")["block"], prefix, path)
    if len(filled) < problem.size:
        text = tr(
            "In the copy of the feed, {count:,} of the {total:,} trips get no new block_id: they run at a headway, or "
            "their block would be impossible on another day of the calendar.",
            count=problem.size - len(filled),
            total=problem.size,
        )
        monitor.warn(text)
    return len(filled)


def _summary(figures: dict[str, Any], answer: Answer, idle_depots: Any) -> list[str]:
    outcome, least = answer
    values = {name: figures[name] for name in ("buses", "trips")}
    if figures["date"]:
        summary = [tr("Buses needed for the {trips:,} trips of {date}: {buses:,}.", date=figures["date"], **values)]
    else:
        summary = [tr("Buses needed for the {trips:,} trips: {buses:,}.", **values)]
    if figures["buses"] == least:
        summary.append(tr("No schedule has fewer."))
    else:
        summary.append(
            tr("{least:,} would be enough. The tabu method finds them if the cost per bus is high.", least=least)
        )
    hours = figures["wait_minutes"] / 60
    summary.append(tr("They run {km:,.1f} km empty and wait {hours:,.1f} hours.", km=figures["empty_km"], hours=hours))
    if outcome.bound == outcome.objective:
        summary.append(tr("The cost is {cost:,.2f}, which is the least possible.", cost=outcome.objective))
    else:
        text = tr(
            "The cost is {cost:,.2f}. No schedule costs less than {bound:,.2f}.",
            cost=outcome.objective,
            bound=outcome.bound,
        )
        summary.append(text)
    if len(idle_depots):
        summary.append(tr("Depots not needed: {names}.", names=", ".join(idle_depots)))
    return summary


def run(options: Options, monitor: Monitor) -> Result:
    timetable, feed = _read_timetable(options, monitor)
    network = load_network(options, monitor)
    places = find_places(network, timetable, options, monitor)
    beyond = _beyond_figures(places, options, monitor)
    drives = _measure_drives(timetable, places, options, monitor)
    problem = build_problem(timetable, places, drives, options)

    monitor.begin(tr("Searching"))
    watch = monitor.watch(lambda schedule: pull_out_sketch(timetable, places, schedule))
    answer = solve_schedule(problem, options["method"], search_settings(options), watch)

    monitor.stage(tr("Drawing the empty runs"))
    duties = list_duties(timetable, places, drives, answer.outcome.solution, options["layover"])
    figures = {
        **search_figures(answer.outcome, options["seed"]),
        "date": timetable.day and day_text(timetable.day),
        "trips": problem.size,
        "buses": len(answer.outcome.solution),
        "least_buses": answer.least_fleet,
        "empty_km": round(float(duties.runs["km"].sum()), 3),
        "wait_minutes": round(float(duties.trips["wait_before"].sum()) / 60, 2),
        **beyond,
        **point_figures(places.stops, places.depots),
    }
    if feed and options["feed_out"]:
        figures["block_ids"] = _copy_feed(feed, timetable, problem, duties, Path(options["feed_out"]), monitor)
    summary = _summary(figures, answer, np.delete(places.depot_names, duties.trips["depot"].unique()))
    layers = schedule_layers(places, drives, duties, network.street_frame({}))
    layers += [*rejected_layers(places.depots), *network.notes]
    return Result("buses", figures, summary, layers, [gantt_chart(places, duties)], network.credits)
