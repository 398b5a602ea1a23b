"""The search for posts under each goal, behind one face. Every question is answered through it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...solvers import police, response
from ...solvers.errors import CancelledError
from ...solvers.police import Plan
from ...solvers.search import Clock, Settings, Watch
from ..catalogue.fleet import MOST_UNITS, UnitGroup
from .case import Demand
from .search_space import SearchSpace
from .workload import likely_units

_FEWEST_UNITS = 10  # a smaller fleet is cheap to search, and gets as many iterations as this one
_CURVE_EFFORT = 40  # iterations for each busy unit at a point of the curve
_OUTGROWN = 2  # a fleet this many times larger than the guide was built for needs finer places


class Standing(NamedTuple):
    share: float | None  # the headline's; None where the fleet cannot keep up
    unreached: int


def effort(settings: Settings, units: int, each: int, seconds: float | None) -> Settings:
    """For a short search: `each` iteration for each unit, within any limit of the user's and these seconds."""
    iterations = each * max(units, _FEWEST_UNITS)
    if settings.iterations is not None:
        iterations = min(iterations, settings.iterations)
    return replace(settings, iterations=iterations, time_limit=seconds)


class Placing:
    """For the goals at which every unit is free. A size is a number of units in the mix of the fleet."""

    def __init__(self, space: SearchSpace, demand: Demand, covering: police.Problem) -> None:
        self.space = space
        self.demand = demand
        self.covering = covering
        self.size = int(covering.fleet.sum())
        self.least = max(1, len(covering.fixed) + len(covering.homes))
        self.iterations: Counter[int] = Counter()  # by size, of the searches so far

    @property
    def most(self) -> int:
        room = self.covering.allowed.reshape(len(self.covering.fleet), -1)[self.covering.fleet > 0].sum()
        return max(self.size, min(int(room), MOST_UNITS))

    def sized(self, size: int) -> police.Problem:
        return replace(self.covering, fleet=police.fleet_of_size(self.covering, size))

    def search(self, size: int, settings: Settings, watch: Watch, start: Plan | None = None) -> Plan:
        found = police.search_plan(self.sized(size), settings, watch, start)
        self.iterations[size] += found.iterations
        return found.solution

    def quick_plan(self, settings: Settings, watch: Watch) -> Plan:
        return police.search_roughly(self.covering, settings, watch)

    def curve(self, sizes: Sequence[int], settings: Settings, watch: Watch, known: Plan | None) -> list[Plan]:
        """A plan for each of the rising sizes. One of them may be `known`."""
        outcomes = police.fleet_curve(self.covering, sizes, settings, watch, known)
        self.iterations.update({len(outcome.solution): outcome.iterations for outcome in outcomes})
        return [outcome.solution for outcome in outcomes]

    def covered_share(self, plan: Plan, demand: Demand) -> float:
        coverage = self.covering.coverage
        inner, _ = police.cover_counts(coverage.covers, plan, coverage.segments)
        return float(demand.shown[inner > 0].sum() / (demand.shown.sum() or 1.0))

    def share(self, plan: Plan, demand: Demand) -> float | None:
        return self.covered_share(plan, demand)

    def standing(self, plan: Plan) -> Standing:
        return Standing(self.share(plan, self.demand), police.evaluate(self.covering, plan).unreached)

    def best_share(self) -> float:
        """That of a unit at every allowed post, which no fleet beats."""
        shown = self.demand.shown
        return float(shown[self.covering.coverable[: len(shown)]].sum() / (shown.sum() or 1.0))

    def likely_size(self) -> int:
        """Where the search for the fewest units begins."""
        return self.size


