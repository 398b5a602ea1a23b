"""A proven limit on the objective, by Lagrangian relaxation of the covering constraints.

Every element gets a price. Whatever the prices, no plan beats the dearest candidates' total price plus
what each segment is worth above its price. Subgradient steps look for prices that make this small.
"""

import numpy as np

from ..arrays import Floats, Integers
from ..search import Clock, Watch
from .problem import Plan, Problem, Score
from .runs import row_sums, take_rows

_STEPS = 1500
_PATIENCE = 200  # steps in which to get below the weight that can be covered at all
_WORK = 1.5e9  # run boundaries read, at most
_SAFETY = 1.0 + 1e-9  # covers the rounding of the sums


def _largest(values: Floats, count: int) -> Integers:
    """The positions of the largest values, in falling order."""
    count = min(count, len(values))
    chosen = np.argpartition(-values, count - 1)[:count] if count else np.empty(0, np.int64)
    return chosen[np.argsort(-values[chosen])]


def _dearest_plan(problem: Problem, earnings: Floats) -> Plan:
    """The plan that earns most when units do not compete for elements."""
    chosen, leaving, arriving = [problem.fixed], [], []
    open_earnings = np.where(problem.allowed, earnings, -np.inf).reshape(len(problem.fleet), -1)
    for kind, free in enumerate(problem.free_fleet):
        homes = problem.homes[problem.homes // problem.posts == kind]
        best = kind * problem.posts + _largest(open_earnings[kind], free + min(len(homes), problem.move_limit))
        chosen += [best[:free], homes]
        arriving.append(best[free:])
        leaving.append(homes[np.argsort(earnings[homes])][: len(best[free:])])
    old, new = np.concatenate(leaving), np.concatenate(arriving)
    trades = _largest(earnings[new] - earnings[old], problem.move_limit)
    plan = np.concatenate(chosen)
    for trade in trades[earnings[new[trades]] > earnings[old[trades]]]:
        plan[np.flatnonzero(plan == old[trade])[-1]] = new[trade]
    return plan


def _relax(problem: Problem, prices: Floats, weights: Floats, misses: int) -> tuple[float, Floats]:
    """The bound that these prices prove, and its slope with respect to each."""
    segments, covers = problem.coverage.segments, problem.coverage.covers
    earnings = row_sums(covers, prices)
    plan = _dearest_plan(problem, earnings)
    bounds = take_rows(covers, plan).bounds
    edges = np.bincount(bounds, np.tile([1.0, -1.0], len(bounds) // 2), minlength=2 * segments + 1)
    slope: Floats = np.cumsum(edges)[:-1]
    value = earnings[plan].sum()
    for worth in (weights, weights * problem.backup)[: 1 + (problem.backup > 0)]:
        surplus = np.maximum(worth - prices[:segments], 0.0)
        value += surplus.sum()
        slope[:segments] -= surplus > 0
    excused = segments + _largest(prices[segments:], misses)
    slope[segments:] -= 1.0
    slope[excused] += 1.0
    return float(value - prices[segments:].sum() + prices[excused].sum()), slope


def upper_bound(problem: Problem, score: Score, clock: Clock, watch: Watch) -> float:
    """No plan that leaves at most `score.unreached` segments unreached has a greater objective."""
    segments = problem.coverage.segments
    weights = problem.weights * problem.coverable[:segments]
    ceiling = np.concatenate([weights, np.where(problem.required & problem.coverable[segments:], np.inf, 0.0)])
    prices = np.concatenate([weights * 0.3, np.zeros(segments)])
    best, lowest, stride, idle = problem.ideal.objective, np.inf, 1.0, 0
    direction = np.zeros(2 * segments)
    steps = min(_STEPS, int(_WORK / len(problem.coverage.covers.bounds)))
    for done in range(steps):
        if done >= _PATIENCE and lowest >= problem.ideal.objective:
            break
        if best <= score.objective * _SAFETY**2 or stride < 1e-4 or not clock.left or watch.stop.is_set():
            break
        value, slope = _relax(problem, prices, weights, score.unreached - problem.ideal.unreached)
        best = min(best, value * _SAFETY)
        lowest, idle = (value, 0) if value < lowest else (lowest, idle + 1)
        if idle >= 20:
            stride, idle = stride * 0.6, 0
        direction = 0.3 * slope + 0.7 * direction  # damps the zigzag of plain subgradients
        free = np.where(direction > 0, prices > 0, prices < ceiling) * direction
        if not (norm := np.square(free).sum()):
            break
        prices = np.clip(prices - stride * (value - score.objective) / norm * free, 0.0, ceiling)
    whole = not problem.backup and np.array_equal(weights, np.round(weights))
    return max(score.objective, float(np.floor(best)) if whole else best)
