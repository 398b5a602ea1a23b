"""The result of scoring a deployment, or of planning one."""

from collections.abc import Sequence
from dataclasses import replace

from ...solvers import police
from ...solvers.police import Plan
from ...solvers.search import Clock, Outcome, Settings, Watch
from ..catalogue.fleet import UnitGroup
from ..catalogue.language import tr
from ..entry.monitor import Monitor
from ..results.result import Result, search_figures
from . import advice, call_wording, wording
from .assessment import Assessment, assess
from .bounds import bound_sentences, shown_bound
from .busy_plan import busy_plan
from .case import Demand
from .comparison import comparison_layers
from .hold_out import hold_out_figures, hold_out_sentence
from .placing import BusyPlacing, Placing, new_placing
from .progress import cover_headline
from .search_space import Drawing, SearchSpace
from .views import map_layers

_SHOWN_BOUND_TIME = 0.05  # times the time limit


def _summary(assessment: Assessment) -> list[str]:
    """The goal's own figure comes first."""
    if assessment.case.goal == "calls" and (workload := assessment.demand.workload):
        return [*call_wording.call_sentences(assessment), call_wording.free_units_share_sentence(assessment, workload)]
    covering = [wording.coverage_sentence(assessment), wording.fleet_sentence(assessment)]
    return [*covering, *call_wording.call_sentences(assessment), *wording.response_sentences(assessment)]


def assessed_result(
    assessment: Assessment, today: Assessment | None = None, undrawn: list[Drawing] | None = None
) -> Result:
    """The layers and figures that plans and scored deployments share. With `undrawn`, the layers are left to it."""
    figures = wording.deployment_figures(assessment)
    summary = _summary(assessment)
    compared = [] if today is None else comparison_layers(today, assessment)
    sides = {tr("Plan"): assessment}
    if today is not None:
        moved = len(next(layer for layer in compared if layer.name == "moves").frame)
        figures |= {"today": wording.deployment_figures(today), "moved": moved}
        summary.insert(
            1 if assessment.case.goal == "calls" else len(summary),
            wording.comparison_sentence(today, assessment, moved),
        )
        sides[tr("Today")] = today
    charts = [*call_wording.call_histograms(sides), wording.response_histogram(sides)]
    result = Result("police", figures, summary, [], charts)

    def draw() -> None:
        result.layers = map_layers(assessment, compared)

    if undrawn is None:
        draw()
    else:
        undrawn.append(draw)
    return result


def searched_result(
    space: SearchSpace, demand: Demand, outcome: Outcome[Plan], seed: int, assessment: Assessment | None = None
) -> Result:
    assessment = assessment or assess(space.case, demand, space.units(outcome.solution))
    today = assess(space.case, demand, space.today) if len(space.today.kinds) else None
    if space.thinned and assessment.score.objective < demand.weights.sum() * (1 + space.case.backup) * (1 - 1e-12):
        outcome = replace(outcome, bound=None)
    result = assessed_result(assessment, today, space.undrawn)
    result.figures = {**search_figures(outcome, seed), **result.figures}
    return result


def placed_result(placing: Placing, outcome: Outcome[Plan], settings: Settings, monitor: Monitor) -> Result:
    """A plan's result, with what its bound proves and the cure for a fleet that cannot keep up."""
    space = placing.space
    if space.undrawn is None:
        monitor.stage(tr("Drawing the plan"))
    demand = placing.demand
    plan = outcome.solution
    judge = (lambda: placing.verdict(plan)) if isinstance(placing, BusyPlacing) else None
    assessment = assess(space.case, demand, space.units(plan), judge)
    result = searched_result(space, demand, outcome, settings.seed, assessment)
    if result.figures["bound"] is not None and demand.shown.any():
        clock = Clock(settings.with_time(_SHOWN_BOUND_TIME).time_limit)
        problem = replace(placing.covering, fleet=placing.covering.count_by_type(plan))
        bound = shown_bound(problem, demand, plan, result.figures["bound"], clock, Watch(stop=monitor.stop))
        result.figures["share_bound"] = bound and min(1.0, bound / float(demand.shown.sum()))
        result.summary += [] if space.thinned else bound_sentences(assessment, bound)
    advice.add_least_fleet(assessment, placing, result, monitor)
    return result


def _busy_result(placing: BusyPlacing, settings: Settings, monitor: Monitor) -> tuple[Result, Plan]:
    outcome, covering = busy_plan(placing, settings, monitor)
    result = placed_result(placing, outcome, settings, monitor)
    share = placing.share(covering, placing.demand)
    covered = placing.covered_share(covering, placing.demand)
    result.figures["covering_plan"] = {"on_time_share": share, "covered_share": covered}
    if result.figures["on_time_share"] is not None:
        result.summary.insert(1, call_wording.covering_plan_sentence(placing.demand, covered, share))
    return result, outcome.solution


def _covering_result(placing: Placing, method: str, settings: Settings, monitor: Monitor) -> tuple[Result, Plan]:
    space = placing.space
    problem = placing.covering
    outcome = space.solve(
        problem, method, settings, space.watch(monitor, cover_headline(space.case, placing.demand, problem))
    )
    if space.earlier is not None:  # tied units start at home, so the search may not have met the earlier plan
        kept = [plan for plan in space.known_plans if not police.broken_rules(problem, plan)]
        plan = min([outcome.solution, *kept], key=lambda plan: police.evaluate(problem, plan).rank)
        if plan is not outcome.solution:
            score = police.evaluate(problem, plan)
            outcome = replace(outcome, solution=plan, objective=score.objective, feasible=score.feasible, bound=None)
    advice.seek_limits_of_reach(placing, outcome.solution, settings.seed, monitor)
    return placed_result(placing, outcome, settings, monitor), outcome.solution


def plan_result(
    space: SearchSpace, demand: Demand, fleet: Sequence[UnitGroup], method: str, settings: Settings, monitor: Monitor
) -> Result:
    """Its `warnings` are for the caller to pass on."""
    placing = new_placing(space, demand, fleet)
    if isinstance(placing, BusyPlacing):
        result, plan = _busy_result(placing, settings, monitor)
    else:
        result, plan = _covering_result(placing, method, settings, monitor)
    if result.figures["unreached"]:
        cures = advice.what_is_enough(placing, plan, result, settings, monitor)
        result.warnings.append(advice.shortfall_warning(result, space.case.reach.outer_minutes, cures))
        if space.case.goal == "reach" and not monitor.stop.is_set():
            advice.add_cover_gain(placing, plan, result, settings, monitor)
    tested = demand.hold_out is not None and result.figures["objective"] is not None and not monitor.stop.is_set()
    if tested and demand.hold_out and (test := hold_out_figures(space, demand.hold_out, fleet, settings, monitor)):
        result.figures["hold_out"] = test
        result.summary.append(hold_out_sentence(test, busy=space.case.goal == "calls"))
    return result
