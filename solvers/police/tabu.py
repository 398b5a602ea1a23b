"""The default search: tabu relocations and short shifts, in cycles that cool from bold to careful."""

from dataclasses import replace

import numpy as np

from ..compiling import working_time
from ..search import Allowance, Clock, Found, Outcome, Settings, Stall, Watch, map_in_threads, run_rounds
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
from .bound import upper_bound
from .moves import GROUP, Heat, Memory, run_moves
from .problem import Plan, Problem, checked_outcome, evaluate
from .spare import settle_spare_units

_TENURE = 7
_HOT, _WARM, _COLD = 0.06, 0.004, 0.0003  # shares of the weight that an average unit covers
_FIRST_CYCLE, _STALL = 40, 600  # iterations for each unit
_BOUND_SHARE = 0.1  # of a time limit


class _Searcher:
    """One thread's search. Each cycle starts from the best plan of all threads and is longer than the last."""

    def __init__(self, problem: Problem, settings: Settings, stream: int, start: Plan | None) -> None:
        self.board = board = new_board(problem, settings.seed, stream)
        self._memory = Memory(np.full(_TENURE, -1), np.zeros(GROUP + 1, np.int64), np.zeros(GROUP + 1, np.int64))
        self._scale = weight_scale(problem)
        self._outer = slice(board.rules.segments, None)
        self._required = board.worth[self._outer, 0].copy()
        self._units = len(board.plan) - board.rules.fixed
        self._least_penalty = max(1024, int(board.worth[: board.rules.segments, 0].mean()))
        set_worth(board, self._outer, 0, self._required * self._least_penalty)
        self._build(problem, start, np.random.default_rng([settings.seed, stream]))
        self._unit_weight = max(float(board.tally[SCORE]) / len(board.plan), self._least_penalty * 20.0)
        entries = board.reached_by.sum() / len(board.plan)
        self._slice = int(np.clip(4e5 / (entries + 1000), 1, 200))
        unlimited = settings.time_limit is None and settings.iterations is None
        self._longest = _STALL * self._units // 2 if unlimited else np.inf
        self._cycles, self._length, self._done = stream, 0, 0  # neighbouring threads alternate out of step
        self._weighted = bool(problem.weights.any())
        self._phase, self._began, self._seconds = 1.0, 0.0, np.inf
        self._count_first = False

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

    def _begin_cycle(self, allowance: Allowance, leader: Found) -> None:
        pace = (working_time() - self._began) / self._done if self._done else 0.0
        length = int(min(max(4 * self._length, _FIRST_CYCLE * self._units), self._longest))
        # The last cycle takes all that is left, so that it ends cold.
        last_by_time = 4 * length * pace > allowance.seconds
        self._length = allowance.iterations if last_by_time or 4 * length > allowance.iterations else length
        self._phase, self._done, self._began, self._seconds = 0.0, 0, working_time(), allowance.seconds
        self._cycles += 1
        # Rising penalties find a plan that reaches everything; equal ones find the fewest misses if none does.
        was_count_first = self._count_first
        self._count_first = self._weighted and leader.rank[0] > 0 and pace > 0 and self._cycles % 2 == 0
        penalty = self.board.worth[self._outer, 0]
        if self._count_first:
            penalty = self._required << SCALE_BITS + 1
        else:
            penalty = self._required * np.maximum(self._least_penalty, 0 if was_count_first else penalty // 2)
        set_worth(self.board, self._outer, 0, penalty)
        set_plan(self.board, leader.solution)

    def _heat(self, phase: float) -> float:
        if self._count_first and phase < 0.7:
            return 2.0 ** (SCALE_BITS + 1) * 4.0 * 0.05 ** (phase / 0.7)
        if self._count_first:
            phase = (phase - 0.7) / 0.3
        return self._unit_weight * float(np.exp(np.interp(phase, [0.0, 0.85, 1.0], np.log([_HOT, _WARM, _COLD]))))

    def advance(self, allowance: Allowance, leader: Found) -> int:
        if self._phase >= 1.0:
            self._begin_cycle(allowance, leader)
        iterations = min(self._slice, allowance.iterations, self._length - self._done)
        self._done += iterations
        phase = max(self._done / self._length, (working_time() - self._began) / max(self._seconds, 1e-9))
        least = 0 if self._count_first else self._least_penalty
        run_moves(self.board, self._memory, Heat(self._heat(self._phase), self._heat(phase), least), iterations)
        self._phase = phase
        return iterations


def search_plan(problem: Problem, settings: Settings, watch: Watch, start: Plan | None = None) -> Outcome[Plan]:
    """The best plan found, which is never worse than a `start` that keeps the rules."""
    clock, threads = Clock(settings.time_limit), settings.threads
    searchers = map_in_threads(
        lambda stream: _Searcher(problem, settings, stream, start), range(threads), threads, Watch()
    )
    board = searchers[0].board
    ideal = -int(board.worth[: board.rules.segments][problem.coverable[: board.rules.segments]].sum())
    movable = int(problem.free_fleet.sum()) + min(problem.move_limit, len(problem.homes))
    stall = Stall(_STALL * max(len(board.plan) - board.rules.fixed, 10), share=2e-4)
    found, iterations = run_rounds(
        searchers, settings, watch, clock, stall, proven=lambda found: movable == 0 or found.rank == (0, ideal)
    )
    return checked_outcome(problem, settle_spare_units(problem, board, found.solution), None, clock, iterations)


def solve_tabu(problem: Problem, settings: Settings, watch: Watch, start: Plan | None = None) -> Outcome[Plan]:
    """The best plan found, with a proven bound."""
    clock, limit = Clock(settings.time_limit), settings.time_limit and settings.time_limit * (1 - _BOUND_SHARE)
    found = search_plan(problem, replace(settings, time_limit=limit), watch, start)
    bound = upper_bound(problem, evaluate(problem, found.solution), clock, watch)
    return replace(found, bound=bound, seconds=clock.seconds)
