"""Travel between demand and sites."""

from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Floats, Integers
from ...solvers.errors import InputError
from ...solvers.location.problem import LARGEST_TABLE
from ...solvers.location.tables import rounded_down
from ...solvers.paths import distance_rows, nearest_sources
from ...solvers.search import Watch, map_in_threads
from ...solvers.travel import Streets, Traveller, travel_graph

_PIECE_JUNCTIONS = 1_000_000  # that one piece of work may visit, which takes about a tenth of a second


class Catchments(NamedTuple):
    """By junction."""

    site: Integers  # the nearest one's place among those given, or -1
    minutes: Floats  # infinite there


def check_pairs(sites: int, customers: int) -> None:
    if sites * customers > LARGEST_TABLE:
        raise InputError(
            "{sites:,} candidates and {points:,} demand points make more than {limit:,} million pairs. Give a "
            "layer with fewer candidates, or group the demand into zones.",
            sites=sites,
            points=customers,
            limit=LARGEST_TABLE // 10**6,
        )


class TableTrips:
    """As `Trips`, from a table of minutes by site and demand point. Its rows and columns stand for junctions."""

    def __init__(self, minutes: Floats, max_minutes: float | None) -> None:
        self._minutes = minutes
        self._allowed = np.where(minutes <= (max_minutes or np.inf), minutes, np.inf)

    def catchments(self, sites: Integers, *, limited: bool = True) -> Catchments:
        rows = (self._allowed if limited else self._minutes)[sites]
        least = rows.min(axis=0)
        return Catchments(np.where(np.isfinite(least), rows.argmin(axis=0), -1), least)

    def cost_table(self, sites: Integers, customers: Integers, rates: Floats, threads: int, watch: Watch) -> Floats:
        return rounded_down(self._allowed[np.ix_(sites, customers)] * rates)


class Trips:
    """Shortest trips in one direction, up to the longest allowed."""

    def __init__(self, streets: Streets, traveller: Traveller, *, to_site: bool, max_minutes: float | None) -> None:
        self._from_sites = travel_graph(streets, traveller, reverse=to_site)
        self._from_demand = travel_graph(streets, traveller, reverse=not to_site)
        self._pace = traveller.metres_per_minute
        self._limit = (max_minutes or np.inf) * self._pace * (1 + 1e-9)  # a trip of just that time is allowed

    def catchments(self, sites: Integers, *, limited: bool = True) -> Catchments:
        found = nearest_sources(self._from_sites, sites, self._limit if limited else np.inf)
        return Catchments(found.source, found.distance / self._pace)

    def cost_table(self, sites: Integers, customers: Integers, rates: Floats, threads: int, watch: Watch) -> Floats:
        """Minutes times each customer's rate, by site and customer. The searches start from whichever are fewer."""
        check_pairs(len(sites), len(customers))
        costs = np.empty((len(sites), len(customers)), np.float32)
        width = max(1, _PIECE_JUNCTIONS // len(self._from_sites.offsets))

        def fill(start: int) -> None:
            piece = slice(start, start + width)
            if len(sites) <= len(customers):
                metres = distance_rows(self._from_sites, sites[piece], customers, self._limit)
                costs[piece] = rounded_down(metres * (rates / self._pace))
            else:
                metres = distance_rows(self._from_demand, customers[piece], sites, self._limit)
                costs[:, piece] = rounded_down(metres * (rates[piece, None] / self._pace)).T

        map_in_threads(fill, range(0, min(costs.shape), width), threads, watch)
        return costs
