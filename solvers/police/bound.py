"""A proven limit on the objective, by Lagrangian relaxation of the covering constraints.

Every element gets a price. Whatever the prices, no plan beats the dearest candidates' total price plus
what each segment is worth above its price. Subgradient steps look for prices that make this small.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..search import Clock, Watch
from .pricing import SHORTLIST_STEPS, Pricer, largest
from .problem import Problem, Score

HOPELESS = 0.05  # of the required segments: a fleet that leaves so many unreached is far too small

_STEPS = 1500
_LOOSE_STEPS = 60
_COUNTING_STEPS = 300
_TELLING_MISSES = 0.01  # of the required segments: with fewer unreached, a large case's bound stays at none
_PATIENCE = 200  # steps in which to get below the weight that can be covered at all
_WORK = 1.5e9  # run boundaries read, at most
_SAFETY = 1.0 + 1e-9  # covers the rounding of the sums
_FIRST_PRICE = 0.3  # of a segment's weight: neighbouring posts overlap, so good prices are well under it
_NEW_SLOPE = 0.3  # its share in the direction; the rest is the last one, which damps the zigzag
_IDLE_STEPS = 20  # without a lower bound, before the stride shrinks
_SHRINKING = 0.6
_SHORTEST_STRIDE = 1e-4  # shorter steps no longer move the bound


class _Relaxed(NamedTuple):
    value: float
    slope: Floats  # with respect to each price
    is_bound: bool


def _relax(problem: Problem, pricer: Pricer, prices: Floats, weights: Floats, misses: int) -> _Relaxed:
    segments = problem.coverage.segments
    value, slope, is_sure = pricer.dearest(prices)
    for worth in (weights, weights * problem.backup)[: 1 + (problem.backup > 0)]:
        surplus = np.maximum(worth - prices[:segments], 0.0)
        value += surplus.sum()
        slope[:segments] -= surplus > 0
    excused = segments + largest(prices[segments:], misses)
    slope[segments:] -= 1.0
    slope[excused] += 1.0
    return _Relaxed(float(value - prices[segments:].sum() + prices[excused].sum()), slope, is_sure)


class _Goal(NamedTuple):
    known: float  # the value of the plan in hand
    ideal: float  # a bound that takes no work
    steps: int


class _Stride:
    """The length of a subgradient step, which shrinks whenever the bound has stopped falling."""

    def __init__(self) -> None:
        self.length = 1.0
        self.lowest = np.inf
        self._idle = 0

    def note(self, value: float) -> None:
        self._idle = 0 if value < self.lowest else self._idle + 1
        self.lowest = min(self.lowest, value)
        if self._idle >= _IDLE_STEPS:
            self.length *= _SHRINKING
            self._idle = 0


def _descend(
    relax: Callable[[Floats], _Relaxed],
    prices: Floats,
    ceiling: Floats,
    goal: _Goal,
    clock: Clock,
    watch: Watch,
) -> float:
    """The best bound that is met."""
    best = goal.ideal
    stride = _Stride()
    direction = np.zeros(len(prices))
    for done in range(goal.steps):
        hopeless = done >= _PATIENCE and stride.lowest >= goal.ideal
        settled = best <= goal.known * _SAFETY**2 or stride.length < _SHORTEST_STRIDE
        if hopeless or settled or not clock.left or watch.stop.is_set():
            break
        value, slope, is_bound = relax(prices)
        if is_bound:
            best = min(best, value * _SAFETY)
        stride.note(value)
        direction = _NEW_SLOPE * slope + (1 - _NEW_SLOPE) * direction
        free = np.where(direction > 0, prices > 0, prices < ceiling) * direction
        if not (norm := np.square(free).sum()):
            break
        prices = np.clip(prices - stride.length * (value - goal.known) / norm * free, 0.0, ceiling)
    return best


def _affordable_steps(problem: Problem) -> int:
    return min(_STEPS, int(_WORK / max(len(problem.coverage.covers.bounds), 1)))


def _is_large(problem: Problem) -> bool:
    return _affordable_steps(problem) < _STEPS


def upper_bound(problem: Problem, score: Score, clock: Clock, watch: Watch) -> float:
    """No plan that leaves at most `score.unreached` segments unreached has a greater objective."""
    segments = problem.coverage.segments
    weights = problem.weights * problem.coverable[:segments]
    ceiling = np.concatenate([weights, np.where(problem.required & problem.coverable[segments:], np.inf, 0.0)])
    prices = np.concatenate([weights * _FIRST_PRICE, np.zeros(segments)])
    misses = score.unreached - problem.ideal.unreached
    is_loose = misses > HOPELESS * problem.required.sum()  # it stays far off, and `least_unreached` says more
    steps = _LOOSE_STEPS + 1 if is_loose else _affordable_steps(problem)
    pricer = Pricer(problem, shortlists=is_loose and _is_large(problem))
    goal = _Goal(score.objective, problem.ideal.objective, steps)
    best = _descend(
        lambda prices: _relax(problem, pricer, prices, weights, misses), prices, ceiling, goal, clock, watch
    )
    whole = not problem.backup and np.array_equal(weights, np.round(weights))
    return float(np.floor(best)) if whole else best


def least_unreached(problem: Problem, score: Score, clock: Clock, watch: Watch) -> int:
    """No plan of this fleet leaves fewer segments unreached."""
    segments = problem.coverage.segments
    required = int(problem.required.sum())
    is_large = _is_large(problem)
    if is_large and score.unreached - problem.ideal.unreached < _TELLING_MISSES * required:
        return problem.ideal.unreached
    worth = (problem.required & problem.coverable[segments:]).astype(np.float64)
    pricer = Pricer(problem, shortlists=is_large)

    def relax(prices: Floats) -> _Relaxed:
        value, counts, is_sure = pricer.dearest(np.append(np.zeros(segments), prices))
        return _Relaxed(value + float((worth - prices).sum()), counts[segments:] - (worth > prices), is_sure)

    steps = min(SHORTLIST_STEPS * _affordable_steps(problem), _COUNTING_STEPS) + 1
    goal = _Goal(required - score.unreached, worth.sum(), steps)
    return required - int(_descend(relax, worth * _FIRST_PRICE, worth, goal, clock, watch))
