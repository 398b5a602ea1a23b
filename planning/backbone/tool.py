"""From the backbone tool's options to its result."""

import math
from dataclasses import replace
from typing import Any

from ...solvers.arrays import Integers
from ...solvers.search import Outcome, Progress, Settings, Watch, checked_bound
from ...solvers.steiner import METHODS
from ...solvers.steiner.instance import ROUNDING
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.going_on import resumable
from ..entry.monitor import Monitor, search_settings
from ..points import point_figures, rejected_layers
from ..results.result import Result, search_figures
from .case import Case, load_case
from .choosing import choose_terminals, cost_headline
from .design import Design, trace_design
from .layers import NEW_LINE, backbone_sketch, design_layers
from .model import Model, steiner_model
from .stages import stage_chart, stage_layer
from .summary import design_summary
from .wishes import Wishes, read_wishes


def _watch(case: Case, model: Model, monitor: Monitor) -> Watch:
    watch = monitor.watch(
        lambda edges: backbone_sketch(case, model.segments[edges]), {"": NEW_LINE}, cost_headline(case)
    )

    def report(progress: Progress) -> None:
        watch.report(progress._replace(objective=(progress.objective or 0.0) + model.constant))

    return replace(watch, report=report)


def _true_bound(outcome: Outcome[Integers], model: Model, cost: float) -> float | None:
    """The solver's bound, with the costs that its model leaves out."""
    if outcome.bound is None:
        return None
    bound = outcome.bound + model.constant
    return checked_bound(cost if math.isclose(bound, cost, rel_tol=ROUNDING) else bound, cost)


def _join_all(case: Case, method: str, settings: Settings, monitor: Monitor) -> Outcome[Design]:
    model = steiner_model(case)
    outcome: Outcome[Any] = resumable(METHODS[method])(model.problem, settings, _watch(case, model, monitor))
    design = trace_design(case, model.segments[outcome.solution])
    return replace(outcome, solution=design, objective=design.cost, bound=_true_bound(outcome, model, design.cost))


def _figures(design: Design, wishes: Wishes) -> dict[str, Any]:
    case = design.case
    figures = {
        "goal": wishes.goal,
        "cost": design.cost,
        "joined": int(design.joined.sum()),
        "length_m": design.metres,
        "drops_m": design.drop_metres,
        **point_figures(case.terminals, case.sources),
    }
    if wishes.goal != "all":
        figures["value"] = float(wishes.value[design.joined].sum())
    if case.sources is not None:
        figures["reach_m"] = design.reach
    if case.ducts is not None:
        figures |= {"ducts_m": case.ducts.metres, "unusable_ducts_m": case.ducts.unusable_metres}
    return figures


def run(options: Options, monitor: Monitor) -> Result:
    settings = search_settings(options)
    case = load_case(options, monitor)
    wishes = read_wishes(case, options, monitor)
    monitor.begin_search(tr("Searching"))
    stages: list[Design] = []
    # The Steiner model prices junctions exactly only if every branch is at one, and a branch to a duct is not.
    is_inexact = case.ducts is not None and case.junction_cost > 0
    if wishes.is_choice or (is_inexact and options["method"] != "published"):
        outcome, stages = choose_terminals(case, wishes, options["method"], settings, monitor)
    else:
        outcome = _join_all(case, options["method"], settings, monitor)
        outcome = replace(outcome, bound=None) if is_inexact else outcome
    design = outcome.solution
    shown = wishes if wishes.is_choice else None
    layers = [*rejected_layers(case.terminals, case.sources), *design_layers(design, shown, stages)]
    figures = {**search_figures(outcome, settings.seed), **_figures(design, wishes)}
    result = Result("backbone", figures, design_summary(design, outcome.bound, shown), layers + case.network.notes)
    result.credits = case.network.credits
    if stages:
        result.layers.append(stage_layer(stages, wishes))
        result.charts.append(stage_chart(stages, wishes))
    return result
