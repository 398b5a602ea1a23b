"""The second half of the search: the exact borders and centres of a layout.

A cycle moves the centres, coarsens the city afresh within the present beats, and searches every level from the
coarsest down. So whole blocks cross a border in one move before single pieces do.
"""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Integers
from ..chance import random_state
from ..search import Allowance, Found, Watch
from .board import Rules, new_board, rank_of
from .centres import better_centre
from .levels import Level, Times, coarser, group_means, group_values
from .problem import Division, Problem, members_of, piece_minutes
from .walk import AROUND, improve_around, new_memory

_LARGEST_GROUP = (0.01, 0.08)  # of a beat; each cycle draws its own from this range
_RIVALS = 10  # pieces tried as each beat's centre in a cycle
_CENTRAL_SHARE = 0.15  # they are drawn from this share of the beat's pieces, the nearer to its centre the likelier
_SLICE = 10  # patches


class Refinement:
    """One thread's work on its layout. An iteration searches one patch on one level."""

    def __init__(
        self, problem: Problem, finest: Level, rules: Rules, start: Division, seed: int, stream: int, watch: Watch
    ) -> None:
        self._problem = problem
        self._finest = finest
        self._rules = rules
        self._random = np.random.default_rng([seed, stream, 1])
        self._kernel_random = random_state(seed, stream)
        self._beat = start.beat.astype(np.int32)
        self._centres = start.centres.copy()
        self._seats = np.zeros(problem.count, np.int32)
        self._minutes = np.empty((len(start.beat), problem.count), np.float32)
        for label, own in enumerate(members_of(self._beat, problem.count)):
            watch.check()
            self._seat(
                label, own[np.argmax((problem.ends[own] == start.centres[label]).any(axis=1))], start.centres[label]
            )
        self._best = self._describe()
        self._steps = self._cycles()

    def _seat(self, label: int, piece: int, node: int) -> None:
        self._seats[label] = piece
        self._centres[label] = node
        self._minutes[:, label] = piece_minutes(self._problem.travel, np.array([node]), self._problem.ends)[0]

    def _describe(self) -> Found:
        minutes = self._minutes[np.arange(len(self._beat)), self._beat]
        rank = rank_of(self._finest, self._rules, self._beat, minutes)
        return Found(rank, float(self._problem.load @ minutes), Division(self._beat.copy(), self._centres.copy()))

    def _move_centre(self, label: int, own: Integers) -> None:
        problem = self._problem
        minutes = self._minutes[own, label]
        ranks = (4 + _CENTRAL_SHARE * len(own)) * self._random.random(_RIVALS) ** 2
        pieces = own[np.argsort(minutes, kind="stable")[np.minimum(ranks.astype(np.int64), len(own) - 1)]]
        nodes = problem.ends[pieces, self._random.integers(2, size=_RIVALS)]
        best = better_centre(problem.travel, problem.ends[own], self._finest.weight[own], minutes, nodes)
        if best is not None:
            self._seat(label, pieces[best], nodes[best])

    def _search(self, level: Level, minutes: Floats, beat: Integers, seats: Integers, largest: float) -> Iterator[int]:
        """Improve `beat` in place, first on the levels above this one. Yields the patches searched as it goes."""
        merged = coarser(level, beat, largest, self._random)
        if merged is not None:
            above, group = merged
            beat_above = group_values(beat, group)
            yield from self._search(above, group_means(minutes, level.weight, group), beat_above, group[seats], largest)
            beat[:] = beat_above[group]
        board = new_board(level, beat, seats)
        memory = new_memory(len(beat), len(seats), self._kernel_random)
        times = Times(minutes, np.empty((len(beat), 0), np.int32))
        order = self._random.permutation(board.beats.seat).astype(np.int64)
        for first in range(0, len(order), _SLICE):
            pieces = order[first : first + _SLICE]
            improve_around(level, times, self._rules, board, memory, pieces, AROUND)
            beat[:] = board.pieces.beat
            yield len(pieces)

    def _cycles(self) -> Iterator[int]:
        while True:
            for label, own in enumerate(members_of(self._beat, self._problem.count)):
                self._move_centre(label, own)
                if label % _SLICE == _SLICE - 1:
                    yield 1
            largest = float(np.exp(self._random.uniform(*np.log(_LARGEST_GROUP))))
            yield from self._search(self._finest, self._minutes, self._beat, self._seats, largest)
            self._best = min(self._best, self._describe(), key=lambda found: found.rank)

    def advance(self, allowance: Allowance, leader: Found) -> int:
        return min(next(self._steps), allowance.iterations)

    def best(self) -> Found:
        return self._best
