"""Long computations as generators that pause often, so that whoever drives them can stop."""

from collections.abc import Generator
from typing import TypeVar

from ..search import Watch

Answer = TypeVar("Answer")

# Each pause yields the work done since the last, in arcs looked at.
Sliced = Generator[int, None, Answer]

SLICE = 4_000_000  # some tens of milliseconds


def finish(work: Sliced[Answer], watch: Watch) -> Answer:
    """Run to the end, raising `CancelledError` on a stop."""
    while True:
        try:
            next(work)
        except StopIteration as done:
            return done.value
        watch.check()
