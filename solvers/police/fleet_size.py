"""How many units of a given mix are needed, and what each further one buys."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Integers
from ..search import Clock, Outcome, Settings, Watch
from .problem import Plan, Problem, cover_counts, evaluate
from .runs import members, row_sums, take_rows
from .tabu import search_plan

_GROWTH = 4  # a fleet that is not enough grows by this fraction of itself
_FIRST_STRIDE = 8  # and one that is enough first shrinks by this one
_QUICK_TRIES = 300  # iterations at each size, in the search whose answer is only advice
_FEWEST_UNITS = 10  # a smaller fleet is cheap to search, and gets as many iterations as this one
_TRIES = 150  # iterations for each unit before a size is given up
_CURVE_EFFORT = 160  # iterations for each unit at a point of the curve, when no limit is set
_KNOWN_EFFORT = 4  # times that, for the smallest fleet: it is on the map, and few of its plans reach every street


def fleet_of_size(problem: Problem, size: int, *, shared_posts: bool = False) -> Integers:
    """So many units in the mix of the problem's fleet, as far as there are posts for them.

    Sainte-Laguë's rule gives out one unit at a time, so a larger fleet never has fewer of any type.
    """
    fleet = problem.fleet - problem.free_fleet
    room = problem.allowed.reshape(len(fleet), -1).sum(axis=1)
    if shared_posts:
        room = np.where(room > 0, size, 0)
    for _ in range(size - fleet.sum()):
        claims = np.where(fleet < room, problem.fleet / (2.0 * fleet + 1.0), 0.0)
        if not claims.any():
            break
        fleet[claims.argmax()] += 1
    return fleet


def _greedy(problem: Problem, seed: int, start: Plan | None) -> Outcome[Plan]:
    return search_plan(problem, Settings(0.0, None, seed, 1), Watch(), start)


class _Reaching:
    """Plans of any size that are judged only by the segments that they leave unreached."""

    def __init__(self, problem: Problem, seed: int, watch: Watch) -> None:
        self._mix = problem
        self._bare = replace(problem, weights=np.zeros_like(problem.weights), backup=0.0)
        self._seed = seed
        self._watch = watch.silent()
        self.least = max(1, int((problem.fleet - problem.free_fleet).sum()))

    def _sized(self, size: int) -> Problem:
        return replace(self._bare, fleet=fleet_of_size(self._mix, size))

    def _is_enough(self, plan: Plan) -> bool:
        return evaluate(self._bare, plan).unreached <= self._bare.ideal.unreached

    def _without_least_useful(self, plan: Plan, fleet: Integers) -> Plan:
        """The units that go are those that alone reach the fewest segments."""
        bare = self._bare
        covers = bare.coverage.covers
        counts = cover_counts(covers, plan, bare.coverage.segments).ravel()
        required = np.concatenate([np.zeros_like(bare.required), bare.required])
        while (surplus := bare.count_by_type(plan) > fleet).any():
            losses = row_sums(take_rows(covers, plan), (required & (counts == 1)).astype(np.float64))
            leaving = np.where(surplus[plan // bare.posts], losses, np.inf).argmin()
            counts[members(covers, plan[leaving])] -= 1
            plan = np.delete(plan, leaving)
        return plan

    def grown(self, size: int, start: Plan | None) -> Plan | None:
        """Units are added greedily until there are enough. None if it is stopped, or if the posts run out."""
        plan = _greedy(self._sized(size), self._seed, start).solution
        while not self._is_enough(plan):
            if self._watch.stop.is_set() or len(plan) < size:
                return None
            size += max(1, size // _GROWTH)
            plan = _greedy(self._sized(size), self._seed, plan).solution
        return plan

    def shrunk(self, plan: Plan, least: int, effort: Callable[[int], Settings | None]) -> Plan:
        """Units are taken away in ever smaller steps. `effort` is for the search at a size, or None to give up."""
        stride = max(1, len(plan) // _FIRST_STRIDE)
        while stride and len(plan) > least and not self._watch.stop.is_set():
            size = max(least, len(plan) - stride)
            if (settings := effort(size)) is None:
                break
            sized = self._sized(size)
            attempt = search_plan(sized, settings, self._watch, self._without_least_useful(plan, sized.fleet)).solution
            if self._is_enough(attempt):
                plan = attempt
            else:
                stride //= 2
        return plan


def reaching_fleet(problem: Problem, seed: int, watch: Watch) -> Plan | None:
    """A small plan in the fleet's mix that reaches every segment that can be reached. None if it was stopped first.

    It is quick, and no clock bears on it. `smallest_fleet` goes on from it, so that the two never disagree.
    """
    reaching = _Reaching(problem, seed, watch)
    plan = reaching.grown(reaching.least, None)
    quick = Settings(None, _QUICK_TRIES, seed, 1)
    return None if plan is None else reaching.shrunk(plan, reaching.least, lambda size: quick)


def smallest_fleet(
    problem: Problem, settings: Settings, watch: Watch, start: Plan | None = None, above: int = 0
) -> Plan | None:
    """The smallest plan found, of more than `above` units, that reaches every segment that can be reached.

    None if it was stopped before it had one. A smaller one may exist.
    """
    clock = Clock(settings.time_limit)
    reaching = _Reaching(problem, settings.seed, watch)
    least = max(above + 1, reaching.least)
    if start is None and not above:
        plan = reaching_fleet(problem, settings.seed, watch)
    else:
        plan = reaching.grown(least, start)

    def effort(size: int) -> Settings | None:
        seconds = None if clock.limit is None else clock.left / 2
        iterations = settings.iterations or _TRIES * max(size, _FEWEST_UNITS)
        return replace(settings, time_limit=seconds, iterations=iterations) if clock.left else None

    return None if plan is None else reaching.shrunk(plan, least, effort)


def fleet_curve(
    problem: Problem, sizes: Sequence[int], settings: Settings, watch: Watch, known: Plan | None = None
) -> list[Outcome[Plan]]:
    """A plan for each of the rising sizes. Each starts from the one before, or from `known` at that one's size.

    Reaching more streets within the outer limit can cost coverage. Where it would make the curve fall, the
    point is the smaller plan with units added.
    """
    clock = Clock(settings.time_limit)
    outcomes: list[Outcome[Plan]] = []
    is_known = [known is not None and len(known) == size for size in sizes]
    work = [max(size, _FEWEST_UNITS) * (_KNOWN_EFFORT if flag else 1) for size, flag in zip(sizes, is_known)]
    for index, size in enumerate(sizes):
        sized = replace(problem, fleet=fleet_of_size(problem, size))
        before = outcomes[-1].solution if outcomes else None
        if clock.limit is None:
            effort = replace(settings, iterations=settings.iterations or _CURVE_EFFORT * work[index])
        else:
            effort = replace(settings, time_limit=clock.left * work[index] / sum(work[index:]))
        start = known if is_known[index] else before
        outcome = search_plan(sized, effort, watch.part(index / len(sizes), (index + 1) / len(sizes)), start)
        if before is not None and evaluate(sized, outcome.solution).covered < evaluate(sized, before).covered:
            outcome = replace(_greedy(sized, settings.seed, before), iterations=outcome.iterations)
        outcomes.append(outcome)
    return outcomes
