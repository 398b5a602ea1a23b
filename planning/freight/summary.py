"""A freight plan in figures and in plain words."""

from typing import Any

import numpy as np

from ...solvers.netdesign.direct import direct_cost
from ...solvers.netdesign.problem import Score
from ..catalogue.language import tr
from ..catalogue.options import Options
from .case import Case
from .schedule import undelivered_volumes


def plan_figures(case: Case, score: Score) -> dict[str, Any]:
    arcs, running, left = case.problem.arcs, score.vehicles > 0, undelivered_volumes(case, score)
    direct = direct_cost(case.problem, case.problem.shipments.volume - score.undelivered)
    room = score.vehicles @ arcs.capacity
    return {
        "fixed_cost": score.fixed,
        "moving_cost": score.moving,
        "holding_cost": score.holding,
        "direct_cost": direct,
        "saving": direct - score.cost,
        "services": len(np.unique(arcs.service[running])),
        "departures": int(running.sum()),
        "vehicles": int(score.vehicles.sum()),
        "utilisation": float(score.load[running].sum() / room) if room else 0.0,
        "delivered_volume": float((case.volume - left).sum()),
        "undelivered_volume": float(left.sum()),
        "undelivered": int(np.count_nonzero(left)),
    }


def _saving(figures: dict[str, Any]) -> str:
    direct, saving = figures["direct_cost"], figures["saving"]
    if saving >= -1e-9 * direct:
        share = max(0.0, saving / direct) if direct else 0.0
        return tr(
            "Shipping everything direct would cost {direct:,.2f}: the saving is {share:.1%}.",
            direct=direct,
            share=share,
        )
    return tr("Shipping everything direct would cost less, {direct:,.2f}, with no limit on vehicles.", direct=direct)


def _bound(figures: dict[str, Any]) -> str:
    cost, bound = figures["objective"], figures["bound"]
    if cost <= bound * (1 + 1e-6):
        return tr("No plan that delivers the same loads costs less.")
    return tr(
        "No plan that delivers the same loads costs less than {bound:,.2f}, which is {gap:.1%} below this one.",
        bound=bound,
        gap=1 - bound / cost,
    )


def _assumptions(case: Case, options: Options) -> list[str]:
    """What the user may not have chosen on purpose."""
    first, last = case.first_period, case.first_period + case.problem.periods - 1
    if case.timed:
        texts = [tr("The timetable runs from period {first} to period {last}.", first=first, last=last)]
    else:
        texts = [tr("No ready or due periods were used, so the plan has no timetable.")]
    if options["services"] is None:
        texts.append(
            tr("Each vehicle carries a volume of up to {capacity:,.10g}.", capacity=options["vehicle_capacity"])
        )
    return texts


def plan_summary(case: Case, figures: dict[str, Any], options: Options) -> list[str]:
    if not figures["services"]:
        return [tr("No service runs, since no shipment can or need be moved.")]
    return [
        tr(
            "{services:,} services, with {vehicles:,} vehicle trips that are {utilisation:.0%} full on average, "
            "deliver a volume of {delivered_volume:,.10g}.",
            **figures,
        ),
        tr(
            "The cost is {objective:,.2f}: {fixed_cost:,.2f} fixed, {moving_cost:,.2f} for moving and "
            "{holding_cost:,.2f} for holding.",
            **figures,
        ),
        _saving(figures),
        _bound(figures),
        *_assumptions(case, options),
    ]
