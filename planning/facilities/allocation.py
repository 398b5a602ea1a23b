"""Who goes to which open site, and why some go to none."""

from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.location.problem import Plan
from .case import Case
from .trips import Catchments

# The values of the `status` field, the same in every language.
SERVED, TOO_FEW_SITES, BEYOND_LIMIT, NO_ROUTE = "served", "too_few_sites", "beyond_limit", "no_route"
NO_WEIGHT = "no_weight"  # out of reach, but the plan had no reason to reach it


@dataclass(frozen=True)
class Allocation:
    plan: Plan
    catchments: Catchments
    # By demand point.
    site: Integers  # a place in the plan, or -1
    minutes: Floats  # NaN there
    status: np.ndarray
    weight: Floats

    @property
    def served(self) -> Flags:
        return self.site >= 0

    @property
    def unserved_weight(self) -> float:
        return float(self.weight[~self.served].sum())

    def by_site(self, values: Floats) -> Floats:
        """The sum of a value over each open site's demand."""
        return np.bincount(self.site[self.served], values[self.served], len(self.plan))


def allocate(case: Case, plan: Plan) -> Allocation:
    """Found afresh on the streets, not from the search's table of costs."""
    trips, junctions = case.trips, case.demand_junctions
    catchments = trips.catchments(case.sites.junctions[plan])
    site = catchments.site[junctions]
    in_time, connected = (
        trips.catchments(case.sites.junctions, limited=limited).site[junctions] >= 0 for limited in (True, False)
    )
    conditions = [site >= 0, ~connected, ~in_time, case.demand.weight == 0]
    status = np.select(conditions, [SERVED, NO_ROUTE, BEYOND_LIMIT, NO_WEIGHT], TOO_FEW_SITES)
    minutes = np.where(site >= 0, catchments.minutes[junctions], np.nan)
    return Allocation(plan, catchments, site, minutes, status, case.demand.weight)


def without_idle_sites(case: Case, allocation: Allocation) -> Allocation:
    """Where costs decide the number, a free site that nobody goes to stays closed."""
    needed = (allocation.by_site(allocation.weight) > 0) | case.sites.existing[allocation.plan]
    return allocation if case.count is not None or needed.all() else allocate(case, allocation.plan[needed])
