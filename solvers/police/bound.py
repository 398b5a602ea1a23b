"""A proven limit on the objective, by Lagrangian relaxation of the covering constraints.

Every element gets a price. Whatever the prices, no plan beats the dearest candidates' total price plus
what each segment is worth above its price. Subgradient steps look for prices that make this small.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..search import Clock, Watch
from .coarsening import roughened
from .problem import Plan, Problem, Score
from .runs import member_counts, row_sums

HOPELESS = 0.05  # of the required segments: a fleet that leaves so many unreached is far too small

_STEPS = 1500
_LOOSE_STEPS = 60
_COUNTING_STEPS = 300
_REFINING_STEPS = 70  # from the prices of a rough copy
_REFINING_STRIDE = 0.06  # those are near the best already
_COUNTING_WORK = 4  # times `_WORK`, since it runs beside the search for a larger fleet
_PATIENCE = 200  # steps in which to get below the weight that can be covered at all
_WORK = 1.5e9  # run boundaries read, at most
_SAFETY = 1.0 + 1e-9  # covers the rounding of the sums
_FIRST_PRICE = 0.3  # of a segment's weight: neighbouring posts overlap, so good prices are well under it
_NEW_SLOPE = 0.3  # its share in the direction; the rest is the last one, which damps the zigzag
_IDLE_STEPS = 20  # without a lower bound, before the stride shrinks
_SHRINKING = 0.6
_SHORTEST_STRIDE = 1e-4  # shorter steps no longer move the bound


def _largest(values: Floats, count: int) -> Integers:
    """The positions of the largest values, in falling order."""
    count = min(count, len(values))
    chosen = np.argpartition(-values, count - 1)[:count] if count else np.empty(0, np.int64)
    return chosen[np.argsort(-values[chosen])]


def _dearest_plan(problem: Problem, earnings: Floats) -> Plan:
    """The plan that earns most when units do not compete for elements."""
    chosen = [problem.fixed]
    leaving = []
    arriving = []
    open_earnings = np.where(problem.allowed, earnings, -np.inf).reshape(len(problem.fleet), -1)
    for kind, free in enumerate(problem.free_fleet):
        homes = problem.homes[problem.homes // problem.posts == kind]
        best = kind * problem.posts + _largest(open_earnings[kind], free + min(len(homes), problem.move_limit))
        chosen += [best[:free], homes]
        arriving.append(best[free:])
        leaving.append(homes[np.argsort(earnings[homes])][: len(best[free:])])
    old = np.concatenate(leaving)
    new = np.concatenate(arriving)
    trades = _largest(earnings[new] - earnings[old], problem.move_limit)
    plan = np.concatenate(chosen)
    for trade in trades[earnings[new[trades]] > earnings[old[trades]]]:
        plan[np.flatnonzero(plan == old[trade])[-1]] = new[trade]
    return plan


def _earnings(problem: Problem, prices: Floats) -> tuple[float, Floats]:
    """What the dearest plan earns at these prices, and how many of its units reach each element."""
    covers = problem.coverage.covers
    earnings = row_sums(covers, prices)
    plan = _dearest_plan(problem, earnings)
    return float(earnings[plan].sum()), member_counts(covers, plan, len(prices)).astype(np.float64)


def _relax(problem: Problem, prices: Floats, weights: Floats, misses: int) -> tuple[float, Floats]:
    """The bound that these prices prove, and its slope with respect to each."""
    segments = problem.coverage.segments
    value, slope = _earnings(problem, prices)
    for worth in (weights, weights * problem.backup)[: 1 + (problem.backup > 0)]:
        surplus = np.maximum(worth - prices[:segments], 0.0)
        value += surplus.sum()
        slope[:segments] -= surplus > 0
    excused = segments + _largest(prices[segments:], misses)
    slope[segments:] -= 1.0
    slope[excused] += 1.0
    return float(value - prices[segments:].sum() + prices[excused].sum()), slope


class _Goal(NamedTuple):
    known: float  # the value of the plan in hand
    ideal: float  # a bound that takes no work
    steps: int
    stride: float = 1.0  # of the first step


class _Stride:
    """The length of a subgradient step, which shrinks whenever the bound has stopped falling."""

    def __init__(self, length: float) -> None:
        self.length = length
        self.lowest = np.inf
        self._idle = 0

    def note(self, value: float) -> None:
        self._idle = 0 if value < self.lowest else self._idle + 1
        self.lowest = min(self.lowest, value)
        if self._idle >= _IDLE_STEPS:
            self.length *= _SHRINKING
            self._idle = 0


def _descend(
    relax: Callable[[Floats], tuple[float, Floats]],
    prices: Floats,
    ceiling: Floats,
    goal: _Goal,
    clock: Clock,
    watch: Watch,
) -> tuple[float, Floats]:
    """The best bound, and the last prices."""
    best = goal.ideal
    stride = _Stride(goal.stride)
    direction = np.zeros(len(prices))
    for done in range(goal.steps):
        hopeless = done >= _PATIENCE and stride.lowest >= goal.ideal
        settled = best <= goal.known * _SAFETY**2 or stride.length < _SHORTEST_STRIDE
        if hopeless or settled or not clock.left or watch.stop.is_set():
            break
        value, slope = relax(prices)
        best = min(best, value * _SAFETY)
        stride.note(value)
        direction = _NEW_SLOPE * slope + (1 - _NEW_SLOPE) * direction
        free = np.where(direction > 0, prices > 0, prices < ceiling) * direction
        if not (norm := np.square(free).sum()):
            break
        prices = np.clip(prices - stride.length * (value - goal.known) / norm * free, 0.0, ceiling)
    return best, prices


def _affordable_steps(problem: Problem) -> int:
    return min(_STEPS, int(_WORK / max(len(problem.coverage.covers.bounds), 1)))


def upper_bound(problem: Problem, score: Score, clock: Clock, watch: Watch) -> float:
    """No plan that leaves at most `score.unreached` segments unreached has a greater objective."""
    segments = problem.coverage.segments
    weights = problem.weights * problem.coverable[:segments]
    ceiling = np.concatenate([weights, np.where(problem.required & problem.coverable[segments:], np.inf, 0.0)])
    prices = np.concatenate([weights * _FIRST_PRICE, np.zeros(segments)])
    misses = score.unreached - problem.ideal.unreached
    is_loose = misses > HOPELESS * problem.required.sum()  # it stays far off, and `least_unreached` says more
    steps = min(_affordable_steps(problem), _LOOSE_STEPS if is_loose else _STEPS)
    goal = _Goal(score.objective, problem.ideal.objective, steps)
    best, _ = _descend(lambda prices: _relax(problem, prices, weights, misses), prices, ceiling, goal, clock, watch)
    whole = not problem.backup and np.array_equal(weights, np.round(weights))
    return float(np.floor(best)) if whole else best


def _most_reached(
    problem: Problem, reached: float, prices: Floats | None, clock: Clock, watch: Watch
) -> tuple[float, Floats]:
    """A bound on the required segments that any plan reaches, and its prices. One plan has `reached` so many."""
    segments = problem.coverage.segments
    worth: Floats = np.concatenate([np.zeros(segments), problem.required & problem.coverable[segments:]])

    def relax(prices: Floats) -> tuple[float, Floats]:
        value, slope = _earnings(problem, prices)
        return value + float((worth - prices).sum()), slope - (worth > prices)

    if prices is None:
        goal = _Goal(reached, worth.sum(), min(_COUNTING_WORK * _affordable_steps(problem), _COUNTING_STEPS))
        return _descend(relax, worth * _FIRST_PRICE, worth, goal, clock, watch)
    goal = _Goal(reached, worth.sum(), _REFINING_STEPS, _REFINING_STRIDE)
    return _descend(relax, worth * prices, worth, goal, clock, watch)


def _rough_prices(problem: Problem, reached: float, clock: Clock, watch: Watch) -> Floats | None:
    """Any prices prove a bound, so they may come from a rough copy, where a step costs little."""
    rough = roughened(problem, None)
    if rough is None or not rough.problem.required.any():
        return None
    share = rough.problem.required.sum() / problem.required.sum()
    _, prices = _most_reached(rough.problem, share * reached, None, clock, watch)
    priced = np.flatnonzero(rough.problem.required)
    segments = problem.coverage.segments
    outer = np.interp(np.arange(segments), rough.step * priced, prices[rough.problem.coverage.segments + priced])
    return np.append(np.zeros(segments), outer)


def least_unreached(problem: Problem, score: Score, clock: Clock, watch: Watch) -> int:
    """No plan of this fleet leaves fewer segments unreached."""
    required = int(problem.required.sum())
    reached = required - score.unreached
    most, _ = _most_reached(problem, reached, _rough_prices(problem, reached, clock, watch), clock, watch)
    return required - int(most)
