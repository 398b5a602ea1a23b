"""The calls tool in the panel."""

from __future__ import annotations

from ..language import tr
from .declaring import HUNDREDTHS, SHARE, TENTHS, Figure, Pace, Presentation, Values


def _name_parts(options: Values, figures: Values) -> list[str]:
    calls = tr("{count:,} call", "{count:,} calls", count=figures["calls"]) if "calls" in figures else tr("Calls")
    return [calls, tr("{minutes:g} min", minutes=options["minutes"])]


def presentation() -> Presentation:
    return Presentation(
        _name_parts,
        lambda options: Pace(search=0, around=4),
        figures=(
            Figure("calls", tr("Calls")),
            Figure("calls_per_hour", tr("Calls per hour"), HUNDREDTHS),
            Figure("observed_on_time_share", tr("In time, observed"), SHARE),
            Figure("modelled_on_time_share", tr("In time, modelled"), SHARE),
            Figure("median_response_minutes", tr("Median response (minutes)"), TENTHS),
            Figure("p90_response_minutes", tr("Nine calls in ten within (minutes)"), TENTHS),
        ),
        feeds={"today": ("today",)},
        guides={"": "guides/log"},
        heading=tr("Calls and response"),
    )
