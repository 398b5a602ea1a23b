"""A plan under change: each customer's nearest and second nearest open site, and what any one move is worth.

The bookkeeping follows Resende and Werneck's fast swap. A customer with no site in reach goes `NOWHERE`,
at its penalty.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..compiling import inlined, kernel, step
from .problem import Plan
from .tables import Tables

NOWHERE = -1
OPEN, WORK = range(2)  # places in the tally: the number of open sites, and of table entries read
# A change near a site makes it unsettled. It is then examined for one move, and counts as settled for later ones.
UNTOUCHED, UNSETTLED, EXAMINED, SETTLED = range(4)


class Board(NamedTuple):
    # By site. Arrays that `NOWHERE` may index have a spare last entry.
    is_open: Flags
    gain: Floats  # what opening it would save, less its opening cost
    loss: Floats  # what closing it would cost, less its opening cost
    status: Integers
    first_customer: Integers
    open_sites: Integers  # the first `tally[OPEN]` count
    # By customer.
    nearest: Integers
    second: Integers
    nearest_cost: Floats
    second_cost: Floats
    next_customer: Integers  # a doubly linked list of those with the same nearest site
    previous_customer: Integers
    tally: Integers


def new_board(tables: Tables, plan: Plan) -> Board:
    sites, customers = tables.costs.shape
    board = Board(
        np.zeros(sites + 1, np.bool_),
        np.zeros(sites),
        np.zeros(sites + 1),
        np.zeros(sites + 1, np.int8),
        np.zeros(sites + 1, np.int64),
        np.zeros(sites, np.int64),
        np.zeros(customers, np.int64),
        np.zeros(customers, np.int64),
        np.zeros(customers),
        np.zeros(customers),
        np.zeros(customers + 1, np.int64),
        np.zeros(customers + 1, np.int64),
        np.zeros(16, np.int64),
    )
    set_plan(tables, board, plan)
    return board


def set_plan(tables: Tables, board: Board, plan: Plan) -> None:
    board.is_open[:] = False
    board.first_customer[:] = NOWHERE
    board.status[:] = UNSETTLED
    board.is_open[plan] = True
    board.open_sites[: len(plan)] = plan
    board.tally[OPEN] = len(plan)
    _allocate_all(tables, board)
    reprice(tables, board)


def plan_of(board: Board) -> Plan:
    return np.flatnonzero(board.is_open)


@inlined
def _link(board: Board, customer: int, site: int) -> None:
    following = board.first_customer[site]
    board.next_customer[customer] = following
    board.previous_customer[customer] = NOWHERE
    board.previous_customer[following] = board.first_customer[site] = customer
    board.nearest[customer] = site


@inlined
def _unlink(board: Board, customer: int) -> None:
    before = board.previous_customer[customer]
    after = board.next_customer[customer]
    board.next_customer[before] = after
    board.previous_customer[after] = before
    if before == NOWHERE:
        board.first_customer[board.nearest[customer]] = after


@step
def _cheapest_other(tables: Tables, board: Board, customer: int, other_than: int) -> tuple[int, float]:
    """A customer's cheapest open site but one. Few open sites are quicker to try than to find among the offers."""
    best = NOWHERE
    least = tables.penalty[customer]
    if 4 * board.tally[OPEN] ** 2 < len(tables.opening):
        for site in board.open_sites[: board.tally[OPEN]]:
            if tables.costs[site, customer] < least and site != other_than:
                best = site
                least = tables.costs[site, customer]
        return best, least
    for offer in tables.offers[customer]:
        if offer["cost"] >= least:
            break
        if board.is_open[offer["site"]] and offer["site"] != other_than:
            return np.int64(offer["site"]), np.float64(offer["cost"])  # type: ignore[return-value]
    return best, least


@step
def _shift_gains(tables: Tables, board: Board, customer: int, old: float, new: float) -> None:
    """A customer's cost goes from `old` to `new`, which changes what every cheaper site would save it."""
    low = min(old, new)
    high = max(old, new)
    sign = 1.0 if new > old else -1.0
    offers = tables.offers[customer]
    gain = board.gain
    place = 0
    while offers[place]["cost"] < high:
        gain[offers[place]["site"]] += sign * (high - max(low, offers[place]["cost"]))
        place += 1
    board.tally[WORK] += place + 20


