"""The cycles of a search that cools from bold to careful, again and again, each time more slowly."""

import math
from dataclasses import dataclass

from .compiling import working_time
from .search import Allowance

_GROWTH = 4  # so that the shorter cycles together cost a third of the last


@dataclass
class Cycle:
    """One cooling, which ends when its iterations or its seconds are spent."""

    length: int = 0
    began: float = 0.0
    seconds: float = math.inf
    done: int = 0
    phase: float = 1.0  # from 0 to 1; a cycle of no length is over

    @property
    def likely_length(self) -> float:
        """In iterations, at the pace so far."""
        return self.done / self.phase if self.phase else self.length

    def take(self, iterations: int) -> None:
        self.done += iterations
        by_time = (working_time() - self.began) / max(self.seconds, 1e-9)
        self.phase = max(self.done / self.length, by_time)

    def following(self, allowance: Allowance, shortest: int, longest: float) -> "Cycle":
        """The last cycle takes all that is left, so that it ends cold."""
        pace = (working_time() - self.began) / self.done if self.done else 0.0
        length = int(min(max(_GROWTH * self.length, shortest), longest))
        is_last = _GROWTH * length * pace > allowance.seconds or _GROWTH * length > allowance.iterations
        return Cycle(allowance.iterations if is_last else length, working_time(), allowance.seconds, phase=0.0)
