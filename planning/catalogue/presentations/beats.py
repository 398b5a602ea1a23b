"""The beats tool in the panel."""

from __future__ import annotations

from ..language import tr
from .declaring import HUNDREDTHS, SHARE, TENTHS, Best, Figure, FormLayout, Measure, Pace, Presentation, Values

_LOAD = (
    "streets",
    "areas",
    "areas_weight_field",
    "incidents",
    "incidents_filter",
    "incidents_weight_field",
    "weight_field",
    "calls",
)
_TRIPS = (*_LOAD, "speed", "speed_field")


def _name_parts(options: Values, figures: Values) -> list[str]:
    beats = tr("{count:,} beat", "{count:,} beats", count=figures["beats"])
    if options["question"] == "score":
        return [tr("Today"), beats]
    change = options["max_change"]
    limit = "" if change is None else tr("{percent:g}% change", percent=change)
    return [beats, tr("within {percent:g}%", percent=options["tolerance"]), limit]


def _pace(options: Values) -> Pace:
    return Pace(search=0 if options["question"] == "score" else 20, around=6)


def presentation() -> Presentation:
    nearer = tr("Where a beat's centre is nearer")
    return Presentation(
        _name_parts,
        _pace,
        figures=(
            Figure("beats", tr("Beats")),
            Figure("worst_deviation_percent", tr("Farthest load from the mean (%)"), TENTHS, Best.LOWEST, _LOAD),
            Figure("mean_minutes", tr("Mean travel (minutes)"), HUNDREDTHS, Best.LOWEST, _TRIPS),
            Figure("worst_minutes", tr("Longest travel (minutes)"), TENTHS, Best.LOWEST, _TRIPS),
            Figure("changed_share", tr("Load given to another beat"), SHARE),
        ),
        measures=(Measure("streets", nearer, "minutes", margin=0.5), Measure("areas", nearer, "minutes", margin=0.5)),
        markers="centres",
        feeds={"beats": ("today",), "centres": ("fixed", "allowed_posts")},
        form=FormLayout(folded=("weight_field",)),
        guides={"": "guides/beats"},
        heading=tr("Patrol beats"),
    )
