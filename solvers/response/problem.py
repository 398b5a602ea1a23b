"""The problem of placing busy units, and the evaluation that every plan passes through."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import police
from ..arrays import Flags, Floats, Integers
from ..police import Plan
from ..search import Watch
from .areas import Areas, build_areas
from .calls import CallModel
from .judging import Verdict, judge
from .travel_times import Travel


@dataclass(frozen=True)
class Problem:
    """Rank plans by how few required segments they leave unreached, then by the share of calls in time.

    Units may share a post.
    """

    covering: police.Problem  # the fleet, the candidates and the rules of placement
    travel: Travel
    calls: CallModel
    areas: Areas  # for the same candidates, and calls that are spread in the same way
    start: Plan | None = None  # the search begins with units at these posts

    def table(self, plan: Plan, threads: int = 1, units: Integers | slice = slice(None)) -> Floats:
        """The simulator's table, or its columns for some of the plan's units."""
        kinds, posts = np.divmod(plan, self.covering.posts)
        return self.travel.table(kinds[units], self.covering.coverage.posts[posts[units]], threads, fleet=kinds)


def usable_candidates(covering: police.Problem) -> Flags:
    """Those at which a plan for this fleet, or for more units in the same mix, can have a unit."""
    usable = covering.allowed & np.repeat(covering.fleet > 0, covering.posts)
    usable[covering.fixed] = usable[covering.homes] = True
    return usable


def new_problem(covering: police.Problem, travel: Travel, calls: CallModel, threads: int, watch: Watch) -> Problem:
    usable = usable_candidates(covering)
    areas = build_areas(travel, calls, covering.fleet, covering.coverage.posts, usable, threads, watch)
    return Problem(covering, travel, calls, areas)


class Score(NamedTuple):
    unreached: int
    verdict: Verdict | None  # None when the fleet cannot keep up

    @property
    def objective(self) -> float:
        """In a queue that grows for ever, the share in time falls to nothing."""
        return 0.0 if self.verdict is None else self.verdict.overall.on_time_share

    @property
    def feasible(self) -> bool:
        return self.unreached == 0 and self.verdict is not None


def evaluate(problem: Problem, plan: Plan, threads: int = 1) -> Score:
    verdict = judge(problem.table(plan, threads), problem.calls, problem.travel.minutes)
    return Score(police.evaluate(problem.covering, plan).unreached, verdict)
