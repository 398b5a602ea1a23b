"""The search for busy units: tabu moves valued by the guide, in cooling cycles, and then simulated trials."""

from dataclasses import dataclass, field, replace

import numpy as np

from .. import police
from ..cycles import Cycle
from ..police import Plan
from ..search import Allowance, Clock, Found, Outcome, Settings, Stall, Watch, map_in_threads, run_rounds
from .board import Board
from .problem import Problem, Score, evaluate
from .trials import Trials, trial_calls

# Heat is the loss that a move may bring, as a share of the calls that an average unit answers.
_FIRST_HEAT = 0.008
_LAST_HEAT = 0.0003

_FIRST_CYCLE = 15  # iterations for each unit: short, so that a good plan is on the map at once
_STALL = 300  # iterations for each unit
_STALL_GAIN = 1e-3  # a tenth of a point changes no decision, and is less than the simulation can tell
_FEWEST_UNITS = 10  # a smaller fleet is cheap to search, and gets as many iterations as this one
_SLICE = 100  # iterations: some tens of milliseconds

_TRIAL_SHARE = 0.15  # of a time limit
_ITERATIONS_FOR_A_TRIAL = 150  # which keeps the trials to about that share of a number of iterations
_TRIAL_STALL = 30
_FINALISTS = 3  # of each thread
_MOST_UNITS_FOR_TRIALS = 100  # in a larger fleet, what one move gains is lost in the simulation's noise
_LARGEST_TRIAL_TABLE = 5e6  # pairs of a unit and a segment: each thread fills a few such tables


@dataclass(frozen=True)
class JudgedOutcome(Outcome[Plan]):
    score: Score = field(kw_only=True)


class _Searcher:
    """One thread's search. Each cycle starts from the best plan of all threads and is longer than the last."""

    def __init__(self, problem: Problem, settings: Settings, stream: int) -> None:
        self.board = Board(problem, settings.seed, stream)
        self.units = max(self.board.movable, _FEWEST_UNITS)
        unlimited = settings.time_limit is None and settings.iterations is None
        self._longest = _STALL * self.units // 2 if unlimited else np.inf
        self._cycle = Cycle()
        self.finalists = [self._standing()]  # the first plan, and the best of each cycle

    def _standing(self) -> Found:
        share = self.board.estimate()
        return Found((self.board.unreached, -share), share, self.board.plan)

    def best(self) -> Found:
        return min(self.finalists, key=lambda found: found.rank)

    def _heat(self) -> float:
        return _FIRST_HEAT * (_LAST_HEAT / _FIRST_HEAT) ** min(self._cycle.phase, 1.0) / len(self.board.plan)

    def advance(self, allowance: Allowance, leader: Found) -> int:
        begins = self._cycle.phase >= 1.0
        if begins:
            self._cycle = self._cycle.following(allowance, _FIRST_CYCLE * self.units, self._longest)
            self.board.set_plan(leader.solution)
        iterations = min(_SLICE, allowance.iterations, self._cycle.length - self._cycle.done)
        self._cycle.take(iterations)
        self.board.run(iterations, self._heat())
        standing = self._standing()
        if begins:
            self.finalists.append(standing)
        elif standing.rank < self.finalists[-1].rank:
            self.finalists[-1] = standing
        return iterations


def _trial_settings(settings: Settings, clock: Clock) -> Settings:
    iterations = settings.iterations and settings.iterations // _ITERATIONS_FOR_A_TRIAL
    return replace(settings, time_limit=None if clock.limit is None else clock.left, iterations=iterations)


def _run_trials(problem: Problem, searchers: list[_Searcher], settings: Settings, watch: Watch) -> Plan:
    clock = Clock(settings.time_limit)
    calls = trial_calls(problem, settings.seed)

    def begin(searcher: _Searcher) -> Trials:
        finalists = sorted(searcher.finalists, key=lambda found: found.rank)[:_FINALISTS]
        return Trials(problem, searcher.board, calls, finalists)

    workers = map_in_threads(begin, searchers, len(searchers), Watch())
    # The guide's figure is on the progress chart, and a simulated one would show as a jump.
    unplotted = Watch(lambda progress: watch.report(progress._replace(objective=None)), watch.stop)
    return run_rounds(workers, settings, unplotted, clock, Stall(_TRIAL_STALL, _STALL_GAIN))[0].solution


def search_plan(problem: Problem, settings: Settings, watch: Watch, *, trials: bool = True) -> tuple[Plan, int]:
    """The best plan found, not yet judged, and the number of iterations."""
    clock = Clock(settings.time_limit)
    covering = problem.covering
    units = int(covering.fleet.sum())
    stuck = covering.free_fleet.sum() + min(covering.move_limit, len(covering.homes)) == 0
    trials &= not stuck and units <= min(_MOST_UNITS_FOR_TRIALS, _LARGEST_TRIAL_TABLE / covering.coverage.segments)
    guided = 1 - _TRIAL_SHARE if trials else 1.0
    guided_clock = Clock(settings.with_time(guided).time_limit)
    streams = range(settings.threads)
    searchers = map_in_threads(lambda stream: _Searcher(problem, settings, stream), streams, len(streams), Watch())
    stall = Stall(_STALL * searchers[0].units, _STALL_GAIN)
    found, iterations = run_rounds(searchers, settings, watch.part(0, guided), guided_clock, stall, lambda _: stuck)
    plan = found.solution
    if trials and iterations and not watch.stop.is_set():
        plan = _run_trials(problem, searchers, _trial_settings(settings, clock), watch.part(guided, 1))
    police.check_rules(covering, plan)
    return np.sort(plan), iterations


def solve_tabu(problem: Problem, settings: Settings, watch: Watch, *, trials: bool = True) -> JudgedOutcome:
    """No bound is known for the share in time."""
    clock = Clock()
    plan, iterations = search_plan(problem, settings, watch, trials=trials)
    seconds = clock.seconds
    score = evaluate(problem, plan, settings.threads)
    return JudgedOutcome(plan, score.objective, score.feasible, None, seconds, iterations, score=score)
