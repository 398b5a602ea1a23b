"""One thread's search: cycles that cool a walk among sites, and then one among whole customers."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ..chance import random_state
from ..location.problem import Plan
from ..search import Allowance, Found
from .flow import Flow, fill, flow_assignment, flow_value, new_flow, new_paths, settle
from .packing import new_packing, packed_assignment, repack
from .problem import COST, Assignment, Problem, cost_of, unserved_weight
from .site_moves import move_sites, new_walk
from .starts import most_room
from .tables import NO_SITE, Tables, slot_sites

_SLICE_WORK = 4_000_000  # table entries read between two looks at the best plan
_MOST_TRIES = 10**9
_STEPS = 12  # in which a walk cools
_SITE_HEAT = (0.03, 0.003)  # from and to, as shares of the mean travel cost of a site
_PACKING_HEAT = (0.5, 0.03)  # as shares of the mean travel cost of a customer
_SERVING_HEAT = (0.5, 0.02)  # as shares of the mean penalty of a customer
_SITE_TRIES = 2  # for each candidate, in the first cycle
_PACKING_TRIES = 30  # for each customer, in the first cycle
_GROWTH = 1.5  # of a cycle's length over the last
_LONGEST_CYCLE = 40  # times the first
_FINE_GRAIN = 30  # customers to a site, beyond which whole customers cost hardly more than shared ones
_SPARE_ROOM = 0.002  # of the sites' capacity


def cheapest_flow(tables: Tables, plan: Plan) -> Flow:
    flow = new_flow(tables, slot_sites(tables, plan))
    fill(tables, flow)
    settle(tables, flow, new_paths(len(flow.sites)), np.inf)
    return flow


def _as_good_as_full(problem: Problem) -> float:
    """Where room is short, the unserved weight at which the sites count as full.

    Filling their very last places with whole customers is a puzzle, whose answer sends people right across town.
    """
    if problem.goal != COST or not problem.count or len(problem.weights) <= _FINE_GRAIN * problem.count:
        return 0.0
    room = most_room(problem)[problem.count]
    return float(problem.weights.sum() - (1 - _SPARE_ROOM) * room) if room < problem.weights.sum() else 0.0


def standing(problem: Problem, assignment: Assignment) -> Found:
    cost = cost_of(problem, assignment)
    missing = max(unserved_weight(problem, assignment), 0.0 if problem.split else _as_good_as_full(problem))
    # Rounded, so that the same weight added up in another order ties.
    unserved = round(missing / problem.weights.sum(), 11)
    return Found((unserved, cost), cost, assignment)


class Searcher:
    """An iteration is a move that is tried."""

    def __init__(
        self, problem: Problem, tables: Tables, start: Plan, seed: int, stream: int, known: Assignment | None
    ) -> None:
        self._problem = problem
        self._tables = tables
        self._random = random_state(seed, stream)
        self._stream = stream
        self._tries = _MOST_TRIES
        flow = cheapest_flow(tables, start)
        first = flow_assignment(tables, flow) if problem.split else packed_assignment(tables, new_packing(tables, flow))
        self._best = self._leader = standing(problem, first)
        if known is not None:
            self._keep(known)
        self._slices = self._cycles(start)

    def best(self) -> Found:
        return self._best

    def advance(self, allowance: Allowance, leader: Found) -> int:
        self._leader = leader
        made = 0
        for _ in range(_STEPS // 4):
            self._tries = min(_MOST_TRIES, allowance.iterations - made)
            made += next(self._slices) if self._tries else 0
        return max(1, made)

    def _keep(self, assignment: Assignment) -> None:
        self._best = min(self._best, standing(self._problem, assignment), key=lambda found: found.rank)

    def _cool(self, walk: Callable[[float, int, int], int], heats: tuple[float, ...], tries: float) -> Iterator[int]:
        for heat in np.geomspace(heats[0], heats[1], _STEPS):
            left = int(tries / _STEPS) + 1
            while left:
                made = walk(float(heat), min(left, self._tries), _SLICE_WORK)
                left -= made
                yield made

    def _heats(self, shares: tuple[float, float], count: int, *, serving: bool) -> tuple[float, ...]:
        """`count` things share the travel cost."""
        if serving:
            return tuple(share * self._tables.penalty * self._tables.weights.mean() for share in _SERVING_HEAT)
        travel = self._leader.objective - self._problem.opening[self._leader.solution.plan].sum()
        return tuple(share * max(travel, 1e-9) / max(1, count) for share in shares)

    def _move_sites(self, plan: Plan, length: float, *, serving: bool) -> Iterator[int]:
        """Leaves the best sites that it met in `self._plan`."""
        tables = self._tables
        flow = cheapest_flow(tables, plan)
        walk = new_walk(flow, new_flow(tables, flow.sites), new_paths(len(flow.sites)), flow_value(tables, flow))
        heats = self._heats(_SITE_HEAT, len(plan), serving=serving)
        tries = length * _SITE_TRIES * (len(tables.kept) + 10 * len(plan))
        for made in self._cool(partial(move_sites, tables, walk, self._random), heats, tries):
            if self._problem.split:
                self._keep(flow_assignment(tables, flow))
            yield made
        sites = walk.best_sites if self._is_fine(plan) else flow.sites
        self._plan = sites[sites != NO_SITE]

    def _is_fine(self, plan: Plan) -> bool:
        return self._problem.split or len(self._tables.weights) > _FINE_GRAIN * len(plan)

    def _assign(self, plan: Plan, length: float, *, serving: bool) -> Iterator[int]:
        tables = self._tables
        flow = cheapest_flow(tables, plan)
        if self._problem.split:
            self._keep(flow_assignment(tables, flow))
            return
        packing = new_packing(tables, flow)
        customers = len(tables.weights)
        heats = self._heats(_PACKING_HEAT, customers, serving=serving)
        if self._is_fine(plan):  # the flow is nearly whole, and heat would only undo it
            heats = tuple(heat * (max(1, len(plan)) / customers) for heat in heats)
        tries = length * _PACKING_TRIES * min(customers, _FINE_GRAIN * (len(plan) + 1))
        for made in self._cool(partial(repack, tables, packing, self._random), heats, tries):
            self._keep(packed_assignment(tables, packing))
            yield made

    def _cycles(self, start: Plan) -> Iterator[int]:
        yield from self._assign(start, 1 / _GROWTH, serving=False)
        self._plan = start
        length = 1.0
        cycle = self._stream
        can_move = not self._tables.kept.all()
        while True:
            # Where some are unserved, every other cycle is hot enough to trade one of them for another.
            serving = bool(self._leader.rank[0]) and cycle % 2 == 1
            if can_move:
                yield from self._move_sites(self._plan, length, serving=serving)
            yield from self._assign(self._plan, length, serving=serving)
            yield 1
            self._plan = min(self._best, self._leader, key=lambda found: found.rank).solution.plan
            length = min(_GROWTH * length, _LONGEST_CYCLE)
            cycle += 1
