"""The search for posts under the goal of calls, from a covering plan that it is then compared with."""

from dataclasses import replace
from typing import NamedTuple

from ...solvers import police, response
from ...solvers.police import Plan
from ...solvers.search import Clock, Outcome, Settings, Watch
from ..catalogue.language import tr
from ..entry.monitor import Monitor
from .placing import BusyPlacing, effort
from .progress import calls_headline

_COVERING_EFFORT = 160  # iterations for each unit
_COVERING_TIME = 0.12  # of a time limit


class BusyPlan(NamedTuple):
    outcome: Outcome[Plan]
    covering: Plan  # what the goal of covering gives the same fleet


def _best_of(placing: BusyPlacing, plans: list[Plan | None]) -> Plan:
    """The guide is an estimate, so its plan may lose to one that was there before."""

    def rank(plan: Plan) -> tuple[int, float]:
        share, unreached = placing.standing(plan)
        return unreached, -(share or 0.0)

    return min(
        (plan for plan in plans if plan is not None and not police.broken_rules(placing.covering, plan)), key=rank
    )


def busy_plan(placing: BusyPlacing, settings: Settings, monitor: Monitor) -> BusyPlan:
    space = placing.space
    calls = placing.calls
    hopeless = calls.per_hour * calls.mean_service / 60 >= 2 * placing.size
    quiet = Watch(stop=monitor.stop)
    problem = None
    if not hopeless:
        monitor.stage(tr("Finding the calls near each post"))
        problem = placing.problem(placing.size, settings.threads, quiet)
        monitor.stage(tr("Searching"))
    clock = Clock(settings.time_limit)
    quick = effort(settings, placing.size, _COVERING_EFFORT, settings.with_time(_COVERING_TIME).time_limit)
    plan = covering = placing.covering_plan(placing.size, quick, quiet, placing.covering.start)
    iterations = 0
    if problem is not None:
        start = covering if space.earlier is None else space.plan(space.earlier)
        rest = replace(settings, time_limit=None if clock.limit is None else clock.left)
        watch = space.watch(monitor, calls_headline())
        plan, iterations = response.search_plan(replace(problem, start=start), rest, watch)
    seconds = clock.seconds
    monitor.stage(tr("Simulating the calls"))
    plan = _best_of(placing, [plan, covering, *space.known_plans])
    share, unreached = placing.standing(plan)
    return BusyPlan(
        Outcome(plan, share or 0.0, share is not None and not unreached, None, seconds, iterations), covering
    )
