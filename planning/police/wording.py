"""A deployment's figures, and what they mean in plain words."""

from typing import Any

import numpy as np

from ..catalogue.cells import minute_words, shown_share
from ..catalogue.fleet import fleet_text, fleet_words, parse_fleet
from ..catalogue.language import tr
from ..results.charts import bar_chart
from ..results.result import Chart
from .assessment import Assessment
from .call_wording import call_figures
from .shares import minute_bands


def deployment_figures(assessment: Assessment) -> dict[str, Any]:
    score = assessment.score
    figures = {
        "objective": score.objective,
        "feasible": score.unreached == 0,
        "covered": score.covered,
        "covered_share": score.covered / float(assessment.demand.weights.sum()),
        "unreached": score.unreached,
        "units": len(assessment.units.kinds),
        "fleet": fleet_text(assessment.case.fleet(assessment.units.kinds)),
        "goal": assessment.case.goal,
        "outer_minutes": assessment.case.reach.outer_minutes,
        "mean_minutes": assessment.mean_minutes,
        "worst_minutes": assessment.worst_minutes,
    }
    if assessment.demand.incidents is not None:
        figures["incidents_covered_share"] = assessment.share(assessment.covered)
    return figures | call_figures(assessment)


def coverage_sentence(assessment: Assessment) -> str:
    share = shown_share(assessment.share(assessment.covered))
    values = {"share": share, "time": minute_words(assessment.case.reach.minutes)}
    if assessment.demand.incidents is not None:
        covered = tr("{share:.1%} of incidents are within {time}", **values)
    elif assessment.demand.by_length:
        covered = tr("{share:.1%} of the streets, by length, are within {time}", **values)
    else:
        covered = tr("{share:.1%} of the weight is within {time}", **values)
    outer = assessment.case.reach.outer_minutes
    unreached = assessment.score.unreached
    if not outer:
        return f"{covered}."
    if unreached:
        return tr(
            "{covered}; {count:,} segment is beyond {outer:g}.",
            "{covered}; {count:,} segments are beyond {outer:g}.",
            covered=covered,
            count=unreached,
            outer=outer,
        )
    return tr("{covered}; every street is within {outer:g}.", covered=covered, outer=outer)


def response_sentences(assessment: Assessment) -> list[str]:
    mean = assessment.mean_minutes
    worst = assessment.worst_minutes
    if mean is None or worst is None:
        return []
    return [
        tr("The first unit arrives in {mean:.1f} minutes on average, and {worst:.1f} at worst.", mean=mean, worst=worst)
    ]


def free_units_sentence() -> str:
    return tr(
        "Coverage assumes that every unit is free whenever a call comes. Busy units reach fewer in time, and the goal "
        "“calls” allows for that."
    )


def fleet_sentence(assessment: Assessment) -> str:
    fleet = fleet_words(assessment.case.fleet(assessment.units.kinds))
    return tr("The fleet is {fleet}.", fleet=fleet) + " " + free_units_sentence()


def today_words(figures: dict[str, Any]) -> str:
    """From the `deployment_figures` of today's posts."""
    fleet = fleet_words(parse_fleet(figures["fleet"]))
    if figures["goal"] != "calls":
        share = shown_share(figures.get("incidents_covered_share", figures["covered_share"]))
        return tr("Today's posts, with {fleet}, cover {share:.1%}.", fleet=fleet, share=share)
    if figures["overloaded"]:
        return tr("Today's posts, with {fleet}, cannot keep up with the same calls.", fleet=fleet)
    share = shown_share(figures["on_time_share"])
    return tr("Today's posts, with {fleet}, reach {share:.1%} of the same calls in time.", fleet=fleet, share=share)


def different_fleets_sentence() -> str:
    return tr("The fleets differ, so the change is not from the posts alone.")


def _fleet_changes(today: Assessment, plan: Assessment) -> list[str]:
    types = plan.case.types
    change = np.bincount(plan.units.kinds, minlength=len(types)) - np.bincount(today.units.kinds, minlength=len(types))
    added, withdrawn = (
        plan.case.fleet(np.repeat(np.arange(len(types)), np.maximum(side, 0))) for side in (change, -change)
    )
    sentences = [different_fleets_sentence()] if change.any() else []
    if added:
        sentences.append(tr("The plan adds {fleet}.", fleet=fleet_words(added)))
    if withdrawn:
        sentences.append(tr("The plan withdraws {fleet}.", fleet=fleet_words(withdrawn)))
    return sentences


def comparison_sentence(today: Assessment, plan: Assessment, moved: int) -> str:
    kilometres = plan.case.streets.length / 1000
    moves = tr("The plan moves {count:,} unit.", "The plan moves {count:,} units.", count=moved)
    if plan.case.goal != "calls":
        moves = tr(
            "The plan moves {count:,} unit, gaining {gained:,.1f} km of streets and losing {lost:,.1f} km.",
            "The plan moves {count:,} units, gaining {gained:,.1f} km of streets and losing {lost:,.1f} km.",
            count=moved,
            gained=kilometres[plan.covered & ~today.covered].sum(),
            lost=kilometres[today.covered & ~plan.covered].sum(),
        )
    return " ".join([today_words(deployment_figures(today)), *_fleet_changes(today, plan), moves])


def response_histogram(sides: dict[str, Assessment]) -> Chart:
    first = next(iter(sides.values()))
    edges = np.arange(1, 9) * first.case.reach.minutes / 4
    labels = minute_bands(edges)
    bins = {name: np.searchsorted(edges, side.minutes * (1 - 1e-9)) for name, side in sides.items()}
    shares = {name: [100 * sides[name].share(bins[name] == index) for index in range(len(labels))] for name in sides}
    measure = tr("Weight (%)") if first.demand.incidents is None else tr("Incidents (%)")
    title = tr("Response times") if first.demand.workload is None else tr("Response times if every unit were free")
    return Chart(title, bar_chart(labels, shares, tr("Minutes until the first unit arrives"), measure))
