"""What simulated calls got, as figures and in plain words."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...solvers.response import HISTOGRAM_EDGES, PERCENTILES, Service, free_share
from ..catalogue.cells import minute_words, shown_share
from ..catalogue.fleet import fleet_words
from ..catalogue.language import tr
from ..results.charts import bar_chart
from ..results.result import Chart
from .assessment import Assessment
from .case import Demand
from .shares import minute_bands, share_words
from .workload import Workload

_NOTICEABLE = 0.0005  # a smaller share would be printed as 0.0%


def service_figures(service: Service | None) -> dict[str, Any]:
    """All are None for a fleet that cannot keep up."""
    if service is None:
        return dict.fromkeys(Service._fields[1:])
    figures = service._asdict() | {"on_time_interval": list(service.on_time_interval)}
    del figures["calls_share"]
    return figures


def priority_figures(workload: Workload, services: Sequence[Service]) -> list[dict[str, Any]]:
    return [
        {"priority": name, "minutes": kind.minutes, "calls_share": service.calls_share, **service_figures(service)}
        for name, kind, service in zip(workload.names, workload.model.priorities, services)
        if name
    ]


def call_figures(assessment: Assessment) -> dict[str, Any]:
    workload = assessment.demand.workload
    verdict = assessment.verdict
    if workload is None:
        return {}
    figures = {
        "calls_per_hour": float(workload.model.per_hour),
        "overloaded": verdict is None,
        **service_figures(verdict and verdict.overall),
    }
    if verdict is not None:
        figures["simulated_calls"] = verdict.calls
        figures["response_percentiles"] = dict(zip(map(str, PERCENTILES), verdict.percentiles.round(3).tolist()))
        figures["priorities"] = priority_figures(workload, verdict.by_priority)
    if assessment.case.goal == "calls":
        figures["objective"] = figures["on_time_share"]
        figures["feasible"] = verdict is not None and assessment.score.unreached == 0
    return figures


def rate_words(per_hour: float) -> str:
    rate = float(f"{per_hour:.3g}") if per_hour < 100 else round(per_hour)
    return tr("1 call an hour") if rate == 1 else tr("{rate:,.10g} calls an hour", rate=rate)


def in_time_words(workload: Workload, service: Service) -> str:
    limits = {kind.minutes for kind in workload.model.priorities}
    low, high = service.on_time_interval
    values = {"share": shown_share(service.on_time_share), "low": shown_share(low), "high": shown_share(high)}
    if len(limits) > 1:
        return tr("{share:.1%} of calls are reached in time (95% interval: {low:.1%} to {high:.1%})", **values)
    return tr(
        "{share:.1%} of calls are reached within {time} (95% interval: {low:.1%} to {high:.1%})",
        time=minute_words(limits.pop()),
        **values,
    )


def service_sentences(workload: Workload, overall: Service, by_priority: Sequence[Service]) -> list[str]:
    sentences = []
    if overall.mean_response_minutes is not None:
        text = tr(
            "A call is reached in {mean:.1f} minutes on average, and nine in ten within {late:.1f}. Units are busy "
            "{busy:.0%} of the time, and {wait:.1%} of calls find none free.",
            mean=overall.mean_response_minutes,
            late=overall.p90_response_minutes,
            busy=overall.busy_share,
            wait=overall.wait_share,
        )
        sentences.append(text)
    for name, kind, service in zip(
        workload.names, workload.model.priorities, by_priority if len(by_priority) > 1 else ()
    ):
        share = shown_share(service.on_time_share)
        time = minute_words(kind.minutes)
        sentences.append(tr("Priority {name}: {share:.1%} within {time}.", name=name, share=share, time=time))
    if overall.unreachable_share:
        share = max(overall.unreachable_share, 2 * _NOTICEABLE)
        sentences.append(tr("No unit has a way to {share:.1%} of calls, and they count as late.", share=share))
    return sentences


def assumption_sentences(workload: Workload) -> list[str]:
    model = workload.model
    delay = float(model.shares.sum(axis=1) @ [kind.delays.mean() for kind in model.priorities])
    text = tr(
        "The figures are simulated: calls come at random, the nearest free unit sets out from its post after "
        "{delay:.3g} minutes, and it stays busy for {service:.3g} minutes on average once there.",
        delay=delay,
        service=model.mean_service,
    )
    if not delay:
        text = tr(
            "The figures are simulated: calls come at random, the nearest free unit sets out from its post at once, "
            "and it stays busy for {service:.3g} minutes on average once there.",
            service=model.mean_service,
        )
    return [text, workload.source] if workload.source else [text]


def call_sentences(assessment: Assessment) -> list[str]:
    """The first is the headline."""
    workload = assessment.demand.workload
    verdict = assessment.verdict
    if workload is None:
        return []
    values = {
        "fleet": fleet_words(assessment.case.fleet(assessment.units.kinds)),
        "rate": rate_words(workload.model.per_hour),
    }
    if verdict is None:
        text = tr(
            "A fleet of {fleet} cannot keep up with {rate}: the queue of waiting calls grows without end.", **values
        )
        return [text, *assumption_sentences(workload)]
    headline = tr("With {fleet}, at {rate}, {share}.", share=in_time_words(workload, verdict.overall), **values)
    return [
        headline,
        *service_sentences(workload, verdict.overall, verdict.by_priority),
        *assumption_sentences(workload),
    ]


def free_units_share_sentence(assessment: Assessment, workload: Workload) -> str:
    """It counts the delay too, so that its distance from the headline is what busy units cost."""
    share = shown_share(free_share(workload.model, assessment.minutes))
    return tr("If every unit were always free, these posts would reach {share:.1%} of calls in time.", share=share)


def covering_plan_sentence(demand: Demand, covered: float, on_time: float | None) -> str:
    words = share_words(demand, shown_share(covered))
    if on_time is None:
        return tr(
            "A plan made only to cover the most would claim {covered}, yet not keep up with the same calls.",
            covered=words,
        )
    return tr(
        "A plan made only to cover the most would claim {covered}, and reach {share:.1%} of the same calls in time.",
        covered=words,
        share=shown_share(on_time),
    )


def call_histograms(sides: dict[str, Assessment]) -> list[Chart]:
    """One chart, unless no side has simulated calls."""
    shares = {name: (100 * side.verdict.histogram).tolist() for name, side in sides.items() if side.verdict}
    if not shares:
        return []
    labels = minute_bands(np.asarray(HISTOGRAM_EDGES * next(iter(sides.values())).case.reach.minutes))
    return [Chart(tr("Response to calls"), bar_chart(labels, shares, tr("Minutes from the call"), tr("Calls (%)")))]
