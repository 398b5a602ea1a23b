"""The search's last stage: the guide proposes plans, and simulation decides.

Every plan meets the very same calls, so that a difference between two plans is seldom luck.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..police import Plan
from ..search import Allowance, Found
from .board import Board
from .calls import Calls, draw_calls
from .problem import Problem
from .simulator import in_time, simulate

_CALLS = 320_000
_BATCHES = 32  # their differences between two plans show how much of the whole difference is chance
_FIRST_LOOK = 8  # batches, after which a plan that is behind is given up
_CERTAINTY = 1.5  # standard errors by which a plan must lead; with less, chance gains outweighed true ones
_HEAT = 0.002  # for one unit: proposals lose little by the guide, but are not always the same
_ATTEMPTS = 5  # to propose a plan that was not yet tried


class Tried(NamedTuple):
    plan: Plan
    unreached: int
    table: Floats
    shares: Floats  # in time, by batch

    def found(self) -> Found:
        share = float(self.shares.mean())
        return Found((self.unreached, -share), share, self.plan)


def trial_calls(problem: Problem, seed: int) -> Calls:
    return draw_calls(problem.calls, _CALLS, np.random.default_rng([seed, _CALLS]))


def _shares(table: Floats, calls: Calls, batches: int) -> Floats:
    calls = Calls(*(column[: batches * _CALLS // _BATCHES] for column in calls))
    run = simulate(table, calls)
    if run.collapsed:
        return np.zeros(batches)
    return in_time(calls, run.answers).reshape(batches, -1).mean(axis=1)


def _leads(new: Floats, old: Floats) -> bool:
    gains = new - old
    return bool(gains.mean() > _CERTAINTY * gains.std(ddof=1) / np.sqrt(len(gains)))


class Trials:
    """One thread's. It starts from the best of some finalists, and then tries moves of the best plan of all threads."""

    def __init__(self, problem: Problem, board: Board, calls: Calls, finalists: Sequence[Found]) -> None:
        self._problem = problem
        self._board = board
        self._calls = calls
        self._seen = {np.sort(found.solution).tobytes() for found in finalists}
        self._best = min(map(self._try, finalists), key=lambda tried: tried.found().rank)

    def best(self) -> Found:
        return self._best.found()

    def _try(self, found: Found) -> Tried:
        table = self._problem.table(found.solution)
        return Tried(found.solution, int(found.rank[0]), table, _shares(table, self._calls, _BATCHES))

    def _proposal(self) -> Plan | None:
        for _ in range(_ATTEMPTS):
            self._board.set_plan(self._best.plan)
            self._board.estimate()
            self._board.run(1, _HEAT / len(self._best.plan), restless=True)
            key = np.sort(self._board.plan).tobytes()
            if key not in self._seen:
                self._seen.add(key)
                return self._board.plan
        return None

    def _try_move(self, plan: Plan) -> None:
        moved = np.flatnonzero(plan != self._best.plan)
        table = self._best.table.copy()
        table[:, moved] = self._problem.table(plan, units=moved)
        if _shares(table, self._calls, _FIRST_LOOK).sum() <= self._best.shares[:_FIRST_LOOK].sum():
            return
        shares = _shares(table, self._calls, _BATCHES)
        if _leads(shares, self._best.shares):
            self._best = Tried(plan, self._board.unreached, table, shares)

    def advance(self, allowance: Allowance, leader: Found) -> int:
        if leader.rank < self.best().rank:
            self._best = self._try(leader)
        elif (plan := self._proposal()) is not None:
            self._try_move(plan)
        return 1
