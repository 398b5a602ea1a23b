"""A plan in figures and in plain words."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...solvers.location.problem import PROOF_TOLERANCE
from ..catalogue.language import tr
from .allocation import BEYOND_LIMIT, NO_ROUTE, NO_WEIGHT, TOO_FEW_SITES, Allocation
from .case import Case


def unserved_reasons(case: Case) -> dict[str, str]:
    reasons = {TOO_FEW_SITES: tr("Too few sites: none of the open ones is in reach")}
    if case.max_minutes:
        reasons[BEYOND_LIMIT] = tr("No candidate within {minutes:g} min", minutes=case.max_minutes)
    return {**reasons, NO_ROUTE: tr("No route to or from any candidate"), NO_WEIGHT: tr("No weight, and out of reach")}


def plan_figures(case: Case, allocation: Allocation) -> dict[str, Any]:
    counted = allocation.served & (allocation.weight > 0)
    weight, minutes = allocation.weight[counted], allocation.minutes[counted]
    weighted_minutes, served = float((weight * minutes).sum()), float(weight.sum())
    return {
        "sites": len(allocation.plan),
        "total_opening_cost": float(case.sites.opening[allocation.plan].sum()),
        "total_travel_cost": weighted_minutes * case.travel_cost,
        "mean_minutes": weighted_minutes / served if served else 0.0,
        "longest_minutes": float(minutes.max(initial=0.0)),
        "served_share": served / (served + allocation.unserved_weight),
        "unserved": int((~allocation.served & (allocation.weight > 0)).sum()),
    }


def _bound_sentence(figures: dict[str, Any]) -> str:
    gap = 1 - figures["bound"] / figures["objective"] if figures["objective"] else 0.0
    if gap <= 2 * PROOF_TOLERANCE:
        return tr("It is proven that no plan serves as much demand for less.")
    return tr("No plan that serves as much demand is more than {gap:.2%} cheaper.", gap=np.ceil(gap * 1e4) / 1e4)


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
    if existing:
        summary.append(
            tr("Existing sites: {existing:,}. New sites: {new:,}.", existing=existing, new=figures["sites"] - existing)
        )
    if figures["unserved"]:
        share = np.floor(figures["served_share"] * 1000 + 1e-9) / 1000
        summary.append(tr("{share:.1%} of the demand weight on the streets is served.", share=share))
    if case.count is None:
        text = tr(
            "The total cost is {total:,.2f}: {opening:,.2f} to open the sites and {travel:,.2f} in travel.",
            total=figures["objective"],
            opening=figures["total_opening_cost"],
            travel=figures["total_travel_cost"],
        )
        summary.append(text)
    return [*summary, _bound_sentence(figures)]


def plan_warnings(case: Case, allocation: Allocation) -> Iterator[str]:
    for status, reason in unserved_reasons(case).items():
        if count := int(((allocation.status == status) & (allocation.weight > 0)).sum()):
            yield tr("Demand points that are not served: {count:,}. {reason}.", count=count, reason=reason)
    if idle := int(((allocation.by_site(allocation.weight) == 0) & ~case.sites.existing[allocation.plan]).sum()):
        yield tr("New sites that serve nobody: {count:,}. Fewer sites would do as well.", count=idle)
