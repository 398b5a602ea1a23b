"""From a case and its constraints to the solver's problem, and from a plan back to units."""

from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...solvers import police, response
from ...solvers.arrays import Flags, Integers, distinct
from ...solvers.errors import InputError
from ...solvers.police import Coverage, Plan, Problem
from ...solvers.search import Outcome, Settings, Watch
from ..catalogue.fleet import UnitGroup
from ..catalogue.language import tr
from ..catalogue.markers import unit_markers
from ..catalogue.options import Options
from ..entry.headline import Headline
from ..entry.monitor import Monitor, search_settings
from .case import Case, Demand, Deployment
from .coverage_store import stored_coverage
from .workload import likely_units

Load = tuple[Demand, Sequence[UnitGroup]]  # and the fleet that serves it
Drawing = Callable[[], None]  # gives a result its layers

_FEWEST_POSTS = 50
_PLENTY_OF_POSTS = 3000
_POSTS_FOR_A_BUSY_UNIT = 300  # a quarter as many lose about 0.3 points, and more gain nothing
_CROSSING_ARMS = 3


class LimitsOfReach(NamedTuple):
    least_unreached: Future[int]  # by any plan of the fleet
    reaching_plan: Future[Plan | None]  # of a larger fleet


@dataclass(frozen=True)
class SearchSpace:
    case: Case
    coverage: Coverage
    allowed: Flags  # by candidate
    fixed: Deployment
    today: Deployment
    max_moves: int | None
    thinned: bool  # a bound then says nothing of the posts that were left out
    earlier: Deployment | None = None  # the posts of a result from which the search goes on
    limits_of_reach: dict[tuple[int, ...], LimitsOfReach] = field(default_factory=dict)  # by fleet
    undrawn: list[Drawing] | None = None  # where there is a list, the maps of plans wait in it

    def plan(self, units: Deployment) -> Plan:
        posts = self.coverage.posts
        return units.kinds * len(posts) + np.minimum(np.searchsorted(posts, units.junctions), len(posts) - 1)

    @property
    def known_plans(self) -> list[Plan]:
        """Those that an answer should not be worse than, if they keep the rules."""
        return [self.plan(units) for units in (self.earlier, self.today) if units is not None]

    def units(self, plan: Plan) -> Deployment:
        posts = self.coverage.posts
        return Deployment(plan // len(posts), posts[plan % len(posts)])

    def watch(self, monitor: Monitor, headline: Headline | None = None) -> Watch:
        markers = unit_markers([group.name for group in self.case.types])
        return monitor.watch(lambda plan: self.case.unit_points(self.units(plan)), markers, headline)

    def problem(self, demand: Demand, fleet: Sequence[UnitGroup]) -> Problem:
        fixed = self.plan(self.fixed)
        staying = Counter(self.plan(self.today).tolist())
        staying.subtract(fixed.tolist())  # a fixed unit at one of today's posts is that same unit
        problem = Problem(
            coverage=self.coverage,
            weights=demand.weights,
            required=self.case.required,
            fleet=_counts(self.case, fleet),
            allowed=self.allowed,
            fixed=fixed,
            homes=np.array([] if self.max_moves is None else list(staying.elements()), np.int64),
            move_limit=self.max_moves or 0,
            backup=self.case.backup,
            start=self.known_plans[0],
            streets=self.case.streets,
            motorised=np.array([kind.motorised for kind in self.case.reach.types]),
        )
        self._check_room(problem)
        return problem

    def coarser(self, step: int) -> "SearchSpace":
        """With only one post in every `step` allowed, where there are plenty."""
        posts = len(self.coverage.posts)
        if posts < _PLENTY_OF_POSTS or self.case.required.any():
            return self
        return replace(self, allowed=self.allowed & (np.arange(len(self.allowed)) % posts % step == 0), thinned=True)

    def free_posts(self, problem: Problem) -> Integers:
        """By type, the allowed posts that no tied unit has."""
        free = self.allowed.copy()
        free[problem.fixed] = free[problem.homes] = False
        return free.reshape(len(problem.fleet), -1).sum(axis=1)

    def _check_room(self, problem: Problem) -> None:
        rooms = self.free_posts(problem)
        if self.case.goal == "calls":  # busy units may share a post
            rooms = problem.fleet * self.allowed.reshape(len(rooms), -1).any(axis=1)
        for group, units, unplaced, room in zip(self.case.types, problem.fleet, problem.free_fleet, rooms):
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
                    "The “{name}” units to place ({units:,}) outnumber the junctions where one may stand ({room:,}). "
                    "Use fewer, or allow more posts.",
                    units=unplaced,
                    name=group.name,
                    room=room,
                )

    def solve(self, problem: Problem, method: str, settings: Settings, watch: Watch) -> Outcome[Plan]:
        return police.METHODS[method](problem, settings, watch)


