"""The tabu search of Mendes and dos Santos, in their best variant, for comparison with the default.

The paper leaves the tabu tenure open; here a post that a unit left is tabu for as many iterations as
there are units. The plan returned is the best visited by this project's ranking.
"""

from collections import deque

import numpy as np

from ..arrays import Flags, Integers
from ..errors import InputError
from ..search import Allowance, Clock, Found, Outcome, Settings, Stall, Watch, run_rounds
from ..travel import Streets
from .problem import Plan, Problem, checked_outcome
from .runs import members, row_sums

_SAMPLE = 10
_INTENSE_SAMPLE = 15


class _PaperSearch:
    def __init__(self, problem: Problem, streets: Streets, motorised: Flags, seed: int) -> None:
        self._problem = problem
        self._segments = problem.coverage.segments
        self._random = np.random.default_rng(seed)
        post_of = np.full(streets.junctions, -1)
        post_of[problem.coverage.posts] = np.arange(problem.posts)
        self._ends = post_of[np.column_stack([streets.tail, streets.head])]
        self._kinds = self._random.permutation(np.repeat(np.arange(len(problem.fleet)), problem.fleet))
        self._walkers = ~motorised[self._kinds]
        self._counts = np.zeros(2 * self._segments, np.int32)
        self._plan = np.full(len(self._kinds), -1)
        inner = np.concatenate([problem.weights, np.zeros(self._segments)])
        self._heaviest = row_sums(problem.coverage.covers, inner)[problem.allowed].max()
        self._tabu: deque[int] = deque(maxlen=len(self._plan))
        self._idle = 0
        for unit in range(len(self._plan)):
            self._move(unit, self._greedy_post(unit))
        self._record = self._penalised()
        self._best = self._found()

    def _area(self, candidate: int) -> Integers:
        return members(self._problem.coverage.covers, candidate)

    def _move(self, unit: int, candidate: int) -> None:
        if self._plan[unit] >= 0:
            self._counts[self._area(self._plan[unit])] -= 1
        self._counts[self._area(candidate)] += 1
        self._plan[unit] = candidate

    def _unreached(self) -> Flags:
        return self._problem.required & (self._counts[self._segments :] == 0)

    def _found(self) -> Found:
        covered = float(self._problem.weights[self._counts[: self._segments] > 0].sum())
        return Found((int(self._unreached().sum()), -covered), covered, self._plan.copy())

    def _penalised(self) -> float:
        found = self._found()
        units = len(self._plan)
        missed = found.rank[0]
        factor = 0.0 if not missed else missed + 1 if missed >= units else units + missed / units
        return float(found.objective - factor * self._heaviest)

    def _posts_on(self, unit: int, segments: Integers) -> Integers:
        """The free candidates of the unit's type at the ends of these segments."""
        posts = np.unique(self._ends[segments])
        candidates = self._kinds[unit] * self._problem.posts + posts[posts >= 0]
        return candidates[self._problem.allowed[candidates] & ~np.isin(candidates, self._plan)]

    def _greedy_post(self, unit: int) -> int:
        """The junction that reaches most new segments within 2T, away from covered streets if possible."""
        problem = self._problem
        options = np.setdiff1d(np.flatnonzero(problem.allowed), self._plan, assume_unique=True)
        options = options[options // problem.posts == self._kinds[unit]]
        clear = np.setdiff1d(options, self._posts_on(unit, np.flatnonzero(self._counts[: self._segments])))
        options = clear if len(clear) else options
        fresh = np.concatenate([np.zeros(self._segments), self._unreached()])
        return int(options[row_sums(problem.coverage.covers, fresh)[options].argmax()])

    def _best_neighbour(self, unit: int, sample: int, least: float) -> None:
        """Take the best of some junctions within 2T, if it is above `least`; a tabu one must be a record."""
        old = choice = self._plan[unit]
        options = self._posts_on(unit, self._area(old) % self._segments)
        for candidate in self._random.permutation(options)[:sample]:
            self._move(unit, candidate)
            value = self._penalised()
            if value > least and (candidate not in self._tabu or value > self._record):
                choice = candidate
                least = value
        self._move(unit, choice)
        if choice != old:
            self._tabu.append(old)

    def _intensify(self) -> None:
        """Send walkers to unreached streets, and let the unit that each displaces take its old post."""
        missed = self._unreached()
        moved = np.zeros(len(self._plan), np.bool_)
        for walker in self._random.permutation(np.flatnonzero(self._walkers)):
            options = self._posts_on(walker, np.flatnonzero(missed & self._unreached()))
            if moved[walker] or not len(options):
                continue
            old_post = self._plan[walker] % self._problem.posts
            self._move(walker, self._random.choice(options))
            moved[walker] = True
            inside = np.zeros(len(self._counts), np.bool_)
            inside[self._area(self._plan[walker])] = True
            overlap = np.where(moved, 0, [inside[self._area(candidate)].sum() for candidate in self._plan])
            other = int(overlap.argmax())
            target = self._kinds[other] * self._problem.posts + old_post
            if overlap[other] and self._problem.allowed[target] and target not in self._plan:
                self._move(other, target)
                moved[other] = True
                self._best_neighbour(other, _INTENSE_SAMPLE, self._penalised())

    def advance(self, allowance: Allowance, leader: Found) -> int:
        self._best_neighbour(int(self._random.integers(len(self._plan))), _SAMPLE, -np.inf)
        self._idle += 1
        if self._idle % len(self._plan) == 0:
            self._intensify()
        if (value := self._penalised()) > self._record:
            self._record = value
            self._idle = 0
        self._best = min(self._best, self._found(), key=lambda found: found.rank)
        return 1

    def best(self) -> Found:
        return self._best

    @property
    def finished(self) -> bool:
        return self._idle >= 4 * len(self._plan)


def solve_published(
    problem: Problem, settings: Settings, watch: Watch, streets: Streets, motorised: Flags
) -> Outcome[Plan]:
    """Runs on one thread, and stops after four iterations per unit without a new record."""
    if len(problem.fixed) or len(problem.homes) or problem.backup:
        raise InputError("The published method knows no fixed units, move limit or backup reward. Use the tabu method.")
    clock = Clock(settings.time_limit)
    search = _PaperSearch(problem, streets, motorised, settings.seed)
    found, iterations = run_rounds([search], settings, watch, clock, Stall(2**62), lambda _: search.finished)
    return checked_outcome(problem, found.solution, problem.ideal.objective, clock, iterations)
