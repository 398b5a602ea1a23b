"""The calls tool."""

from __future__ import annotations

from dataclasses import replace

from .common import OUTPUT_OPTIONS
from .follow_ups import Handover
from .language import LABEL_JOINT
from .parameters import Kind, OutputLayer, Parameter, Tool
from .points import SNAP_DISTANCE, TIME_ZONE, point_options
from .streets import STREET_OPTIONS

_LOG_LABEL = "Dispatch log"
_FIELDS = (
    ("received", "time received", "When the call came in."),
    ("dispatched", "time dispatched", "When a unit was given the call."),
    ("en_route", "time en route", "When the unit set out."),
    ("arrived", "time of arrival", "When the unit reached the scene."),
    ("cleared", "time cleared", "When the unit was free again."),
    ("priority", "priority field", "How urgent each call was."),
    ("unit", "unit field", "The unit that was sent. Its name or number tells which of today's posts it left from."),
)


def _log_options() -> tuple[Parameter, ...]:
    meaning = "A table with a row for each call, or for each unit sent, with its times and its place."
    layer, row_filter, call, *coordinates = point_options("log", _LOG_LABEL, meaning, required=True)
    fields = [
        Parameter(f"log_{role}_field", Kind.FIELD, _LOG_LABEL + LABEL_JOINT + label, text, advanced=True, parent="log")
        for role, label, text in _FIELDS
    ]
    call = replace(call, help="Rows with the same id are units sent to one call.")
    return layer, replace(row_filter, advanced=False), call, *fields, *coordinates


CALLS = Tool(
    "calls",
    "Learn from a dispatch log",
    "Shows when calls came and how fast they were reached, fits the rates, delays and travel times, and checks "
    "that model against what really happened.",
    parameters=(
        *STREET_OPTIONS,
        *_log_options(),
        Parameter(
            "minutes",
            Kind.NUMBER,
            "Response time (minutes)",
            "A call is in time when its first unit arrives this soon after the call was received.",
            default=4.0,
            minimum=0.01,
            maximum=600,
        ),
        *point_options(
            "today",
            "Today's posts",
            "A point for each unit that answered these calls. With them, travel is fitted and the model is checked.",
        ),
        Parameter(
            "priority_order",
            Kind.TEXT,
            "Order of priorities",
            "The most urgent first, as in 3,2,1. Without it, their names and their response times tell.",
            advanced=True,
        ),
        SNAP_DISTANCE,
        TIME_ZONE,
        *OUTPUT_OPTIONS,
    ),
    layers=(
        OutputLayer("calls", "Calls"),
        OutputLayer("late", "Where calls were late"),
        OutputLayer("priorities", "What happened, by priority"),
        OutputLayer("hours", "Calls in each hour of the week"),
    ),
    demo={
        "streets": "coquimbo.gpkg|layername=streets",
        "oneway_field": "oneway",
        "log": "synthetic_dispatch_log.csv.gz",
        "today": "synthetic_posts.csv",
        "minutes": 10,
    },
    handovers=(
        Handover(
            "Place units",
            "police",
            "calls",
            sets={"goal": "calls", "incidents": "", "calls_per_hour": ""},
            carries=("minutes", "today"),
        ),
        Handover("Design beats", "beats", "calls", sets={"incidents": "", "areas_weight_field": ""}),
    ),
)
