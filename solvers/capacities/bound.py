"""The Lagrangian bound with capacities: each site takes the customers that pay it most for their weight."""

import numpy as np

from ..arrays import Floats, Integers
from ..compiling import kernel, step
from ..location.bound import Relaxation, Relaxed
from ..location.tables import Tables as PlainTables
from .problem import Problem
from .tables import Tables

_ROUNDING = 2e-7  # of the bound: single precision may have raised the trips by this much


@step
def _least_gain(gains: Floats, weights: Floats, count: int, room: float) -> float:
    """The gain for a unit of weight at which the room is full, the best going first. It spoils its arrays."""
    while count:
        pivot = gains[count // 2]
        above = equal = 0.0
        for place in range(count):
            above += weights[place] * (gains[place] > pivot)
            equal += weights[place] * (gains[place] == pivot)
        if above <= room <= above + equal:
            return float(pivot)
        keeps_higher = above > room
        kept = 0
        for place in range(count):
            if gains[place] > pivot if keeps_higher else gains[place] < pivot:
                gains[kept] = gains[place]
                weights[kept] = weights[place]
                kept += 1
        count = kept
        if not keeps_higher:
            room -= above + equal
    return 0.0


@kernel
def _earn(tables: Tables, trips: Floats, reach: Floats, room: float, scratch: Floats, shortfall: Floats) -> float:
    """What a site earns from customers who pay for a trip of `reach`. Takes those served off `shortfall`, if given."""
    gains = scratch[0]
    weights = scratch[1]
    listed = scratch[2]
    count = 0
    for customer in range(len(reach)):
        if trips[customer] < reach[customer]:
            gains[count] = (reach[customer] - trips[customer]) * tables.scale[customer]
            weights[count] = tables.weights[customer]
            listed[count] = customer
            count += 1
    least = _least_gain(gains, weights, count, room)
    earned = least * room
    for place in range(count):
        customer = int(listed[place])
        gain = (reach[customer] - trips[customer]) * tables.scale[customer]
        if gain >= least:
            earned += (gain - least) * tables.weights[customer]
            if len(shortfall):
                shortfall[customer] -= 1.0 if gain > least else 0.5
    return float(earned)


@kernel
def _earn_at(tables: Tables, sites: Integers, reach: Floats, scratch: Floats, shortfall: Floats) -> Floats:
    earned = np.zeros(len(sites))
    for place, site in enumerate(sites):
        earned[place] = _earn(tables, tables.trips[site], reach, tables.capacity[site], scratch, shortfall)
    return earned


class CapacityRelaxation(Relaxation):
    """Bounds the cost of the plans that leave at most `unserved`, which is the room of one more site that is free."""

    def __init__(self, problem: Problem, tables: Tables, prices: Floats, unserved: float) -> None:
        customers = len(prices)
        self._full = tables
        self._rates = problem.rates
        self._unserved = unserved
        self._no_trips = np.zeros(customers, np.float32)
        self._scratch = np.empty((3, customers))
        offers = np.zeros((customers, 1), [("cost", np.float64)])
        if not unserved:
            offers["cost"][:, 0] = tables.trips[tables.near[:, 0], np.arange(customers)] * problem.rates
        no_limit = np.full(customers, np.inf)
        super().__init__(
            PlainTables(tables.trips, offers, tables.opening, no_limit, tables.kept, problem.count or 0), prices
        )

    @property
    def value(self) -> float:
        return super().value * (1 - _ROUNDING)

    def _excused(self, reach: Floats, shortfall: Floats) -> float:
        return (
            _earn(self._full, self._no_trips, reach, self._unserved, self._scratch, shortfall) if self._unserved else 0
        )

    def _relax(self, prices: Floats) -> Relaxed:
        tables = self._full
        reach = prices / self._rates
        self.work += tables.trips.size // 2
        earned = _earn_at(tables, np.arange(len(tables.kept)), reach, self._scratch, np.empty(0))
        relaxed = self._choose(prices, tables.opening - earned)
        return relaxed._replace(value=relaxed.value - self._excused(reach, np.empty(0)))

    def _shortfall(self, relaxed: Relaxed) -> Floats:
        reach = relaxed.prices / self._rates
        shortfall = np.ones(len(reach))
        _earn_at(self._full, relaxed.chosen, reach, self._scratch, shortfall)
        self._excused(reach, shortfall)
        return shortfall
