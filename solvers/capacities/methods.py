"""The tabu and exact methods for each goal."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..covering.levels import Attempt, Budget, Descent, radii_between
from ..covering.problem import COVER, FEWEST, SAME_WEIGHT
from ..highs import Solved, solve_model
from ..location.core import is_unfinished, is_whole
from ..location.problem import PROOF_TOLERANCE, Plan
from ..search import Clock, Found, Method, Outcome, Progress, Settings, Stall, Watch, checked_bound, run_rounds
from .bound import CapacityRelaxation
from .exact import Formulation
from .problem import COST, Assignment, Problem, evaluate, keeps_rules, part_trips, unserved_weight
from .searcher import Searcher, standing
from .starts import most_room, nearest_assignment, resized, without_capacities
from .tables import Tables, build_tables

_SHORT_SEARCH = 40  # moves for each candidate and customer, at the least effort
_LARGEST_SIZE = 2500  # candidates and customers that count towards the length of a search
_STALL = 300_000  # moves without a gain
_STALL_GAIN = 1e-3  # a smaller share of the cost is no progress
_BOUND_SHARE = 0.15  # of the time that is left
_POLISH_SHARE = 0.1  # of a time limit, to shorten the trips once the goal is settled
_MORE_SITES = 1.1  # times as many are tried, while they are too few


class _Run:
    def __init__(self, problem: Problem, budget: Budget, *, is_exact: bool) -> None:
        self.problem = problem
        self.budget = budget
        self.is_exact = is_exact
        self.tables = build_tables(problem)
        self.short = _SHORT_SEARCH * min(sum(problem.trips.shape), _LARGEST_SIZE)

    def served(self, assignment: Assignment) -> float:
        return float(assignment.weight.sum())

    def within(self, radius: float) -> Tables:
        return self.tables._replace(radius=min(self.tables.radius, float(np.float32(radius))))

    def search(
        self,
        tables: Tables,
        start: Plan,
        settings: Settings,
        is_enough: Callable[[Found], bool],
        *,
        shown: bool = False,
        known: Assignment | None = None,
    ) -> Assignment:
        problem = self.problem
        budget = self.budget
        objective = 0.0

        def report(progress: Progress) -> None:
            nonlocal objective
            if progress.solution is not None:
                objective = evaluate(problem, progress.solution).objective
            budget.show(objective, progress.solution)

        searchers = [
            Searcher(problem, tables, start, settings.seed, stream, known) for stream in range(settings.threads)
        ]
        watch = Watch(report, budget.watch.stop) if shown else budget.quiet
        stall = Stall(min(_STALL, 40 * self.short), _STALL_GAIN)
        found, moves = run_rounds(searchers, settings, watch, budget.clock, stall, is_enough)
        budget.iterations += moves
        return found.solution

    def first_search(self, start: Plan, effort: int, is_enough: Callable[[Found], bool], *, shown: bool) -> Assignment:
        if self.budget.start is not None:
            return self.budget.start
        return self.search(self.tables, start, self.budget.part(effort * self.short), is_enough, shown=shown)

    def search_on(self, best: Assignment, is_enough: Callable[[Found], bool]) -> Assignment:
        """With all that is left of the limits, or for the exact method briefly."""
        budget = self.budget
        settings = replace(budget.settings, seed=budget.settings.seed + 1)
        if self.is_exact:
            settings = budget.part(self.short)
        elif settings.iterations is not None:
            settings = budget.part(max(0, settings.iterations - budget.iterations))
        if is_enough(standing(self.problem, best)) or budget.halted():
            return best
        return self.search(self.tables, best.plan, settings, is_enough, shown=True, known=best)

    def better(self, one: Assignment, other: Assignment) -> Assignment:
        return min(one, other, key=lambda assignment: standing(self.problem, assignment).rank)

    def solve_form(self, form: Formulation, best: Assignment, *, for_cost: bool) -> tuple[Assignment, Solved]:
        budget = self.budget
        needed = self.problem.weights.sum() - unserved_weight(self.problem, best)
        model = form.model(form.costs, needed) if for_cost else form.model(-form.served, 0.0)
        solved = solve_model(model, budget.clock, budget.quiet, seed=budget.settings.seed, start=form.values(best))
        if solved.values is not None and keeps_rules(self.problem, found := form.assignment(solved.values)):
            best = self.better(best, found)
        return best, solved

    def cost_bound(self, best: Assignment) -> float:
        problem = self.problem
        budget = self.budget
        trips = np.full(len(problem.weights), part_trips(problem, best).max(initial=0.0))
        trips[best.customer] = part_trips(problem, best)
        relaxation = CapacityRelaxation(problem, self.tables, trips * problem.rates, unserved_weight(problem, best))
        clock = Clock(budget.clock.limit and _BOUND_SHARE * budget.clock.left)
        cost = standing(problem, best).objective
        while is_unfinished(relaxation) and clock.left and not budget.watch.stop.is_set():
            relaxation.advance(cost)
        is_integral = not problem.split and is_whole(problem.opening) and is_whole(problem.rates)
        is_integral = is_integral and all(is_whole(row) for row in problem.trips)
        return float(math.ceil(relaxation.value)) if is_integral else relaxation.value

    def least_cost(self, start: Outcome[Plan]) -> tuple[Assignment, float]:
        problem = self.problem
        best = self.first_search(start.solution, 1, lambda _: False, shown=True)
        bound = self.cost_bound(best)
        if start.feasible and not unserved_weight(problem, best):
            bound = max(bound, start.bound or 0.0)
        best = self.search_on(best, lambda found: found.rank <= (0, bound * (1 + PROOF_TOLERANCE)))
        if self.is_exact and not self.budget.halted():
            form = Formulation(problem, self.tables)
            if unserved_weight(problem, best):
                best = self.solve_form(form, best, for_cost=False)[0]
            best, solved = self.solve_form(form, best, for_cost=True)
            bound = max(bound, solved.bound or 0.0)
        return best, bound

    def most_served(self, start: Outcome[Plan]) -> tuple[Assignment, float]:
        problem = self.problem
        bound = min(float(problem.weights.sum()), float(most_room(problem)[len(start.solution)]))
        if problem.goal == COVER and start.bound is not None:
            bound = min(bound, start.bound)
        shown = problem.goal == COVER

        def is_enough(found: Found) -> bool:
            return self.served(found.solution) >= bound * (1 - SAME_WEIGHT)

        effort = 1 if shown else 4
        best = self.first_search(start.solution, effort, is_enough, shown=shown)
        if shown:
            best = self.search_on(best, is_enough)
        if self.is_exact and not self.budget.halted() and not is_enough(standing(problem, best)):
            form = Formulation(problem, self.tables)
            best, solved = self.solve_form(form, best, for_cost=False)
            bound = bound if solved.bound is None else min(bound, -solved.bound * form.unit)
        return best, bound

    def attempt(self, count: int, radius: float, needed: float, best: Assignment, effort: int) -> Attempt[Assignment]:
        """Look for so many sites that serve the needed weight within the radius."""
        if not effort:
            return Attempt()
        problem = replace(self.problem, count=count or None, needed=needed)
        tables = self.within(radius)._replace(is_counted=True)
        budget = self.budget

        def is_enough(assignment: Assignment) -> bool:
            return not problem.shortfall(self.served(assignment))

        start = resized(problem, tables, best, count)
        found = self.search(
            tables, start, budget.part(effort * self.short // 4), lambda found: is_enough(found.solution)
        )
        if is_enough(found) or not self.is_exact or budget.halted():
            return Attempt(found if is_enough(found) else None)
        form = Formulation(problem, tables)
        model = form.model(np.zeros(len(form.costs)), problem.target)
        solved = solve_model(model, budget.clock, budget.quiet, seed=budget.settings.seed)
        if solved.values is None:
            return Attempt(impossible=solved.infeasible)
        found = form.assignment(solved.values)
        return Attempt(found if is_enough(found) and keeps_rules(problem, found) else None)

    def descend(self, descent: Descent[Assignment]) -> tuple[Assignment, float]:
        if self.is_exact:
            descent.settle()
        else:
            descent.search()
        return descent.best, descent.bound

    def enough_sites(self, plan: Plan, least: int) -> Assignment:
        """Open more and more sites, until they serve the needed weight or more sites serve no more."""
        problem = self.problem
        tables = self.tables._replace(is_counted=True)
        most = len(problem.kept)

        def is_enough(found: Found) -> bool:
            return not problem.shortfall(self.served(found.solution))

        best = self.search(tables, plan, self.budget.part(0), is_enough)
        count = min(most, max(least, len(plan)))
        stalled = 0
        while problem.shortfall(self.served(best)) and stalled < 2:
            found = self.search(
                tables, resized(problem, tables, best, count), self.budget.part(self.short // 4), is_enough
            )
            stalled = 0 if self.served(found) > self.served(best) else stalled + 1
            best = best if stalled else found
            count = min(most, math.ceil(_MORE_SITES * count) + stalled)
        if self.is_exact and problem.shortfall(self.served(best)) and not self.budget.halted():
            best = self.solve_form(Formulation(problem, self.tables), best, for_cost=False)[0]
        return best

    def fewest(self, start: Outcome[Plan]) -> tuple[Assignment, float]:
        problem = self.problem
        room = most_room(problem) + SAME_WEIGHT * problem.weights.sum()
        best = self.budget.start or self.enough_sites(start.solution, int(np.searchsorted(room, problem.target)))
        needed = min(problem.target, self.served(best))
        least = max(int(np.searchsorted(room, needed)), int(problem.kept.sum()))
        if not problem.shortfall(needed):
            least = max(least, int(start.bound or 0))

        def attempt(count: float, best: Assignment, effort: int) -> Attempt[Assignment]:
            return self.attempt(int(count), math.inf, needed, best, effort)

        counts = np.arange(least, len(best.plan) + 1.0)
        return self.descend(Descent(counts, best, lambda found: len(found.plan), attempt, self.budget))

    def shortest_worst(self, start: Outcome[Plan]) -> tuple[Assignment, float]:
        problem = self.problem
        best = self.most_served(start)[0]
        needed = min(problem.target, self.served(best))
        least = 0.0 if problem.shortfall(needed) else start.bound or 0.0

        def worst_trip(assignment: Assignment) -> float:
            return float(part_trips(problem, assignment).max(initial=0.0))

        def attempt(radius: float, best: Assignment, effort: int) -> Attempt[Assignment]:
            return self.attempt(len(best.plan), radius, needed, best, effort)

        radii = radii_between(problem.trips, least, worst_trip(best))
        return self.descend(Descent(radii, best, worst_trip, attempt, self.budget))

    def with_short_trips(self, best: Assignment, limit: float | None) -> Assignment:
        """As good for the goal, and with less travel."""
        problem = self.problem
        radius = math.inf if problem.goal in (COVER, FEWEST) else evaluate(problem, best).objective
        self.budget.clock.limit = limit
        tables = self.within(radius)._replace(is_counted=True)
        return self.search(tables, best.plan, self.budget.part(self.short), lambda _: False, known=best)


def _is_proven(outcome: Outcome[Plan]) -> bool:
    return outcome.bound is not None and math.isclose(outcome.bound, outcome.objective, rel_tol=2 * PROOF_TOLERANCE)


def solve(problem: Problem, settings: Settings, watch: Watch, method: str) -> Outcome[Assignment]:
    """The bound holds for the plans that serve as much of the needed weight."""
    budget = Budget(settings.with_time(1 if problem.goal == COST else 1 - _POLISH_SHARE), watch)
    start = without_capacities(problem, budget)
    best = nearest_assignment(problem, start.solution)
    bound = start.bound or 0.0
    if not (_is_proven(start) and start.feasible and keeps_rules(problem, best)):
        run = _Run(problem, budget, is_exact=method == "exact")
        goals = {COST: run.least_cost, COVER: run.most_served, FEWEST: run.fewest}
        best, bound = goals.get(problem.goal, run.shortest_worst)(start)
        if problem.goal != COST:
            best = run.with_short_trips(best, settings.time_limit)
    score = evaluate(problem, best)
    is_met = math.isclose(bound, score.objective, rel_tol=PROOF_TOLERANCE)
    checked = checked_bound(score.objective if is_met else bound, score.objective, maximising=problem.goal == COVER)
    return Outcome(best, score.objective, score.feasible, checked, budget.clock.seconds, budget.iterations)


METHODS: dict[str, Method[Problem, Assignment]] = {name: partial(solve, method=name) for name in ("tabu", "exact")}
