"""How many units do I need?"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...solvers import police
from ...solvers.police import Plan
from ...solvers.search import Clock, Outcome, Settings, checked_bound
from ..catalogue.cells import shown_share
from ..catalogue.fleet import UnitGroup, fleet_text, fleet_words
from ..catalogue.language import tr
from ..entry.monitor import Monitor
from ..results.charts import curve_chart
from ..results.result import Layer, Result
from .advice import shortfall_warning
from .answers import placed_result
from .case import Demand
from .placing import BusyPlacing, Placing, new_placing
from .search_space import SearchSpace
from .sizes import fewest_for_share, is_enough

_REACHING_TIME = 0.25  # of a time limit
_TARGET_TIME = 0.6  # of what is then left
_CURVE_TIME = 0.95
_BEYOND = 1.25  # the curve goes on to this many times the larger of the user's fleet and the smallest
_LOWEST = 0.25  # and starts at this share of the lesser


def _sizes(placing: Placing, needed: int, points: int) -> list[int]:
    """Each is the same multiple of the one before, where whole numbers allow. The two known sizes are among them."""
    marked = {placing.size, needed}
    top = max(*marked, min(max(round(_BEYOND * max(marked)), placing.least + points - 1), placing.most))
    low = max(placing.least, min(round(_LOWEST * min(marked)), top - points + 1))
    if isinstance(placing, BusyPlacing):  # far fewer units only show that they cannot keep up
        low = max(low, min(int(placing.calls.per_hour * placing.calls.mean_service / 60), top - points + 1))
    sizes = [low]
    while len(sizes) < points and sizes[-1] < top:
        ratio = (top / sizes[-1]) ** (1 / (points - len(sizes)))
        sizes.append(max(sizes[-1] + 1, round(sizes[-1] * ratio)))
    for size in marked.difference(sizes):
        if others := [other for other in sizes if other not in marked]:
            sizes.remove(min(others, key=lambda other: abs(other - size)))
    return sorted({*sizes, *marked})


def _fleet_of(placing: Placing, plan: Plan) -> list[UnitGroup]:
    return placing.space.case.fleet(placing.space.units(plan).kinds)


def _curve_table(placing: Placing, plans: Sequence[Plan]) -> pd.DataFrame:
    problem = placing.covering
    rows = []
    for plan in plans:
        score = police.evaluate(problem, plan)
        row = {
            "units": len(plan),
            "fleet": fleet_text(_fleet_of(placing, plan)),
            "covered_percent": 100 * score.covered / problem.weights.sum(),
            "unreached": score.unreached,
        }
        if placing.demand.incidents is not None:
            row["incidents_covered_share"] = placing.covered_share(plan, placing.demand)
        if isinstance(placing, BusyPlacing):
            verdict = placing.verdict(plan)
            row["on_time_share"] = np.nan if verdict is None else verdict.overall.on_time_share
            row["busy_share"] = np.nan if verdict is None else verdict.overall.busy_share
        rows.append(row)
    return pd.DataFrame(rows)


def _add_curve(result: Result, placing: Placing, plans: Sequence[Plan], enough: Sequence[bool]) -> None:
    """The chart shows the headline's share."""
    curve = _curve_table(placing, plans)
    aliases = {"units": tr("Units"), "fleet": tr("Fleet")}
    if "on_time_share" in curve:
        title = tr("Calls in time by fleet size")
        up = tr("Calls in time (%)")
        aliases |= {"on_time_share": tr("In time"), "busy_share": tr("Time busy")}
    elif "incidents_covered_share" in curve:
        title = tr("Coverage by fleet size")
        up = tr("Incidents covered (%)")
        aliases["incidents_covered_share"] = tr("Incidents covered")
    else:
        title = tr("Coverage by fleet size")
        up = aliases["covered_percent"] = tr("Weight covered (%)")
    if placing.covering.required.any():
        aliases["unreached"] = tr("Segments unreached")
    blanks = dict.fromkeys(("on_time_share", "busy_share"), tr("So few units cannot keep up with the calls."))
    result.layers.insert(1, Layer("fleet_curve", title, curve, None, aliases, in_report=True, blanks=blanks))
    shares = [100 * (placing.standing(plan).share or 0.0) for plan in plans]
    across = tr("Units (a hollow point is not enough)")
    result.charts.insert(0, curve_chart(title, curve["units"], shares, enough, across, up))
    result.figures["curve"] = curve.astype(object).where(curve.notna(), None).to_dict("records")


