"""The police problem, and the plain evaluation that every plan passes through."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..search import Clock, Outcome, checked_bound
from ..travel import Streets
from .coverage import Coverage
from .runs import Runs, holds_any, member_counts

Plan = Integers  # one candidate for each unit


def _no_units() -> Plan:
    return np.empty(0, np.int64)


@dataclass(frozen=True)
class Problem:
    """Rank plans by how few required segments they leave unreached, then by their objective."""

    coverage: Coverage
    weights: Floats  # by segment
    required: Flags  # by segment: it must be reached within the outer limit
    fleet: Integers  # units of each type, fixed ones included
    allowed: Flags  # by candidate: a unit may be sent there
    fixed: Plan = field(default_factory=_no_units)
    homes: Plan = field(default_factory=_no_units)  # units of which at most `move_limit` may leave their post
    move_limit: int = 0
    backup: float = 0.0  # the share of its weight that a segment earns again from a second unit
    start: Plan | None = None  # the tabu search begins with units at these posts
    streets: Streets | None = None  # the published method walks along them
    motorised: Flags | None = None  # by type, for that method too

    @property
    def posts(self) -> int:
        return len(self.coverage.posts)

    def count_by_type(self, plan: Plan) -> Integers:
        return np.bincount(plan // self.posts, minlength=len(self.fleet))

    @cached_property
    def free_fleet(self) -> Integers:
        """Units of each type that are neither fixed nor tied to a home."""
        return self.fleet - self.count_by_type(self.fixed) - self.count_by_type(self.homes)

    @cached_property
    def exclusive(self) -> bool:
        """Whether units of different types must keep to different posts too.

        Sharing a post can be needed for coverage, as when only one of the two may use a footway.
        It is never allowed as a way to earn backup, unless the posts are too few.
        """
        room = self.allowed.reshape(len(self.fleet), -1).sum(axis=1)[self.fleet > 0]
        return self.backup > 0 and bool((room >= self.fleet.sum()).all())

    @cached_property
    def coverable(self) -> Flags:
        """The elements that some unit of the fleet could reach."""
        usable = self.allowed & np.repeat(self.fleet > self.count_by_type(self.fixed), self.posts)
        usable[self.fixed] = usable[self.homes] = True
        return holds_any(self.coverage.covered_by, usable)

    @cached_property
    def ideal(self) -> "Score":
        """The score of covering all that can be covered, which no plan beats."""
        inner, outer = self.coverable.reshape(2, -1)
        covered = float(self.weights[inner].sum())
        return Score(int((self.required & ~outer).sum()), covered * (1.0 + self.backup), covered)


class Score(NamedTuple):
    unreached: int
    objective: float  # the covered weight, plus any reward for backup
    covered: float

    @property
    def rank(self) -> tuple[float, float]:
        return self.unreached, -self.objective

    @property
    def feasible(self) -> bool:
        return self.unreached == 0


def cover_counts(covers: Runs, plan: Plan, segments: int) -> Integers:
    """How many units reach each segment: one row for the inner limit and one for the outer."""
    return member_counts(covers, np.asarray(plan, np.int64), 2 * segments).reshape(2, -1)


def score_of_counts(counts: Integers, weights: Floats, required: Flags, backup: float) -> Score:
    inner, outer = counts
    covered = float(weights[inner > 0].sum())
    return Score(int((required & (outer == 0)).sum()), covered + backup * float(weights[inner > 1].sum()), covered)


def evaluate(problem: Problem, plan: Plan) -> Score:
    counts = cover_counts(problem.coverage.covers, plan, problem.coverage.segments)
    return score_of_counts(counts, problem.weights, problem.required, problem.backup)


def broken_rules(problem: Problem, plan: Plan) -> list[str]:
    """The rules of placement that a plan breaks. No solver may return such a plan."""
    placed, fixed, homes = (Counter(units.tolist()) for units in (plan, problem.fixed, problem.homes))
    rules = {
        "fleet": np.array_equal(problem.count_by_type(plan), problem.fleet),
        "fixed units": not fixed - placed,
        "allowed posts": all(problem.allowed[candidate] for candidate in placed - fixed - homes),
        "move limit": (homes - (placed - fixed)).total() <= problem.move_limit,
    }
    return [rule for rule, kept in rules.items() if not kept]


def check_rules(problem: Problem, plan: Plan) -> None:
    if broken := broken_rules(problem, plan):
        raise RuntimeError(f"The police solver broke its rules: {', '.join(broken)}.")


def checked_outcome(
    problem: Problem, plan: Plan, bound: float | None, clock: Clock, iterations: int = 0
) -> Outcome[Plan]:
    check_rules(problem, plan)
    score = evaluate(problem, plan)
    bound = checked_bound(bound, score.objective, maximising=True)
    return Outcome(np.sort(plan), score.objective, score.feasible, bound, clock.seconds, iterations)
