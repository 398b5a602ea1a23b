"""The police tool in the panel."""

from __future__ import annotations

from ..fleet import group_words, parse_fleet
from ..language import tr
from ..police import POLICE
from .declaring import SHARE, TENTHS, Best, Figure, FormLayout, Measure, Pace, Presentation, Values

_MOST_TYPES_NAMED = 2
_DEMAND = ("streets", "incidents", "incidents_filter", "incidents_weight_field", "weight_field", "calls")
_COVER = ("minutes", *_DEMAND)


def _units_text(count: int) -> str:
    return tr("{count:,} unit", "{count:,} units", count=count)


def _fleet_text(options: Values, figures: Values) -> str:
    if shifts := figures.get("shifts"):
        counts = {shift.get("units") for shift in shifts}
        shift_count = tr("{count:,} shift", "{count:,} shifts", count=len(shifts))
        return f"{_units_text(counts.pop())}, {shift_count}" if len(counts) == 1 else shift_count
    groups = [group for group in parse_fleet(options["units"]) if group.units] if options.get("units") else []
    if not groups or len(groups) > _MOST_TYPES_NAMED:
        return _units_text(figures.get("units") or sum(group.units for group in groups))
    return " + ".join(map(group_words, groups))


def _name_parts(options: Values, figures: Values) -> list[str]:
    minutes = tr("{minutes:g} min", minutes=options["minutes"])
    goal = {"reach": tr("reach"), "cover": tr("cover"), "calls": tr("calls")}.get(options.get("goal", ""), "")
    if options["question"] == "plan":
        return [_fleet_text(options, figures), minutes, goal]
    if options["question"] == "score":
        return [tr("Today"), _fleet_text({}, figures), minutes, goal]
    return [tr(dict(POLICE.parameter("question").choices)[options["question"]]), minutes, goal]


def _pace(options: Values) -> Pace:
    searches = {"score": 0, "plan": 5}.get(options["question"], 25)
    return Pace(search=searches, around=10 if searches and options["goal"] == "calls" else 3)


def presentation() -> Presentation:
    return Presentation(
        _name_parts,
        _pace,
        figures=(
            Figure("units", tr("Units")),
            Figure("on_time_share", tr("Calls reached in time"), SHARE, Best.HIGHEST, _COVER),
            Figure("mean_response_minutes", tr("Mean response to a call (minutes)"), TENTHS, Best.LOWEST, _DEMAND),
            Figure("p90_response_minutes", tr("Nine calls in ten within (minutes)"), TENTHS, Best.LOWEST, _DEMAND),
            Figure("wait_share", tr("Calls that wait for a unit"), SHARE, Best.LOWEST, _DEMAND),
            Figure("busy_share", tr("Time that units are busy"), SHARE),
            Figure(
                "incidents_covered_share", tr("Incidents covered, with all units free"), SHARE, Best.HIGHEST, _COVER
            ),
            Figure("covered_share", tr("Weight covered, with all units free"), SHARE, Best.HIGHEST, _COVER),
            Figure("mean_minutes", tr("Mean trip from the nearest post (minutes)"), TENTHS, Best.LOWEST, _DEMAND),
            Figure("worst_minutes", tr("Longest trip from the nearest post (minutes)"), TENTHS, Best.LOWEST),
            Figure("unreached", tr("Segments beyond the outer limit"), needs="outer_minutes"),
        ),
        measures=(Measure("streets", tr("Where a unit is nearer"), "response_minutes", margin=0.5),),
        markers="units",
        feeds={"units": ("today", "fixed", "allowed_posts")},
        form=FormLayout(
            folded=("weight_field",),
            leading={"today": ("question", ("score",)), "shifts": None},
            shift_table="shifts",
        ),
        guides={"": "guides/posts", "staffing": "guides/staffing"},
        heading=tr("Police deployment"),
    )
