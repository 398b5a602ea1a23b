"""The three methods, each behind the same care for shipments that cannot arrive."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import Flags
from ..errors import CancelledError, InputError
from ..search import Clock, Method, Outcome, Settings, Watch
from .choices import list_choices
from .exact import solve_exact
from .problem import Plan, Problem, outcome_of, plan_from_parts, ranked
from .published import solve_published
from .tabu import is_small, solve_tabu

_TINY_PAIRS = 2000  # of a shipment and an arc: HiGHS often settles so small a case in seconds
_TINY_SECONDS = 8.0
_PROOF = 1e-7  # of a cost


def _tabu_then_highs(problem: Problem, settings: Settings, watch: Watch) -> Outcome[Plan]:
    """The best plan of a tiny case may fill its vehicles to the brim, which moves seldom hit on.

    HiGHS stops by the clock, so it stays out of a run that is limited by iterations and must be repeatable.
    """
    if settings.iterations is not None or not is_small(problem) or list_choices(problem, _TINY_PAIRS) is None:
        return solve_tabu(problem, settings, watch)
    clock = Clock(settings.time_limit)
    found = solve_tabu(problem, settings.with_time(0.5), watch.part(0.0, 0.5))
    if watch.stop.is_set() or (found.feasible and found.objective <= (found.bound or 0.0) * (1 + _PROOF)):
        return found
    try:
        exact = solve_exact(
            problem, replace(settings, time_limit=clock.left if clock.limit else _TINY_SECONDS), watch.silent()
        )
    except CancelledError:
        return found
    best = min(found, exact, key=lambda outcome: ranked(problem, outcome.solution).rank)
    bound = max(found.bound or 0.0, exact.bound or 0.0) if found.feasible and exact.feasible else best.bound
    return outcome_of(problem, best.solution, bound, clock.seconds, found.iterations)


_SEARCHES = {"tabu": _tabu_then_highs, "published": solve_published, "exact": solve_exact}


def can_arrive(problem: Problem) -> Flags:
    """By shipment: whether some chain of services would deliver it in time, if they had room."""
    shipments = problem.shipments
    return shipments.ready + problem.guide.least_time[shipments.destination, shipments.origin] <= shipments.due


def solve(problem: Problem, method: str, settings: Settings, watch: Watch) -> Outcome[Plan]:
    """Shipments that have no way to arrive are set aside, so that the rest get the full search and bound."""
    if method == "published" and problem.limits_loads:
        raise InputError(
            "The published method knows no weights, whole shipments or limit on transfers. Use the tabu method."
        )
    possible = can_arrive(problem)
    if not possible.any():
        return outcome_of(problem, plan_from_parts([]), 0.0, 0.0)
    if settings.start is not None:
        start = settings.start._replace(shipment=np.cumsum(possible)[settings.start.shipment] - 1)
        settings = replace(settings, start=start)
    found = _SEARCHES[method](problem if possible.all() else problem.only(possible), settings, watch)
    plan = found.solution._replace(shipment=np.flatnonzero(possible)[found.solution.shipment])
    return outcome_of(problem, plan, found.bound, found.seconds, found.iterations)


def _run(method: str, problem: Problem, settings: Settings, watch: Watch) -> Outcome[Plan]:
    return solve(problem, method, settings, watch)


METHODS: dict[str, Method[Problem, Plan]] = {name: partial(_run, name) for name in _SEARCHES}
