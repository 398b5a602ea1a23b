"""The backbone tool in the panel."""

from __future__ import annotations

from ..language import tr
from .declaring import HUNDREDTHS, Best, Figure, Measure, Pace, Presentation, Values

_PRICES = ("terminals", "goal", "budget", "cost_per_metre", "cost_field", "cost_table", "junction_cost", "drop_cost")


def _name_parts(options: Values, figures: Values) -> list[str]:
    length = tr("{km:,.1f} km", km=figures["length_m"] / 1000)
    joined = tr("{count:,} terminal", "{count:,} terminals", count=figures.get("joined", 0))
    return [
        tr("Backbone"),
        length,
        "" if options["goal"] == "all" else joined,
        tr("with ducts") if options["ducts"] else "",
    ]


def presentation() -> Presentation:
    return Presentation(
        _name_parts,
        lambda options: Pace(search=3 if options["goal"] == "all" else 30, around=2),
        figures=(
            Figure(
                "cost",
                tr("Cost, or length where there are no prices"),
                HUNDREDTHS,
                Best.LOWEST,
                _PRICES,
                was="objective",
            ),
            Figure("joined", tr("Terminals joined")),
            Figure("value", tr("Value joined"), HUNDREDTHS, Best.HIGHEST, ("terminals", "value_field", "value")),
            Figure("reach_m", tr("Longest reach (m)")),
            Figure(
                "length_m", tr("Length along the streets (m)"), best=Best.LOWEST, given=("terminals", "goal", "budget")
            ),
            Figure("drops_m", tr("Length of the drops (m)")),
        ),
        measures=(Measure("backbone", tr("Where the backbones run")),),
        feeds={"backbone": ("ducts",)},
        guides={"": "guides/budget"},
        heading=tr("Network backbone"),
    )
