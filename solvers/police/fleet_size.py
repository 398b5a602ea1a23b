"""How many units of a given mix are needed, and what each further one buys."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Integers
from ..search import Clock, Outcome, Progress, Settings, Watch
from .problem import Plan, Problem, evaluate
from .tabu import search_plan

_TRIES = 150  # iterations for each unit before a size is given up
_CURVE_EFFORT = 160  # iterations for each unit at a point of the curve, when no limit is set


def fleet_of_size(problem: Problem, size: int) -> Integers:
    """So many units in the mix of the problem's fleet, as far as there are posts for them.

    Sainte-Laguë's rule gives out one unit at a time, so a larger fleet never has fewer of any type.
    """
    fleet = problem.fleet - problem.free_fleet
    room = problem.allowed.reshape(len(fleet), -1).sum(axis=1)
    for _ in range(size - fleet.sum()):
        claims = np.where(fleet < room, problem.fleet / (2.0 * fleet + 1.0), 0.0)
        if not claims.any():
            break
        fleet[claims.argmax()] += 1
    return fleet


def _greedy(problem: Problem, settings: Settings, start: Plan | None) -> Outcome[Plan]:
    return search_plan(problem, Settings(0.0, None, settings.seed, 1), Watch(), start)


def smallest_fleet(
    problem: Problem, settings: Settings, watch: Watch, start: Plan | None = None, above: int = 0
) -> Plan | None:
    """The smallest plan found, of more than `above` units, that reaches every segment that can be reached.

    None if it was stopped before it had one. A smaller one may exist.
    """
    clock = Clock(settings.time_limit)
    bare = replace(problem, weights=np.zeros_like(problem.weights), backup=0.0)

    def resized(size: int) -> Problem:
        return replace(bare, fleet=fleet_of_size(problem, size))

    def reaches_all(plan: Plan) -> bool:
        return evaluate(bare, plan).unreached <= bare.ideal.unreached

    least = max(above + 1, int((problem.fleet - problem.free_fleet).sum()))
    size, plan = least, _greedy(resized(least), settings, start).solution
    while not reaches_all(plan):
        if watch.stop.is_set() or len(plan) < size:
            return None
        size += max(1, size // 4)
        plan = _greedy(resized(size), settings, plan).solution
    stride = max(1, len(plan) // 8)
    while stride and len(plan) > least and clock.left and not watch.stop.is_set():
        size = max(least, len(plan) - stride)
        limit = None if clock.limit is None else clock.left / 2
        effort = Settings(limit, settings.iterations or _TRIES * max(size, 10), settings.seed, settings.threads)
        attempt = search_plan(resized(size), effort, Watch(stop=watch.stop), plan).solution
        plan, stride = (attempt, stride) if reaches_all(attempt) else (plan, stride // 2)
    return plan


def _within(watch: Watch, index: int, count: int) -> Callable[[Progress], None]:
    return lambda progress: watch.report(progress._replace(fraction=(index + progress.fraction) / count))


def fleet_curve(
    problem: Problem, sizes: Sequence[int], settings: Settings, watch: Watch, known: Plan | None = None
) -> list[Outcome[Plan]]:
    """A plan for each of the rising sizes. Each starts from the one before, or from `known` at that one's size.

    Reaching more streets within the outer limit can cost coverage. Where it would make the curve fall, the
    point is the smaller plan with units added.
    """
    clock = Clock(settings.time_limit)
    outcomes: list[Outcome[Plan]] = []
    for index, size in enumerate(sizes):
        sized = replace(problem, fleet=fleet_of_size(problem, size))
        before = outcomes[-1].solution if outcomes else None
        if clock.limit is None:
            effort = replace(settings, iterations=settings.iterations or _CURVE_EFFORT * max(size, 10))
        else:
            effort = replace(settings, time_limit=clock.left * size / sum(sizes[index:]))
        start = known if known is not None and len(known) == size else before
        outcome = search_plan(sized, effort, Watch(_within(watch, index, len(sizes)), watch.stop), start)
        if before is not None and evaluate(sized, outcome.solution).covered < evaluate(sized, before).covered:
            outcome = _greedy(sized, settings, before)
        outcomes.append(outcome)
    return outcomes
