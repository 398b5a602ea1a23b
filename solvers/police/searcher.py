"""One thread's search, in cycles that cool from bold to careful."""

from typing import NamedTuple

import numpy as np

from ..arrays import Integers
from ..cycles import Cycle
from ..search import Allowance, Found, Settings
from .board import (
    BEST_POST,
    BEST_SCORE,
    BEST_UNREACHED,
    SCALE_BITS,
    SCORE,
    UNREACHED,
    new_board,
    set_plan,
    set_units,
    set_worth,
    weight_scale,
)
from .bound import HOPELESS
from .moves import GROUP, Heat, Memory, run_moves
from .problem import Plan, Problem

_TENURE = 7  # posts just left, to which no unit may return

# Heat is the loss that a move may bring, as a share of the weight that an average unit covers.
_HEATS = (0.035, 0.004, 0.0003)
_HEAT_PHASES = (0.0, 0.85, 1.0)  # most gains come while it is warm; the cold end only settles the plan
_BOLD_CYCLE = 160  # iterations for each unit, from which a cycle starts at the full heat
_BOLDNESS_POWER = 0.6

# A cycle that counts unreached segments first has a heat of its own, in segments.
_COUNTING_PHASE = 0.7  # the rest of that cycle goes to the covered weight
_COUNTING_HEAT = 4.0  # at the start, a move may leave about so many more segments unreached
_COUNTING_COOLING = 0.05  # so that at the end hardly any move may leave one more
_HOPELESS_HEAT = (
    0.07  # of what a unit reaches: where the fleet is far too small, units must be free to change districts
)
_ONE_MISS = 2 << SCALE_BITS  # outweighs all the covered weight

_FIRST_CYCLE = 40  # iterations for each unit: short, so that a good plan is on the map at once
_STALL = 600  # iterations for each unit
_HOPELESS_STALL = 80  # units that hardly overlap find their posts sooner

_LEAST_PENALTY = 1024  # for an unreached segment, so that a penalty can still be halved where weights are tiny
_LEAST_UNIT_PENALTIES = 20.0  # the heat of a problem with no weights is set by so many penalties

# A slice should last some tens of milliseconds, and an iteration's cost grows with a unit's area.
_SLICE_ELEMENTS = 4e5
_ITERATION_OVERHEAD = 1000  # in elements
_LONGEST_SLICE = 200


class Slice(NamedTuple):
    heat: Heat
    iterations: int


