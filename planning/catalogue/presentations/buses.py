"""The buses tool in the panel."""

from __future__ import annotations

from ..language import tr
from .declaring import HUNDREDTHS, TENTHS, Best, Figure, Measure, Pace, Presentation, Values

_TRIPS = ("timetable", "date", "routes", "route_types", "day_type", "timetable_filter")
_PRICES = (*_TRIPS, "bus_cost", "km_cost", "wait_cost")


def _name_parts(options: Values, figures: Values) -> list[str]:
    buses = tr("{count:,} bus", "{count:,} buses", count=figures["buses"])
    layover = tr("{minutes:g} min layover", minutes=options["layover"])
    reach = tr("{km:g} km range", km=options["range_km"]) if options["range_km"] else ""
    return [buses, figures["date"] or options["day_type"] or "", reach or layover]


def presentation() -> Presentation:
    return Presentation(
        _name_parts,
        lambda options: Pace(search=30 if options["range_km"] or options["range_hours"] else 15, around=4),
        figures=(
            Figure("trips", tr("Trips")),
            Figure("buses", tr("Buses"), best=Best.LOWEST, given=_TRIPS),
            Figure("empty_km", tr("Empty running (km)"), TENTHS, Best.LOWEST, _TRIPS),
            Figure("wait_minutes", tr("Waiting (minutes)"), best=Best.LOWEST, given=_TRIPS),
            Figure("depot_visits", tr("Returns during the day")),
            Figure("objective", tr("Cost"), HUNDREDTHS, Best.LOWEST, _PRICES),
        ),
        measures=(Measure("empty_runs", tr("Where buses run empty")),),
        markers="depots",
        guides={"": "guides/electric-buses"},
        heading=tr("Bus blocks and depots"),
    )
