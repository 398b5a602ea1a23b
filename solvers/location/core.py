"""The sites that may still be in the best plan. The bound rules the others out, which speeds up all that follows."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ..arrays import Floats
from ..errors import CancelledError
from ..search import Allowance, Clock, Found, Progress, Settings, Watch
from .board import new_board, standing
from .bound import Relaxation
from .problem import PROOF_TOLERANCE, Plan, Problem, trip_costs
from .searcher import Searcher
from .tables import Tables, only_sites

_MOST_WORK = 4_000_000_000  # table entries that one ascent may read, which takes some seconds
_MOST_STEPS = 4000  # of one ascent; later steps gain next to nothing
_WORTH_NARROWING = 0.5  # the share of the sites that is left
_SOFT_PENALTY = 4  # times the longest trip
_POLISH_MOVES = 20  # for each open site, between two looks at the clock
_FIRST_POLISH = 150  # steps of the ascent; each later polish waits twice as long


def is_unfinished(relaxation: Relaxation) -> bool:
    return not relaxation.converged and relaxation.work < _MOST_WORK and relaxation.steps < _MOST_STEPS


def is_whole(values: Floats) -> bool:
    return bool((values == np.floor(values)).all())


class Core:
    """`best` and `tables` number the sites by their place in `sites`."""

    def __init__(self, problem: Problem, tables: Tables, start: Plan, settings: Settings, watch: Watch) -> None:
        self.sites = np.arange(len(tables.opening))
        self.tables = tables
        self._problem = problem
        self._settings = settings
        self._watch = watch
        self._whole = is_whole(problem.opening) and all(is_whole(row) for row in problem.costs)
        board = new_board(tables, start)
        penalties, cost = standing(tables, board)
        self.best = Found((penalties, cost), cost, start)
        self.relaxation = Relaxation(tables, board.nearest_cost)
        self.is_penalised = penalties > 0  # the relaxation's prices are then on the scale of penalties, not of costs

    @property
    def plan(self) -> Plan:
        """The best plan, in the problem's own numbering."""
        return self.sites[self.best.solution]

    @property
    def bound(self) -> float:
        """On penalties and cost together."""
        return float(np.ceil(self.relaxation.value)) if self._whole else self.relaxation.value

    def proves(self, found: Found) -> bool:
        penalties, cost = found.rank
        return self.bound - penalties >= cost * (1.0 if self._whole else 1 - PROOF_TOLERANCE)

    def searcher(self, stream: int) -> Searcher:
        return Searcher(self.tables, self.best.solution, self.relaxation.openness, self._settings.seed, stream)

    def _report(self, clock: Clock) -> None:
        fraction = min(1.0, clock.seconds / clock.limit) if clock.limit else 0.0
        self._watch.report(Progress(fraction, clock.seconds, self.best.objective, self.plan))

    def _polish(self, may_go_on: Callable[[], bool]) -> None:
        """Improve the best plan at first, and later a rounding of the relaxation."""
        searcher = self.searcher(self._settings.threads + self.relaxation.steps)
        if self.relaxation.steps:
            searcher.restart()
        while may_go_on():
            searcher.advance(Allowance(_POLISH_MOVES * (len(self.best.solution) + 5), np.inf), self.best)
            if searcher.warmed_up:
                break
        self.offer(searcher.best())

    def offer(self, found: Found) -> None:
        """Keep a plan if it is the best. The first that serves everyone starts the relaxation afresh."""
        self.best = min(self.best, found, key=lambda found: found.rank)
        if self.is_penalised and self.best.rank[0] == 0:
            prices = new_board(self.tables, self.best.solution).nearest_cost
            self.relaxation = Relaxation(self.tables, prices)
            self.is_penalised = False

    def _narrow(self) -> None:
        hopeful = self.relaxation.hopeful_sites(sum(self.best.rank), self.best.solution)
        if 0 < len(hopeful) < _WORTH_NARROWING * len(self.sites):
            self.tables = only_sites(self.tables, hopeful, self._settings.threads, self._watch)
            self.sites = self.sites[hopeful]
            self.best = self.best._replace(solution=np.searchsorted(hopeful, self.best.solution))
            self.relaxation.narrow(self.tables, hopeful)

    def tighten(
        self, clock: Clock, share: float, *, polish: bool = True, is_settled: Callable[[], bool] = lambda: False
    ) -> None:
        """Raise the bound, until it settles, the caller has its answer, or this share of the time left has gone."""
        own = Clock(None if clock.limit is None else share * clock.left)

        def may_go_on() -> bool:
            return own.left > 0 and not self._watch.stop.is_set()

        next_polish = 0
        while may_go_on() and is_unfinished(self.relaxation) and not self.proves(self.best) and not is_settled():
            if polish and self.relaxation.steps >= next_polish:
                self._polish(may_go_on)
                next_polish = max(_FIRST_POLISH, 2 * self.relaxation.steps)
            self._report(clock)
            self.relaxation.advance(sum(self.best.rank))
            if may_go_on():
                with suppress(CancelledError):
                    self._narrow()

    def cost_bound(self, tables: Tables, clock: Clock) -> float:
        """A bound on the cost of the plans that serve as much as the best. `tables` hold all of the sites."""
        penalties, cost = self.best.rank
        if not self.is_penalised or self.proves(self.best):
            return max(0.0, self.bound - penalties)
        weights = self._problem.weights
        trips = trip_costs(self._problem, self.plan)
        served = np.isfinite(trips)
        # The full penalties drown the costs. Any smaller ones in proportion to weight give a true bound too.
        penalty = weights * _SOFT_PENALTY * (trips / weights)[served].max(initial=0.0)
        forgone = float(penalty[~served].sum())
        relaxation = Relaxation(tables._replace(penalty=penalty), trips)
        while is_unfinished(relaxation) and clock.left > 0 and not self._watch.stop.is_set():
            relaxation.advance(cost + forgone)
        return max(0.0, relaxation.value - forgone, self.bound - penalties)
