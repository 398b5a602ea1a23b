"""The buses tool."""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .common import OUTPUT_OPTIONS, SEARCH_OPTIONS, START_OPTION
from .language import LABEL_JOINT, tr
from .parameters import Kind, OptionError, OutputLayer, Parameter, Section, Tool
from .points import SNAP_DISTANCE, TIME_ZONE, point_options
from .streets import STREET_OPTIONS

_MOST_RANGES = 12


def service_day(text: str) -> int:
    """The ordinal of a date written year first."""
    match = re.fullmatch(r"(\d{4})[-/]?(\d\d)[-/]?(\d\d)(?:[ T]00:00:00)?", text.strip())
    try:
        return datetime.date(*map(int, match.groups() if match else (0, 0, 0))).toordinal()
    except ValueError:
        message = tr("“{value}” is not a date with the year first. Write it as 2024-12-31.", value=text[:40])
        raise OptionError("date", message) from None


def _check_date(options: Mapping[str, Any]) -> None:
    if options["date"]:
        service_day(options["date"])


def compared_ranges(options: Mapping[str, Any]) -> list[float]:
    text = options["compare_ranges"] or ""
    items = re.findall(r"[^,;\s\[\]()]+", text)
    if len(items) > _MOST_RANGES or not all(re.fullmatch(r"\d{1,5}(\.\d+)?", item) and float(item) for item in items):
        message = tr(
            "Give at most {limit} ranges above zero, with commas between them, as in 150, 200, 300.", limit=_MOST_RANGES
        )
        raise OptionError("compare_ranges", message)
    return [float(item) for item in items]


def _check_ranges(options: Mapping[str, Any]) -> None:
    if compared_ranges(options) and options["range_km"] is None and options["range_hours"] is None:
        raise OptionError("compare_ranges", tr("Other ranges are compared with yours. Give {option:range_km} too."))


def _number(name: str, label: str, meaning: str, default: float, least: float, most: float) -> Parameter:
    return Parameter(name, Kind.NUMBER, label, meaning, default, minimum=least, maximum=most, advanced=True)


