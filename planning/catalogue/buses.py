"""The buses tool."""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .common import OUTPUT_OPTIONS, SEARCH_OPTIONS
from .language import tr
from .parameters import Kind, OptionError, OutputLayer, Parameter, Section, Tool
from .points import SNAP_DISTANCE, point_options
from .streets import STREET_OPTIONS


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
        "time_limit": 2,
    },
    formats=("mdvsp",),
)
