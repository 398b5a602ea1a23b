"""A deployment's figures, and what they mean in plain words."""

import math
from typing import Any

import numpy as np

from ..catalogue.language import tr
from ..results.charts import bar_chart
from ..results.result import Figure
from .assessment import Assessment


def _rounded_down(share: float) -> float:
    """So that 100.0% is only said of everything."""
    return math.floor(share * 1000 + 1e-9) / 1000


def deployment_figures(assessment: Assessment) -> dict[str, Any]:
    score = assessment.score
    figures = {
        "objective": score.objective,
        "feasible": score.unreached == 0,
        "covered": score.covered,
        "covered_share": score.covered / float(assessment.demand.weights.sum()),
        "unreached": score.unreached,
        "units": len(assessment.units.kinds),
        "mean_minutes": assessment.mean_minutes,
        "worst_minutes": assessment.worst_minutes,
    }
    if assessment.demand.incidents is not None:
        figures["incidents_covered_share"] = assessment.share(assessment.covered)
    return figures


def coverage_sentence(assessment: Assessment) -> str:
    values = {"share": _rounded_down(assessment.share(assessment.covered)), "minutes": assessment.setting.reach.minutes}
    if assessment.demand.incidents is not None:
        covered = tr("{share:.1%} of incidents are within {minutes:g} minutes", **values)
    elif assessment.demand.by_length:
        covered = tr("{share:.1%} of the streets, by length, are within {minutes:g} minutes", **values)
    else:
        covered = tr("{share:.1%} of the weight is within {minutes:g} minutes", **values)
    outer, unreached = assessment.setting.reach.outer_minutes, assessment.score.unreached
    if not outer:
        return f"{covered}."
    if unreached:
        return tr("{covered}; {count:,} segments are beyond {outer:g}.", covered=covered, count=unreached, outer=outer)
    return tr("{covered}; every street is within {outer:g}.", covered=covered, outer=outer)


def response_sentences(assessment: Assessment) -> list[str]:
    mean, worst = assessment.mean_minutes, assessment.worst_minutes
    if mean is None or worst is None:
        return []
    return [
        tr("The first unit arrives in {mean:.1f} minutes on average, and {worst:.1f} at worst.", mean=mean, worst=worst)
    ]


def bound_sentences(assessment: Assessment, bound: float | None) -> list[str]:
    objective = assessment.score.objective
    if bound is None or not objective:
        return []
    if bound <= objective * (1 + 1e-8):
        return [tr("No plan that reaches as many streets covers more: this is proven.")]
    extra = math.ceil((bound / objective - 1) * 1000) / 1000
    return [tr("No plan that reaches as many streets covers more than {extra:.1%} extra.", extra=extra)]


def comparison_sentence(today: Assessment, plan: Assessment, moved: int) -> str:
    kilometres = plan.setting.streets.length / 1000
    return tr(
        "Today's posts cover {share:.1%}. The plan moves {moved:,} units, gaining {gained:,.1f} km of streets and "
        "losing {lost:,.1f} km.",
        share=_rounded_down(today.share(today.covered)),
        moved=moved,
        gained=kilometres[plan.covered & ~today.covered].sum(),
        lost=kilometres[today.covered & ~plan.covered].sum(),
    )


def response_histogram(sides: dict[str, Assessment]) -> Figure:
    first = next(iter(sides.values()))
    edges = np.arange(1, 9) * first.setting.reach.minutes / 4
    labels = [tr("≤ {minutes:.3g}", minutes=edge) for edge in edges] + [tr("> {minutes:.3g}", minutes=edges[-1])]
    bins = {name: np.searchsorted(edges, side.minutes * (1 - 1e-9)) for name, side in sides.items()}
    shares = {name: [100 * sides[name].share(bins[name] == index) for index in range(len(labels))] for name in sides}
    measure = tr("Weight (%)") if first.demand.incidents is None else tr("Incidents (%)")
    return Figure(tr("Response times"), bar_chart(labels, shares, tr("Minutes until the first unit arrives"), measure))
