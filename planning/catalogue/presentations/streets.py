"""The streets tool in the panel."""

from __future__ import annotations

from ..language import tr
from .declaring import SHARE, TENTHS, Best, Figure, Measure, Pace, Presentation, Values


def _name_parts(options: Values, figures: Values) -> list[str]:
    place = (options["place"] or "").partition(",")[0]
    return [tr("Checked streets"), place, tr("{km:,.1f} km", km=figures["length_km"])]


def presentation() -> Presentation:
    return Presentation(
        _name_parts,
        lambda options: Pace(search=0, around=2),
        figures=(
            Figure("cover_km", tr("Streets to cover (km)"), TENTHS),
            Figure("pieces", tr("Disconnected pieces"), best=Best.LOWEST, given=("streets",)),
            Figure("largest_share", tr("Share in the largest piece"), SHARE, Best.HIGHEST, ("streets",)),
        ),
        measures=(Measure("streets", tr("Where the networks differ")),),
        feeds={"streets": ("streets",)},
        heading=tr("Street network"),
    )
