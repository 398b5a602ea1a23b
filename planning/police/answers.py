"""The result of scoring a deployment, or of planning one."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ...solvers.police.fleet_size import smallest_fleet
from ...solvers.police.problem import Plan, Problem
from ...solvers.search import Outcome, Settings, Watch
from ..catalogue.fleet import UnitGroup
from ..catalogue.language import tr
from ..monitor import Monitor
from ..results.result import Result, search_figures
from . import wording
from .assessment import Assessment, assess
from .beats import beats_layer
from .comparison import comparison_layers
from .layers import streets_layer, units_layer
from .search_space import SearchSpace
from .setting import Demand

_ADVICE_SECONDS = 1.0


def assessed_result(assessment: Assessment, today: Assessment | None = None) -> Result:
    """The layers and figures that plans and scored deployments share."""
    figures = wording.deployment_figures(assessment)
    summary = [wording.coverage_sentence(assessment), *wording.response_sentences(assessment)]
    layers = [units_layer(assessment), streets_layer(assessment), beats_layer(assessment)]
    sides = {tr("Plan"): assessment}
    if today is not None:
        layers[1:1] = compared = comparison_layers(today, assessment)
        moved = len(next(layer for layer in compared if layer.name == "moves").frame)
        figures |= {"today": wording.deployment_figures(today), "moved": moved}
        summary.append(wording.comparison_sentence(today, assessment, moved))
        sides[tr("Today")] = today
    return Result("police", figures, summary, layers, [wording.response_histogram(sides)])


def searched_result(space: SearchSpace, demand: Demand, outcome: Outcome[Plan], seed: int) -> Result:
    assessment = assess(space.setting, demand, space.units(outcome.solution))
    today = assess(space.setting, demand, space.today) if len(space.today.kinds) else None
    if space.thinned and assessment.score.objective < demand.weights.sum() * (1 + space.setting.backup) * (1 - 1e-12):
        outcome = replace(outcome, bound=None)
    result = assessed_result(assessment, today)
    result.figures = {**search_figures(outcome, seed), **result.figures}
    result.summary += wording.bound_sentences(assessment, outcome.bound)
    return result


def shortfall_warning(result: Result, outer_minutes: float) -> str:
    return tr(
        "{count:,} street segments are not reached within {minutes:g} minutes. They are shown in red.",
        count=result.figures["unreached"],
        minutes=outer_minutes,
    )


def _what_is_enough(problem: Problem, plan: Plan, result: Result, settings: Settings, monitor: Monitor) -> list[str]:
    """Cures for a fleet that is too small. Each is shown to work, and a lesser one may exist."""
    advice = []
    if problem.ideal.unreached:
        advice.append(tr("No allowed post is near enough to {count:,} of them.", count=problem.ideal.unreached))
    if result.figures["unreached"] > problem.ideal.unreached and not monitor.stop.is_set():
        monitor.stage(tr("Finding what would be enough"))
        effort = replace(settings, time_limit=None if settings.iterations else _ADVICE_SECONDS)
        if (larger := smallest_fleet(problem, effort, Watch(stop=monitor.stop), plan, len(plan))) is not None:
            result.figures["extra_units_needed"] = extra = len(larger) - len(plan)
            advice.append(
                tr("A fleet larger by {count:,}, in the same mix, reaches the others.", count=extra)
                if problem.ideal.unreached
                else tr("A fleet larger by {count:,}, in the same mix, reaches every street.", count=extra)
            )
    if (worst := result.figures["worst_minutes"]) is not None:
        result.figures["minutes_needed"] = minutes = math.ceil(worst * 10) / 10
        advice.append(tr("This fleet is enough for an outer limit of {minutes:g} minutes.", minutes=minutes))
    return advice


def plan_result(
    space: SearchSpace, demand: Demand, fleet: Sequence[UnitGroup], method: str, settings: Settings, monitor: Monitor
) -> Result:
    """Its `warnings` are for the caller to pass on."""
    problem = space.problem(demand, fleet)
    outcome = space.solve(problem, method, settings, space.watch(monitor))
    monitor.stage(tr("Drawing the plan"))
    result = searched_result(space, demand, outcome, settings.seed)
    if not outcome.feasible:
        advice = _what_is_enough(problem, outcome.solution, result, settings, monitor)
        result.warnings.append(" ".join([shortfall_warning(result, space.setting.reach.outer_minutes), *advice]))
    return result