def _counts(case: Case, fleet: Sequence[UnitGroup]) -> Integers:
    sizes = {group.name: group.units for group in fleet}
    return np.array([sizes.get(group.name, 0) for group in case.types])


def _spread(posts: Integers, count: int) -> Integers:
    """Junctions are numbered along the ground, so even steps through them are spread over it."""
    return posts[np.linspace(0, len(posts) - 1, min(count, len(posts))).round().astype(np.int64)]


def _posts_worth_trying(case: Case, posts: Integers, loads: Sequence[Load], monitor: Monitor) -> Integers:
    """For busy units, a post a few doors from another costs time and gains nothing that a simulation can tell."""
    if case.goal != "calls" or case.required.any():
        return posts
    sizes = [sum(group.units for group in fleet) for _, fleet in loads]
    sizes += [likely_units(demand.workload.model) for demand, _ in loads if demand.workload is not None]
    count = max(_PLENTY_OF_POSTS, _POSTS_FOR_A_BUSY_UNIT * max(sizes, default=0))
    if len(posts) <= count:
        return posts
    streets = case.streets
    arms = np.bincount(np.concatenate([streets.tail, streets.head]), minlength=streets.junctions)
    crossings = posts[arms[posts] >= _CROSSING_ARMS]
    chosen = _spread(crossings if len(crossings) >= count else posts, count)
    monitor.note(tr("Junctions tried as posts, evenly spread: {count:,} of {total:,}.", count=count, total=len(posts)))
    return chosen


def _posts_in_view(case: Case, posts: Integers, loads: Sequence[Load]) -> Integers:
    """As many as the search for busy units has room for."""
    count = len(posts)
    for demand, fleet in loads:
        if demand.workload is not None:
            case.check_simulated(sum(group.units for group in fleet))
        if demand.workload is not None and case.goal == "calls":
            calls = demand.workload.model
            count = min(count, response.most_posts(case.travel, calls, _counts(case, fleet), posts, case.megabytes))
    return _spread(posts, count)


def _posts_that_fit(case: Case, posts: Integers, loads: Sequence[Load], options: Options, monitor: Monitor) -> Integers:
    megabytes = options["memory_limit"]
    threads = search_settings(options).threads
    posts = _posts_worth_trying(case, posts, loads, monitor)
    fitting = _posts_in_view(case, posts, loads)
    fitting = police.thin_posts(case.streets, case.reach, fitting, megabytes, threads, Watch(stop=monitor.stop))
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
    case: Case,
    is_open: Flags,
    fixed: Deployment,
    today: Deployment,
    options: Options,
    monitor: Monitor,
    loads: Sequence[Load] = (),
) -> SearchSpace:
    """`loads` are the demands that it will serve."""
    if not is_open.any():
        raise InputError("No junction is left where a unit may stand. Check the allowed and forbidden posts.")
    fitting = _posts_that_fit(case, np.flatnonzero(is_open), loads, options, monitor)
    posts = distinct(np.concatenate([fitting, fixed.junctions, today.junctions]))
    coverage = stored_coverage(case.streets, case.reach, posts, search_settings(options).threads, monitor)
    allowed = coverage.can_stand & np.tile(is_open[posts], len(case.types))
    return SearchSpace(case, coverage, allowed, fixed, today, options["max_moves"], len(fitting) < int(is_open.sum()))
