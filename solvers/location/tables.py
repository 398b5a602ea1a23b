"""A problem in the form that kernels read: single precision, with each customer's sites in order of cost."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..search import Watch, map_in_threads
from .problem import Problem

# Read as one little-endian integer, an offer sorts by cost and then by site.
_OFFER = np.dtype([("site", "<u4"), ("cost", "<f4")])
_BLOCK = 500_000  # pairs that one piece of work handles
_WEIGHT_BITS = 24  # unserved weight is told apart to this many binary digits of the total


class Tables(NamedTuple):
    costs: Floats  # by site and customer
    offers: Any  # by customer, cheapest first; each row ends with an infinite cost, which stops every scan
    opening: Floats
    penalty: Floats  # by customer: the price of leaving it unserved, which no saving can make up for
    kept: Flags
    wanted: int  # how many sites to open, or 0 for any number


def rounded_down(costs: Floats) -> Floats:
    """Costs in single precision, never above the true ones, so that a bound on them is a true bound."""
    single = np.ascontiguousarray(costs, np.float32)
    if costs.dtype != np.float32:
        single.view(np.int32)[...] -= single > costs
    return single


def _rank_offers(costs: Floats, threads: int, watch: Watch) -> tuple[Any, Floats, Flags]:
    """Also returns each customer's dearest allowed trip, and whether any site is out of its reach."""
    sites, customers = costs.shape
    offers = np.empty((customers, sites + 1), _OFFER)
    dearest = np.empty(customers)
    width = max(16, _BLOCK // sites)

    def rank(start: int) -> None:
        block = offers[start : start + width]
        columns = np.ascontiguousarray(costs[:, start : start + width])
        block["site"][:, :-1] = np.arange(sites)
        block["cost"][:, :-1] = columns.T
        block[:, -1] = (sites, np.inf)
        block.view("<i8").sort(axis=1)
        dearest[start : start + width] = np.where(np.isfinite(columns), columns, 0).max(axis=0)

    map_in_threads(rank, range(0, customers, width), threads, Watch(stop=watch.stop))
    return offers, dearest, np.isinf(offers["cost"][:, -2])


def _power_above(value: float) -> float:
    return float(np.ldexp(1.0, np.frexp(value)[1]))


def build_tables(problem: Problem, threads: int, watch: Watch) -> Tables:
    costs = rounded_down(problem.costs)
    opening = np.array(problem.opening, np.float64)
    offers, dearest, at_risk = _rank_offers(costs, threads, watch)
    most_open = problem.count or len(dearest)
    dearest_plan = dearest.sum() + np.sort(opening)[-most_open:].sum()
    # Whole multiples of a power of two add up exactly, so equal unserved weights always tie.
    unit = _power_above(problem.weights.sum()) / 2**_WEIGHT_BITS
    shares = np.maximum(1.0, np.round(problem.weights / unit)) if at_risk.any() else np.ones(len(dearest))
    penalty = shares * _power_above(2 * dearest_plan)
    return Tables(costs, offers, opening, penalty, np.array(problem.kept, np.bool_), problem.count or 0)


def only_sites(tables: Tables, sites: Integers, threads: int, watch: Watch) -> Tables:
    """The same customers with fewer sites, which are numbered afresh."""
    costs = tables.costs[sites]
    offers = _rank_offers(costs, threads, watch)[0]
    return Tables(costs, offers, tables.opening[sites], tables.penalty, tables.kept[sites], tables.wanted)
