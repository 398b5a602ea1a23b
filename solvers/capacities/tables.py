"""A problem in the form that kernels read. Open sites sit in numbered slots, and slot 0 holds whoever is unserved."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..chance import RandomState, below, uniform
from ..compiling import inlined, step
from ..errors import InputError
from ..location.problem import Plan
from .problem import Problem

UNSERVED = 0  # the slot
NO_SITE = -1  # in that slot, and in a vacant one
MOST_SITES = 2000  # open at once: a table of slots by slots is copied for each move
LARGEST_ROSTER = 30_000_000  # slots times customers
_NEAR_SITES = 24  # of a customer, among which a site is opened for it
_BLOCK = 2_000_000  # pairs handled at once
_SPARE_SLOTS = 10
_ROOM = 1 + 1e-12  # so that weights which add up to a capacity fit, in whichever order they are added


class Tables(NamedTuple):
    trips: Floats
    near: Integers  # by customer, nearest first
    weights: Floats
    scale: Floats  # by customer: the cost of a unit of trip for a unit of weight
    capacity: Floats  # finite
    opening: Floats
    kept: Flags
    radius: float  # a longer trip is not allowed
    penalty: float  # for a unit of weight that is unserved; no saving makes up for it
    is_counted: bool  # the number of open sites is fixed


def build_tables(problem: Problem) -> Tables:
    sites, customers = problem.trips.shape
    count = min(_NEAR_SITES, sites)
    near = np.empty((customers, count), np.int32)
    longest = np.empty(customers)
    width = max(1, _BLOCK // sites)
    for start in range(0, customers, width):
        block = np.ascontiguousarray(problem.trips[:, start : start + width].T)
        nearest = block.argpartition(count - 1, axis=1)[:, :count]
        order = np.take_along_axis(block, nearest, 1).argsort(axis=1, kind="stable")
        near[start : start + width] = np.take_along_axis(nearest, order, 1)
        longest[start : start + width] = np.where(np.isfinite(block), block, 0).max(axis=1)
    weights = problem.weights.astype(np.float64)
    # Serving one more unit may move others on, from site to site, and may take a new site.
    dearest = longest @ problem.rates + np.sort(problem.opening)[-customers:].sum()
    return Tables(
        np.ascontiguousarray(problem.trips, np.float32),
        near,
        weights,
        problem.rates / weights,
        np.minimum(problem.capacity, weights.sum()) * _ROOM,
        np.array(problem.opening, np.float64),
        np.array(problem.kept, np.bool_),
        float(np.finfo(np.float32).max),
        float(2 * (dearest or 1.0) / min(1.0, weights.mean() / 100)),
        problem.count is not None,
    )


def slot_sites(tables: Tables, plan: Plan) -> Integers:
    """The site in each slot, with vacant slots where more may open."""
    most = min(MOST_SITES, LARGEST_ROSTER // len(tables.weights))
    if len(plan) > most:
        raise InputError(
            "With capacities and this much demand, at most {limit:,} sites can be open, and this plan needs "
            "{count:,}. Plan one district at a time, or group the demand into zones.",
            limit=most,
            count=len(plan),
        )
    slots = len(plan) if tables.is_counted else min(2 * len(plan) + _SPARE_SLOTS, len(tables.kept), most)
    sites = np.full(1 + slots, NO_SITE)
    sites[1 : 1 + len(plan)] = plan
    return sites


@inlined
def unit_cost(tables: Tables, site: int, customer: int) -> float:
    """Of a unit of the customer's weight at a site."""
    trip = tables.trips[np.uint32(site), np.uint32(customer)]
    return float(trip * tables.scale[np.uint32(customer)]) if trip <= tables.radius else np.inf


@inlined
def slot_cost(tables: Tables, sites: Integers, slot: int, customer: int) -> float:
    if sites[slot] == NO_SITE:
        return tables.penalty if slot == UNSERVED else np.inf
    return unit_cost(tables, sites[slot], customer)


@step
def closed_site_near(tables: Tables, sites: Integers, customer: int, random: RandomState) -> int:
    """A site to open for a customer, more often a near one. It is `NO_SITE` if the one drawn is open."""
    site = int(tables.near[customer, int(uniform(random) ** 3 * tables.near.shape[1])])
    if below(random, 20) == 0:  # where capacities differ, the right site may be far from everyone
        site = below(random, len(tables.kept))
    for slot in range(len(sites)):
        if sites[slot] == site:
            return NO_SITE
    return site
