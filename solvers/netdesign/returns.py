"""Empty runs that bring vehicles back, so that as many of each kind leave every terminal as arrive."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats, Integers
from ..errors import InputError
from ..highs import Model, load_model, run_highs, widened
from .network import HOLDING, Services

MOST_STATIONS = 600


class Returns(NamedTuple):
    """A station is a terminal as one kind of vehicle sees it. Services of equal capacities share a kind."""

    terminal: Integers  # by station
    start: Integers  # by service: a station
    end: Integers
    tail: Integers  # by way that an empty vehicle may take: a station
    head: Integers
    like: Integers  # by way: the service whose cost and time it has
    cost: Floats


class Balance(NamedTuple):
    runs: Floats  # by way
    cost: float
    price: Floats  # by station: what it would save to have one more vehicle arrive there


def returns_for(services: Services, weight_capacity: Floats) -> Returns:
    """An empty run costs as much as the cheapest service that way, or else as the cheapest the other way."""
    count = len(services.tail)
    kind = np.unique(np.column_stack([services.capacity, weight_capacity]), axis=0, return_inverse=True)[1].ravel()
    ends = np.column_stack([np.tile(kind, 2), np.concatenate([services.tail, services.head])])
    stations, station = np.unique(ends, axis=0, return_inverse=True)
    if len(stations) > MOST_STATIONS:
        raise InputError(
            "Vehicles of {kinds:,} different capacities would each have to come back, which is too many for these "
            "terminals. Use fewer capacities, or switch off {option:vehicles_return}.",
            kinds=int(kind.max()) + 1,
        )
    start, end = station.reshape(2, count)
    tail = np.concatenate([start, end])
    head = np.concatenate([end, start])
    order = np.lexsort((np.tile(services.fixed, 2), np.arange(2 * count) >= count))
    ways = order[np.unique((tail * len(stations) + head)[order], return_index=True)[1]]
    ways = ways[tail[ways] != head[ways]]
    like = ways % max(count, 1)
    return Returns(stations[:, 1], start, end, tail[ways], head[ways], like, services.fixed[like])


def _arrivals(stations: int, tail: Integers, head: Integers, counted: Floats) -> sparse.csr_array:
    """By station and run: 1 where it arrives and -1 where it leaves."""
    columns = np.tile(np.arange(len(tail)), 2)
    values = np.concatenate([counted, -counted])
    return sparse.csr_array((values, (np.concatenate([head, tail]), columns)), (stations, len(tail)))


def _loaded_arrivals(returns: Returns, service: Integers) -> sparse.csr_array:
    return _arrivals(len(returns.terminal), returns.start[service], returns.end[service], 1.0 * (service != HOLDING))


def _empty_arrivals(returns: Returns) -> sparse.csr_array:
    return _arrivals(len(returns.terminal), returns.tail, returns.head, np.ones(len(returns.tail)))


def balance(returns: Returns, service: Integers, vehicles: Floats) -> Balance:
    """The cheapest empty runs for so many vehicles on arcs of these services."""
    running = np.flatnonzero(vehicles)
    lacking = -(_loaded_arrivals(returns, service[running]) @ vehicles[running])
    none = np.zeros(len(returns.cost))
    if not lacking.any():
        return Balance(none, 0.0, np.zeros(len(lacking)))
    scale = returns.cost.mean() or 1.0
    model = Model(returns.cost / scale, _empty_arrivals(returns), lacking, lacking, none, none + np.inf, none > 0)
    highs = load_model(model)
    run_highs(highs)
    solution = highs.getSolution()
    runs = np.round(solution.col_value, 6)
    return Balance(runs, float(runs @ returns.cost), scale * np.array(solution.row_dual))


def with_returns(model: Model, returns: Returns, service: Integers, first_column: int, scale: float = 1.0) -> Model:
    """Add the empty runs to a model whose variables from `first_column` on count the vehicles of arcs of `service`."""
    stations = len(returns.terminal)
    before = sparse.csr_array((stations, first_column))
    after = sparse.csr_array((stations, len(model.costs) - first_column - len(service)))
    rows = sparse.hstack([before, _loaded_arrivals(returns, service), after, _empty_arrivals(returns)])
    return widened(model, returns.cost / scale, np.inf, rows, np.zeros(stations), np.zeros(stations))
