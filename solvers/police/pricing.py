"""The plan that earns most when each element has a price, and units do not compete for them."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers, distinct
from .problem import Plan, Problem
from .runs import member_counts, row_sums, take_rows

SHORTLIST_STEPS = 20
_NEIGHBOURS = 32  # candidates, of which one is on the shortlist


def largest(values: Floats, count: int) -> Integers:
    """The positions of the largest values, in falling order."""
    count = min(count, len(values))
    chosen = np.argpartition(-values, count - 1)[:count] if count else np.empty(0, np.int64)
    return chosen[np.argsort(-values[chosen])]


def _dearest_plan(problem: Problem, earnings: Floats) -> Plan:
    chosen = [problem.fixed]
    leaving = []
    arriving = []
    open_earnings = np.where(problem.allowed, earnings, -np.inf).reshape(len(problem.fleet), -1)
    for kind, free in enumerate(problem.free_fleet):
        homes = problem.homes[problem.homes // problem.posts == kind]
        best = kind * problem.posts + largest(open_earnings[kind], free + min(len(homes), problem.move_limit))
        chosen += [best[:free], homes]
        arriving.append(best[free:])
        leaving.append(homes[np.argsort(earnings[homes])][: len(best[free:])])
    old = np.concatenate(leaving)
    new = np.concatenate(arriving)
    trades = largest(earnings[new] - earnings[old], problem.move_limit)
    plan = np.concatenate(chosen)
    for trade in trades[earnings[new[trades]] > earnings[old[trades]]]:
        plan[np.flatnonzero(plan == old[trade])[-1]] = new[trade]
    return plan


class Dearest(NamedTuple):
    earned: float
    counts: Floats  # by element: the units that reach it
    is_sure: bool  # whether every candidate was priced


class Pricer:
    """With a shortlist it prices all only now and then. In between, the dearest of every few stands for them."""

    def __init__(self, problem: Problem, *, shortlists: bool) -> None:
        self._problem = problem
        self._shortlists = shortlists
        self._steps = 0

    def _draw_up(self, earnings: Floats, plan: Plan) -> None:
        problem = self._problem
        padded = np.append(np.where(problem.allowed, earnings, -np.inf), np.full(-len(earnings) % _NEIGHBOURS, -np.inf))
        dearest = np.arange(0, len(padded), _NEIGHBOURS) + padded.reshape(-1, _NEIGHBOURS).argmax(axis=1)
        self._candidates = distinct(np.concatenate([dearest, plan, problem.homes]))
        self._sets = take_rows(problem.coverage.covers, self._candidates)

    def dearest(self, prices: Floats) -> Dearest:
        covers = self._problem.coverage.covers
        is_sure = not self._shortlists or self._steps % SHORTLIST_STEPS == 0
        self._steps += 1
        if is_sure:
            earnings = row_sums(covers, prices)
        else:
            earnings = np.zeros(len(self._problem.allowed))
            earnings[self._candidates] = row_sums(self._sets, prices)
        plan = _dearest_plan(self._problem, earnings)
        if is_sure and self._shortlists:
            self._draw_up(earnings, plan)
        return Dearest(
            float(earnings[plan].sum()), member_counts(covers, plan, len(prices)).astype(np.float64), is_sure
        )
