"""Ejection chains: a load moves to another service, which if full ejects a load to a third, and so on.

Holding is the last service, and is never full.
"""

from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats, Integers
from ...compiling import inlined, step
from .problem import ROUNDING, Dispatch

ANY: Any = np.int64(-1)  # typed, or numba would compile each step for it apart
_CHAINS_PER_ITEM = 4  # for each load and service; after that, settling only relieves overloads, so that it ends


class Board(NamedTuple):
    flow: Floats  # by service and destination
    room: Floats  # by service; negative while it is overloaded
    vehicles: Floats
    shift_cost: Floats  # by pair of services: the least that a unit adds by moving from one to the other
    shift_load: Integers  # the destination that does so


class Chains(NamedTuple):
    """Working memory. A chain has fewer links than `cost` has rows."""

    cost: Floats  # by links and last service
    previous: Integers
    least: Floats  # by last service
    links: Integers
    walk: Integers  # the services of one chain
    loads: Integers  # the destination that moves at each link


def new_board(dispatch: Dispatch) -> Board:
    rows = len(dispatch.rates)
    return Board(
        flow=np.zeros(dispatch.rates.shape),
        room=np.zeros(rows),
        vehicles=np.zeros(rows),
        shift_cost=np.zeros((rows, rows)),
        shift_load=np.zeros((rows, rows), np.int64),
    )


def new_chains(dispatch: Dispatch, longest: int) -> Chains:
    shape = longest + 1, len(dispatch.rates)
    return Chains(
        cost=np.zeros(shape),
        previous=np.zeros(shape, np.int64),
        least=np.zeros(shape[1]),
        links=np.zeros(shape[1], np.int64),
        walk=np.zeros(shape[0], np.int64),
        loads=np.zeros(shape[0], np.int64),
    )


@inlined
def dust(dispatch: Dispatch, service: int) -> float:
    return ROUNDING * dispatch.capacity[service] if service < len(dispatch.capacity) else 0.0


@inlined
def _offer(dispatch: Dispatch, board: Board, service: int, destination: int) -> None:
    for other in range(len(board.room)):
        change = dispatch.rates[other, destination] - dispatch.rates[service, destination]
        if change < board.shift_cost[service, other]:
            board.shift_cost[service, other] = change
            board.shift_load[service, other] = destination


@step
def price_shifts(dispatch: Dispatch, board: Board, service: int) -> None:
    for other in range(len(board.room)):
        board.shift_cost[service, other] = np.inf
    for destination in range(len(dispatch.volume)):
        if board.flow[service, destination] > 0:
            _offer(dispatch, board, service, destination)


@step
def _grow(dispatch: Dispatch, board: Board, chains: Chains, source: int, longest: int) -> None:
    """The cheapest chain to each service, link by link."""
    rows = len(board.room)
    for service in range(rows):
        chains.cost[0, service] = chains.least[service] = 0.0 if source in (ANY, service) else np.inf
        chains.links[service] = 0
    for links in range(1, longest + 1):
        for to in range(rows):
            chains.cost[links, to] = np.inf
        for service in range(rows):
            so_far = chains.cost[links - 1, service]
            if so_far == np.inf or board.shift_cost[service, service] == np.inf:
                continue
            for to in range(rows):
                total = so_far + board.shift_cost[service, to]
                runs = to == rows - 1 or board.vehicles[to] > 0 or dispatch.paid[to] > 0
                if runs and total + 1e-10 * abs(total) + 1e-12 < chains.least[to]:
                    chains.cost[links, to] = chains.least[to] = total
                    chains.previous[links, to] = service
                    chains.links[to] = links


@step
def _unwind(chains: Chains, last: int) -> tuple[int, int]:
    """Write a chain in `walk`, and return where it starts and ends. If it holds a loop, that is the chain."""
    end = chains.links[last]
    chains.walk[end] = last
    for at in range(end - 1, -1, -1):
        chains.walk[at] = chains.previous[at + 1, chains.walk[at + 1]]
        for later in range(at + 1, end + 1):
            if chains.walk[later] == chains.walk[at]:
                return at, later
    return 0, end


@step
def _find(dispatch: Dispatch, board: Board, chains: Chains, source: int, longest: int) -> tuple[int, int]:
    """The cheapest chain that relieves `source`, or with ANY, one that lowers the cost. It may be empty."""
    _grow(dispatch, board, chains, source, longest)
    best = ANY
    for last in range(len(board.room)):
        fits = chains.links[last] > 0 and board.room[last] > dust(dispatch, last)
        if fits and (best == ANY or chains.least[last] < chains.least[best]):
            best = last
    if best != ANY:
        return _unwind(chains, best)
    for last in range(len(board.room)):
        start, end = _unwind(chains, last)
        if start < end and chains.walk[start] == chains.walk[end]:
            return start, end
    return 0, 0


@step
def _push(dispatch: Dispatch, board: Board, chains: Chains, start: int, end: int) -> None:
    """Move as much as the chain allows."""
    walk = chains.walk
    loads = chains.loads
    first = walk[start]
    last = walk[end]
    amount = np.inf
    if first != last:
        amount = board.room[last]
        if board.room[first] < -dust(dispatch, first):
            amount = min(amount, -board.room[first])
    for at in range(start, end):
        loads[at] = board.shift_load[walk[at], walk[at + 1]]
        amount = min(amount, board.flow[walk[at], loads[at]])
    board.room[first] += amount
    board.room[last] -= amount
    for at in range(start, end):
        board.flow[walk[at], loads[at]] -= amount
        board.flow[walk[at + 1], loads[at]] += amount
        _offer(dispatch, board, walk[at + 1], loads[at])
    for at in range(start, end):
        if board.flow[walk[at], loads[at]] <= 0:
            price_shifts(dispatch, board, walk[at])


@step
def settle(dispatch: Dispatch, board: Board, chains: Chains) -> None:
    """Apply chains until no service is overloaded and none lowers the cost."""
    patience = _CHAINS_PER_ITEM * (len(dispatch.volume) + len(board.room))
    while True:
        source = ANY
        for service in range(len(board.room) - 1):
            if board.room[service] < -dust(dispatch, service):
                source = service
        patience -= 1
        if source == ANY and patience < 0:
            return
        start, end = _find(dispatch, board, chains, source, len(chains.cost) - 1 if patience >= 0 else 1)
        if start < end:
            _push(dispatch, board, chains, start, end)
        elif source == ANY:
            return
        else:
            board.room[source] = 0.0  # it carries nothing: the overload was rounding
