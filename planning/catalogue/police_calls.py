"""The police tool's options for calls that keep units busy, and for staffing the week."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from .language import tr
from .parameters import Kind, OptionError, Parameter
from .priorities import parse_priorities, parse_priority_shares
from .rosters import hours_left_out, parse_lengths, parse_roster, parse_starts

Parsed = TypeVar("Parsed")

_FOR_CALLS = ("goal", ("calls",))
_FOR_STAFFING = ("question", ("staffing",))
_MOST_CALLS = 100_000  # an hour


def parsed(options: Mapping[str, Any], name: str, parse: Callable[[str], Parsed]) -> Parsed | None:
    """The meaning of a text option, or None where it is not given."""
    try:
        return parse(options[name]) if options[name] else None
    except ValueError as error:
        raise OptionError(name, str(error)) from None


def has_calls(options: Mapping[str, Any]) -> bool:
    """Whether posts are judged by simulated calls. They can be under any goal."""
    given = options["calls_per_hour"] is not None or options["calls"] is not None
    return given or options["goal"] == "calls" or options["question"] == "staffing"


def check_calls(options: Mapping[str, Any]) -> None:
    rate = options["calls_per_hour"]
    if rate is not None and rate <= 0:
        raise OptionError("calls_per_hour", tr("The calls per hour must be more than 0, not {rate:g}.", rate=rate))
    if has_calls(options) and rate is None and options["incidents"] is None and options["calls"] is None:
        message = tr(
            "The number of calls is missing. Give it with {option:calls_per_hour}, or give dated incidents with "
            "{option:incidents}."
        )
        raise OptionError("calls_per_hour", message)
    if options["calls"] is not None and options["incidents"] is not None:
        raise OptionError("incidents", tr("The dispatch log already tells where calls arise. Remove the incidents."))
    if options["goal"] == "calls" and options["method"] != "tabu":
        raise OptionError("method", tr("Posts for busy units are found by the tabu method only. Choose that one."))


def check_priorities(options: Mapping[str, Any]) -> None:
    parsed(options, "priority_minutes", parse_priorities)
    parsed(options, "priority_shares", parse_priority_shares)
    if options["priority_field"] and options["incidents"] is None:
        raise OptionError(
            "incidents", tr("Priorities are a field of the incidents. Give them with {option:incidents}.")
        )
    if options["priority_field"] and not has_calls(options):
        raise OptionError("goal", tr("Priorities matter only when units are busy. Change {option:goal} to calls."))
    for name in ("priority_minutes", "priority_shares"):
        if options[name] and not options["priority_field"] and options["calls"] is None:
            message = tr("Say which field holds the priorities, with {option:priority_field}.")
            raise OptionError("priority_field", message)


def check_staffing(options: Mapping[str, Any]) -> None:
    if options["question"] != "staffing":
        return
    if options["goal"] != "calls":
        raise OptionError("goal", tr("The units for each hour follow from the calls. Change {option:goal} to calls."))
    parsed(options, "today_roster", parse_roster)
    starts = parsed(options, "shift_starts", parse_starts) or ()
    if missed := hours_left_out(starts, parsed(options, "shift_hours", parse_lengths) or (0,)):
        message = tr("No shift would be on duty at {hour}:00. Add a start time, or a longer shift.", hour=missed[0])
        raise OptionError("shift_starts", message)


_CALLS = (
    Parameter(
        "calls_per_hour",
        Kind.NUMBER,
        "Calls per hour",
        "How many calls come in, on average. Without it, the rate is taken from the incidents' dates.",
        maximum=_MOST_CALLS,
    ),
    Parameter(
        "service_minutes",
        Kind.NUMBER,
        "Time spent on a call (minutes)",
        "How long a unit stays busy after it arrives, on average, its way back included.",
        default=30.0,
        minimum=0,
        maximum=1440,
        unless="calls",
    ),
    Parameter(
        "calls",
        Kind.FILE,
        "Model from a dispatch log",
        "A result of the calls tool. Its places, rates, priorities, delays and travel times are used.",
        advanced=True,
    ),
    Parameter(
        "delay_minutes",
        Kind.NUMBER,
        "Delay before setting out (minutes)",
        "The time to take a call and pass it on. It counts towards the response time.",
        default=0.0,
        minimum=0,
        maximum=600,
        advanced=True,
    ),
    Parameter(
        "priority_field",
        Kind.FIELD,
        "Priority field",
        "Holds each incident's priority. When calls wait, the most urgent goes first.",
        parent="incidents",
        advanced=True,
    ),
    Parameter(
        "priority_minutes",
        Kind.TEXT,
        "Minutes for each priority",
        "Each priority with its time to meet, the most urgent first, as in high=8,low=20.",
        advanced=True,
    ),
)

_STAFFING = (
    Parameter(
        "shift_hours",
        Kind.TEXT,
        "Shift lengths (hours)",
        "The lengths that a shift may have, as in 8 or 8,12.",
        default="8",
    ),
    Parameter(
        "shift_starts",
        Kind.TEXT,
        "Shift start times",
        "The hours at which a shift may start, as in 6,14,22.",
        default="6,14,22",
    ),
    Parameter(
        "busy_cap",
        Kind.NUMBER,
        "Greatest busy share",
        "In no hour may calls take more of the units' time than this share. The rest is left for patrol.",
        default=0.6,
        minimum=0.01,
        maximum=0.95,
        advanced=True,
    ),
    Parameter(
        "priority_shares",
        Kind.TEXT,
        "Target share for each priority",
        "Where a priority has a target of its own, as in high=0.9,low=0.8.",
        advanced=True,
    ),
    Parameter(
        "today_roster",
        Kind.TEXT,
        "Today's roster",
        "The units on duty now, to set beside the answer, as in 6-18: car=10; 18-6: car=6.",
        advanced=True,
    ),
)

CALL_OPTIONS = tuple(replace(option, shown_when=_FOR_CALLS, also_used=has_calls) for option in _CALLS)
STAFFING_OPTIONS = tuple(replace(option, shown_when=_FOR_STAFFING) for option in _STAFFING)
