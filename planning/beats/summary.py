"""A division in figures and in words."""

from typing import Any

from ..catalogue.language import tr
from .assessment import Assessment, changed_share
from .causes import beat_list

_TELLING_GAP = 0.25  # a bound that is farther below the travel than this share says too little to be worth a sentence


def division_figures(side: Assessment) -> dict[str, Any]:
    return {
        "objective": side.score.objective,
        "feasible": side.score.feasible,
        "beats": len(side.names),
        "connected": side.score.connected,
        "balanced": side.score.balanced,
        "mean_load": side.problem.mean_load,
        "worst_deviation_percent": side.worst_deviation,
        "mean_minutes": side.mean_minutes,
        "worst_minutes": side.worst_minutes,
        "shape_penalty": side.score.shape,
    }


def _rounded(load: float) -> float:
    return round(load) if load >= 100 else float(f"{load:.3g}")


def division_summary(side: Assessment) -> list[str]:
    balance = tr(
        "{count:,} beat carries the whole load ({unit}): {mean:,.12g}.",
        "{count:,} beats carry from {least:,.12g} to {most:,.12g} each ({unit}), at most {worst:.1f}% from the mean.",
        count=len(side.names),
        unit=side.case.loads.unit,
        mean=_rounded(side.problem.mean_load),
        least=_rounded(side.score.loads.min()),
        most=_rounded(side.score.loads.max()),
        worst=side.worst_deviation,
    )
    travel = tr(
        "The mean trip from a beat's centre to its load takes {minutes:.2f} minutes.", minutes=side.mean_minutes
    )
    return [balance, travel, *([tr("Every beat is in one piece.")] if side.score.connected else [])]


def comparison_summary(today: Assessment, plan: Assessment) -> list[str]:
    return [
        tr(
            "Today's beats are up to {worst:.1f}% from the mean, and their mean trip takes {minutes:.2f} minutes.",
            worst=today.worst_deviation,
            minutes=today.mean_minutes,
        ),
        tr("{share:.1%} of the load goes to another beat.", share=changed_share(today, plan)),
    ]


def bound_summary(plan: Assessment, bound: float | None) -> list[str]:
    objective = plan.score.objective
    if bound is None or plan.unreached.any() or bound < (1 - _TELLING_GAP) * objective:
        return []
    if bound >= objective * (1 - 1e-6):
        return [tr("No balanced division has a shorter mean trip.")]
    minutes = int(100 * bound / plan.problem.load.sum()) / 100  # rounded down, so that it stays true
    return [tr("No balanced division has a mean trip under {minutes:.2f} minutes.", minutes=minutes)]


def score_warnings(side: Assessment) -> list[str]:
    """What is amiss with beats that the user drew."""
    score = side.score
    low, high = side.problem.limits
    warnings = []
    if not score.balanced:
        outside = beat_list(side, (score.loads < low) | (score.loads > high))
        warnings.append(tr("These beats are outside the load tolerance: {beats}.", beats=outside))
    if not score.connected:
        warnings.append(tr("These beats are in several parts: {beats}.", beats=beat_list(side, score.parts > 1)))
    if not score.within_districts:
        warnings.append(tr("Some beats cross the border of a district."))
    return warnings


def unassigned_warnings(today: Assessment) -> list[str]:
    left = today.division.beat < 0
    text = tr(
        "{count:,} street segment or area, with {share:.1%} of the load, is in none of today's beats.",
        "{count:,} street segments or areas, with {share:.1%} of the load, are in none of today's beats.",
        count=int(left.sum()),
        share=today.problem.load[left].sum() / today.problem.load.sum(),
    )
    return [text] if left.any() else []


def unreached_warnings(side: Assessment) -> list[str]:
    text = tr(
        "No street leads to {count:,} street segment or area from its beat's centre. The mean trip leaves it out, and "
        "the objective counts it as {minutes:,.0f} minutes.",
        "No street leads to {count:,} street segments or areas from their beats' centres. The mean trip leaves them "
        "out, and the objective counts each as {minutes:,.0f} minutes.",
        count=int(side.unreached.sum()),
        minutes=side.problem.travel.longest,
    )
    return [text] if side.unreached.any() else []
