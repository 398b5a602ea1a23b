"""An operator's rules: who may run what, how long a bus may wait at the kerb, and how far it goes on one charge."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers

RANGE_ROUNDING = 1e-9  # the share of a range that its sums may lose


class Legs(NamedTuple):
    """Runs between trips and depots, by trip and depot."""

    time: Floats
    km: Floats


class Rules(NamedTuple):
    """A bus that would wait longer than `max_wait` goes to its own depot instead, where waiting is free.

    With a range it may also go there to recharge. Only a stay of at least `recharge` starts the range afresh.
    """

    group: Integers  # by trip: one bus keeps to one group
    serves: Flags  # by trip and depot
    end: Floats  # by trip: its arrival, without the layover
    km: Floats  # by trip
    run_km: Floats  # float32, between places, as `Trips.run_time`
    outward: Legs  # from the depot to a trip's start
    homeward: Legs  # from a trip's end to the depot
    km_cost: float  # of a visit to the depot during the day
    max_wait: float = np.inf
    range_km: float = np.inf
    range_time: float = np.inf
    recharge: float = 0.0

    @property
    def has_range(self) -> bool:
        return min(self.range_km, self.range_time) < np.inf


def within_range_alone(rules: Rules, start: Floats) -> Flags:
    """By trip and depot: whether a bus could go out, run just that trip and come back."""
    km = rules.outward.km + rules.km[:, None] + rules.homeward.km
    time = rules.outward.time + (rules.end - start)[:, None] + rules.homeward.time
    return rules.serves & (np.maximum(km / rules.range_km, time / rules.range_time) <= 1 + RANGE_ROUNDING)


def least_fleet_for_range(rules: Rules, start: Floats) -> int:
    """No fewer buses can run the trips, since each recharge takes time out of a bus's day."""
    span = rules.end.max() - start.min()
    duration = rules.end - start
    least = 0
    for amount, limit in ((rules.km, rules.range_km), (duration, rules.range_time)):
        if limit == np.inf or not amount.any():
            continue
        charges = np.arange(1, len(start) + 1)
        running = span - (charges - 1) * rules.recharge
        fastest = (amount / np.maximum(duration, 1e-9)).max()
        most = np.minimum(charges * limit, np.maximum(running, 1e-9) * fastest).max()
        least = max(least, int(np.ceil(amount.sum() / most - 1e-6)))
    return least
