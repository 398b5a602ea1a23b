"""From the buses tool's options to its result."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...solvers.scheduling import METHODS
from ...solvers.scheduling.problem import Block, Blocks, first_trips
from ...solvers.search import Outcome
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..catalogue.presentations.declaring import WHOLE
from ..entry.going_on import resumable
from ..entry.headline import Headline
from ..entry.monitor import Monitor, search_settings
from ..points import point_figures, rejected_layers
from ..results.result import Result, search_figures
from ..results.style import Symbol
from .case import Case, load_case
from .duties import Duties, depot_visits, list_duties
from .feed import Feed
from .feed_copy import trips_that_take_a_block, write_feed
from .gantt import gantt_chart
from .layers import depot_color, pull_out_sketch, schedule_layers
from .modelling import linked_cost, solver_trips
from .range_curve import Curve, compare_ranges
from .services import read_services
from .summary import schedule_summary
from .timetable import day_text
from .today import score_today

_CURVE_SHARE = 0.3  # of the time limit, for the other ranges


def _copy_feed(feed: Feed, case: Case, duties: Duties, options: Options, monitor: Monitor) -> int:
    monitor.stage(tr("Writing the feed"))
    trips = case.timetable.trips
    filled = trips_that_take_a_block(
        duties.trips, read_services(feed), solver_trips(trips, trips, case.drives, options)
    )
    prefix = day_text(case.timetable.day or 1).replace("-", "") + "-"
    if split := write_feed(feed, filled.set_index("trip_id")["block"], prefix, Path(options["feed_out"])):
        text = tr(
            "Blocks of the feed that its copy splits: {count:,}. Some of their trips got a new block_id, while those "
            "of other days or routes keep the old one. Check those days before it is published.",
            count=split,
        )
        monitor.warn(text)
    if len(filled) < len(trips):
        text = tr(
            "In the copy of the feed, {count:,} of the {total:,} trips gets no new block_id: it runs at a "
            "headway, or its block would be impossible on another day of the calendar.",
            "In the copy of the feed, {count:,} of the {total:,} trips get no new block_id: they run at a "
            "headway, or their block would be impossible on another day of the calendar.",
            count=len(trips) - len(filled),
            total=len(trips),
        )
        monitor.warn(text)
    return len(filled)


def _search(case: Case, options: Options, monitor: Monitor) -> tuple[Outcome[Blocks], Curve | None]:
    monitor.begin_search(tr("Searching"))
    symbols = {name: Symbol(depot_color(depot)) for depot, name in enumerate(case.places.depot_names)}
    headline = Headline(tr("Buses"), WHOLE, of_solution=lambda schedule: len(first_trips(schedule.following)))
    watch = monitor.watch(lambda schedule: pull_out_sketch(case.timetable, case.places, schedule), symbols, headline)
    settings = search_settings(options)
    method = resumable(
        METHODS[options["method"]], lambda lists: tuple(Block(depot, tuple(run)) for depot, run in lists)
    )
    rules = case.problem.rules
    if rules is None or not rules.has_range:
        return method(case.problem, settings, watch), None
    outcome = method(case.problem, settings.with_time(1 - _CURVE_SHARE), watch)
    if monitor.stop.is_set():
        return outcome, None
    monitor.stage(tr("Comparing ranges"))
    curve, outcome = compare_ranges(case.problem, rules, outcome, options, settings.with_time(_CURVE_SHARE), watch)
    return outcome, curve


def _with_linked_cost(outcome: Outcome[Blocks], case: Case, options: Options) -> Outcome[Blocks]:
    cost = linked_cost(case.timetable, case.drives, options)
    bound = None if outcome.bound is None else outcome.bound + cost
    return replace(outcome, objective=outcome.objective + cost, bound=bound)


def _figures(case: Case, outcome: Outcome[Blocks], duties: Duties, options: Options) -> dict[str, Any]:
    stops_beyond, depots_beyond = case.places.count_beyond()
    figures = {
        **search_figures(outcome, options["seed"]),
        "date": case.timetable.day and day_text(case.timetable.day),
        "trips": len(case.timetable.trips),
        "buses": len(outcome.solution),
        "empty_km": round(float(duties.runs["km"].sum()), 3),
        "wait_minutes": round(float(duties.trips["wait_before"].sum()) / 60, 2),
        "stops_beyond": stops_beyond,
        "depots_beyond": depots_beyond,
        **point_figures(case.places.stops, case.places.depots),
    }
    if case.problem.rules is not None:
        figures["fleets"] = len(np.unique(case.problem.rules.group))
        figures["depot_visits"] = int((duties.runs["kind"] == "to_depot").sum())
    return figures


def run(options: Options, monitor: Monitor) -> Result:
    case = load_case(options, monitor)
    places = case.places
    outcome, curve = _search(case, options, monitor)
    if outcome.figures.get("rough"):
        text = tr(
            "The search ended before it had fitted the blocks to the rules, so they were only cut in pieces. Far fewer "
            "buses may be enough: search for longer."
        )
        monitor.warn(text)
    elif not outcome.feasible:
        monitor.warn(tr("No schedule was found that fits the depots. Raise their capacities, or search for longer."))

    monitor.stage(tr("Drawing the empty runs"))
    visits = depot_visits(case.problem, outcome.solution)
    duties = list_duties(case.timetable, places, case.drives, outcome.solution, options["layover"], visits)
    figures = _figures(case, _with_linked_cost(outcome, case, options), duties, options)
    figures |= score_today(case, duties, options, monitor)
    if case.feed and options["feed_out"]:
        figures["block_ids"] = _copy_feed(case.feed, case, duties, options, monitor)
    layers = schedule_layers(places, case.drives, duties, case.network.street_frame({}))
    layers += [*rejected_layers(places.depots), *case.network.notes]
    charts = [gantt_chart(places, duties)]
    if curve:
        figures |= curve.figures()
        layers.append(curve.layer())
        charts.insert(0, curve.chart())
    summary = schedule_summary(figures, np.delete(places.depot_names, duties.trips["depot"].unique()))
    return Result("buses", figures, summary, layers, charts, case.network.credits)