class BusyPlacing(Placing):
    """For the goal of calls reached in time. Units may share a post."""

    def __init__(self, space: SearchSpace, demand: Demand, covering: police.Problem, calls: response.CallModel) -> None:
        super().__init__(space, demand, covering)
        self.calls = calls
        self._built: response.Problem | None = None
        self._verdicts: dict[bytes, response.Verdict | None] = {}

    @property
    def most(self) -> int:
        return self.space.case.most_simulated_units

    def sized(self, size: int) -> police.Problem:
        return replace(self.covering, fleet=police.fleet_of_size(self.covering, size, shared_posts=True))

    def problem(self, size: int, threads: int, watch: Watch) -> response.Problem | None:
        """The guide's places are built for the first size, and again only for a much larger fleet. None on a stop."""
        covering = self.sized(size)
        built = self._built
        if built is None or size > _OUTGROWN * built.covering.fleet.sum():
            every_type = replace(covering, fleet=np.maximum(covering.fleet, self.covering.fleet > 0))
            try:
                built = response.new_problem(every_type, self.space.case.travel, self.calls, threads, watch.silent())
            except CancelledError:
                return None
            self._built = built
        return replace(built, covering=covering, calls=self.calls)

    def covering_plan(self, size: int, settings: Settings, watch: Watch, start: Plan | None) -> Plan:
        """As if every unit were free. Where units outnumber the allowed posts, the rest share them in turn."""
        problem = self.sized(size)
        surplus = np.maximum(problem.free_fleet - self.space.free_posts(problem), 0)
        plan = police.search_plan(replace(problem, fleet=problem.fleet - surplus), settings, watch, start).solution
        allowed = problem.allowed.reshape(len(surplus), -1)
        shared = [
            kind * problem.posts + np.resize(np.flatnonzero(allowed[kind]), surplus[kind])
            for kind in np.flatnonzero(surplus)
        ]
        return np.sort(np.concatenate([plan, *shared]))

    def search(self, size: int, settings: Settings, watch: Watch, start: Plan | None = None) -> Plan:
        problem = self.problem(size, settings.threads, watch)
        if problem is None:
            return self.covering_plan(size, settings, watch, start)
        plan, iterations = response.search_plan(replace(problem, start=start), settings, watch, trials=False)
        self.iterations[size] += iterations
        return plan

    def quick_plan(self, settings: Settings, watch: Watch) -> Plan:
        return self.search(self.size, settings, watch)

    def curve(self, sizes: Sequence[int], settings: Settings, watch: Watch, known: Plan | None) -> list[Plan]:
        """After a stop, the sizes that are left get no plan."""
        clock = Clock(settings.time_limit)
        plans: list[Plan] = []
        for index, size in enumerate(sizes):
            if known is not None and len(known) == size:
                plans.append(known)
            elif not watch.stop.is_set() or (known is None and size == self.size):
                seconds = None if clock.limit is None else clock.left * size / sum(sizes[index:])
                stage = watch.part(index / len(sizes), (index + 1) / len(sizes))
                start = plans[-1] if plans else None
                plans.append(self.search(size, effort(settings, size, _CURVE_EFFORT, seconds), stage, start))
        return plans

    def verdict(self, plan: Plan) -> response.Verdict | None:
        """Its arrays by unit are in the order of the plan."""
        if plan.tobytes() not in self._verdicts:
            self._verdicts[plan.tobytes()] = self.space.case.judge(self.space.units(plan), self.calls)
        return self._verdicts[plan.tobytes()]

    def share(self, plan: Plan, demand: Demand) -> float | None:
        if demand is self.demand or demand.workload is None:
            verdict = self.verdict(plan)
        else:
            verdict = self.space.case.judge(self.space.units(plan), demand.workload.model)
        return verdict and verdict.overall.on_time_share

    def best_share(self) -> float:
        return response.best_share(self.covering, self.space.case.travel, self.calls)

    def likely_size(self) -> int:
        return min(self.most, max(self.least, likely_units(self.calls)))


def new_placing(space: SearchSpace, demand: Demand, fleet: Sequence[UnitGroup]) -> Placing:
    covering = space.problem(demand, fleet)
    if space.case.goal == "calls" and demand.workload is not None:
        return BusyPlacing(space, demand, covering, demand.workload.model)
    return Placing(space, demand, covering)
