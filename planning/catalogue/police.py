"""The police tool."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .common import OUTPUT_OPTIONS, SEARCH_OPTIONS
from .incidents import INCIDENT_OPTIONS
from .language import tr
from .parameters import Kind, OptionError, OutputLayer, Parameter, Tool
from .points import point_options
from .shifts import parse_shifts
from .streets import STREET_OPTIONS, WEIGHT_FIELD

_PLANNING = ("question", ("plan",))
_SEARCHING = ("question", ("plan", "fleet"))
_WITH_TODAY = ("question", ("plan", "score"))


def _check_fleet(options: Mapping[str, Any]) -> None:
    try:
        shifts = parse_shifts(options["shifts"]) if options["shifts"] else ()
    except ValueError as error:
        raise OptionError("shifts", str(error)) from None
    if options["question"] == "score" and options["today"] is None:
        raise OptionError("today", tr("There is no deployment to score. Give today's posts with --today."))
    each_has_one = shifts and all(shift.fleet for shift in shifts) and options["question"] == "plan"
    if options["units"] is None and options["today"] is None and not each_has_one:
        raise OptionError("units", tr("The fleet is missing. Give it as in --units car=5,foot=3."))


def _check_combination(options: Mapping[str, Any]) -> None:
    if 0 < (options["outer_minutes"] or 0) < options["minutes"]:
        raise OptionError(
            "outer_minutes", tr("The outer limit is shorter than the response time. Raise it, or give 0.")
        )
    if options["max_moves"] is not None and options["question"] != "score" and options["today"] is None:
        raise OptionError("today", tr("A limit on moves needs today's posts. Give them with --today."))
    if (options["shifts"] or options["shift_field"]) and options["incidents"] is None:
        raise OptionError("incidents", tr("Shifts come from the incidents' times. Give them with --incidents."))
    if options["question"] == "fleet":
        for name in ("shifts", "shift_field", "max_moves"):
            if options[name] is not None:
                raise OptionError(name, tr("The fleet size is found without shifts or a limit on moves. Remove them."))
        if options["method"] != "tabu":
            raise OptionError("method", tr("The fleet size is found by the tabu method only. Choose that one."))


def _posts(name: str, label: str, meaning: str, **more: Any) -> tuple[Parameter, ...]:
    layer, *companions = point_options(name, label, meaning, **more)
    meaning = "Holds each unit's type. Without it, a field called type or tipo."
    type_field = replace(companions[1], name=f"{name}_type_field", help=meaning)
    return layer, replace(type_field, label=type_field.label.replace("id field", "type field")), *companions


def _folded(name: str, kind: Kind, label: str, meaning: str, **more: Any) -> Parameter:
    return Parameter(name, kind, label, meaning, advanced=True, **more)


_QUESTION = (
    Parameter(
        "question",
        Kind.CHOICE,
        "What to find",
        "The best posts for a fleet, the figures of today's posts alone, or how many units of a mix are needed.",
        default="plan",
        choices=(("plan", "Where units should stand"), ("score", "Score my deployment"), ("fleet", "How many units")),
    ),
    Parameter(
        "units",
        Kind.FLEET,
        "Fleet",
        "How many units of each type, as in car=20,motorcycle=15,foot=15. A type of your own also takes "
        "its speed in km/h and how it moves, as in horse=2:10:foot or van=3:12:motor.",
    ),
    Parameter(
        "minutes",
        Kind.NUMBER,
        "Response time (minutes)",
        "A street is covered when a unit reaches either end of it in this time.",
        default=4.0,
        minimum=0.01,
        maximum=600,
    ),
    *INCIDENT_OPTIONS,
    *_posts(
        "today", "Today's posts", "A point for each unit, to score or to compare with the plan.", shown_when=_WITH_TODAY
    ),
)

_CONSTRAINTS = (
    _folded(
        "max_moves",
        Kind.INTEGER,
        "Move at most (units)",
        "All of today's other units keep their posts. Units beyond today's fleet go anywhere.",
        minimum=0,
        maximum=20_000,
        shown_when=_PLANNING,
    ),
    *_posts(
        "fixed", "Fixed units", "Units of the fleet that must stay in place.", advanced=True, shown_when=_SEARCHING
    ),
    _folded(
        "allowed_posts",
        Kind.LAYER,
        "Allowed posts",
        "Units may be sent only to these points, streets or areas.",
        geometry=("point", "line", "polygon", "table"),
        shown_when=_SEARCHING,
    ),
    _folded(
        "forbidden_posts",
        Kind.LAYER,
        "Forbidden posts",
        "No unit is sent to these points, streets or areas.",
        geometry=("point", "line", "polygon", "table"),
        shown_when=_SEARCHING,
    ),
    _folded(
        "closed",
        Kind.LAYER,
        "Closed streets",
        "Streets or areas that no unit can pass, and that need no cover.",
        geometry=("line", "polygon", "point"),
    ),
)

_MODEL = (
    _folded(
        "outer_minutes",
        Kind.NUMBER,
        "Outer limit (minutes)",
        "Every street must be reached in this time. Without it, twice the response time; 0 switches the rule off.",
        minimum=0,
        maximum=1200,
    ),
    _folded(
        "backup",
        Kind.NUMBER,
        "Reward for backup",
        "The share of its weight, from 0 to 1, that a street earns again when a second unit covers it.",
        default=0.0,
        minimum=0,
        maximum=1,
    ),
    _folded(
        "shift_field",
        Kind.FIELD,
        "Time or period field",
        "Makes a plan for each shift: each period that the field names, or each six hours.",
        parent="incidents",
        shown_when=_PLANNING,
    ),
    _folded(
        "shifts",
        Kind.TEXT,
        "Shifts",
        "Hours or period names, each with its own fleet if you like: 6-18: car=10,foot=4; 18-6: car=6.",
        shown_when=_PLANNING,
    ),
    _folded(
        "curve_points",
        Kind.INTEGER,
        "Fleet sizes to try",
        "How many points the curve of coverage against fleet size has.",
        default=10,
        minimum=2,
        maximum=50,
        shown_when=("question", ("fleet",)),
    ),
    _folded(
        "memory_limit",
        Kind.INTEGER,
        "Memory for coverage (MB)",
        "Where trying every junction would take more, fewer posts are tried, and you are told.",
        default=1500,
        minimum=1,
        maximum=1_000_000,
        shown_when=_SEARCHING,
    ),
)

POLICE = Tool(
    "police",
    "Place police units",
    "Finds where each unit should stand so that as much as possible is within the response time, and every "
    "street is within twice that time.",
    parameters=(*STREET_OPTIONS, WEIGHT_FIELD, *_QUESTION, *_CONSTRAINTS, *_MODEL, *SEARCH_OPTIONS, *OUTPUT_OPTIONS),
    layers=(OutputLayer("units", "Units"), OutputLayer("streets", "Streets"), OutputLayer("beats", "Beats")),
    demo={
        "streets": "coquimbo.gpkg|layername=streets",
        "oneway_field": "oneway",
        "units": "car=30,motorcycle=25,foot=15",
        "incidents": "synthetic_incidents.csv",
        "iterations": 8000,
    },
    rules=(_check_fleet, _check_combination),
)
