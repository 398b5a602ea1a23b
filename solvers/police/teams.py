"""Threads that work on one plan. In a large fleet most units are too far apart to bear on each other."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np

from ..arrays import Integers
from ..search import Allowance, Found, Worker
from .board import set_units, set_worth
from .problem import Problem
from .searcher import Searcher

_UNITS_FOR_A_THREAD = 100  # with fewer, too many stand on a border, and separate plans do better


class Team:
    """In each slice, every member moves the units of another part of the city. The first sets the heat for all."""

    def __init__(self, members: Sequence[Searcher], pool: Executor, seed: int) -> None:
        self._members = members
        self._pool = pool
        self._random = np.random.default_rng(seed)
        self._plan = members[0].board.plan.copy()

    def best(self) -> Found:
        return min((member.best() for member in self._members), key=lambda found: found.rank)

    def _parts(self) -> list[Integers]:
        """Post numbers follow the ground. The borders move each time, so that no unit stays on one."""
        rules = self._members[0].board.rules
        units = rules.fixed + np.argsort(self._plan[rules.fixed :] % rules.posts, kind="stable")
        return np.array_split(np.roll(units, self._random.integers(len(units))), len(self._members))

    def _begin_cycle(self, allowance: Allowance, leader: Found) -> None:
        first, *others = self._members
        first.begin_cycle(allowance, leader)
        self._plan = first.board.plan.copy()
        outer = slice(first.board.rules.segments, None)
        for other in others:
            set_worth(other.board, outer, 0, first.board.worth[outer, 0])

    def advance(self, allowance: Allowance, leader: Found) -> int:
        if self._members[0].has_cooled:
            self._begin_cycle(allowance, leader)
        work = self._members[0].next_slice(allowance)
        parts = self._parts()

        def search(member: Searcher, units: Integers) -> Integers:
            moved = np.flatnonzero(member.board.plan != self._plan)
            set_units(member.board, moved, self._plan[moved])
            member.move_only(units, work)
            return member.board.plan[units]

        for units, posts in zip(parts, list(self._pool.map(search, self._members, parts))):
            self._plan[units] = posts
        return work.iterations


@contextmanager
def teams_of(searchers: Sequence[Searcher], problem: Problem, seed: int) -> Iterator[Sequence[Worker]]:
    """The searchers themselves, where teams would not do.

    Members do not see each other's moves within a slice. So they could break a limit on moves or share a post for
    backup, and where many segments are unreached they all rush to the same ones.
    """
    units = int(problem.free_fleet.sum())
    size = min(len(searchers), units // _UNITS_FOR_A_THREAD)
    misses = searchers[0].best().rank[0]
    if size < 2 or len(problem.homes) or problem.backup or misses > units:
        yield searchers
        return
    with ThreadPoolExecutor(len(searchers)) as pool:
        yield [Team(searchers[first : first + size], pool, seed) for first in range(0, len(searchers), size)]
