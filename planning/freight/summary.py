"""A freight plan in figures and in plain words."""

import math
from typing import Any

import numpy as np

from ...solvers.netdesign.direct import direct_cost
from ...solvers.netdesign.problem import Score
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..tables.clock.stamps import DAY_MINUTES
from .case import Case
from .schedule import undelivered_volumes, used_room

_PROVEN = 1e-6  # of the cost: HiGHS's own tolerance


def plan_figures(case: Case, score: Score) -> dict[str, Any]:
    arcs = case.problem.arcs
    running = score.vehicles > 0
    left = undelivered_volumes(case, score)
    direct = direct_cost(case.problem, case.problem.shipments.volume - score.undelivered)
    room, taken = used_room(case, score)
    return {
        "fixed_cost": score.fixed,
        "moving_cost": score.moving,
        "holding_cost": score.holding,
        "direct_cost": direct,
        "saving": direct - score.cost,
        "services": len(np.unique(arcs.service[running])),
        "departures": int(running.sum()),
        "vehicles": int(score.vehicles.sum()),
        "utilisation": float(taken.sum() / room.sum()) if len(room) else 0.0,
        "delivered_volume": float((case.volume - left).sum()),
        "undelivered_volume": float(left.sum()),
        "undelivered": int(np.count_nonzero(left)),
    }


def _saving(figures: dict[str, Any]) -> str:
    direct = figures["direct_cost"]
    saving = figures["saving"]
    if saving >= -1e-9 * direct:
        share = max(0.0, saving / direct) if direct else 0.0
        return tr(
            "Shipping everything direct would cost {direct:,.2f}: the saving is {share:.1%}.",
            direct=direct,
            share=share,
        )
    return tr("Shipping everything direct would cost less, {direct:,.2f}, with no limit on vehicles.", direct=direct)


def _bound(cost: float, bound: float | None) -> list[str]:
    if bound is not None and cost <= bound * (1 + _PROVEN):
        return [tr("No plan that delivers the same loads costs less.")]
    shown = math.floor(100 * (bound or 0.0)) / 100  # rounded up, it would no longer be proven
    if shown <= 0:
        return []
    text = tr(
        "No plan that delivers the same loads costs less than {bound:,.2f}, which is {gap:.1%} below this one.",
        bound=shown,
        gap=1 - shown / cost,
    )
    return [text]


def _assumptions(case: Case, options: Options) -> list[str]:
    """What the user may not have chosen on purpose."""
    first = case.first_period
    last = case.first_period + case.problem.periods - 1
    if case.calendar:
        (start,) = case.calendar.texts([0])
        text = tr(
            "Vehicles may leave every {minutes:,g} minutes from {start}.", minutes=case.calendar.step, start=start
        )
        is_daily = case.calendar.step == DAY_MINUTES
        texts = [tr("Vehicles may leave once a day from {start}.", start=start) if is_daily else text]
    elif case.timed:
        texts = [tr("The timetable runs from period {first} to period {last}.", first=first, last=last)]
    else:
        texts = [tr("No ready or due times were used, so the plan has no timetable.")]
    if options["services"] is None:
        texts.append(
            tr("Each vehicle carries a volume of up to {capacity:,.10g}.", capacity=options["vehicle_capacity"])
        )
    if options["vehicle_weight_capacity"]:
        texts.append(tr("A vehicle carries a weight of up to {limit:,.10g}.", limit=options["vehicle_weight_capacity"]))
    return texts


def _returns(case: Case, figures: dict[str, Any]) -> list[str]:
    if "fleet" not in figures:
        return []
    runs = tr(
        "Empty runs that bring vehicles back: {empty_runs:,}, over {empty_km:,.1f} km. They make up the other "
        "{empty_cost:,.2f} of the cost.",
        **figures,
    )
    if case.timed:
        fleet = tr("Vehicles needed: {fleet:,}. They drive for {driving_hours:,.1f} hours in all.", **figures)
    else:
        fleet = tr(
            "Vehicles needed if time is no limit: {fleet:,}. They drive for {driving_hours:,.1f} hours in all.",
            **figures,
        )
    if case.calendar and case.calendar.step == DAY_MINUTES:
        fleet += " " + tr("Each run holds its vehicle for a whole day. With clock times, fewer may be enough.")
    return [runs, fleet] if figures["empty_runs"] else [fleet]


def plan_summary(case: Case, figures: dict[str, Any], options: Options) -> list[str]:
    if not figures["services"]:
        return [tr("No service runs, since no shipment can or need be moved.")]
    return [
        tr(
            "{count:,} service delivers a volume of {delivered_volume:,.10g}, in {trips} with an average load of "
            "{utilisation:.0%}.",
            "{count:,} services deliver a volume of {delivered_volume:,.10g}, in {trips} with an average load of "
            "{utilisation:.0%}.",
            count=figures["services"],
            trips=tr("{count:,} vehicle trip", "{count:,} vehicle trips", count=figures["vehicles"]),
            **figures,
        ),
        tr(
            "The cost is {objective:,.2f}: {fixed_cost:,.2f} fixed, {moving_cost:,.2f} for moving and "
            "{holding_cost:,.2f} for holding.",
            **figures,
        ),
        *_returns(case, figures),
        _saving(figures),
        *_bound(figures["objective"], figures["bound"]),
        *_assumptions(case, options),
    ]
