"""Andrade's method (2012), after Al-Sultan and Al-Fawzan: the net-benefit start and a random-flip tabu search.

The paper has no fixed number of sites. With one, the start is trimmed or filled to it, and flips come in pairs.
"""

from collections import deque

import numpy as np

from ..arrays import Flags, Floats
from ..compiling import kernel, step
from ..search import Allowance, Clock, Found, Outcome, Settings, Stall, Watch, run_rounds
from .board import close_site, fill_greedily, new_board, plan_of, trim_greedily
from .core import Core
from .problem import Plan, Problem, checked_outcome
from .tables import Tables, build_tables

_NEIGHBOURS = 200  # the paper's NSV
_TABU_LENGTH = 15  # its TLT
_STALL = 50  # its MSM
_FLIP_CHANCE = 0.04  # its alpha of 96, which its study of parameters favours
_SEARCH_SHARE = 0.8  # of a time limit; the rest is for the bound


def net_benefit_start(tables: Tables) -> Plan:
    """Open each customer's cheapest site, then close in turn each that costs more than it saves."""
    cheapest = tables.offers[:, 0]
    board = new_board(tables, np.union1d(cheapest["site"][np.isfinite(cheapest["cost"])], np.flatnonzero(tables.kept)))
    if tables.wanted:
        trim_greedily(tables, board)
        fill_greedily(tables, board)
        return plan_of(board)
    # The paper starts again after each closing. One pass is the same, since a closing never lowers another's loss.
    for site in plan_of(board):
        if board.loss[site] < 0 and not tables.kept[site]:
            close_site(tables, board, site)
    return plan_of(board)


@step
def _find_trips(tables: Tables, is_open: Flags, count: int, trips: Floats) -> None:
    """Each customer's cost, from the rows of few open sites or else from its own offers."""
    if count**2 < 8 * len(is_open):
        for site in range(len(is_open)):
            if is_open[site]:
                for customer in range(len(trips)):
                    trips[customer] = min(trips[customer], tables.costs[site, customer])
        return
    for customer in range(len(trips)):
        offers = tables.offers[customer]
        place = 0
        while offers[place]["cost"] < np.inf and not is_open[offers[place]["site"]]:
            place += 1
        trips[customer] = offers[place]["cost"]


@kernel
def _price_plans(tables: Tables, plans: Flags, trips: Floats, standings: Floats) -> None:
    for row in range(len(plans)):
        count = 0
        for site in range(len(tables.opening)):
            count += plans[row, site]
            standings[row, 1] += plans[row, site] * tables.opening[site]
        trips[:] = np.inf
        _find_trips(tables, plans[row], count, trips)
        for customer in range(len(trips)):
            if trips[customer] < np.inf:
                standings[row, 1] += trips[customer]
            else:
                standings[row, 0] += tables.penalty[customer]


class _Flipper:
    def __init__(self, tables: Tables, start: Plan, seed: int, stream: int) -> None:
        self._tables = tables
        self._random = np.random.default_rng([seed, stream])
        self._current = np.isin(np.arange(len(tables.opening)), start)
        self._tabu: deque[bytes] = deque(maxlen=_TABU_LENGTH)
        penalties, cost = self._price(self._current[None])[0].tolist()
        self._best = Found((penalties, cost), cost, start)

    def best(self) -> Found:
        return self._best

    def _price(self, plans: Flags) -> Floats:
        standings = np.zeros((len(plans), 2))
        _price_plans(self._tables, plans, np.empty(len(self._tables.penalty), np.float32), standings)
        return standings

    def _neighbours(self) -> Flags:
        current = self._current
        free = ~self._tables.kept
        rng = self._random
        if not self._tables.wanted:
            return current ^ (free & (rng.random((_NEIGHBOURS, len(current)), np.float32) < _FLIP_CHANCE))
        plans = np.tile(current, (_NEIGHBOURS, 1))
        opened = np.flatnonzero(current & free)
        closed = np.flatnonzero(~current)
        for plan, flips in zip(plans, rng.binomial(len(opened), _FLIP_CHANCE, _NEIGHBOURS)):
            pairs = min(max(flips, 1), len(opened), len(closed))
            plan[rng.choice(opened, pairs, replace=False)] = False
            plan[rng.choice(closed, pairs, replace=False)] = True
        return plans

    def advance(self, allowance: Allowance, leader: Found) -> int:
        plans = self._neighbours()
        standings = self._price(plans)
        # A plan on the tabu list has been visited, so it cannot beat the best: the paper's aspiration never applies.
        for row in np.lexsort(standings.T[::-1]):
            if plans[row].tobytes() not in self._tabu:
                self._current = plans[row]
                rank = tuple(standings[row].tolist())
                self._tabu.append(self._current.tobytes())
                if rank < self._best.rank:
                    self._best = Found(rank, rank[1], np.flatnonzero(self._current))
                break
        return 1


def solve_published(problem: Problem, settings: Settings, watch: Watch) -> Outcome[Plan]:
    clock = Clock(settings.time_limit)
    tables = build_tables(problem, settings.threads, watch)
    start = net_benefit_start(tables)
    flippers = [_Flipper(tables, start, settings.seed, stream) for stream in range(settings.threads)]
    search_clock = Clock(None if clock.limit is None else clock.left * _SEARCH_SHARE)
    found, iterations = run_rounds(flippers, settings, watch, search_clock, Stall(_STALL))
    core = Core(problem, tables, found.solution, settings, watch)
    core.tighten(clock, 0.0 if core.is_penalised else 1.0, polish=False)
    return checked_outcome(problem, found.solution, core.cost_bound(tables, clock), clock, iterations)
