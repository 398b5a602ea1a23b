"""The police tool."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .common import OUTPUT_OPTIONS, SEARCH_OPTIONS, START_OPTION
from .follow_ups import Rescoring
from .incidents import INCIDENT_OPTIONS
from .language import tr
from .parameters import Kind, OptionError, OutputLayer, Parameter, Tool
from .points import point_options
from .police_calls import (
    CALL_OPTIONS,
    STAFFING_OPTIONS,
    check_calls,
    check_priorities,
    check_staffing,
    has_calls,
    parsed,
)
from .shifts import parse_shifts
from .streets import STREET_OPTIONS, WEIGHT_FIELD

_PLANNING = ("question", ("plan",))
_SEARCHING = ("question", ("plan", "fleet", "staffing"))
_WITH_TODAY = ("question", ("plan", "score"))


def _check_fleet(options: Mapping[str, Any]) -> None:
    shifts = parsed(options, "shifts", parse_shifts)
    if options["question"] == "score" and options["today"] is None:
        raise OptionError("today", tr("There is no deployment to score. Give today's posts with {option:today}."))
    each_has_one = shifts and all(shift.fleet for shift in shifts) and options["question"] == "plan"
    if options["units"] is None and options["today"] is None and not each_has_one:
        raise OptionError("units", tr("The fleet is missing. Give it with {option:units}, as in car=5,foot=3."))


def _check_combination(options: Mapping[str, Any]) -> None:
    if 0 < (options["outer_minutes"] or 0) < options["minutes"]:
        raise OptionError(
            "outer_minutes", tr("The outer limit is shorter than the response time. Raise it, or give 0.")
        )
    if options["max_moves"] is not None and options["question"] != "score" and options["today"] is None:
        raise OptionError("today", tr("A limit on moves needs today's posts. Give them with {option:today}."))
    if (options["shifts"] or options["shift_field"]) and options["incidents"] is None and options["calls"] is None:
        raise OptionError("incidents", tr("Shifts come from the incidents' times. Give them with {option:incidents}."))
    if options["question"] in ("fleet", "staffing"):
        for name in ("shifts", "shift_field", "max_moves"):
            if options[name] is not None:
                raise OptionError(name, tr("The fleet size is found without shifts or a limit on moves. Remove them."))
        if options["method"] != "tabu":
            raise OptionError("method", tr("The fleet size is found by the tabu method only. Choose that one."))


def _implied_goal(options: Mapping[str, Any]) -> str:
    return "calls" if has_calls(options) else "reach"


def _implied_target(options: Mapping[str, Any]) -> float | None:
    return 0.9 if options["question"] in ("fleet", "staffing") and options["goal"] != "reach" else None


def _posts(name: str, label: str, meaning: str, **more: Any) -> tuple[Parameter, ...]:
    layer, *companions = point_options(name, label, meaning, **more)
    meaning = "Holds each unit's type. Without it, a field called type or tipo."
    type_field = replace(companions[1], name=f"{name}_type_field", help=meaning)
    return layer, replace(type_field, label=type_field.label.replace("id field", "type field")), *companions


def _folded(name: str, kind: Kind, label: str, meaning: str, **more: Any) -> Parameter:
    return Parameter(name, kind, label, meaning, advanced=True, **more)


def _gives_the_mix(options: Mapping[str, Any]) -> bool:
    """Today's posts stand in for a missing fleet, and for a missing roster."""
    return options["units"] is None or options["question"] == "staffing"


_TODAY = _posts(
    "today", "Today's posts", "A point for each unit, to score or to compare with the plan.", shown_when=_WITH_TODAY
)

_QUESTION = (
    Parameter(
        "goal",
        Kind.CHOICE,
        "Goal",
        "Reach leaves no street far from a unit. Cover puts the most within the response time. Both assume that every "
        "unit is free; calls allows for units that are busy. Without it, reach, or calls if their rate is given.",
        choices=(
            ("reach", "Leave no street far from a unit"),
            ("cover", "Cover as much as possible in time"),
            ("calls", "Reach most calls in time, with units often busy"),
        ),
        form_default="cover",
        implied=_implied_goal,
    ),
    Parameter(
        "question",
        Kind.CHOICE,
        "What to find",
        "The best posts for a fleet, the figures of today's posts alone, how many units of a mix are needed, "
        "or how many in each hour of the week.",
        default="plan",
        choices=(
            ("plan", "Where units should stand"),
            ("score", "Score my deployment"),
            ("fleet", "How many units"),
            ("staffing", "Units for each hour of the week"),
        ),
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
    Parameter(
        "target_share",
        Kind.NUMBER,
        "Target share",
        "How much must be within the response time: 0.9 for 90%. Without it, 0.9, but none for the goal reach.",
        minimum=0.01,
        maximum=1,
        shown_when=("question", ("fleet", "staffing")),
        form_default=0.9,
        implied=_implied_target,
    ),
    *INCIDENT_OPTIONS,
    *CALL_OPTIONS,
    *STAFFING_OPTIONS,
    *(replace(option, also_used=_gives_the_mix) for option in _TODAY),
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
        "Every street must be reached in this time; 0 switches the rule off. Without it, the goal reach takes twice "
        "the response time, and the other goals have no such rule.",
        minimum=0,
        maximum=1200,
    ),
    _folded(
        "walk_last_stretch",
        Kind.FLAG,
        "Walk where vehicles cannot go",
        "Officers leave their vehicle and go on at walking speed, along footpaths and steps.",
        default=False,
        form_default=True,
    ),
    _folded(
        "backup",
        Kind.NUMBER,
        "Reward for backup",
        "The share of its weight, from 0 to 1, that a street earns again when a second unit covers it.",
        default=0.0,
        minimum=0,
        maximum=1,
        shown_when=("goal", ("reach", "cover")),
    ),
    _folded(
        "date_field",
        Kind.FIELD,
        "Date field",
        "Holds each incident's date. Without it, a field with a usual name is taken.",
        parent="incidents",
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
    "Finds where each unit should stand so that most calls, incidents or streets are within the response time, and "
    "how many units that takes.",
    parameters=(
        *STREET_OPTIONS,
        WEIGHT_FIELD,
        *_QUESTION,
        *_CONSTRAINTS,
        *_MODEL,
        *SEARCH_OPTIONS,
        START_OPTION,
        *OUTPUT_OPTIONS,
    ),
    layers=(OutputLayer("units", "Units"), OutputLayer("streets", "Streets"), OutputLayer("beats", "Beats")),
    demo={
        "streets": "coquimbo.gpkg|layername=streets",
        "oneway_field": "oneway",
        "units": "car=30,motorcycle=25,foot=15",
        "incidents": "synthetic_incidents.csv",
        "goal": "calls",
        "calls_per_hour": 20,
        "walk_last_stretch": True,
        "iterations": 3000,
    },
    rules=(_check_fleet, _check_combination, check_calls, check_priorities, check_staffing),
    rescoring=(
        Rescoring(
            "units",
            "today",
            label="Move a unit",
            hint="Click a unit on the map, then click its new place. Then press “Score as edited”.",
            title="Units as edited",
            sets={"question": "score"},
            unless=("shifts", "shift_field"),  # a score takes all incidents, so it would misjudge one shift's units
        ),
    ),
)
