"""What the searches share: each thread is a generator, and an iteration is one of its pauses."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ..chance import random_state
from ..search import Allowance, Found
from .problem import Schedule, schedule_cost
from .relaxation import Relaxation
from .slices import SLICE, Sliced

_PAUSE = 50_000  # what Python's own part of an iteration is worth in arcs
_ROUND = 6 * SLICE  # the work between two meetings of the threads, about a tenth of a second


class Solved(NamedTuple):
    schedule: Schedule
    bound: float
    iterations: int
    is_rough: bool = False  # a limit came first, and its blocks were only cut until they kept the rules


class Searcher(ABC):
    _best: Found

    def __init__(self, relaxation: Relaxation, seed: int, stream: int) -> None:
        self._problem = relaxation.problem
        self._penalty = relaxation.penalty
        self._noise = relaxation.penalty * 1e-13  # a smaller gain may be a rounding error
        self._random = np.random.default_rng([seed, stream])
        self._state = random_state(seed, stream)
        self._work = self._search()

    @abstractmethod
    def _search(self) -> Sliced[None]:
        """Search without end, and offer each good schedule to `_keep`."""

    def _found(self, schedule: Schedule) -> Found:
        cost = schedule_cost(self._problem, schedule)
        return Found((cost,), cost, schedule)

    def _keep(self, found: Found) -> None:
        if found.objective <= self._best.objective:
            self._best = found

    def best(self) -> Found:
        return self._best

    def advance(self, allowance: Allowance, leader: Found) -> int:
        self._keep(leader)
        iterations = work = 0
        while work < _ROUND and iterations < allowance.iterations:
            work += next(self._work) + _PAUSE
            iterations += 1
        return iterations
