"""The facilities tool in the panel."""

from __future__ import annotations

from ..facilities import FACILITIES
from ..language import tr
from .declaring import HUNDREDTHS, SHARE, TENTHS, Best, Figure, Measure, Pace, Presentation, Values

_DEMAND = ("demand", "demand_filter", "demand_weight_field")
_TRIPS = (*_DEMAND, "mode", "speed", "max_minutes", "travel_times")


def _name_parts(options: Values, figures: Values) -> list[str]:
    sites = tr("{count:,} site", "{count:,} sites", count=figures["sites"])
    limit = tr("{minutes:g} min", minutes=options["max_minutes"]) if options["max_minutes"] else ""
    mode = tr(dict(FACILITIES.parameter("mode").choices)[options["mode"]]).lower()
    goal = "" if options["goal"] == "cost" else tr(dict(FACILITIES.parameter("goal").choices)[options["goal"]]).lower()
    return [sites, limit, "" if options["travel_times"] else mode, goal]


def presentation() -> Presentation:
    return Presentation(
        _name_parts,
        lambda options: Pace(search=3, around=12 if options.get("curve") else 4),
        figures=(
            Figure("sites", tr("Open sites")),
            Figure("served_share", tr("Demand served"), SHARE, Best.HIGHEST, _TRIPS),
            Figure("mean_minutes", tr("Mean trip (minutes)"), TENTHS, Best.LOWEST, _TRIPS),
            Figure("longest_minutes", tr("Longest trip (minutes)"), TENTHS, Best.LOWEST, _TRIPS),
            Figure("total_opening_cost", tr("Opening cost"), HUNDREDTHS),
            Figure("total_travel_cost", tr("Travel cost"), HUNDREDTHS, Best.LOWEST, (*_TRIPS, "travel_cost")),
        ),
        measures=(
            Measure("streets", tr("Where a site is nearer"), "minutes", margin=0.5),
            Measure("demand", tr("Where a site is nearer"), "minutes", margin=0.5),
        ),
        markers="sites",
        feeds={"sites": ("existing", "candidates", "depots", "terminals", "sources", "allowed_posts")},
        guides={"": "guides/clinics"},
        heading=tr("Facility sites"),
    )