def _attainable(placing: Placing, target: float | None, monitor: Monitor) -> bool:
    if target is None:
        return True
    best = placing.best_share()
    if best >= target + (1e-3 if isinstance(placing, BusyPlacing) else -1e-9):  # some unit is always busy
        return True
    text = tr(
        "No fleet can meet a target of {target:.1%}: even a free unit at every allowed post gives {best:.1%}. Lower "
        "{option:target_share}, or allow more time or more posts.",
        target=target,
        best=shown_share(best),
    )
    monitor.warn(text)
    return False


def _smallest(
    placing: Placing, target: float | None, settings: Settings, clock: Clock, monitor: Monitor
) -> Plan | None:
    plan = None
    monitor.begin_search(tr("Finding the smallest fleet"))
    if placing.covering.required.any():
        plan = police.smallest_fleet(placing.covering, settings.with_time(_REACHING_TIME), monitor.watch())
    if target is not None:
        limited = replace(settings, time_limit=None if clock.limit is None else clock.left * _TARGET_TIME)
        plan = fewest_for_share(placing, target, limited, monitor.watch(), plan)
    return plan


def _answer_sentence(placing: Placing, plan: Plan, target: float | None) -> str:
    values = {"count": len(plan), "fleet": fleet_words(_fleet_of(placing, plan))}
    if target is None:
        return tr(
            "The smallest fleet found that is enough has {count:,} unit: {fleet}.",
            "The smallest fleet found that is enough has {count:,} units: {fleet}.",
            **values,
        )
    return tr(
        "The smallest fleet found that meets the target of {target:.4g}% has {count:,} unit: {fleet}.",
        "The smallest fleet found that meets the target of {target:.4g}% has {count:,} units: {fleet}.",
        target=100 * target,
        **values,
    )


def _outcome(placing: Placing, plan: Plan, clock: Clock, monitor: Monitor) -> Outcome[Plan]:
    sized = replace(placing.covering, fleet=placing.covering.count_by_type(plan))
    score = police.evaluate(sized, plan)
    bound = None
    if not isinstance(placing, BusyPlacing):
        bound = checked_bound(
            police.upper_bound(sized, score, clock, monitor.watch()), score.objective, maximising=True
        )
    return Outcome(plan, score.objective, score.feasible, bound, clock.seconds, placing.iterations[len(plan)])


def fleet_result(
    space: SearchSpace,
    demand: Demand,
    mix: Sequence[UnitGroup],
    points: int,
    settings: Settings,
    monitor: Monitor,
    target: float | None = None,
) -> Result:
    """The map shows the smallest fleet that is enough. Where there is none, it shows the user's own."""
    placing = new_placing(space, demand, mix)
    clock = Clock(settings.time_limit)
    asked = (target is not None or placing.covering.required.any()) and _attainable(placing, target, monitor)
    smallest = _smallest(placing, target, settings, clock, monitor) if asked else None
    monitor.stage(tr("Trying fleet sizes"))
    sizes = _sizes(placing, placing.size if smallest is None else len(smallest), points)
    rest = replace(settings, time_limit=None if clock.limit is None else clock.left * _CURVE_TIME)
    plans = placing.curve(sizes, rest, space.watch(monitor), smallest)
    if smallest is not None:  # the curve's own plan of that size may have traded the target for something else
        plans = [
            smallest if len(plan) == len(smallest) and not is_enough(placing, plan, target) else plan for plan in plans
        ]
    enough = [is_enough(placing, plan, target) for plan in plans]
    found = plans[enough.index(True)] if asked and any(enough) else None
    shown = next(plan for plan in plans if len(plan) == placing.size) if found is None else found
    result = placed_result(placing, _outcome(placing, shown, clock, monitor), settings, monitor)
    _add_curve(result, placing, plans, enough)
    result.figures["smallest_fleet"] = None if found is None else fleet_text(_fleet_of(placing, found))
    if found is not None:
        result.summary.insert(0, _answer_sentence(placing, found, target))
    elif asked and not monitor.stop.is_set():
        monitor.warn(
            tr("No fleet of up to {count:,} units was found to be enough. The map shows your own.", count=placing.most)
        )
    if result.figures["unreached"]:
        result.warnings.append(shortfall_warning(result, space.case.reach.outer_minutes))
    return result
