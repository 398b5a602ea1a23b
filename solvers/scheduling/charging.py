"""What a block costs under an operator's rules, and by how much it breaks them: the fast twin of `plan_day`."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..compiling import inlined, step
from .problem import NONE, Trips, link_cost, ways_between
from .rules import RANGE_ROUNDING, Rules

# Excess is counted in ranges. A wait or a trip that the depot cannot serve is about as hard to mend as this much.
BREACH = 0.1


class Charges(NamedTuple):
    """The places at which a bus may last have been charged, oldest first. Each holds the best day up to there."""

    cost: Floats
    excess: Floats
    km: Floats  # since then
    left_at: Floats


@inlined
def _charge(charges: Charges, place: int, cost: float, excess: float, km: float, left_at: float) -> None:
    charges.cost[place] = cost
    charges.excess[place] = excess
    charges.km[place] = km
    charges.left_at[place] = left_at


@inlined
def _beyond(used: float, limit: float) -> float:
    return used / limit - 1.0 if used > limit * (1 + RANGE_ROUNDING / 2) else 0.0


@inlined
def _go_home(rules: Rules, charges: Charges, count: int, trip: int, depot: int) -> tuple[float, float]:
    """The excess and cost of the best day that reaches the depot after `trip`."""
    least = np.inf
    cost = np.inf
    home_at = rules.end[trip] + rules.homeward.time[trip, depot]
    for place in range(count):
        excess = charges.excess[place] + _beyond(charges.km[place] + rules.homeward.km[trip, depot], rules.range_km)
        excess += _beyond(home_at - charges.left_at[place], rules.range_time)
        if excess < least or (excess == least and charges.cost[place] < cost):
            least = excess
            cost = charges.cost[place]
    return least, cost


@step
def drive(
    trips: Trips, rules: Rules, following: Integers, trip: int, depot: int, charges: Charges
) -> tuple[float, float]:
    """The excess and the cost between trips of the block that begins with `trip`."""
    km = rules.outward.km[trip, depot] + rules.km[trip]
    _charge(charges, 0, 0.0, 0.0, km, trips.start[trip] - rules.outward.time[trip, depot])
    count = 1
    breaches = 0.0 if rules.serves[trip, depot] else BREACH
    while following[trip] != NONE:
        after = following[trip]
        onward, km, recharging = ways_between(trips, rules, trip, after, depot)
        if not rules.serves[after, depot]:
            breaches += BREACH
        if onward == np.inf:
            onward = link_cost(trips, trip, after)
            breaches += BREACH
        excess, cost = _go_home(rules, charges, count, trip, depot) if recharging < np.inf else (0.0, 0.0)
        for place in range(count):
            charges.cost[place] += onward
            charges.km[place] += km + rules.km[after]
        if recharging < np.inf:
            km = rules.outward.km[after, depot] + rules.km[after]
            left_at = trips.start[after] - rules.outward.time[after, depot]
            _charge(charges, count, cost + recharging, excess, km, left_at)
            count += 1
        trip = after
    excess, cost = _go_home(rules, charges, count, trip, depot)
    return excess + breaches, cost
