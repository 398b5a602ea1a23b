"""The paper's greedy start, and a tabu search whose moves add or drop a vehicle and settle the loads by chains."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Integers
from ...chance import RandomState, below
from ...compiling import kernel, step
from .chains import Board, Chains, new_board, new_chains, price_shifts, settle
from .problem import ROUNDING, Dispatch

_PROMISE = 0.3  # a vehicle is tried only where direct shifts could repay this share of it
_SHORTEST_TENURE = 2  # moves; with some twenty services, a longer tabu leaves too few to choose from
_TENURE_SPREAD = 3  # drawn at random, which breaks cycles
_SPARE_RECORDS = 10  # a search makes at most `patience` moves for each service, and for so many more


class Boards(NamedTuple):
    current: Board
    trial: Board
    chosen: Board
    best: Board


@step
def _copy(source: Board, target: Board) -> None:
    for service in range(len(source.room)):
        target.room[service] = source.room[service]
        target.vehicles[service] = source.vehicles[service]
        for destination in range(source.flow.shape[1]):
            target.flow[service, destination] = source.flow[service, destination]
        for other in range(len(source.room)):
            target.shift_cost[service, other] = source.shift_cost[service, other]
            target.shift_load[service, other] = source.shift_load[service, other]


@step
def _trim(dispatch: Dispatch, board: Board) -> float:
    """Keep just the vehicles that the loads need, and return the cost."""
    total = 0.0
    for service in range(len(board.room)):
        load = 0.0
        for destination in range(len(dispatch.volume)):
            if board.flow[service, destination] > 0:
                load += board.flow[service, destination]
                total += board.flow[service, destination] * dispatch.rates[service, destination]
        if service < len(dispatch.fixed):
            unpaid = load - dispatch.paid[service]
            capacity = dispatch.capacity[service]
            board.vehicles[service] = max(0.0, np.ceil(unpaid / capacity - 1.5 * ROUNDING))
            board.room[service] = board.vehicles[service] * capacity - unpaid
            total += board.vehicles[service] * dispatch.fixed[service]
    return total


@step
def _fill_greedily(dispatch: Dispatch, board: Board, order: Integers) -> None:
    """Each path in `order` takes all that it can. Until then a load is held."""
    held = len(dispatch.fixed)
    destinations = len(dispatch.volume)
    for service in range(held):
        board.room[service] = dispatch.paid[service] + dispatch.limit[service] * dispatch.capacity[service]
    board.room[held] = np.inf
    for destination in range(destinations):
        board.flow[held, destination] = dispatch.volume[destination]
    for path in order:
        service = path // destinations
        destination = path % destinations
        amount = min(board.flow[held, destination], board.room[service])
        board.flow[held, destination] -= amount
        board.flow[service, destination] += amount
        board.room[service] -= amount
    for service in range(held + 1):
        price_shifts(dispatch, board, service)


@step
def _is_promising(dispatch: Dispatch, board: Board, service: int) -> bool:
    if board.vehicles[service] >= dispatch.limit[service]:
        return False
    gain = 0.0
    for other in range(len(board.room)):
        for destination in range(len(dispatch.volume) if board.shift_cost[other, service] < 0 else 0):
            if board.flow[other, destination] > 0:
                saving = dispatch.rates[other, destination] - dispatch.rates[service, destination]
                gain += board.flow[other, destination] * max(0.0, saving)
    return gain >= _PROMISE * dispatch.fixed[service]


@step
def _choose_move(
    dispatch: Dispatch, boards: Boards, chains: Chains, tabu: Integers, cost: float, record: float, first: int
) -> tuple[int, float]:
    """The first move that lowers the cost, or else the least bad. A tabu one must set a record."""
    chosen = -1
    chosen_cost = np.inf
    services = len(dispatch.fixed)
    for turn in range(2 * services):
        service = (first + turn // 2) % services
        change = 1 if turn % 2 else -1
        if boards.current.vehicles[service] + change < 0:
            continue
        if change > 0 and not _is_promising(dispatch, boards.current, service):
            continue
        _copy(boards.current, boards.trial)
        boards.trial.vehicles[service] += change
        boards.trial.room[service] += change * dispatch.capacity[service]
        settle(dispatch, boards.trial, chains)
        tried = _trim(dispatch, boards.trial)
        moved = boards.trial.vehicles[service] != boards.current.vehicles[service]
        if moved and tried < chosen_cost and (tabu[service] <= 0 or tried < record):
            chosen = service
            chosen_cost = tried
            _copy(boards.trial, boards.chosen)
            if tried < cost:
                break
    return chosen, chosen_cost


@kernel
def _search(
    dispatch: Dispatch,
    boards: Boards,
    chains: Chains,
    order: Integers,
    tabu: Integers,
    patience: int,
    chance: RandomState,
) -> None:
    _fill_greedily(dispatch, boards.current, order)
    _trim(dispatch, boards.current)
    settle(dispatch, boards.current, chains)
    cost = record = _trim(dispatch, boards.current)
    _copy(boards.current, boards.best)
    stalled = 0
    services = len(tabu)
    for _ in range(patience * (services + _SPARE_RECORDS)):
        aspiration = record - ROUNDING * abs(record)
        service, cost = _choose_move(dispatch, boards, chains, tabu, cost, aspiration, below(chance, services))
        if service < 0:
            break
        _copy(boards.chosen, boards.current)
        for other in range(services):
            tabu[other] -= 1
        tabu[service] = _SHORTEST_TENURE + below(chance, _TENURE_SPREAD)
        if cost < aspiration:
            record = cost
            stalled = 0
            _copy(boards.current, boards.best)
            continue
        stalled += 1
        if stalled >= patience:
            break


def solve_dispatch(dispatch: Dispatch, chance: RandomState, *, patience: int = 20, longest_chain: int = 4) -> Floats:
    """Flows laid out like the rates. The search ends after `patience` moves without a record."""
    full_load = dispatch.rates[:-1] + np.where(dispatch.paid > 0, 0.0, dispatch.fixed / dispatch.capacity)[:, None]
    paths = np.flatnonzero(full_load < dispatch.rates[-1])
    order = paths[np.argsort(full_load.ravel()[paths], kind="stable")]
    boards = Boards(*(new_board(dispatch) for _ in Boards._fields))
    tabu = np.zeros(len(dispatch.fixed), np.int64)
    _search(dispatch, boards, new_chains(dispatch, longest_chain), order, tabu, patience, chance)
    return boards.best.flow
