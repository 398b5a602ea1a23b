"""The Lagrangian bound: customers pay a price instead of having to be served once.

Any prices give a true bound. Barahona and Anbil's volume algorithm looks for the best ones.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..compiling import kernel
from .problem import Plan
from .tables import Tables

_SLICE_WORK = 30_000_000
_SLICE_STEPS = 100
_SHORTEST_STRIDE = 2e-4
_ROUNDING = 1e-13  # of the sum of the prices: taken off the bound, for the errors of adding them up


class Relaxed(NamedTuple):
    """The best choice of sites at some prices."""

    value: float
    prices: Floats
    reduced: Floats  # by site: its opening cost, less what it earns
    chosen: Integers


@kernel
def _subtract_earnings(tables: Tables, prices: Floats, reduced: Floats) -> int:
    work = 0
    for customer in range(len(prices)):
        offers = tables.offers[customer]
        price = prices[customer]
        place = 0
        while offers[place]["cost"] < price:
            reduced[offers[place]["site"]] -= price - offers[place]["cost"]
            place += 1
        work += place + 20
    return work


@kernel
def _subtract_visits(tables: Tables, prices: Floats, chosen: Integers, shortfall: Floats) -> None:
    for site in chosen:
        costs = tables.costs[site]
        for customer in range(len(prices)):
            shortfall[customer] -= costs[customer] < prices[customer]


class Relaxation:
    """An ascent that can be paused. No price exceeds its customer's penalty, so the bound includes penalties."""

    def __init__(self, tables: Tables, prices: Floats) -> None:
        self.tables = tables
        self.work = 0
        self.steps = 0
        self._cheapest = np.minimum(tables.offers["cost"][:, 0], tables.penalty)
        self._best = self._relax(np.clip(prices, self._cheapest, tables.penalty))
        self._direction = self._shortfall(self._best)
        self._stride = 0.1
        self._blend = 0.1
        self._misses = 0
        self._floor = float(self._cheapest.sum() + tables.opening[tables.kept].sum())
        self.openness = np.zeros(len(tables.opening))  # how often each site was chosen lately
        self.openness[self._best.chosen] = 1.0

    @property
    def value(self) -> float:
        return max(self._best.value, self._floor)

    @property
    def converged(self) -> bool:
        return self._stride < _SHORTEST_STRIDE

    def _relax(self, prices: Floats) -> Relaxed:
        reduced = self.tables.opening.copy()
        self.work += _subtract_earnings(self.tables, prices, reduced) + 5 * len(reduced)
        return self._choose(prices, reduced)

    def _choose(self, prices: Floats, reduced: Floats) -> Relaxed:
        tables = self.tables
        merit = np.where(tables.kept, -np.inf, reduced)
        chosen = merit.argpartition(tables.wanted - 1)[: tables.wanted] if tables.wanted else np.flatnonzero(merit < 0)
        return Relaxed(float(prices.sum() * (1 - _ROUNDING) + reduced[chosen].sum()), prices, reduced, chosen)

    def _shortfall(self, relaxed: Relaxed) -> Floats:
        """One less the number of chosen sites that want each customer: the subgradient."""
        shortfall = np.ones(len(relaxed.prices))
        _subtract_visits(self.tables, relaxed.prices, relaxed.chosen, shortfall)
        self.work += len(relaxed.chosen) * len(shortfall) // 4
        return shortfall

    def _step(self, target: float) -> None:
        best = self._best
        penalty = self.tables.penalty
        blocked = np.where(self._direction > 0, best.prices >= penalty, best.prices <= self._cheapest)
        # Customers differ in weight a thousandfold, so each price moves in proportion to its size.
        heading = np.where(blocked, 0.0, self._direction) * (best.prices + 0.05 * target / len(penalty))
        slope = float((heading * self._direction).sum())
        length = self._stride * (target - best.value) / slope if slope > 0 else 0.0
        trial = self._relax(np.clip(best.prices + length * heading, self._cheapest, penalty))
        shortfall = self._shortfall(trial)
        self._direction += self._blend * (shortfall - self._direction)
        self.openness *= 1 - self._blend
        self.openness[trial.chosen] += self._blend
        self._misses += 1
        if trial.value > best.value:
            self._best = trial
            self._misses = 0
            if (heading * shortfall).sum() >= 0:
                self._stride = min(2.0, 1.1 * self._stride)
        elif self._misses % 20 == 0:
            self._stride = 0.66 * self._stride
            self._blend = max(0.01, 0.9 * self._blend)

    def advance(self, target: float) -> None:
        """Climb for some tens of milliseconds towards `target`, the value of the best known plan."""
        enough = self.work + _SLICE_WORK
        for _ in range(_SLICE_STEPS):
            if self._best.value >= target:
                self._stride = 0.0
            elif self.work < enough:
                self._step(target)
                self.steps += 1

    def hopeful_sites(self, target: float, plan: Plan) -> Integers:
        """The sites of `plan`, and all that could be in a plan of value `target` or less."""
        best = self._best
        kept = self.tables.kept
        displaced = best.reduced[best.chosen[~kept[best.chosen]]].max(initial=-np.inf) if self.tables.wanted else 0.0
        hopeful = kept | (best.value + best.reduced - displaced <= target)
        hopeful[plan] = hopeful[best.chosen] = True
        return np.flatnonzero(hopeful)

    def narrow(self, tables: Tables, sites: Integers) -> None:
        """Go on with `tables`, which hold only the hopeful `sites`."""
        self.tables = tables
        self.openness = self.openness[sites]
        self._best = self._relax(self._best.prices)
