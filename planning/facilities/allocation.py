"""Who goes to which open site, and why some go to none."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.location.problem import Plan
from .case import Case
from .trips import Catchments

# The values of the `status` field, the same in every language.
SERVED = "served"
NO_ROOM = "no_room"
TOO_FEW_SITES = "too_few_sites"
BEYOND_LIMIT = "beyond_limit"
NO_ROUTE = "no_route"
NO_WEIGHT = "no_weight"  # out of reach, but the plan had no reason to reach it

_CRUMB = 1e-7  # of a point's weight: less is what sharing it out has rounded away


class Parts(NamedTuple):
    """The trips that are made. A demand point makes one, unless it is shared between sites or unserved."""

    point: Integers
    site: Integers  # a place in the plan
    weight: Floats
    minutes: Floats

    def take(self, rows: Integers) -> "Parts":
        return Parts(*(values[rows] for values in self))


@dataclass(frozen=True)
class Allocation:
    plan: Plan
    catchments: Catchments
    # By demand point. Of one that is shared, its largest part.
    site: Integers  # a place in the plan, or -1
    minutes: Floats  # NaN there
    status: np.ndarray
    weight: Floats
    # Without these two, each point goes whole to its site.
    unserved: Floats = field(default_factory=lambda: np.zeros(0))  # of its weight
    parts: Parts = field(default_factory=lambda: Parts(*np.zeros((4, 0), np.int64)))

    def __post_init__(self) -> None:
        if not len(self.unserved):
            whole = Parts(np.arange(len(self.site)), self.site, self.weight, self.minutes)
            object.__setattr__(self, "parts", whole.take(np.flatnonzero(self.served)))
            object.__setattr__(self, "unserved", np.where(self.served, 0.0, self.weight))

    @property
    def served(self) -> Flags:
        return self.site >= 0

    @property
    def unserved_weight(self) -> float:
        return float(self.unserved.sum())

    @property
    def loads(self) -> Floats:
        return np.bincount(self.parts.site, self.parts.weight, len(self.plan))

    def by_site(self, values: Floats) -> Floats:
        """The sum of a value over each open site's demand points."""
        return np.bincount(self.site[self.served], values[self.served], len(self.plan))


def allocate(case: Case, plan: Plan, chosen: Parts | None = None) -> Allocation:
    """Everyone goes to the nearest site, found afresh on the streets, unless capacities have `chosen` for them."""
    junctions = case.demand_junctions
    weight = case.demand.weight
    catchments = case.trips.catchments(case.sites.junctions[plan])
    nearest = catchments.site[junctions]
    free = np.flatnonzero((nearest >= 0) & (chosen is None or weight == 0))
    parts = Parts(free, nearest[free], weight[free], catchments.minutes[junctions[free]])
    if chosen is not None:
        parts = Parts(*map(np.concatenate, zip(parts, chosen)))
    parts = parts.take(np.lexsort((-parts.weight, parts.point)))
    largest = parts.take(np.unique(parts.point, return_index=True)[1])
    site = np.full(len(weight), -1)
    minutes = np.full(len(weight), np.nan)
    site[largest.point] = largest.site
    minutes[largest.point] = largest.minutes
    unserved = weight - np.bincount(parts.point, parts.weight, len(weight))
    unserved[unserved <= _CRUMB * weight] = 0.0
    in_time, connected = (
        case.trips.catchments(case.sites.junctions, limited=limited).site[junctions] >= 0 for limited in (True, False)
    )
    conditions = [(site >= 0) & (unserved == 0), nearest >= 0, ~connected, ~in_time, weight == 0]
    status = np.select(conditions, [SERVED, NO_ROOM, NO_ROUTE, BEYOND_LIMIT, NO_WEIGHT], TOO_FEW_SITES)
    return Allocation(plan, catchments, site, minutes, status, weight, unserved, parts)


def without_idle_sites(case: Case, allocation: Allocation) -> Allocation:
    """Where the number is free, a site that costs nothing and that nobody goes to stays closed."""
    needed = (allocation.loads > 0) | case.sites.existing[allocation.plan]
    if case.count is not None or needed.all() or not needed.any():
        return allocation
    parts = allocation.parts.take(np.flatnonzero(allocation.parts.weight))
    renumbered = parts._replace(site=(np.cumsum(needed) - 1)[parts.site])
    return allocate(case, allocation.plan[needed], renumbered if case.has_capacities else None)
