"""The city at a grain so coarse that the times from every piece to every other fit in a table."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ..arrays import Floats, Integers
from ..search import Watch, map_in_threads
from .centres import middle_piece
from .levels import Level, Times, coarser, group_means
from .problem import Problem, members_of, piece_minutes

_PIECES_PER_BEAT = 45  # enough to tell one layout of the beats from another, and few enough to try thousands
_FEWEST_PIECES = 600  # a city this small is searched as it is
_MOST_PIECES = 3000
_LEAST_PER_BEAT = 12  # this comes before `_MOST_PIECES`
_LARGEST_TABLE = 9000**2
_NEAR_BEATS = 5  # times are measured to so many beats' worth of pieces around a post, and estimated beyond
_ALL_NEAR = 2e7  # posts times the problem's pieces, up to which all times are measured
_DETOUR = 1.5  # estimates err on the long side, so that the search is not drawn to them
_BATCH = 16


class Sketch(NamedTuple):
    level: Level
    times: Times
    group: Integers  # for each of the problem's pieces, the sketch's piece that holds it
    places: Floats
    nodes: Integers  # of each post


def _coarsened(level: Level, beat: Integers, count: int, random: np.random.Generator) -> tuple[Level, Integers]:
    wanted = max(min(_PIECES_PER_BEAT * count, _MOST_PIECES), _LEAST_PER_BEAT * count, _FEWEST_PIECES)
    group = np.arange(len(beat))
    largest = 1.4 * count / wanted  # groups come to about 70% of their cap
    while len(level.load) > wanted:
        own_beat = np.zeros(len(level.load), np.int32)
        own_beat[group] = beat
        merged = coarser(level, own_beat, largest, random)
        if merged is None:
            break
        level = merged[0]
        group = merged[1][group]
    return level, group


def _minutes_per_metre(problem: Problem, middles: Integers) -> float:
    """As the crow flies, from the central one of these pieces to the others."""
    places = problem.places[middles]
    centre = middle_piece(places, np.ones(len(places)))
    minutes = piece_minutes(problem.travel, problem.ends[middles[[centre]], 0], problem.ends[middles])[0]
    metres = cdist(places[[centre]], places)[0]
    known = (minutes < problem.travel.longest) & (minutes > 0) & (metres > 0)
    return float(np.median(minutes[known] / metres[known])) if known.any() else problem.travel.longest


def _group_minutes(
    problem: Problem, weight: Floats, group: Integers, middles: Integers, threads: int, watch: Watch
) -> Floats:
    """The mean minutes to each group from the middle piece of each."""
    groups = len(middles)
    places = problem.places[middles]
    near = groups if groups * len(group) <= _ALL_NEAR else min(groups, _NEAR_BEATS * groups // problem.count)
    pace = _DETOUR * _minutes_per_metre(problem, middles)
    tree = KDTree(places)
    table = np.empty((groups, groups), np.float32)

    def fill(posts: slice) -> None:
        metres, nearest = tree.query(places[posts], range(1, near + 1))
        measured = np.zeros(groups, np.bool_)
        measured[nearest] = True
        pieces = np.flatnonzero(measured[group])
        limit = np.inf if near == groups else pace * metres.max()
        rows = piece_minutes(problem.travel, problem.ends[middles[posts], 0], problem.ends[pieces], limit)
        table[:, posts] = pace * cdist(places, places[posts])
        means = group_means(rows.T, weight[pieces], (np.cumsum(measured) - 1)[group[pieces]])
        table[measured, posts] = np.where(means < 0.99 * limit, means, np.maximum(table[measured, posts], limit))

    map_in_threads(fill, [slice(first, first + _BATCH) for first in range(0, groups, _BATCH)], threads, watch)
    return table


def make_sketch(
    problem: Problem, finest: Level, beat: Integers, seed: int, threads: int, watch: Watch
) -> Sketch | None:
    """No piece of the sketch spans two of these beats. None where they are too scattered to allow a sketch."""
    level, group = _coarsened(finest, beat, problem.count, np.random.default_rng(seed))
    groups = len(level.load)
    if groups**2 > _LARGEST_TABLE:
        return None
    if level is finest:
        nodes, posts = np.unique(problem.ends, return_inverse=True)
        posts = posts.reshape(-1, 2)[:, : 1 if np.array_equal(*problem.ends.T) else 2]
        minutes = np.ascontiguousarray(piece_minutes(problem.travel, nodes, problem.ends).T, np.float32)
        return Sketch(level, Times(minutes, np.ascontiguousarray(posts, np.int32)), group, problem.places, nodes)
    middles = np.array(
        [own[middle_piece(problem.places[own], finest.weight[own])] for own in members_of(group, groups)]
    )
    minutes = _group_minutes(problem, finest.weight, group, middles, threads, watch)
    times = Times(minutes, np.arange(groups, dtype=np.int32).reshape(-1, 1))
    return Sketch(level, times, group, problem.places[middles], problem.ends[middles, 0])
