"""The search's own account of the empty runs: a cheapest flow that is mended after each move.

A vehicle's fixed cost includes the prices of its two stations. The moves then see the cost of the empty runs as long as
those prices hold, and never too high a cost when they do not.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..compiling import inlined, kernel, step
from .loading import COST, Fleet
from .network import HOLDING, Arcs
from .returns import Returns

_NOWHERE = -1


class Circulation(NamedTuple):
    """It has no stations where vehicles need not come back."""

    start: Integers  # by arc: a station, or _NOWHERE for holding
    end: Integers
    fixed: Floats  # by arc, without the prices
    cost: Floats  # from station to station; infinite where there is no way
    runs: Floats  # a row for each station, and a last one that holds the prices
    trial: Floats  # the same, for the move that is being tried
    surplus: Floats
    distance: Floats
    via: Integers
    settled: Flags


def new_circulation(returns: Returns | None, arcs: Arcs) -> Circulation:
    stations = 0 if returns is None else len(returns.terminal)
    start, end = np.full((2, len(arcs.tail) if stations else 0), _NOWHERE)
    cost = np.full((stations, stations), np.inf)
    if returns is not None:
        rides = arcs.service != HOLDING
        start[rides] = returns.start[arcs.service[rides]]
        end[rides] = returns.end[arcs.service[rides]]
        cost[returns.tail, returns.head] = returns.cost
    runs, trial = np.zeros((2, stations + 1, stations))
    surplus, distance = np.zeros((2, stations))
    via = np.zeros(stations, np.int64)
    return Circulation(start, end, arcs.fixed.copy(), cost, runs, trial, surplus, distance, via, via > 0)


@step
def _nearest_lack(flow: Circulation, source: int) -> int:
    """Dijkstra's search on reduced costs, which it keeps from turning negative. Cancelling a run saves its cost."""
    stations = len(flow.surplus)
    price = flow.trial[stations]
    for station in range(stations):
        flow.distance[station] = np.inf
        flow.settled[station] = False
    flow.distance[source] = 0.0
    here = source
    while flow.surplus[here] >= 0:
        flow.settled[here] = True
        nearest = _NOWHERE
        for there in range(stations):
            if flow.settled[there]:
                continue
            cost = -flow.cost[there, here] if flow.trial[there, here] > 0 else flow.cost[here, there]
            distance = flow.distance[here] + cost + price[here] - price[there]
            if distance < flow.distance[there]:
                flow.distance[there] = distance
                flow.via[there] = here
            if nearest == _NOWHERE or flow.distance[there] < flow.distance[nearest]:
                nearest = there
        here = nearest
    for station in range(stations):
        price[station] += min(0.0, flow.distance[station] - flow.distance[here])
    return here


@step
def _send_surplus(flow: Circulation, source: int) -> None:
    target = here = _nearest_lack(flow, source)
    amount = min(flow.surplus[source], -flow.surplus[target])
    while here != source:
        if flow.trial[here, flow.via[here]] > 0:
            amount = min(amount, flow.trial[here, flow.via[here]])
        here = flow.via[here]
    here = target
    while here != source:
        before = flow.via[here]
        if flow.trial[here, before] > 0:
            flow.trial[here, before] -= amount
        else:
            flow.trial[before, here] += amount
        here = before
    flow.surplus[source] -= amount
    flow.surplus[target] += amount


@inlined
def _copy(source: Floats, target: Floats) -> None:
    for row in range(source.shape[0]):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@inlined
def _count_surplus(flow: Circulation, fleet: Fleet) -> bool:
    """Whether any station is out of balance with the empty runs as they were."""
    stations = len(flow.surplus)
    for station in range(stations):
        flow.surplus[station] = 0.0
        for other in range(stations):
            flow.surplus[station] += flow.runs[other, station] - flow.runs[station, other]
    for arc in range(len(flow.start)):
        if fleet.vehicles[arc] > 0 and flow.start[arc] != _NOWHERE:
            flow.surplus[flow.start[arc]] -= fleet.vehicles[arc]
            flow.surplus[flow.end[arc]] += fleet.vehicles[arc]
    for station in range(stations):  # noqa: SIM110  numba compiles no generators
        if flow.surplus[station] != 0:
            return True
    return False


@inlined
def _cost_beyond_prices(flow: Circulation) -> float:
    stations = len(flow.surplus)
    price = flow.runs[stations]
    extra = 0.0
    for tail in range(stations):
        for head in range(stations):
            if flow.trial[tail, head] > 0:
                extra += flow.trial[tail, head] * (flow.cost[tail, head] + price[tail] - price[head])
    return extra


@step
def rebalance(arcs: Arcs, fleet: Fleet, flow: Circulation, ceiling: float) -> bool:
    """Bring the fleet's vehicles back, and put the new prices on the arcs, if the cost then stays under the ceiling."""
    if not _count_surplus(flow, fleet):
        return True
    _copy(flow.runs, flow.trial)
    for station in range(len(flow.surplus)):
        while flow.surplus[station] > 0:
            _send_surplus(flow, station)
    cost = fleet.totals[COST] + _cost_beyond_prices(flow)
    if cost >= ceiling:
        return False
    fleet.totals[COST] = cost
    _copy(flow.trial, flow.runs)
    price = flow.runs[len(flow.surplus)]
    for arc in range(len(flow.start)):
        if flow.start[arc] != _NOWHERE:
            arcs.fixed[arc] = max(0.0, flow.fixed[arc] + price[flow.start[arc]] - price[flow.end[arc]])
    return True


@kernel
def circulate(arcs: Arcs, fleet: Fleet, flow: Circulation) -> None:
    """For a new draft. It changes `arcs.fixed`, which must be the draft's own."""
    rebalance(arcs, fleet, flow, np.inf)
