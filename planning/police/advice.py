"""What to tell a planner whose fleet is too small."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from ...solvers import police, response
from ...solvers.police import Plan
from ...solvers.search import Clock, Settings, Watch
from ..catalogue.cells import minute_words, shown_share
from ..catalogue.language import tr
from ..entry.monitor import Monitor
from ..entry.subjects import about
from ..results.result import Result
from .assessment import Assessment
from .case import Case, Deployment
from .placing import BusyPlacing, Placing, effort
from .search_space import LimitsOfReach
from .shares import share_words

SIDE_EFFORT = 60  # iterations for each unit, in a search beside the main one
SIDE_TIME = 0.08  # times the time limit
_MOST_UNITS_TRIED = 2000  # for a fleet that keeps up


def side_effort(settings: Settings, units: int) -> Settings:
    return effort(settings, units, SIDE_EFFORT, settings.with_time(SIDE_TIME).time_limit)


def shortfall_warning(result: Result, outer_minutes: float, advice: Sequence[str] = ()) -> str:
    text = tr(
        "{count:,} street segment is not reached within {time}. It is shown in red.",
        "{count:,} street segments are not reached within {time}. They are shown in red.",
        count=result.figures["unreached"],
        time=minute_words(outer_minutes),
    )
    return about(" ".join([text, *advice]), "streets", status="unreached")


def _beyond_all_posts(placing: Placing) -> str:
    count = placing.covering.ideal.unreached
    if placing.space.thinned:
        return tr(
            "None of the posts that were tried is near enough to {count:,} of them. Raise {option:memory_limit} to "
            "try more.",
            count=count,
        )
    return tr("No allowed post is near enough to {count:,} of them.", count=count)


def seek_limits_of_reach(placing: Placing, plan: Plan, seed: int, monitor: Monitor) -> LimitsOfReach | None:
    """Sought on other threads, so that the plan can be drawn meanwhile. None if the plan reaches all that it can.

    No weight bears on them, so shifts with the same fleet share them.
    """
    problem = placing.covering
    score = police.evaluate(problem, plan)
    if not score.unreached or score.unreached <= problem.ideal.unreached or monitor.stop.is_set():
        return None
    known = placing.space.limits_of_reach
    fleet = tuple(problem.fleet)
    if fleet not in known:
        watch = Watch(stop=monitor.stop)
        pool = ThreadPoolExecutor(2)
        known[fleet] = LimitsOfReach(
            pool.submit(police.least_unreached, problem, score, Clock(), watch),
            pool.submit(police.reaching_fleet, problem, seed, watch),
        )
        pool.shutdown(wait=False)
    return known[fleet]


def what_is_enough(placing: Placing, plan: Plan, result: Result, settings: Settings, monitor: Monitor) -> list[str]:
    """Cures for a fleet that leaves streets unreached. Each is shown to work, and a lesser one may exist."""
    hopeless = placing.covering.ideal.unreached
    advice = [_beyond_all_posts(placing)] if hopeless else []
    if limits := seek_limits_of_reach(placing, plan, settings.seed, monitor):
        monitor.stage(tr("Finding what would be enough"))
        least = limits.least_unreached.result()
        larger = limits.reaching_plan.result()
        if not placing.space.thinned and least > hopeless:
            result.figures["least_unreached"] = least
            advice.append(tr("No plan of this fleet leaves fewer than {count:,} unreached.", count=least))
        if larger is not None:
            result.figures["extra_units_needed"] = extra = max(1, len(larger) - len(plan))
            advice.append(
                tr("A fleet larger by {count:,}, in the same mix, reaches the others.", count=extra)
                if hopeless
                else tr("A fleet larger by {count:,}, in the same mix, reaches every street.", count=extra)
            )
    if (worst := result.figures["worst_minutes"]) is not None:
        result.figures["minutes_needed"] = minutes = math.ceil(worst * 10) / 10
        advice.append(tr("This fleet is enough for an outer limit of {minutes:g} minutes.", minutes=minutes))
    return advice


def add_cover_gain(placing: Placing, plan: Plan, result: Result, settings: Settings, monitor: Monitor) -> None:
    """What giving up the outer limit would gain, for a fleet that cannot meet it anyway."""
    monitor.stage(tr("Finding what the goal of covering would gain"))
    free = replace(placing.covering, required=np.zeros_like(placing.covering.required))
    other = police.search_roughly(free, side_effort(settings, len(plan)), Watch(stop=monitor.stop), plan)
    own = placing.covered_share(plan, placing.demand)
    result.figures["cover_goal_share"] = share = max(own, placing.covered_share(other, placing.demand))
    text = tr(
        "This fleet cannot reach every street. With the goal “cover”, which stops trying to, it would cover "
        "{share}: a gain of {points:.1f} points.",
        share=share_words(placing.demand, shown_share(share)),
        points=100 * (share - own),
    )
    result.summary.insert(2, text)


def _repeated(units: Deployment, size: int) -> Deployment:
    chosen = np.arange(size) * len(units.kinds) // size
    return Deployment(units.kinds[chosen], units.junctions[chosen])


def _least_to_keep_up(
    assessment: Assessment, calls: response.CallModel, placing: Placing | None, monitor: Monitor
) -> int | None:
    """At good posts where there is a search, and else at the same posts."""
    case: Case = assessment.case

    def table_of(size: int) -> np.ndarray:
        units = _repeated(assessment.units, size)
        if isinstance(placing, BusyPlacing):
            units = placing.space.units(
                placing.search(size, side_effort(Settings(threads=1), size), Watch(stop=monitor.stop))
            )
        return case.table(units)

    most = min(case.most_simulated_units, _MOST_UNITS_TRIED)
    return response.least_to_keep_up(table_of, calls, len(assessment.units.kinds), most, Watch(stop=monitor.stop))


def add_least_fleet(assessment: Assessment, placing: Placing | None, result: Result, monitor: Monitor) -> None:
    """For a fleet that cannot keep up. The advice joins the sentence that says so, which becomes a warning too."""
    workload = assessment.demand.workload
    if workload is None or assessment.verdict is not None:
        return
    monitor.stage(tr("Finding the least fleet that keeps up"))
    result.figures["least_units"] = least = _least_to_keep_up(assessment, workload.model, placing, monitor)
    if least is None:
        on_scene = int(workload.model.per_hour * workload.model.mean_service / 60)
        advice = tr("It takes more than {count:,} units.", count=max(on_scene, len(assessment.units.kinds), 2))
    else:
        advice = tr(
            "The least fleet that can keep up has {count:,} units, and it takes more than that to be in time.",
            count=least,
        )
    place = 0 if assessment.case.goal == "calls" else 2
    result.summary[place] += " " + advice
    result.warnings.append(result.summary[place])
