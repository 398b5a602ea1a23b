"""Short tabu walks. Each starts with a random kick to the home plan, and becomes home if it ends no worse."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..chance import RandomState, below, random_state, uniform
from ..compiling import inlined, kernel, step
from .board import NOWHERE, OPEN, UNTOUCHED, WORK, Board, close_site, open_site, standing
from .moves import Rules, choose_move
from .tables import Tables

NOW, PATIENCE, FAILURES = range(3)  # counters: moves made, moves left to find a better plan, walks since home gained
HOME, FOUND = range(2)  # the plans remembered: where walks start, and the best of this walk

_PATIENCE = 6  # moves without a gain that end a walk: many short walks beat a few long ones
_TENURE = 8  # a closed site stays closed for up to so many further moves
_LARGEST_KICK = 4  # random moves at the start of a walk
_NOISE = 1e-11  # of a plan's cost


class Walk(NamedTuple):
    plans: Flags  # by HOME or FOUND, and site
    standings: Floats  # by HOME or FOUND: penalties and cost
    tabu_until: Integers  # by site, with a spare last entry
    relief: Floats
    counters: Integers
    random: RandomState


def new_walk(sites: int, seed: int, stream: int) -> Walk:
    plans = np.zeros((2, sites), np.bool_)
    tabu_until = np.zeros(sites + 1, np.int64)
    counters = np.zeros(16, np.int64)
    return Walk(plans, np.zeros((2, 2)), tabu_until, np.zeros(sites), counters, random_state(seed, stream))


def start_from(tables: Tables, board: Board, walk: Walk) -> None:
    """Make the board's plan the home plan. The first walk sets out from it with no kick."""
    walk.plans[:] = board.is_open[:-1]
    walk.standings[:] = standing(tables, board)
    walk.tabu_until[:] = 0
    walk.counters[[PATIENCE, FAILURES]] = _PATIENCE, 0


@inlined
def _saving(walk: Walk, which: int, penalties: float, cost: float) -> float:
    """How much better a plan is than a remembered one."""
    return (walk.standings[which, 0] - penalties) + (walk.standings[which, 1] - cost)


@step
def _make_move(tables: Tables, board: Board, walk: Walk, entering: int, leaving: int) -> None:
    now = walk.counters[NOW]
    if entering != NOWHERE:
        open_site(tables, board, entering)
        walk.tabu_until[entering] = now + 2 + below(walk.random, 2)
    if leaving != NOWHERE:
        close_site(tables, board, leaving)
        walk.tabu_until[leaving] = now + 3 + below(walk.random, _TENURE)


@step
def _site_near(tables: Tables, board: Board, walk: Walk, customer: int) -> int:
    """A random site that is about as near to the customer as its open ones, or else any site."""
    sites = len(tables.opening)
    offer = tables.offers[customer, below(walk.random, min(sites, 2 + sites // max(1, board.tally[OPEN])))]
    near = np.int64(offer["site"])
    return below(walk.random, sites) if board.is_open[near] else near  # type: ignore[return-value]


@step
def _kick(tables: Tables, board: Board, walk: Walk) -> None:
    """A few random moves in one neighbourhood. The first may bring its site from anywhere."""
    customer = below(walk.random, len(board.nearest))
    for number in range(1 + below(walk.random, _LARGEST_KICK)):
        entering = _site_near(tables, board, walk, customer)
        leaving = board.nearest[customer]
        if board.tally[OPEN] and (leaving == NOWHERE or (number == 0 and uniform(walk.random) < 0.5)):
            leaving = board.open_sites[below(walk.random, board.tally[OPEN])]
        customer = board.first_customer[board.second[customer]]
        if customer == NOWHERE:
            customer = below(walk.random, len(board.nearest))
        if board.is_open[entering] or (not tables.wanted and board.tally[OPEN] > 1 and uniform(walk.random) < 0.25):
            entering = NOWHERE
        if leaving != NOWHERE and (tables.kept[leaving] or (not tables.wanted and uniform(walk.random) < 0.25)):
            leaving = NOWHERE
        if not tables.wanted or (entering != NOWHERE and leaving != NOWHERE):
            _make_move(tables, board, walk, entering, leaving)


@step
def _go_home(tables: Tables, board: Board, walk: Walk) -> None:
    """End a walk: keep its best plan if that is no worse than home, and put the home plan on the board."""
    penalties = walk.standings[FOUND, 0]
    cost = walk.standings[FOUND, 1]
    saving = _saving(walk, HOME, penalties, cost)
    home = walk.plans[HOME]
    walk.counters[FAILURES] = 0 if saving > _NOISE * cost else walk.counters[FAILURES] + 1
    if saving >= 0:
        walk.standings[HOME, 0] = penalties
        walk.standings[HOME, 1] = cost
        for site in range(len(home)):
            home[site] = walk.plans[FOUND, site]
    for site in range(len(home)):
        if home[site] and not board.is_open[site]:
            open_site(tables, board, site)
    for site in range(len(home)):
        if board.is_open[site] and not home[site]:
            close_site(tables, board, site)
    for site in range(len(home)):
        board.status[site] = UNTOUCHED
        walk.tabu_until[site] = 0
    walk.standings[FOUND, 0] = np.inf


@kernel
def run_walks(tables: Tables, board: Board, walk: Walk, moves: int, work: int, failures: int) -> int:
    """Go on until so many moves, so much work or so many failed walks in a row. Returns the number of moves."""
    counters = walk.counters
    made = 0
    board.tally[WORK] = 0
    while True:
        penalties, cost = standing(tables, board)
        if _saving(walk, FOUND, penalties, cost) > _NOISE * cost:
            walk.standings[FOUND, 0] = penalties
            walk.standings[FOUND, 1] = cost
            counters[PATIENCE] = _PATIENCE
            for site in range(len(tables.opening)):
                walk.plans[FOUND, site] = board.is_open[site]
        if made and (made >= moves or board.tally[WORK] >= work or counters[FAILURES] >= failures):
            return made
        made += 1
        counters[NOW] += 1
        counters[PATIENCE] -= 1
        if counters[PATIENCE] < 0:
            _go_home(tables, board, walk)
            _kick(tables, board, walk)
            continue
        aspiration = _NOISE * cost - min(_saving(walk, HOME, penalties, cost), _saving(walk, FOUND, penalties, cost))
        rules = Rules(walk.tabu_until, counters[NOW], aspiration, _NOISE * cost, walk.random)
        saving, entering, leaving = choose_move(tables, board, rules, walk.relief)
        if saving > -np.inf:
            _make_move(tables, board, walk, entering, leaving)