@kernel
def _allocate_all(tables: Tables, board: Board) -> None:
    for customer in range(len(board.nearest)):
        site, board.nearest_cost[customer] = _cheapest_other(tables, board, customer, np.int64(NOWHERE))  # type: ignore[arg-type]
        board.second[customer], board.second_cost[customer] = _cheapest_other(tables, board, customer, site)
        _link(board, customer, site)


@kernel
def reprice(tables: Tables, board: Board) -> None:
    """Work out the gains and losses afresh, before rounding errors can pile up in them."""
    for site in range(len(tables.opening)):
        board.gain[site] = board.loss[site] = -tables.opening[site]
    for customer in range(len(board.nearest)):
        _shift_gains(tables, board, customer, 0.0, board.nearest_cost[customer])
        board.loss[board.nearest[customer]] += board.second_cost[customer] - board.nearest_cost[customer]


@step
def _allocate(tables: Tables, board: Board, customer: int, one: tuple[int, float], two: tuple[int, float]) -> None:
    """Give a customer a new nearest and second nearest site, each with its cost."""
    old = board.nearest[customer]
    board.loss[old] -= board.second_cost[customer] - board.nearest_cost[customer]
    board.loss[one[0]] += two[1] - one[1]
    board.status[old] = board.status[one[0]] = UNSETTLED
    if one[0] != old:
        _shift_gains(tables, board, customer, board.nearest_cost[customer], one[1])
        _unlink(board, customer)
        _link(board, customer, one[0])
    board.nearest_cost[customer] = one[1]
    board.second[customer], board.second_cost[customer] = two


@kernel
def open_site(tables: Tables, board: Board, site: int) -> None:
    board.is_open[site] = True
    board.status[site] = UNSETTLED
    board.open_sites[board.tally[OPEN]] = site
    board.tally[OPEN] += 1
    board.tally[WORK] += len(board.nearest)
    costs = tables.costs[site]
    second_cost = board.second_cost
    for customer in range(len(costs)):
        if costs[customer] < second_cost[customer]:
            old = (board.nearest[customer], board.nearest_cost[customer])
            new = (site, np.float64(costs[customer]))
            one, two = (new, old) if new[1] < old[1] else (old, new)
            _allocate(tables, board, customer, one, two)


@kernel
def close_site(tables: Tables, board: Board, site: int) -> None:
    board.is_open[site] = False
    board.tally[OPEN] -= 1
    board.tally[WORK] += len(board.nearest)
    for place in range(board.tally[OPEN]):
        if board.open_sites[place] == site:
            board.open_sites[place] = board.open_sites[board.tally[OPEN]]
    nearest = board.nearest
    second = board.second
    for customer in range(len(nearest)):
        if nearest[customer] == site or second[customer] == site:
            one = (nearest[customer], board.nearest_cost[customer])
            if nearest[customer] == site:
                one = (second[customer], board.second_cost[customer])
            _allocate(tables, board, customer, one, _cheapest_other(tables, board, customer, one[0]))


@kernel
def standing(tables: Tables, board: Board) -> tuple[float, float]:
    """The penalties of the unserved, and the cost of the plan. They are added afresh, so they never drift."""
    penalties = cost = 0.0
    for customer in range(len(board.nearest)):
        if board.nearest[customer] == NOWHERE:
            penalties += board.nearest_cost[customer]
        else:
            cost += board.nearest_cost[customer]
    for site in board.open_sites[: board.tally[OPEN]]:
        cost += tables.opening[site]
    return penalties, cost


def fill_greedily(tables: Tables, board: Board) -> None:
    """Open the site that saves most, until there are enough or none saves anything."""
    while board.tally[OPEN] < (tables.wanted or len(tables.opening)):
        site = int(np.where(board.is_open[:-1], -np.inf, board.gain).argmax())
        if not tables.wanted and board.gain[site] <= 0:
            break
        open_site(tables, board, site)


def trim_greedily(tables: Tables, board: Board) -> None:
    """Close the site that is missed least, until there are not too many."""
    while 0 < tables.wanted < board.tally[OPEN]:
        close_site(tables, board, int(np.where(board.is_open[:-1] & ~tables.kept, board.loss[:-1], np.inf).argmin()))
