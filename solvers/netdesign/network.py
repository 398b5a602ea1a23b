"""The space-time network: a node for each terminal and period, joined by departures and holding arcs."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from ..arrays import Flags, Floats, Integers

HOLDING = -1  # the service of a holding arc


class Services(NamedTuple):
    tail: Integers
    head: Integers
    capacity: Floats  # of one vehicle
    fixed: Floats  # for each vehicle
    unit: Floats  # for each unit of volume
    limit: Floats  # the most vehicles in one departure; may be infinite
    duration: Integers  # periods, at least 1


class Shipments(NamedTuple):
    """Each has a positive volume and two different terminals. A static case has every period at 0."""

    origin: Integers
    destination: Integers
    volume: Floats
    ready: Integers  # the first period in which it may leave
    due: Integers  # the last period in which it may arrive


class Weights(NamedTuple):
    """A second measure of the loads. A departure needs enough vehicles for both."""

    shipment: Floats
    capacity: Floats  # by service, of one vehicle; positive, and may be infinite


class Arcs(NamedTuple):
    """Sorted by tail: node v owns `offsets[v]` to `offsets[v + 1]`. Node v is `period * terminals + terminal`."""

    offsets: Integers
    tail: Integers
    head: Integers
    unit: Floats
    capacity: Floats
    fixed: Floats
    limit: Floats
    service: Integers


class Guide(NamedTuple):
    """What steers a search for a path."""

    terminal: Integers  # by node
    period: Integers  # by node
    least_time: Floats  # by destination and terminal; infinite where there is no way
    least_cost: Floats  # likewise, of a unit, leaving out fixed costs
    least_rides: Floats = np.zeros((0, 0))  # likewise
    most_rides: int = 0  # of one path; 0 for any number
    whole: bool = False  # whether a shipment keeps to one path


def _sorted_arcs(nodes: int, tail: Integers, head: Integers, *columns: Floats) -> Arcs:
    order = np.argsort(tail, kind="stable")
    offsets = np.searchsorted(tail[order], np.arange(nodes + 1))
    unit, capacity, fixed, limit, service = (column[order].astype(np.float64) for column in columns)
    tail = tail[order].astype(np.int32)
    head = head[order].astype(np.int32)
    return Arcs(offsets.astype(np.int32), tail, head, unit, capacity, fixed, limit, service.astype(np.int32))


def expand(terminals: int, periods: int, services: Services, holding: float, volume: float) -> Arcs:
    """With one period, the arcs are the services themselves. `volume` is more than any arc will carry."""
    duration = services.duration * (periods > 1)
    runs = (services.capacity > 0) & (services.limit >= 1) & (services.tail != services.head)
    period, service = np.nonzero((np.arange(periods)[:, None] + duration < periods) & runs)
    waits = np.arange((periods - 1) * terminals)

    def column(of_services: Floats, of_holding: float) -> Floats:
        return np.concatenate([of_services[service], np.full(len(waits), of_holding)])

    return _sorted_arcs(
        periods * terminals,
        np.concatenate([period * terminals + services.tail[service], waits]),
        np.concatenate([(period + duration[service]) * terminals + services.head[service], waits + terminals]),
        column(services.unit, holding),
        column(services.capacity, 2 * volume + 1),
        column(services.fixed, 0.0),
        column(services.limit, np.inf),
        column(np.arange(len(duration)), HOLDING),
    )


def keep_arcs(arcs: Arcs, kept: Flags) -> Arcs:
    """The same nodes with fewer arcs, in the same order."""
    return _sorted_arcs(len(arcs.offsets) - 1, *(column[kept] for column in arcs[1:]))


def least_totals(terminals: int, tail: Integers, head: Integers, lengths: Floats) -> Floats:
    """Shortest paths between all terminals, by destination and then origin."""
    direct = np.full((terminals, terminals), np.inf)
    np.minimum.at(direct, (head, tail), lengths)
    return np.ascontiguousarray(csgraph.shortest_path(csgraph.csgraph_from_dense(direct, null_value=np.inf)))


def _least_within(rides: int, terminals: int, tail: Integers, head: Integers, lengths: Floats) -> Floats:
    """As `least_totals`, over paths of at most so many rides."""
    direct = np.full((terminals, terminals), np.inf)
    np.minimum.at(direct, (head, tail), lengths)
    np.fill_diagonal(direct, 0.0)
    least = direct
    for _ in range(rides - 1):
        least = np.array([(row[:, None] + direct).min(axis=0) for row in least])
    return least


def guide_for(terminals: int, arcs: Arcs, most_rides: int = 0, *, whole: bool = False) -> Guide:
    period, terminal = np.divmod(np.arange(len(arcs.offsets) - 1, dtype=np.int32), np.int32(terminals))
    ends = terminals, terminal[arcs.tail], terminal[arcs.head]
    times = (period[arcs.head] - period[arcs.tail]).astype(np.float64)
    least_time = _least_within(most_rides, *ends, times) if most_rides else least_totals(*ends, times)
    least_rides = least_totals(*ends, np.ones(len(times)))
    return Guide(terminal, period, least_time, least_totals(*ends, arcs.unit), least_rides, most_rides, whole)