class Searcher:
    """Each cycle starts from the best plan of all threads and is longer than the last."""

    def __init__(self, problem: Problem, settings: Settings, stream: int, start: Plan | None, warmth: float) -> None:
        self._warmth = warmth
        self.board = board = new_board(problem, settings.seed, stream)
        self._memory = Memory(np.full(_TENURE, -1), np.zeros(GROUP + 1, np.int64), np.zeros(GROUP + 1, np.int64))
        self._scale = weight_scale(problem)
        self._outer = slice(board.rules.segments, None)
        self._required = board.worth[self._outer, 0].copy()
        self._units = len(board.plan) - board.rules.fixed
        self._least_penalty = max(_LEAST_PENALTY, int(board.worth[: board.rules.segments, 0].mean()))
        set_worth(board, self._outer, 0, self._required * self._least_penalty)
        self._build(problem, start, np.random.default_rng([settings.seed, stream]))
        mean_weight = float(board.tally[SCORE]) / len(board.plan)
        self._unit_weight = max(mean_weight, self._least_penalty * _LEAST_UNIT_PENALTIES)
        mean_area = board.reached_by.sum() / len(board.plan)
        self._slice = int(np.clip(_SLICE_ELEMENTS / (mean_area + _ITERATION_OVERHEAD), 1, _LONGEST_SLICE))
        unlimited = settings.time_limit is None and settings.iterations is None
        self._weighted = bool(problem.weights.any())
        self.patience = _HOPELESS_STALL if self._is_hopeless(self.best()) else _STALL
        self._counting_heat = _COUNTING_HEAT
        self._longest = self.patience * self._units // 2 if unlimited else np.inf
        self._cycles = stream  # so that neighbouring threads alternate out of step
        self._cycle = Cycle()
        self._counting = False  # in this cycle unreached segments come first, whatever weight that costs

    def _build(self, problem: Problem, start: Plan | None, random: np.random.Generator) -> None:
        """Tied units stand at home and others at the posts of `start`; the rest are added greedily."""
        board = self.board
        plan = board.home.copy()
        for candidate in () if start is None else np.setdiff1d(start, plan):
            waiting = np.flatnonzero((plan < 0) & (board.kind == candidate // problem.posts))
            if len(waiting) and problem.allowed[candidate]:
                plan[waiting[0]] = candidate
        set_plan(board, plan)
        rest = random.permutation(np.flatnonzero(plan < 0))
        set_units(board, rest, np.full(len(rest), BEST_POST))
        board.best_plan[:] = board.plan
        board.tally[[BEST_UNREACHED, BEST_SCORE]] = board.tally[[UNREACHED, SCORE]]

    def best(self) -> Found:
        unreached, score = self.board.tally[[BEST_UNREACHED, BEST_SCORE]].tolist()
        return Found((unreached, -score), score / self._scale, self.board.best_plan.copy())

    def _is_hopeless(self, found: Found) -> bool:
        return bool(found.rank[0] > HOPELESS * self._required.sum())

    def _penalties(self, *, counting: bool) -> np.ndarray:
        """Rising penalties find a plan that reaches everything; equal ones find the fewest misses if none does."""
        if counting:
            return self._required * _ONE_MISS
        kept = 0 if self._counting else self.board.worth[self._outer, 0] // 2
        return self._required * np.maximum(self._least_penalty, kept)

    @property
    def has_cooled(self) -> bool:
        return self._cycle.phase >= 1.0

    def begin_cycle(self, allowance: Allowance, leader: Found) -> None:
        self._cycles += 1
        misses_streets = leader.rank[0] > 0
        takes_turn = misses_streets and self._cycle.done > 0 and self._cycles % 2 == 0
        counting = self._weighted and (takes_turn or self._is_hopeless(leader))
        penalties = self._penalties(counting=counting)
        self._counting = counting
        reached = (self._required.sum() - leader.rank[0]) / len(self.board.plan)
        self._counting_heat = max(_COUNTING_HEAT, _HOPELESS_HEAT * reached * self._is_hopeless(leader))
        self._cycle = self._cycle.following(allowance, _FIRST_CYCLE * self._units, self._longest)
        set_worth(self.board, self._outer, 0, penalties)
        set_plan(self.board, leader.solution)

    def _boldness(self) -> float:
        """A short cycle has no time to mend what the full heat breaks."""
        each = self._cycle.likely_length / max(self._units, 1)
        return float(np.clip((each / _BOLD_CYCLE) ** _BOLDNESS_POWER, _HEATS[1] / _HEATS[0], 1.0))

    def _heat(self) -> float:
        phase = self._cycle.phase
        if self._counting and phase < _COUNTING_PHASE:
            return _ONE_MISS * self._counting_heat * _COUNTING_COOLING ** (phase / _COUNTING_PHASE)
        if self._counting:
            phase = (phase - _COUNTING_PHASE) / (1 - _COUNTING_PHASE)
        heats = np.multiply(_HEATS, [self._boldness(), 1.0, 1.0])
        return self._unit_weight * float(np.exp(np.interp(phase, _HEAT_PHASES, np.log(heats))))

    def next_slice(self, allowance: Allowance) -> Slice:
        cycle = self._cycle
        iterations = min(self._slice, allowance.iterations, cycle.length - cycle.done)
        first_heat = self._heat()
        cycle.take(iterations)
        least = 0 if self._counting else self._least_penalty
        return Slice(Heat(self._warmth * first_heat, self._warmth * self._heat(), least), iterations)

    def move_only(self, units: Integers, work: Slice) -> None:
        """The kernels leave the first units alone, so these are put last meanwhile."""
        board = self.board
        order = np.append(np.setdiff1d(np.arange(len(board.plan)), units), units)
        own = board._replace(
            rules=board.rules._replace(fixed=len(order) - len(units)),
            kind=board.kind[order],
            home=board.home[order],
            plan=board.plan[order],
            best_plan=board.best_plan[order],
        )
        run_moves(own, self._memory, *work)
        board.plan[order] = own.plan
        board.best_plan[order] = own.best_plan

    def advance(self, allowance: Allowance, leader: Found) -> int:
        if self.has_cooled:
            self.begin_cycle(allowance, leader)
        work = self.next_slice(allowance)
        run_moves(self.board, self._memory, *work)
        return work.iterations
