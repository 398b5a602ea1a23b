"""Among the plans that meet a goal equally well, one with short trips."""

import numpy as np

from ..arrays import Floats, Integers
from ..location.problem import Plan
from .problem import Problem, shortest_trips
from .reach import within

_PASSES = 8  # over all open sites; hardly any moves after the third
_GAIN = 1 - 1e-6  # a smaller saving may be a rounding error


def with_more_sites(problem: Problem, plan: Plan, count: int) -> Plan:
    """Open the site nearest to whoever has the longest trip, until there are so many."""
    is_open = np.isin(np.arange(len(problem.kept)), plan)
    trips = shortest_trips(problem, plan)
    for _ in range(count - len(plan)):
        customer = int(trips.argmax())
        closed = np.flatnonzero(~is_open)
        site = closed[problem.trips[closed, customer].argmin()]
        is_open[site] = True
        trips = np.minimum(trips, problem.trips[site])
        trips[customer] = -1.0  # nothing more can be done for it
    return np.flatnonzero(is_open)


def _best_site(problem: Problem, site: int, customers: Integers, fallback: Floats, radius: float) -> int:
    """The site with the least travel for these customers, who can each go elsewhere in the `fallback` time."""
    farthest = customers[fallback.argmax()]
    sites = np.flatnonzero(within(problem.trips[:, farthest], min(radius, 2 * fallback.max())))
    sites = np.append(site, sites)
    trips = np.minimum(problem.trips[np.ix_(sites, customers)], fallback)
    travel = np.where(within(trips, radius), trips, np.inf) @ problem.weights[customers]
    return int(sites[travel.argmin()]) if travel.min() < _GAIN * travel[0] else site


def with_short_trips(problem: Problem, plan: Plan, radius: float) -> Plan:
    """Move each site to the middle of its customers, as long as all who are within the radius stay so."""
    plan = plan.copy()
    rows = problem.trips[plan]
    for _ in range(_PASSES):
        before = plan.copy()
        trips = rows.min(axis=0, initial=np.inf)
        for place in np.flatnonzero(~problem.kept[plan]):
            customers = np.flatnonzero((rows[place] == trips) & within(trips, radius))
            if not len(customers):
                continue
            others = np.delete(rows[:, customers], place, axis=0)
            site = _best_site(problem, plan[place], customers, others.min(axis=0, initial=np.inf), radius)
            if site not in plan:
                plan[place] = site
                rows[place] = problem.trips[site]
                trips = rows.min(axis=0)
        if np.array_equal(plan, before):
            break
    return np.sort(plan)
