"""From a setting and its constraints to the solver's problem, and from a plan back to units."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Flags, Integers
from ...solvers.errors import InputError
from ...solvers.police.coverage import Coverage
from ...solvers.police.exact import solve_exact
from ...solvers.police.problem import Plan, Problem
from ...solvers.police.published import solve_published
from ...solvers.police.tabu import solve_tabu
from ...solvers.police.thinning import thin_posts
from ...solvers.search import Outcome, Settings, Watch
from ..catalogue.fleet import UnitGroup
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..monitor import Monitor, search_settings
from .coverage_store import stored_coverage
from .setting import Demand, Deployment, Setting

_FEWEST_POSTS = 50


@dataclass(frozen=True)
class SearchSpace:
    setting: Setting
    coverage: Coverage
    allowed: Flags  # by candidate
    fixed: Deployment
    today: Deployment
    max_moves: int | None
    thinned: bool  # a bound then says nothing of the posts that were left out

    def plan(self, units: Deployment) -> Plan:
        posts = self.coverage.posts
        return units.kinds * len(posts) + np.searchsorted(posts, units.junctions)

    def units(self, plan: Plan) -> Deployment:
        posts = self.coverage.posts
        return Deployment(plan // len(posts), posts[plan % len(posts)])

    def watch(self, monitor: Monitor) -> Watch:
        return monitor.watch(lambda plan: self.setting.unit_points(self.units(plan)))

    def problem(self, demand: Demand, fleet: Sequence[UnitGroup]) -> Problem:
        sizes = {group.name: group.units for group in fleet}
        counts = np.array([sizes.get(group.name, 0) for group in self.setting.types])
        fixed, staying = self.plan(self.fixed), Counter(self.plan(self.today).tolist())
        staying.subtract(fixed.tolist())  # a fixed unit at one of today's posts is that same unit
        homes = np.array([] if self.max_moves is None else list(staying.elements()), np.int64)
        arguments = (self.coverage, demand.weights, self.setting.required, counts, self.allowed, fixed, homes)
        problem = Problem(*arguments, self.max_moves or 0, self.setting.backup)
        self._check_room(problem)
        return problem

    def _check_room(self, problem: Problem) -> None:
        free = self.allowed.copy()
        free[problem.fixed] = free[problem.homes] = False
        rooms = free.reshape(len(problem.fleet), -1).sum(axis=1)
        for group, units, unplaced, room in zip(self.setting.types, problem.fleet, problem.free_fleet, rooms):
            if unplaced < 0:
                raise InputError(
                    "The fleet has {units:,} “{name}” units, fewer than the {tied:,} that are fixed or that start "
                    "from today's posts. Enlarge the fleet, or remove some of those posts.",
                    units=units,
                    name=group.name,
                    tied=units - unplaced,
                )
            if unplaced > room:
                raise InputError(
                    "There are {units:,} “{name}” units to place, but only {room:,} junctions where one may stand. "
                    "Use fewer, or allow more posts.",
                    units=unplaced,
                    name=group.name,
                    room=room,
                )

    def solve(self, problem: Problem, method: str, settings: Settings, watch: Watch) -> Outcome[Plan]:
        if method == "published":
            motorised = np.array([kind.motorised for kind in self.setting.reach.types])
            return solve_published(problem, settings, watch, self.setting.streets, motorised)
        if method == "exact":
            return solve_exact(problem, settings, watch)
        return solve_tabu(problem, settings, watch, self.plan(self.today))


def _posts_that_fit(setting: Setting, posts: Integers, options: Options, monitor: Monitor) -> Integers:
    megabytes, threads = options["memory_limit"], search_settings(options).threads
    fitting = thin_posts(setting.streets, setting.reach, posts, megabytes, threads, Watch(stop=monitor.stop))
    if len(fitting) < min(len(posts), _FEWEST_POSTS):
        raise InputError(
            "The coverage of these streets does not fit in {limit:,} MB. Shorten the response time, choose a smaller "
            "area, or raise the memory limit.",
            limit=megabytes,
        )
    if len(fitting) < len(posts):
        text = tr(
            "To stay within {limit:,} MB, only {count:,} of the {total:,} junctions were tried as posts, evenly "
            "spread. Raise the memory limit to try more.",
            limit=megabytes,
            count=len(fitting),
            total=len(posts),
        )
        monitor.warn(text)
    return fitting


def new_search_space(
    setting: Setting, is_open: Flags, fixed: Deployment, today: Deployment, options: Options, monitor: Monitor
) -> SearchSpace:
    if not is_open.any():
        raise InputError("No junction is left where a unit may stand. Check the allowed and forbidden posts.")
    fitting = _posts_that_fit(setting, np.flatnonzero(is_open), options, monitor)
    posts = np.unique(np.concatenate([fitting, fixed.junctions, today.junctions]))
    coverage = stored_coverage(setting.streets, setting.reach, posts, search_settings(options).threads, monitor)
    allowed = coverage.can_stand & np.tile(is_open[posts], len(setting.types))
    return SearchSpace(
        setting, coverage, allowed, fixed, today, options["max_moves"], len(fitting) < int(is_open.sum())
    )
