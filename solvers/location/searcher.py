"""One thread's search: tabu walks until they stop paying, then a restart or a relinking of two good plans."""

import numpy as np

from ..arrays import Floats
from ..search import Allowance, Found
from .board import OPEN, WORK, close_site, fill_greedily, new_board, open_site, reprice, set_plan, trim_greedily
from .problem import Plan
from .tables import Tables
from .walk import FAILURES, FOUND, HOME, new_walk, run_walks, start_from

_SLICE_WORK = 20_000_000  # table entries read between two meetings of the threads
_MOVE_WORK = 500  # what any move costs besides the entries that it reads
_FAILURES = 6  # walks in a row that gain nothing, for each open site, before a restart
_ELITE = 8  # plans kept for relinking


class Searcher:
    def __init__(self, tables: Tables, start: Plan, openness: Floats, seed: int, stream: int) -> None:
        """Restarts favour sites by their `openness` in the relaxation."""
        self._tables = tables
        self._openness = openness
        self._board = new_board(tables, start)
        self._walk = new_walk(len(tables.opening), seed, stream)
        self._random = np.random.default_rng([seed, stream])
        self._elite: list[Found] = []
        self._begin()

    def _begin(self) -> None:
        fill_greedily(self._tables, self._board)
        trim_greedily(self._tables, self._board)
        start_from(self._tables, self._board, self._walk)

    def _remembered(self, which: int) -> Found:
        penalties, cost = self._walk.standings[which].tolist()
        return Found((penalties, cost), cost, np.flatnonzero(self._walk.plans[which]))

    def best(self) -> Found:
        return min([*self._elite[:1], self._remembered(HOME), self._remembered(FOUND)], key=lambda found: found.rank)

    @property
    def warmed_up(self) -> bool:
        """Whether the start has been improved as far as single moves go."""
        return bool(self._elite) or self._walk.counters[FAILURES] > 0

    def _add_elite(self, found: Found) -> None:
        if not any(np.array_equal(found.solution, other.solution) for other in self._elite):
            self._elite = sorted([*self._elite, found], key=lambda found: found.rank)[:_ELITE]

    def _relink(self, start: Plan, guide: Plan) -> None:
        """Go half of the way from one plan to another, each time closing the site that is missed least."""
        tables = self._tables
        board = self._board
        set_plan(tables, board, start)
        entering = self._random.permutation(np.setdiff1d(guide, start))
        leaving = np.setdiff1d(start, guide)
        for site in entering[: (len(entering) + 1) // 2]:
            open_site(tables, board, site)
            if len(leaving):
                least = board.loss[leaving].argmin()
                close_site(tables, board, leaving[least])
                leaving = np.delete(leaving, least)

    def restart(self) -> None:
        """Start from a random rounding of the relaxation."""
        self._add_elite(self.best())
        # Even steps through the running total seldom draw two of the neighbouring sites that share one opening.
        drawn = np.diff(np.floor(np.cumsum(self._openness) + self._random.random()), prepend=0.0) > 0
        if self._random.random() < 0.5:  # independent draws vary more
            drawn = self._random.random(len(self._openness)) < self._openness
        set_plan(self._tables, self._board, np.flatnonzero(drawn | self._tables.kept))
        self._begin()

    def _move_on(self, leader: Found) -> None:
        self._add_elite(self._remembered(HOME))
        self._add_elite(self.best())
        self._add_elite(leader)
        if len(self._elite) < 2 or self._random.random() < 0.5:
            self.restart()
        else:
            guide = self._elite[self._random.integers(1, len(self._elite))]
            self._relink(self._elite[0].solution, guide.solution)
            self._begin()

    def advance(self, allowance: Allowance, leader: Found) -> int:
        tables = self._tables
        board = self._board
        walk = self._walk
        reprice(tables, board)
        made = work = 0
        while made < allowance.iterations and work < _SLICE_WORK:
            failures = _FAILURES * (int(board.tally[OPEN]) + 5)
            moves = run_walks(tables, board, walk, allowance.iterations - made, _SLICE_WORK - work, failures)
            made += moves
            if walk.counters[FAILURES] >= failures:
                self._move_on(leader)
            work += int(board.tally[WORK]) + _MOVE_WORK * moves
        return made
