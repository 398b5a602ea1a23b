"""From the freight tool's options to its result."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...solvers.netdesign import METHODS, evaluate
from ...solvers.netdesign.problem import Plan, Score, stowed_vehicles
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..catalogue.presentations.declaring import HUNDREDTHS
from ..entry.going_on import resumable, whole_numbers
from ..entry.headline import Headline
from ..entry.monitor import Monitor, search_settings
from ..points import point_figures, rejected_layers
from ..results.result import Result, search_figures
from .case import Case, load_case
from .empty_runs import bring_back
from .layers import FULL_SERVICE, plan_layers, preview_lines
from .summary import plan_figures, plan_summary


def _plan_from(lists: Any) -> Plan:
    shipment, amount, offsets, arcs = lists
    return Plan(whole_numbers(shipment), np.array(amount, float), whole_numbers(offsets), whole_numbers(arcs))


def _warn_of_flaws(result: Result, monitor: Monitor) -> None:
    figures = result.figures
    if figures["undelivered"]:
        text = tr(
            "{count:,} shipment cannot be delivered in full, and a volume of {undelivered_volume:,.10g} stays "
            "behind. The table “Not delivered” gives the reason.",
            "{count:,} shipments cannot be delivered in full, and a volume of {undelivered_volume:,.10g} stays "
            "behind. The table “Not delivered” gives the reasons.",
            count=figures["undelivered"],
            **figures,
        )
        monitor.warn(text)
    if off_street := int(result["services"]["km"].isna().sum()):
        monitor.warn(
            tr(
                "{count:,} service has no way along the streets, and is drawn straight.",
                "{count:,} services have no way along the streets, and are drawn straight.",
                count=off_street,
            )
        )


def _warn_of_divided_loads(case: Case, plan: Plan, score: Score, monitor: Monitor) -> None:
    if not case.problem.whole:
        return
    if count := int((stowed_vehicles(case.problem, plan, score.vehicles) > score.vehicles).sum()):
        text = tr(
            "Departures on which a shipment may have to be spread over vehicles that travel together: {count:,}. To "
            "prevent that, allow more vehicles in a departure.",
            count=count,
        )
        monitor.warn(text)


def run(options: Options, monitor: Monitor) -> Result:
    case = load_case(options, monitor)
    settings = search_settings(options)
    monitor.begin_search(tr("Searching"))
    watch = monitor.watch(lambda plan: preview_lines(case, plan), {"": FULL_SERVICE}, Headline(tr("Cost"), HUNDREDTHS))
    outcome = resumable(METHODS[options["method"]], _plan_from)(case.problem, settings, watch)

    if case.problem.whole:
        case = replace(case, problem=replace(case.problem, stowed=True))
    placed = case.terminals.placed
    network = case.terminals.network
    score = evaluate(case.problem, outcome.solution)
    figures = plan_figures(case, score)
    outcome = replace(outcome, objective=score.cost, feasible=not figures["undelivered"])
    figures = {**search_figures(outcome, settings.seed), **figures, **point_figures(placed)}
    layers = [*plan_layers(case, outcome.solution), *rejected_layers(placed), *network.notes]
    if case.problem.returns is not None:
        homecoming = bring_back(case, case.problem.returns, score)
        figures |= homecoming.figures
        layers.insert(1, homecoming.layer)
    result = Result("freight", figures, plan_summary(case, figures, options), layers, credits=network.credits)
    _warn_of_flaws(result, monitor)
    _warn_of_divided_loads(case, outcome.solution, score, monitor)
    return result
