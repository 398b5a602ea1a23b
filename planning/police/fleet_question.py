"""How many units do I need?"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...solvers.police.bound import upper_bound
from ...solvers.police.fleet_size import fleet_curve, smallest_fleet
from ...solvers.police.problem import Plan, Problem, cover_counts, evaluate
from ...solvers.search import Clock, Outcome, Settings
from ..catalogue.fleet import MOST_UNITS, UnitGroup, fleet_text
from ..catalogue.language import tr
from ..monitor import Monitor
from ..results.charts import line_chart
from ..results.result import Figure, Layer, Result
from .answers import searched_result, shortfall_warning
from .search_space import SearchSpace
from .setting import Demand

_SMALLEST_SHARE = 0.25  # of a time limit


def _sizes(problem: Problem, needed: int, points: int) -> list[int]:
    """Evenly spread to well beyond the user's fleet and the smallest one, with both of those among them."""
    least, own = max(1, len(problem.fixed)), int(problem.fleet.sum())
    room = int(problem.allowed.reshape(len(problem.fleet), -1)[problem.fleet > 0].sum())
    top = max(own, needed, min(max(2 * needed, own * 5 // 4, least + points - 1), room, MOST_UNITS))
    sizes = np.unique(np.linspace(max(least, top // points), top, points).round().astype(int)).tolist()
    marked = {own, needed}
    for size in marked.difference(sizes):
        if others := [other for other in sizes if other not in marked]:
            sizes.remove(min(others, key=lambda other: abs(other - size)))
    return sorted({*sizes, *marked})


def _fleet_of(space: SearchSpace, problem: Problem, plan: Plan) -> str:
    counts = problem.count_by_type(plan).tolist()
    return fleet_text([group._replace(units=count) for group, count in zip(space.setting.types, counts) if count])


def _curve_table(space: SearchSpace, problem: Problem, outcomes: Sequence[Outcome[Plan]]) -> pd.DataFrame:
    rows = []
    for plan in (outcome.solution for outcome in outcomes):
        inner, outer = cover_counts(problem.coverage.covers, plan, problem.coverage.segments)
        share = problem.weights[inner > 0].sum() / problem.weights.sum()
        rows.append((len(plan), _fleet_of(space, problem, plan), 100 * share, int(problem.required[outer == 0].sum())))
    return pd.DataFrame(rows, columns=["units", "fleet", "covered_percent", "unreached"])


def _add_curve(result: Result, curve: pd.DataFrame) -> None:
    title = tr("Coverage by fleet size")
    aliases = {"units": tr("Units"), "fleet": tr("Fleet"), "covered_percent": tr("Weight covered (%)")}
    aliases["unreached"] = tr("Segments unreached")
    result.layers.insert(1, Layer("fleet_curve", title, curve, None, aliases, in_report=True))
    across = tr("Units (a hollow point leaves streets unreached)")
    chart = line_chart(
        curve["units"], curve["covered_percent"], curve["unreached"] == 0, across, aliases["covered_percent"]
    )
    result.charts.insert(0, Figure(title, chart))
    result.figures["curve"] = curve.to_dict("records")


def fleet_result(
    space: SearchSpace, demand: Demand, mix: Sequence[UnitGroup], points: int, settings: Settings, monitor: Monitor
) -> Result:
    """The map shows the smallest fleet; without an outer limit there is none, and it shows the user's own."""
    problem, clock, smallest = space.problem(demand, mix), Clock(settings.time_limit), None
    if problem.required.any():
        monitor.begin(tr("Finding the smallest fleet"))
        limit = settings.time_limit and settings.time_limit * _SMALLEST_SHARE
        smallest = smallest_fleet(problem, replace(settings, time_limit=limit), monitor.watch())
    sizes = _sizes(problem, int(problem.fleet.sum()) if smallest is None else len(smallest), points)
    monitor.stage(tr("Trying fleet sizes"))
    effort = replace(settings, time_limit=None if clock.limit is None else clock.left * 0.95)
    outcomes = fleet_curve(problem, sizes, effort, space.watch(monitor), smallest)
    curve = _curve_table(space, problem, outcomes)
    enough = np.flatnonzero((curve["unreached"] <= problem.ideal.unreached) & problem.required.any())
    shown = outcomes[enough[0] if len(enough) else sizes.index(problem.fleet.sum())]
    sized = replace(problem, fleet=problem.count_by_type(shown.solution))
    bound = upper_bound(sized, evaluate(sized, shown.solution), clock, monitor.watch())
    monitor.stage(tr("Drawing the plan"))
    result = searched_result(space, demand, replace(shown, bound=bound, seconds=clock.seconds), settings.seed)
    _add_curve(result, curve)
    result.figures["smallest_fleet"] = None
    if len(enough):
        result.figures["smallest_fleet"] = fleet = _fleet_of(space, problem, shown.solution)
        values = {"count": len(shown.solution), "fleet": fleet.replace(",", ", ")}
        result.summary.insert(0, tr("The smallest fleet found that is enough has {count:,} units: {fleet}.", **values))
    if not shown.feasible:
        monitor.warn(shortfall_warning(result, space.setting.reach.outer_minutes))
    return result
