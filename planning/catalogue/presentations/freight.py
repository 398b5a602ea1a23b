"""The freight tool in the panel."""

from __future__ import annotations

from ..language import tr
from .declaring import HUNDREDTHS, SHARE, TENTHS, Best, Figure, Measure, Pace, Presentation, Values

_PRICES = ("shipments", "services", "trip_cost", "km_cost", "handling_cost", "holding_cost", "vehicles_return")


def _name_parts(options: Values, figures: Values) -> list[str]:
    services = tr("{count:,} service", "{count:,} services", count=figures["services"])
    capacity = "" if options["services"] else tr("vehicles of {capacity:,.10g}", capacity=options["vehicle_capacity"])
    return [tr("Freight"), services, capacity]


def presentation() -> Presentation:
    return Presentation(
        _name_parts,
        lambda options: Pace(search=30, around=2),
        figures=(
            Figure("objective", tr("Cost"), HUNDREDTHS, Best.LOWEST, _PRICES),
            Figure("services", tr("Services")),
            Figure("departures", tr("Departures")),
            Figure("vehicles", tr("Vehicle trips")),
            Figure("fleet", tr("Vehicles needed"), best=Best.LOWEST, given=("shipments",)),
            Figure("empty_km", tr("Empty running (km)"), TENTHS, Best.LOWEST, ("shipments",)),
            Figure("utilisation", tr("Capacity used"), SHARE, Best.HIGHEST),
            Figure("undelivered_volume", tr("Volume not delivered"), TENTHS, Best.LOWEST, ("shipments",)),
        ),
        measures=(Measure("services", tr("Where services run")),),
        guides={"": "guides/freight"},
        heading=tr("Freight services"),
    )
