"""The lowest level, a number of sites or a radius, at which the needed weight can be served."""

from collections.abc import Callable
from dataclasses import replace
from typing import Generic, NamedTuple

import numpy as np

from ..arrays import Floats
from ..search import Clock, Progress, Settings, Solution, Watch

NO_SEARCH = 0  # an effort that only asks for a proof
_FIRST_EFFORT = 1
_EFFORT_GROWTH = 4
_LAST_EFFORT = 64  # with no limit given, a search that fails at this effort has stalled


class Attempt(NamedTuple, Generic[Solution]):
    """With no solution and no proof, the question stays open."""

    solution: Solution | None = None
    impossible: bool = False


class Budget:
    """The time and the iterations that a series of searches shares."""

    def __init__(self, settings: Settings, watch: Watch) -> None:
        self.start = settings.start
        self.settings = replace(settings, start=None)  # the parts of a search have problems of their own
        self.watch = watch
        self.clock = Clock(settings.time_limit)
        self.iterations = 0

    @property
    def quiet(self) -> Watch:
        """For an inner search, whose progress is in other terms."""
        return self.watch.silent()

    @property
    def is_limited(self) -> bool:
        return self.settings.time_limit is not None or self.settings.iterations is not None

    def halted(self) -> bool:
        return self.watch.stop.is_set() or self.clock.left == 0

    def part(self, iterations: int) -> Settings:
        """Settings for a search of so many iterations. A limit on iterations holds for each search by itself."""
        if self.settings.iterations is not None:
            iterations = min(iterations, self.settings.iterations)
        return replace(self.settings, iterations=iterations, seed=self.settings.seed + self.iterations)

    def is_spent(self) -> bool:
        return self.halted() or (self.settings.iterations is not None and self.iterations >= self.settings.iterations)

    def show(self, objective: float, solution: object) -> None:
        fraction = min(1.0, self.clock.seconds / self.clock.limit) if self.clock.limit else 0.0
        self.watch.report(Progress(fraction, self.clock.seconds, objective, solution))


def radii_between(trips: Floats, least: float, most: float) -> Floats:
    """Every value that a worst trip can take in this range, in rising order."""
    return np.unique(np.append(trips[(trips >= least) & (trips <= most)], most))


class Descent(Generic[Solution]):
    """Bisects with short searches, and then tries ever harder at the level just below the best."""

    def __init__(
        self,
        levels: Floats,
        start: Solution,
        level_of: Callable[[Solution], float],
        attempt: Callable[[float, Solution, int], Attempt[Solution]],
        budget: Budget,
    ) -> None:
        """No level below `levels` is possible. `attempt` takes a level, the best solution and an effort."""
        self.best = start
        self._levels = levels
        self._level_of = level_of
        self._attempt = attempt
        self._budget = budget
        self._lowest = 0  # the first place in `levels` that is not proven impossible
        self._reached = 0  # the place of the best solution
        self._keep(start)

    @property
    def bound(self) -> float:
        return float(self._levels[self._lowest])

    def _keep(self, solution: Solution) -> None:
        level = self._level_of(solution)
        self.best = solution
        self._reached = int(np.searchsorted(self._levels, level))
        self._budget.show(level, solution)

    def _try(self, place: int, effort: int) -> Attempt[Solution]:
        attempt = self._attempt(float(self._levels[place]), self.best, effort)
        if attempt.solution is not None:
            self._keep(attempt.solution)
        elif attempt.impossible:
            self._lowest = place + 1
        return attempt

    def _bisect(self, low: int, effort: int) -> None:
        while low < self._reached and not self._budget.halted():
            middle = (low + self._reached - 1) // 2
            if self._try(middle, effort).solution is None:
                low = middle + 1

    def _raise_bound(self) -> None:
        high = self._reached
        while self._lowest < high and not self._budget.halted():
            middle = (self._lowest + high) // 2
            if not self._try(middle, NO_SEARCH).impossible:
                high = min(middle, self._reached)

    def settle(self) -> None:
        """For attempts that always give an answer unless they are halted."""
        self._bisect(0, _FIRST_EFFORT)

    def search(self) -> None:
        self.settle()
        self._raise_bound()
        effort = _FIRST_EFFORT * _EFFORT_GROWTH
        while self._lowest < self._reached and not self._budget.is_spent():
            if self._try(self._reached - 1, effort).solution is not None:
                # Radii lie close together, so a long stride is tried before the next short one.
                self._bisect((self._lowest + 3 * self._reached) // 4, effort)
            elif effort < _LAST_EFFORT:
                effort *= _EFFORT_GROWTH
            elif not self._budget.is_limited:
                break
            self._budget.show(self._level_of(self.best), None)
