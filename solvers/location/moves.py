"""Choosing one move: open a site, close one, or swap the two."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..chance import RandomState, below
from ..compiling import inlined, step
from .board import EXAMINED, NOWHERE, OPEN, SETTLED, UNSETTLED, WORK, Board
from .tables import Tables

Move = tuple[float, int, int]  # what it saves, the site to open and the site to close; either may be `NOWHERE`


class Rules(NamedTuple):
    """What a move must respect now."""

    tabu_until: Integers  # by site
    now: int
    aspiration: float  # a move that saves more than this is allowed even when it is tabu
    noise: float  # a smaller saving is a rounding error
    random: RandomState


@inlined
def _allowed(rules: Rules, site: int, saving: float) -> bool:
    return rules.tabu_until[site] <= rules.now or saving > rules.aspiration


@step
def best_swap(tables: Tables, board: Board, rules: Rules, leaving: int, relief: Floats) -> Move:
    """The best replacement for an open site. `relief`, by site, is scratch space that is all zero between calls."""
    customer = board.first_customer[leaving]
    work = len(relief)
    while customer != NOWHERE:
        offers = tables.offers[customer]
        low = board.nearest_cost[customer]
        high = board.second_cost[customer]
        place = 0
        while offers[place]["cost"] < high:
            relief[offers[place]["site"]] += high - max(low, offers[place]["cost"])
            place += 1
        customer = board.next_customer[customer]
        work = work + place + 20
    board.tally[WORK] += work
    most = -np.inf
    entering = NOWHERE
    ties = 0
    loss = board.loss[leaving]
    gain = board.gain
    for site in range(len(relief)):
        saving = gain[site] + relief[site] - loss
        relief[site] = 0.0
        if saving >= most and not board.is_open[site] and _allowed(rules, site, saving):
            ties = ties + 1 if saving == most else 1
            if ties == 1 or below(rules.random, ties) == 0:
                most = saving
                entering = site
    return (most if _allowed(rules, leaving, most) else -np.inf), entering, leaving


@step
def _best_far_move(tables: Tables, board: Board, rules: Rules) -> Move:
    """The best opening or closing. With a fixed number of sites it is the two together, which saves at least that."""
    gain = -np.inf
    entering = NOWHERE
    saving = -np.inf
    leaving = NOWHERE
    for site in range(len(board.gain)):
        if board.gain[site] > gain and not board.is_open[site] and _allowed(rules, site, board.gain[site]):
            gain = board.gain[site]
            entering = site
    for site in board.open_sites[: board.tally[OPEN]]:
        if -board.loss[site] > saving and not tables.kept[site] and _allowed(rules, site, -board.loss[site]):
            saving = -board.loss[site]
            leaving = site
    board.tally[WORK] += len(board.gain)
    if tables.wanted:
        return gain + saving, entering, leaving
    return (gain, entering, NOWHERE) if gain > saving else (saving, NOWHERE, leaving)


@step
def choose_move(tables: Tables, board: Board, rules: Rules, relief: Floats) -> Move:
    """The first site with a swap that saves something, or else the least bad move where the plan last changed."""
    best = _best_far_move(tables, board, rules)
    count = board.tally[OPEN]
    for site in board.open_sites[:count]:
        if board.status[site] == EXAMINED:
            board.status[site] = SETTLED
    start = below(rules.random, count)
    for status in (UNSETTLED, SETTLED):
        for place in range(start, start + count):
            if best[0] > rules.noise:
                return best
            site = board.open_sites[place if place < count else place - count]
            if board.status[site] == status and not tables.kept[site]:
                board.status[site] = EXAMINED
                move = best_swap(tables, board, rules, site, relief)
                best = move if move[0] > best[0] else best
    return best
