"""One thread's plan, with the guide that values it and the rules that it keeps."""

import numpy as np

from ..chance import random_state
from ..police import Plan
from .guide import NOWHERE, ON_TIME, balance, new_guide, rank_afresh
from .moves import Memory, Pace, Rules, add_unit, count_reach_afresh, run_moves
from .problem import Problem

_TOGETHER = 0.13  # with this the estimate matched simulation on three cities; twice as much gave worse plans
_PASSES = 6  # each leaves about half of the disagreement between busy shares and prices
_BALANCES = 6  # in the time in which every unit could move once


def _rules(problem: Problem) -> Rules:
    covering = problem.covering
    coverage = covering.coverage
    tied = np.concatenate([covering.fixed, covering.homes])
    free_kinds = np.repeat(np.arange(len(covering.fleet)), covering.free_fleet)
    kind = np.concatenate([tied // covering.posts, free_kinds])
    home = np.concatenate([tied, np.full(len(free_kinds), NOWHERE)])
    required = np.append(np.zeros(coverage.segments, np.bool_), covering.required)
    placement = (covering.allowed, kind, home, len(covering.fixed), covering.move_limit)
    return Rules(covering.posts, coverage.neighbours, *placement, coverage.halves, required)


class Board:
    def __init__(self, problem: Problem, seed: int, stream: int) -> None:
        self.rules = rules = _rules(problem)
        goes_far = ~problem.travel.limited(rules.kind)[rules.kind]
        self._guide = new_guide(problem.areas, goes_far, problem.calls.per_hour, problem.calls.mean_service, _TOGETHER)
        reached_by = np.zeros(len(rules.required), np.int32)
        tabu_until = np.zeros(len(rules.allowed), np.int64)
        self._memory = Memory(random_state(seed, stream), reached_by, tabu_until, np.zeros(1, np.int64))
        self._between_balances = max(1, len(rules.kind) // _BALANCES)
        self._build(problem.start, np.random.default_rng([seed, stream]))

    @property
    def plan(self) -> Plan:
        """By unit: fixed ones first, then those with a home."""
        return self._guide.units.plan.copy()

    @property
    def movable(self) -> int:
        return len(self.rules.kind) - self.rules.fixed

    @property
    def unreached(self) -> int:
        return int(np.count_nonzero(self.rules.required & (self._memory.reached_by == 0)))

    def estimate(self) -> float:
        """The share of calls in time, by the guide."""
        rank_afresh(self._guide)
        balance(self._guide, _PASSES)
        return float(self._guide.figures[ON_TIME])

    def set_plan(self, plan: Plan) -> None:
        self._guide.units.plan[:] = plan
        rank_afresh(self._guide)
        count_reach_afresh(self._guide, self.rules, self._memory)

    def run(self, iterations: int, heat: float, *, restless: bool = False) -> None:
        run_moves(self._guide, self.rules, self._memory, Pace(heat, restless, self._between_balances), iterations)

    def _started(self, start: Plan) -> Plan:
        """Units keep their homes where `start` has them. Its other posts go to free units, and then to tied ones."""
        rules = self.rules
        plan = np.full(len(rules.home), NOWHERE)
        others = []
        for candidate in start:
            at_home = np.flatnonzero((plan == NOWHERE) & (rules.home == candidate))
            plan[at_home[:1]] = candidate
            others += [candidate] * int(not len(at_home) and rules.allowed[candidate])
        plan[: rules.fixed] = rules.home[: rules.fixed]
        moves = rules.move_limit
        for candidate in others:
            waiting = np.flatnonzero((plan == NOWHERE) & (rules.kind == candidate // rules.posts))
            if len(waiting) and (rules.home[waiting[-1]] == NOWHERE or moves):
                plan[waiting[-1]] = candidate
                moves -= rules.home[waiting[-1]] != NOWHERE
        return np.where(plan == NOWHERE, rules.home, plan)

    def _build(self, start: Plan | None, dice: np.random.Generator) -> None:
        rules = self.rules
        self.set_plan(rules.home if start is None else self._started(start))
        allowed = rules.allowed.reshape(-1, rules.posts)
        for unit in dice.permutation(np.flatnonzero(self.plan == NOWHERE)):
            fallback = rules.kind[unit] * rules.posts + dice.choice(np.flatnonzero(allowed[rules.kind[unit]]))
            add_unit(self._guide, rules, self._memory, unit, fallback)
