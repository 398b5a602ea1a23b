"""From the facilities tool's options to its result."""

import math
from dataclasses import replace
from typing import Any

import geopandas
import numpy as np

from ...solvers.search import Outcome, Watch, checked_bound
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..catalogue.presentations.declaring import HUNDREDTHS, SHARE, WHOLE
from ..entry.headline import Headline
from ..entry.monitor import Monitor, search_settings
from ..points import point_figures, rejected_layers
from ..results.result import Result, search_figures
from . import solving
from .allocation import Allocation
from .case import Case, load_case
from .comparing import comparison_layer, goal_chart, other_plans, today_sentence
from .layers import SITE_SYMBOLS, plan_layers
from .summary import plan_figures, plan_summary, plan_warnings

_SEVEN_DIGITS = 1e-6  # to which the searches hold trips


def _headline(case: Case, problem: Any) -> Headline:
    if case.goal == "cover":
        return Headline(tr("Demand served"), SHARE, rises=True, scale=1 / case.demand.weight.sum())
    if case.goal == "fewest":
        return Headline(tr("Open sites"), WHOLE)
    if case.goal == "worst":
        return Headline(tr("Longest trip (minutes)"), HUNDREDTHS)
    if case.count is None or case.sites.opening.any() or not case.travel_cost:
        return Headline(tr("Cost"), HUNDREDTHS)
    return Headline(tr("Average trip (minutes)"), HUNDREDTHS, scale=1 / (case.travel_cost * problem.weights.sum()))


def _watch(case: Case, problem: Any, monitor: Monitor) -> Watch:
    def preview(solution: Any) -> geopandas.GeoDataFrame:
        plan = solving.open_sites(solution)
        kinds = np.where(case.sites.existing[plan], "existing", "opened")
        return geopandas.GeoDataFrame({"type": kinds}, geometry=case.sites.frame.geometry.array[plan])

    is_placed = case.sites.frame.geometry.notna().all()
    return monitor.watch(preview if is_placed else None, SITE_SYMBOLS, _headline(case, problem))


def _meets_share(case: Case, allocation: Allocation) -> bool:
    return allocation.unserved_weight <= (1 - case.share) * float(case.demand.weight.sum()) * (1 + 1e-9)


def _in_full(case: Case, outcome: Outcome[Allocation], figures: dict[str, Any]) -> Outcome[Allocation]:
    """The outcome with the figures of the allocation, which also counts the demand that no site could serve."""
    total = float(case.demand.weight.sum())
    objective = {
        "cost": figures["total_opening_cost"] + figures["total_travel_cost"],
        "cover": total - outcome.solution.unserved_weight,
        "fewest": figures["sites"],
        "worst": figures["longest_minutes"],
    }[case.goal]
    bound = outcome.bound
    if case.goal != "cost" and bound is not None and math.isclose(bound, objective, rel_tol=_SEVEN_DIGITS):
        bound = objective
    is_met = case.goal == "cover" or _meets_share(case, outcome.solution)
    bound = checked_bound(bound, objective, maximising=case.goal == "cover")
    return replace(outcome, objective=objective, bound=bound, feasible=is_met)


def _figures(case: Case, outcome: Outcome[Allocation], seed: int) -> dict[str, Any]:
    figures = plan_figures(case, outcome.solution)
    return {**search_figures(_in_full(case, outcome, figures), seed), **figures}


def _fewest(case: Case, allocations: dict[int, Allocation], planned: int) -> int:
    """A search for the curve may find that fewer sites are enough than the main one did."""
    enough = [count for count, allocation in allocations.items() if _meets_share(case, allocation)]
    return min([planned, *enough]) if case.goal == "fewest" else planned


def run(options: Options, monitor: Monitor) -> Result:
    case = load_case(options, monitor)
    settings = search_settings(options)
    problem = solving.build_problem(case, settings.threads, monitor)
    monitor.begin_search(tr("Searching"))
    outcome = solving.solve(case, problem, options["method"], settings, _watch(case, problem, monitor))
    figures = _figures(case, outcome, settings.seed)
    allocations = other_plans(case, problem, figures, settings, monitor, with_curve=options["curve"])
    allocations[figures["sites"]] = outcome.solution
    allocation = allocations[_fewest(case, allocations, figures["sites"])]
    if allocation is not outcome.solution:
        figures = _figures(case, replace(outcome, solution=allocation), settings.seed)
    plans = {
        count: figures if other is allocation else plan_figures(case, other)
        for count, other in sorted(allocations.items())
    }
    del problem  # its table is the largest thing in memory, and the layers need room

    summary = plan_summary(case, figures)
    layers = [*plan_layers(case, allocation), *rejected_layers(*case.inputs)]
    result = Result("facilities", {**figures, "goal": case.goal, **point_figures(*case.inputs)}, summary, layers)
    if (today := plans.get(int(case.sites.existing.sum()))) and today is not figures:
        result.figures["today"] = today
        summary.insert(1, today_sentence(today, figures))
    if len(plans) > 1:
        layers.append(comparison_layer(case, plans, figures["sites"]))
    if len(plans) > 1 and options["curve"]:
        result.charts.append(goal_chart(case, plans, figures["sites"]))
    if case.network is not None:
        layers += case.network.notes
        result.credits = case.network.credits
    for text in plan_warnings(case, allocation):
        monitor.warn(text)
    return result
