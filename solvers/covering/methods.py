"""The tabu and exact methods for each goal."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from .. import location
from ..location.problem import ROUNDING, Plan
from ..search import Method, Outcome, Progress, Settings, Watch, checked_bound
from .attempts import Question, missed_weight_problem
from .levels import Attempt, Budget, Descent, radii_between
from .placing import with_more_sites, with_short_trips
from .problem import COVER, FEWEST, Problem, evaluate, shortest_trips, time_to_serve
from .reach import reach_within

_SERVING_SHARE = 0.4  # of a time limit, to serve the most before the worst trip is shortened


def _served(problem: Problem, plan: Plan) -> float:
    return float(problem.weights[np.isfinite(shortest_trips(problem, plan))].sum())


def _most_served(problem: Problem, count: int, budget: Budget, method: str, share: float = 1.0) -> tuple[Plan, float]:
    """The plan, and a weight that no plan can pass. `share` is of the time that is left."""
    reach = reach_within(problem, math.inf)
    kept = np.flatnonzero(problem.kept)
    free = min(count - len(kept), len(reach.sites))
    if free == 0:
        return with_more_sites(problem, kept, count), reach.settled
    servable = reach.settled + float(problem.weights[reach.customers].sum())

    def report(progress: Progress) -> None:
        plan = None if progress.solution is None else np.union1d(kept, reach.sites[progress.solution])
        budget.show(servable - (progress.objective or 0.0), plan)

    settings = replace(budget.settings, time_limit=budget.clock.limit and share * budget.clock.left)
    if budget.start is not None:
        settings = replace(settings, start=np.flatnonzero(np.isin(reach.sites, budget.start))[:free])
    watch = Watch(report, budget.watch.stop) if problem.goal == COVER else budget.quiet
    outcome = location.METHODS[method](missed_weight_problem(problem, reach, free), settings, watch)
    budget.iterations += outcome.iterations
    plan = with_more_sites(problem, np.union1d(kept, reach.sites[outcome.solution]), count)
    return plan, servable - (outcome.bound or 0.0)


def _descend(descent: Descent[Plan], method: str) -> tuple[Plan, float]:
    if method == "exact":
        descent.settle()
    else:
        descent.search()
    return descent.best, descent.bound


def _fewest(problem: Problem, budget: Budget, method: str) -> tuple[Plan, float]:
    servable = problem.weights[np.isfinite(problem.trips.min(axis=0))].sum()
    question = Question(replace(problem, needed=min(problem.needed, servable)), math.inf, budget)
    ask = question.prove if method == "exact" else question.search
    everywhere = np.arange(len(problem.kept))
    start = question.search(len(everywhere), everywhere, 0).solution if budget.start is None else budget.start
    if start is None:
        raise ValueError("All sites together must serve what can be served.")

    def attempt(count: float, best: Plan, effort: int) -> Attempt[Plan]:
        return ask(int(count), best if len(best) < 2 * count else best[:0], effort)

    counts = np.arange(problem.kept.sum(), len(start) + 1.0)
    return _descend(Descent(counts, start, len, attempt, budget), method)


def _shortest_worst(problem: Problem, count: int, budget: Budget, method: str) -> tuple[Plan, float]:
    start = with_more_sites(problem, np.flatnonzero(problem.kept), count) if budget.start is None else budget.start
    if problem.shortfall(_served(problem, start)):
        start = _most_served(problem, count, budget, method, _SERVING_SHARE)[0]
        problem = replace(problem, needed=min(problem.needed, _served(problem, start)))
    question = None

    def worst_trip(plan: Plan) -> float:
        return time_to_serve(shortest_trips(problem, plan), problem.weights, problem.target)

    def attempt(radius: float, best: Plan, effort: int) -> Attempt[Plan]:
        nonlocal question
        if question is None or question.radius != radius:
            question = Question(problem, radius, budget)
        answer = (question.prove if method == "exact" else question.search)(count, best, effort)
        return answer if answer.solution is None else Attempt(with_more_sites(problem, answer.solution, count))

    least = time_to_serve(problem.trips.min(axis=0), problem.weights, problem.target)
    radii = radii_between(problem.trips, least, worst_trip(start))
    return _descend(Descent(radii, start, worst_trip, attempt, budget), method)


def solve(problem: Problem, settings: Settings, watch: Watch, method: str) -> Outcome[Plan]:
    """The bound on the fewest sites or the worst trip holds for the plans that are no shorter of the needed weight."""
    budget = Budget(settings, watch)
    radius = math.inf
    if problem.goal == FEWEST or problem.count is None:
        plan, bound = _fewest(problem, budget, method)
    elif problem.goal == COVER:
        plan, bound = _most_served(problem, problem.count, budget, method)
    else:
        plan, bound = _shortest_worst(problem, problem.count, budget, method)
        radius = evaluate(problem, plan).objective
    shorter = with_short_trips(problem, plan, radius)
    # Those who are beyond the radius can lose their site.
    plan = shorter if evaluate(problem, shorter).shortfall <= evaluate(problem, plan).shortfall else plan
    score = evaluate(problem, plan)
    is_met = math.isclose(bound, score.objective, rel_tol=ROUNDING)
    checked = checked_bound(score.objective if is_met else bound, score.objective, maximising=problem.goal == COVER)
    return Outcome(plan, score.objective, score.feasible, checked, budget.clock.seconds, budget.iterations)


METHODS: dict[str, Method[Problem, Plan]] = {name: partial(solve, method=name) for name in ("tabu", "exact")}
