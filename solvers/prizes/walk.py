"""A walk among trees: a window of the graph is cleared and its nodes are joined again. Recent centres are tabu."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..chance import RandomState, below, uniform
from ..compiling import kernel, step
from .growth import OUTSIDE, Ground, Growth, Scratch, copy_growth, drop_loose, join, list_upwards, prune

_COST, _WORTH, _BEST_COST, _BEST_WORTH, _NOW = range(5)  # places in the tally
_LARGEST_WINDOW = 600  # nodes
_TENURE = 5  # moves for which a centre is tabu
_KEPT_PRICE = 0.02  # of an edge's cost, where it was in the tree outside the window
_SLICE_WORK = 2_000_000  # nodes looked at between two meetings of the threads
_OVER_BUDGET = 1e3  # what a unit of cost beyond the budget counts, against one within it


class Walk(NamedTuple):
    current: Growth
    trial: Growth
    best: Growth
    space: Scratch
    stops: Integers  # the nodes that have a prize or are required, and can be reached
    window: Integers
    in_window: Flags
    wanted: Integers
    centred_at: Floats  # by node
    tally: Floats
    random: RandomState


class Temper(NamedTuple):
    heat: float  # a move that loses about this much may pass
    rate: float  # what a unit of cost counts against a unit of prize
    haste: float  # about the cost of a unit of length, where there is a reach


def new_walk(ground: Ground, start: Growth, space: Scratch, stops: Integers, random: RandomState) -> Walk:
    nodes = len(ground.prize)
    cost, worth = prune(ground, start, space, float(np.isinf(ground.budget)), ground.budget)
    current, trial, best = (Growth(*(values.copy() for values in start)) for _ in range(3))
    window, wanted = np.zeros((2, nodes), np.int64)
    tally = np.array([cost, worth, cost, worth, _TENURE])
    return Walk(
        current, trial, best, space, stops, window, np.zeros(nodes, np.bool_), wanted, np.zeros(nodes), tally, random
    )


@step
def _draw_centre(walk: Walk) -> int:
    """A stop, or a node on the way from one to the root."""
    centre = 0
    for _ in range(_TENURE):
        centre = walk.stops[below(walk.random, len(walk.stops))]
        if walk.current.parent[centre] != OUTSIDE and below(walk.random, 2):
            for _ in range(int(np.exp(4 * uniform(walk.random)))):
                centre = walk.current.parent[centre]
        if walk.centred_at[centre] + _TENURE <= walk.tally[_NOW]:
            break
    walk.centred_at[centre] = walk.tally[_NOW]
    return centre


@step
def _open_window(ground: Ground, walk: Walk, centre: int, along_tree: bool) -> int:
    """Mark the nodes that are fewest steps from the centre. Returns their number."""
    graph = ground.graph
    parent = walk.current.parent
    most = int(_LARGEST_WINDOW ** uniform(walk.random) ** (1 + along_tree))
    walk.window[0] = centre
    walk.in_window[centre] = True
    count = 1
    done = 0
    while done < count < most:
        node = walk.window[done]
        done += 1
        for other in graph.heads[graph.offsets[node] : graph.offsets[node + 1]]:
            is_next = not along_tree or parent[other] == node or parent[node] == other
            if is_next and not walk.in_window[other]:
                walk.in_window[other] = True
                walk.window[count] = other
                count += 1
    return count


@step
def _clear_window(ground: Ground, walk: Walk) -> None:
    """Take the window out of the trial, with all that hangs from it. Those edges stay cheap, to be found again."""
    trial = walk.trial
    space = walk.space
    count = list_upwards(trial, space)
    for node in space.order[: count - 1]:
        if walk.in_window[node]:
            trial.parent[node] = OUTSIDE
        elif not walk.in_window[trial.parent[node]]:
            space.price[trial.edge[node]] = _KEPT_PRICE
    drop_loose(ground, trial, space, count)
    prune(ground, trial, space, 0.0, np.inf)


@step
def _shake_prices(ground: Ground, walk: Walk, size: int, noise: float) -> None:
    graph = ground.graph
    for node in walk.window[:size]:
        for edge in graph.edges[graph.offsets[node] : graph.offsets[node + 1]]:
            walk.space.price[edge] = 1 + noise * (uniform(walk.random) - 0.5)


@step
def _list_wanted(ground: Ground, walk: Walk, centre: int) -> int:
    """In random order, the stops to join: those that fell out, and some of the window's."""
    boldness = uniform(walk.random)
    loyalty = 1.0 if below(walk.random, 2) else uniform(walk.random)
    count = 0
    for node in walk.stops:
        was_in = walk.current.parent[node] != OUTSIDE
        is_wanted = was_in or node == centre
        if walk.in_window[node] and not ground.required[node] and (was_in or node != centre):
            is_wanted = uniform(walk.random) < (loyalty if was_in else boldness)
        if is_wanted and walk.trial.parent[node] == OUTSIDE:
            place = below(walk.random, count + 1)
            walk.wanted[count] = walk.wanted[place]
            walk.wanted[place] = node
            count += 1
    return count


@step
def _rebuild(ground: Ground, walk: Walk, haste: float) -> int:
    """Make the trial tree, not yet pruned. Returns the work done."""
    copy_growth(walk.current, walk.trial)
    centre = _draw_centre(walk)
    is_in = walk.current.parent[centre] != OUTSIDE
    size = _open_window(ground, walk, centre, is_in and below(walk.random, 2) == 0)
    if is_in or below(walk.random, 2):
        _clear_window(ground, walk)
    _shake_prices(ground, walk, size, uniform(walk.random))
    work = 0
    haste *= uniform(walk.random) ** 3
    for node in walk.wanted[: _list_wanted(ground, walk, centre)]:
        work += 20 * join(ground, walk.trial, walk.space, node, haste)
    for node in walk.window[:size]:
        walk.in_window[node] = False
    for edge in range(len(ground.cost)):
        walk.space.price[edge] = 1.0
    return work + 4 * len(ground.prize) + len(ground.cost) // 4


@step
def _is_best(ground: Ground, walk: Walk, cost: float, worth: float) -> bool:
    best_cost = walk.tally[_BEST_COST]
    best_worth = walk.tally[_BEST_WORTH]
    if ground.budget == np.inf:
        return bool(cost - worth < best_cost - best_worth)
    if max(cost, best_cost) > ground.budget or worth == best_worth:
        return bool(cost < best_cost)
    return bool(worth > best_worth)


@step
def _loss(ground: Ground, cost: float, worth: float, rate: float) -> float:
    return rate * (cost + _OVER_BUDGET * max(0.0, cost - ground.budget)) - worth


@kernel
def wander(ground: Ground, walk: Walk, temper: Temper, moves: int) -> int:
    """Make so many moves, or a slice of work. Returns their number."""
    tally = walk.tally
    work = 0
    for made in range(moves):
        if work > _SLICE_WORK:
            return made
        tally[_NOW] += 1
        work += _rebuild(ground, walk, temper.haste)
        cost, worth = prune(ground, walk.trial, walk.space, 1.0 if ground.budget == np.inf else 0.0, ground.budget)
        if _is_best(ground, walk, cost, worth):
            copy_growth(walk.trial, walk.best)
            tally[_BEST_COST] = cost
            tally[_BEST_WORTH] = worth
        change = _loss(ground, cost, worth, temper.rate) - _loss(ground, tally[_COST], tally[_WORTH], temper.rate)
        if change <= -temper.heat * np.log(uniform(walk.random)):
            copy_growth(walk.trial, walk.current)
            tally[_COST] = cost
            tally[_WORTH] = worth
    return moves
