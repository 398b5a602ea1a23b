"""What a range adds to the exact model: a variable for each way to recharge, and the range used at each trip."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Flags, Floats
from ..highs import Model, widened
from .problem import NONE, Problem, Trips, ways_between
from .rules import Rules

if TYPE_CHECKING:
    from .exact import Variables


class Ways(NamedTuple):
    """By variable. A pull-out or pull-in counts as a recharge."""

    recharges: Flags
    km: Floats  # between the two trips, if it does not


def split_by_recharging(trips: Trips, rules: Rules, variables: "Variables") -> tuple["Variables", Ways]:
    """Each link once without a recharge and once with, as far as each can be done."""
    first, second, depot, cost = variables
    onward = np.full(len(cost), np.inf)
    km = np.zeros(len(cost))
    recharging = cost.copy()
    for link in np.flatnonzero((first != NONE) & (second != NONE)):
        onward[link], km[link], recharging[link] = ways_between(trips, rules, first[link], second[link], depot[link])
    costs = np.concatenate([onward, recharging])
    kept = np.flatnonzero(np.isfinite(costs))
    source = kept % len(cost)
    both = variables._replace(first=first[source], second=second[source], depot=depot[source], cost=costs[kept])
    return both, Ways(kept >= len(cost), km[source])


def _with_limit(model: Model, variables: "Variables", recharges: Flags, uses: tuple[Floats, ...]) -> Model:
    """Add a variable for the share of the range that is used when each trip ends.

    `uses` are shares too: by trip, by variable for its link, and by trip and depot for the runs out and home.
    """
    first, second, depot, _ = variables
    own, between, outward, homeward = uses
    size = len(own)
    width = len(model.costs)

    def rows(count: int, *terms: tuple[Floats | float, Floats, Floats]) -> sparse.coo_array:
        values = np.concatenate([np.broadcast_to(value, len(row)) for value, row, _ in terms])
        places = np.concatenate([term[1] for term in terms]), np.concatenate([term[2] for term in terms])
        return sparse.coo_array((values, places), (count, width + size))

    trip = np.arange(size)
    out = np.flatnonzero(recharges & (second != NONE))
    home = np.flatnonzero(recharges & (first != NONE))
    link = np.flatnonzero(~recharges)
    each = np.arange(len(link))
    fresh = rows(size, (outward[second[out], depot[out]], second[out], out), (-1.0, trip, width + trip))
    back = rows(size, (homeward[first[home], depot[home]], first[home], home), (1.0, trip, width + trip))
    rise = between[link] + own[second[link]]
    carried = rows(
        len(link), (1 + rise, each, link), (1.0, each, width + first[link]), (-1.0, each, width + second[link])
    )
    upper = np.concatenate([-own, np.ones(size + len(link))])
    return widened(model, np.zeros(size), 1.0, sparse.vstack([fresh, back, carried]), upper - np.inf, upper)


def with_range(model: Model, problem: Problem, rules: Rules, variables: "Variables", ways: Ways) -> Model:
    start = problem.trips.start
    gaps = start[variables.second] - rules.end[variables.first]
    by_limit = (
        (rules.range_km, (rules.km, ways.km, rules.outward.km, rules.homeward.km)),
        (rules.range_time, (rules.end - start, gaps, rules.outward.time, rules.homeward.time)),
    )
    for limit, uses in by_limit:
        if limit < np.inf:
            model = _with_limit(model, variables, ways.recharges, tuple(use / limit for use in uses))
    return model
