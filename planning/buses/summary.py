"""A bus schedule in plain words."""

import math
from typing import Any

from ..catalogue.language import tr


def _fleet(figures: dict[str, Any]) -> list[str]:
    values = {"buses": figures["buses"], "count": figures["trips"], "date": figures["date"]}
    if figures["date"]:
        needed = tr(
            "Buses needed for the {count:,} trip of {date}: {buses:,}.",
            "Buses needed for the {count:,} trips of {date}: {buses:,}.",
            **values,
        )
    else:
        needed = tr(
            "Buses needed for the {count:,} trip: {buses:,}.",
            "Buses needed for the {count:,} trips: {buses:,}.",
            **values,
        )
    least = figures["least_buses"]
    if figures["buses"] == least:
        return [needed, tr("No schedule has fewer.")]
    if "depot_visits" in figures:
        return [needed, tr("No schedule has fewer than {least:,}.", least=least)]
    return [
        needed,
        tr("{least:,} would be enough. The tabu method finds them if the cost per bus is high.", least=least),
    ]


def _cost(cost: float, bound: float | None) -> str:
    if bound == cost:
        return tr("The cost is {cost:,.2f}, which is the least possible.", cost=cost)
    shown = math.floor(100 * (bound or 0.0)) / 100  # rounded up, it would no longer be proven
    if shown <= 0:
        return tr("The cost is {cost:,.2f}.", cost=cost)
    return tr("The cost is {cost:,.2f}. No schedule costs less than {bound:,.2f}.", cost=cost, bound=shown)


def _rules(figures: dict[str, Any]) -> list[str]:
    lines = []
    if figures.get("extra_buses") is not None:
        text = tr(
            "With no limit on range, {buses:,} would do. Extra buses for this range: {extra:,}.",
            buses=figures["buses_without_range"],
            extra=figures["extra_buses"],
        )
        lines.append(text)
    if figures.get("depot_visits"):
        lines.append(tr("Returns to a depot during the day: {count:,}.", count=figures["depot_visits"]))
    if figures.get("fleets", 1) > 1:
        text = tr(
            "Agencies and types of vehicle are kept apart, in {count:,} fleets. {option:pool} lets them share buses.",
            count=figures["fleets"],
        )
        lines.append(text)
    return lines


def _today(figures: dict[str, Any]) -> list[str]:
    if "today_buses" not in figures:
        return []
    compared = tr(
        "Today's blocks: {buses:,}, with {km:,.1f} km empty from the nearest depots. The plan changes that by "
        "{more_buses:+,} buses and {more_km:+,.1f} km.",
        buses=figures["today_buses"],
        km=figures["today_empty_km"],
        more_buses=-figures["buses_saved"],
        more_km=0.0 - figures["km_saved"],
    )
    lines = [compared]
    if figures["today_most_at_once"] < figures["today_buses"]:
        text = tr(
            "At most {count:,} of today's blocks are out at once. If a bus runs several, fewer buses are saved.",
            count=figures["today_most_at_once"],
        )
        lines.append(text)
    if figures["today_broken_blocks"]:
        text = tr(
            "Blocks of today that break the layover, the speed when empty or another rule given here: {count:,}.",
            count=figures["today_broken_blocks"],
        )
        lines.append(text)
    return lines


def schedule_summary(figures: dict[str, Any], idle_depots: Any) -> list[str]:
    hours = figures["wait_minutes"] / 60
    summary = [
        *_fleet(figures),
        tr("They run {km:,.1f} km empty and wait {hours:,.1f} hours.", km=figures["empty_km"], hours=hours),
        _cost(figures["objective"], figures["bound"]),
        *_rules(figures),
        *_today(figures),
    ]
    if len(idle_depots):
        summary.append(tr("Depots not needed: {names}.", names=", ".join(idle_depots)))
    return summary