_TIMETABLE = (
    Parameter(
        "timetable",
        Kind.FILE,
        "Timetable",
        "A GTFS feed, or a table with a row for each trip: start_time, end_time, from_lon, from_lat, to_lon, to_lat.",
        required=True,
    ),
    Parameter(
        "date",
        Kind.TEXT,
        "Service date",
        "As in 2024-12-31. Without it, the timetable's busiest day.",
        rule=_check_date,
    ),
    Parameter("routes", Kind.TEXT, "Routes", "Names or ids, with commas between them. Without it, all routes."),
    Parameter(
        "route_types",
        Kind.TEXT,
        "Route types",
        "GTFS route_type numbers, with commas between them, or all. Without it, buses, coaches and trolleybuses.",
        advanced=True,
    ),
    *point_options(
        "stops",
        "Stops",
        "For a table of trips that names its stops in the columns from_stop and to_stop, and has no coordinates.",
        advanced=True,
    ),
)
_DEPOTS = point_options("depots", "Depots", "A point for each depot, with the number of buses it holds.", required=True)
_CAPACITY = Parameter(
    "depots_capacity_field",
    Kind.FIELD,
    "Capacity field",
    "How many buses a depot holds. Without it, a field named capacity or buses; with none, there is no limit.",
    parent="depots",
)
_RUNNING = (
    replace(
        _number(
            "layover", "Layover (minutes)", "The least rest between two trips, besides any empty run.", 0.0, 0, 600
        ),
        advanced=False,
    ),
    _number("bus_cost", "Cost per bus", "The default is so high that the fewest buses come first.", 10_000.0, 0, 1e7),
    _number("km_cost", "Cost per empty kilometre", "Between trips, and to and from the depot.", 1.0, 0, 10_000),
    _number("wait_cost", "Cost per waiting minute", "Between two trips, beyond the layover.", 0.1, 0, 1000),
    _number("empty_speed", "Speed when empty (km/h)", "A street's own limit counts where it is lower.", 25.0, 1, 150),
    _number(
        "detour_factor",
        "Detour factor",
        "Beyond the streets, a bus is taken to drive this many times the straight line.",
        1.3,
        1,
        10,
    ),
    replace(SNAP_DISTANCE, help="A stop or depot farther than this from every street is reached in a straight line."),
)
_ROWS = (
    Parameter(
        "day_type",
        Kind.TEXT,
        "Kind of day",
        "Such as weekday or sunday, for a feed or for a table with kinds of day. Without it, the busiest.",
        advanced=True,
    ),
    Parameter(
        "timetable_filter",
        Kind.TEXT,
        "Timetable" + LABEL_JOINT + "filter",
        "Use only the trips that meet a condition, as in: direction_id = 0. In a feed it applies to trips.txt.",
        advanced=True,
    ),
    TIME_ZONE,
)
_RULES = (
    Parameter(
        "max_wait",
        Kind.NUMBER,
        "Longest wait (minutes)",
        "A bus that would wait longer between two trips goes back to its depot. Without it, a bus waits at the kerb.",
        minimum=0,
        maximum=2880,
        form_default=60.0,
    ),
    Parameter(
        "range_km",
        Kind.NUMBER,
        "Range (km)",
        "How far a bus goes before it must recharge or refuel at its depot. The result shows what other ranges need.",
        minimum=1,
        maximum=10_000,
    ),
    Parameter(
        "range_hours",
        Kind.NUMBER,
        "Range (hours)",
        "How long a bus may be out before it must recharge or refuel at its depot.",
        minimum=0.1,
        maximum=72,
        advanced=True,
    ),
    _number(
        "recharge_minutes",
        "Time to recharge (minutes)",
        "The least stay at the depot that gives a bus its whole range again.",
        180.0,
        0,
        2880,
    ),
    Parameter(
        "compare_ranges",
        Kind.TEXT,
        "Other ranges to compare",
        "With commas between them, in the unit of the range. Without it, four around the range.",
        advanced=True,
        rule=_check_ranges,
    ),
    Parameter(
        "pool",
        Kind.CHOICE,
        "Share buses",
        "Whether one bus may run the trips of different agencies, or trips for different types of vehicle.",
        "none",
        choices=(
            ("none", "Keep agencies and types apart"),
            ("agencies", "Across agencies"),
            ("types", "Across types of vehicle"),
            ("all", "Across both"),
        ),
        advanced=True,
    ),
    Parameter(
        "route_vehicles",
        Kind.LAYER,
        "Vehicle types by route",
        "A table with the columns route and vehicle_type. Other routes keep the type that the timetable gives them.",
        geometry=("table",),
        advanced=True,
    ),
    Parameter(
        "depots_types_field",
        Kind.FIELD,
        "Types of vehicle field",
        "The types that a depot holds, with commas between them. Without it, a field named vehicle_types.",
        parent="depots",
        advanced=True,
    ),
    Parameter(
        "depots_routes_field",
        Kind.FIELD,
        "Routes field",
        "The routes that a depot serves, with commas between them. Without it, a field named routes.",
        parent="depots",
        advanced=True,
    ),
    Parameter(
        "depots_agencies_field",
        Kind.FIELD,
        "Agencies field",
        "The agencies that a depot serves, with commas between them. Without it, a field named agency.",
        parent="depots",
        advanced=True,
    ),
)
_FEED_OUT = Parameter(
    "feed_out",
    Kind.OUTPUT,
    "Feed with blocks",
    "A copy of the GTFS feed with block_id filled in.",
    section=Section.RESULT,
    suffix=".zip",
)

BUSES = Tool(
    "buses",
    "Schedule buses",
    "Finds the fewest buses and the least empty running that cover every trip of a timetable, with each bus "
    "returning to the depot that it left.",
    parameters=(
        *STREET_OPTIONS,
        *_TIMETABLE,
        _DEPOTS[0],
        _CAPACITY,
        *_DEPOTS[1:],
        *_RUNNING,
        *SEARCH_OPTIONS,
        *OUTPUT_OPTIONS,
        _FEED_OUT,
        *_ROWS,
        *_RULES,
        START_OPTION,
    ),
    layers=(
        OutputLayer("depots", "Depots"),
        OutputLayer("stops", "End stops"),
        OutputLayer("empty_runs", "Empty runs"),
        OutputLayer("streets", "Streets"),
        OutputLayer("blocks", "Blocks"),
        OutputLayer("trips", "Trips"),
    ),
    demo={
        "streets": "coquimbo.gpkg|layername=streets",
        "oneway_field": "oneway",
        "timetable": "synthetic_gtfs.zip",
        "depots": "synthetic_depots.csv",
        "layover": 5,
        "max_wait": 60,
        "time_limit": 2,
    },
    formats=("mdvsp",),
)
