"""A plan in figures and in plain words."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...solvers.location.problem import PROOF_TOLERANCE
from ..catalogue.cells import minute_words, shown_share
from ..catalogue.language import tr
from .allocation import BEYOND_LIMIT, NO_ROOM, NO_ROUTE, NO_WEIGHT, TOO_FEW_SITES, Allocation
from .case import Case

_USEFUL_BOUND = 0.5  # of the objective: a bound that is further off tells a planner nothing


def unserved_reasons(case: Case) -> dict[str, str]:
    reasons = {TOO_FEW_SITES: tr("Too few sites: none of the open ones is in reach")}
    if case.has_capacities:
        reasons[NO_ROOM] = tr("No room at the sites in reach")
    if case.max_minutes:
        reasons[BEYOND_LIMIT] = tr("No candidate within {minutes:g} min", minutes=case.max_minutes)
    return {**reasons, NO_ROUTE: tr("No route to or from any candidate"), NO_WEIGHT: tr("No weight, and out of reach")}


def plan_figures(case: Case, allocation: Allocation) -> dict[str, Any]:
    _, _, weight, minutes = allocation.parts.take(np.flatnonzero(allocation.parts.weight))
    weighted_minutes = float((weight * minutes).sum())
    served = float(weight.sum())
    return {
        "sites": len(allocation.plan),
        "total_opening_cost": float(case.sites.opening[allocation.plan].sum()),
        "total_travel_cost": weighted_minutes * case.travel_cost,
        "mean_minutes": weighted_minutes / served if served else 0.0,
        "longest_minutes": float(minutes.max(initial=0.0)),
        "served_share": served / (served + allocation.unserved_weight),
        "unserved": int(np.count_nonzero(allocation.unserved)),
        "unserved_weight": allocation.unserved_weight,
    }


def _goal_bound_sentence(case: Case, figures: dict[str, Any]) -> str:
    bound = figures["bound"]
    is_proven = bound == figures["objective"]
    if case.goal == "fewest" and is_proven:
        return tr("It is proven that fewer sites cannot do it.")
    if case.goal == "fewest":
        return tr("It takes at least {count:,} sites.", count=int(bound))
    if is_proven:
        return tr("It is proven that no plan with as many sites does better.")
    if case.goal == "cover":
        share = np.ceil(1000 * bound / case.demand.weight.sum()) / 1000
        return tr("No plan with as many sites serves more than {share:.1%}.", share=min(1.0, share))
    return tr(
        "No plan with as many sites serves as much with a longest trip under {minutes:,.2f} minutes.",
        minutes=np.floor(bound * 100) / 100,
    )


def _bound_sentences(case: Case, figures: dict[str, Any]) -> Iterator[str]:
    """The bound holds for the plans that serve as much. One that served less could well be cheaper."""
    bound = figures["bound"]
    if bound is None or bound < _USEFUL_BOUND * figures["objective"]:
        return
    if case.goal != "cost":
        yield _goal_bound_sentence(case, figures)
        return
    is_proven = bound >= figures["objective"] * (1 - 2 * PROOF_TOLERANCE)
    if case.count is None and is_proven:
        yield tr("It is proven that no plan serves as much demand for less.")
    elif case.count is None:
        yield tr("No plan that serves as much demand costs less than {cost:,.2f}.", cost=np.floor(bound * 100) / 100)
    elif is_proven:
        yield tr("It is proven that no plan with as many sites serves the same share with a shorter average trip.")
    else:
        yield tr(
            "No plan with as many sites serves the same share with an average trip under {minutes:,.2f} minutes.",
            minutes=np.floor(figures["mean_minutes"] * bound / figures["objective"] * 100) / 100,
        )


def plan_summary(case: Case, figures: dict[str, Any]) -> list[str]:
    existing = int(case.sites.existing.sum())
    summary = [
        tr(
            "Open sites: {sites:,}. The average trip takes {mean:,.1f} minutes and the longest {longest:,.1f}.",
            sites=figures["sites"],
            mean=figures["mean_minutes"],
            longest=figures["longest_minutes"],
        )
    ]
    if case.goal in ("cover", "fewest") and case.max_minutes is not None:
        text = tr(
            "{count:,} site serves {share:.1%} of the demand within {time}.",
            "{count:,} sites serve {share:.1%} of the demand within {time}.",
            count=figures["sites"],
            share=shown_share(figures["served_share"]),
            time=minute_words(case.max_minutes),
        )
        summary = [
            text,
            tr("For those served, the average trip takes {mean:,.1f} minutes.", mean=figures["mean_minutes"]),
        ]
    if existing:
        summary.append(
            tr("Existing sites: {existing:,}. New sites: {new:,}.", existing=existing, new=figures["sites"] - existing)
        )
    if figures["unserved"] and case.goal in ("cost", "worst"):
        share = np.floor(figures["served_share"] * 1000 + 1e-9) / 1000
        summary.append(tr("{share:.1%} of the demand weight on the streets is served.", share=share))
    if case.count is None and case.goal == "cost":
        text = tr(
            "The total cost is {total:,.2f}: {opening:,.2f} to open the sites and {travel:,.2f} in travel.",
            total=figures["objective"],
            opening=figures["total_opening_cost"],
            travel=figures["total_travel_cost"],
        )
        summary.append(text)
    return [*summary, *_bound_sentences(case, figures)]


def _shortage_warnings(case: Case, allocation: Allocation) -> Iterator[str]:
    left = float(allocation.unserved[allocation.status == NO_ROOM].sum())
    room = float(case.sites.capacity[allocation.plan].sum())
    demand = float(allocation.weight.sum())
    amounts = {"left": round(left, 2), "room": round(room, 2), "demand": round(demand, 2)}
    if room < demand:
        yield tr(
            "Capacity is short by {short:,.10g}: the open sites hold {room:,.10g}, and the demand is {demand:,.10g}. "
            "A weight of {left:,.10g} finds no room, and the map shows where.",
            short=round(demand - room, 2),
            **amounts,
        )
    else:
        yield tr(
            "A weight of {left:,.10g} finds no room, though the open sites hold {room:,.10g} for a demand of "
            "{demand:,.10g}. The map shows where.",
            **amounts,
        )
    if not case.split and (too_large := int((allocation.weight > case.sites.capacity.max()).sum())):
        yield tr("Demand points larger than any site: {count:,}. Let them be shared ({option:split}).", count=too_large)


def plan_warnings(case: Case, allocation: Allocation) -> Iterator[str]:
    """Those whom the goal itself leaves out are no cause for a warning."""
    served = 1 - allocation.unserved_weight / allocation.weight.sum()
    is_short = served < case.share * (1 - 1e-9)
    is_chosen = case.goal == "cover" or (case.goal == "fewest" and not is_short)
    if case.goal == "fewest" and is_short:
        text = tr(
            "The target of {share:.1%} was not met. The plan serves as much as was found possible.", share=case.share
        )
        yield text
    for status, reason in unserved_reasons(case).items():
        count = int(((allocation.status == status) & (allocation.weight > 0)).sum())
        if count and not (is_chosen and status == TOO_FEW_SITES):
            yield tr("Demand points that are not served: {count:,}. {reason}.", count=count, reason=reason)
    if NO_ROOM in allocation.status:
        yield from _shortage_warnings(case, allocation)
    if idle := int(((allocation.loads == 0) & ~case.sites.existing[allocation.plan]).sum()):
        yield tr("New sites that serve nobody: {count:,}. Fewer sites would do as well.", count=idle)
