"""The first half of the search: where the beats lie, found on the sketch."""

import numpy as np

from ..arrays import Integers
from ..chance import random_state
from ..search import Allowance, Found
from .board import Rules, new_board, rank_of
from .levels import Level, Times, group_values
from .problem import Division, members_of
from .regions import Regions
from .shaking import grow_region, new_growth, shake_patches
from .sketch import Sketch
from .start import flooded, spread_seats
from .walk import AROUND, improve_around, new_memory

_SLICE = 25  # shakes
_FIRST_ROUNDS = 40  # of growing, for the first division
_CYCLE = 60  # shakes for each beat, over which the heat falls to nothing
_HEAT = 0.02  # of a beat's mean cost, at the start of a cycle


def _first_beats(sketch: Sketch, regions: Regions, angle: float) -> Integers:
    region = group_values(regions.of_piece, sketch.group)
    seats = spread_seats(sketch.places, sketch.level.load, region, regions.of_beat, angle)
    beat = np.full(len(region), -1)
    beat[seats] = np.arange(len(seats))
    return flooded(sketch.group[regions.links], beat)


def _first_pieces(beat: Integers) -> Integers:
    return np.unique(beat, return_index=True)[1]


def _best_posts(level: Level, times: Times, beat: Integers) -> Integers:
    posts = []
    for own in members_of(beat, beat.max() + 1):
        offered = times.posts[own].ravel()
        posts.append(offered[np.argmin(level.weight[own] @ times.minutes[np.ix_(own, offered)])])
    return np.array(posts)


class Layout:
    """One thread's search of the sketch. An iteration shakes and searches one patch."""

    def __init__(
        self, sketch: Sketch, regions: Regions, rules: Rules, start: Integers | None, seed: int, stream: int
    ) -> None:
        """`start` holds a beat for each of the problem's pieces; without it, beats are grown."""
        self._sketch = sketch
        self._rules = rules
        self._done = 0
        level = sketch.level
        count = len(regions.of_beat)
        angle = np.random.default_rng([seed, stream]).uniform(0, np.pi)
        beat = _first_beats(sketch, regions, angle) if start is None else group_values(start, sketch.group)
        self._board = new_board(level, beat, _first_pieces(beat))
        self._memory = new_memory(len(beat), count, random_state(seed, stream))
        self._growth = new_growth(level, beat, count)
        if start is None:
            for piece in _first_pieces(group_values(regions.of_piece, sketch.group)):
                grow_region(level, sketch.times, self._board, self._growth, int(piece), _FIRST_ROUNDS)
        seats = _first_pieces(self._board.pieces.beat)
        improve_around(level, sketch.times, rules, self._board, self._memory, np.tile(seats, 2), AROUND)
        self._growth.best[:] = self._board.pieces.beat
        self._best = self._describe(self._growth.best)

    def _describe(self, beat: Integers) -> Found:
        sketch = self._sketch
        posts = _best_posts(sketch.level, sketch.times, beat)
        minutes = sketch.times.minutes[np.arange(len(beat)), posts[beat]]
        rank = rank_of(sketch.level, self._rules, beat, minutes)
        return Found(rank, float(sketch.level.stake @ minutes), Division(beat[sketch.group], sketch.nodes[posts]))

    def advance(self, allowance: Allowance, leader: Found) -> int:
        """Threads keep to their own layouts, which differ more than one thread's ever would."""
        count = len(self._board.beats.load)
        shakes = min(_SLICE, allowance.iterations)
        left = 1 - (self._done + np.arange(shakes)) / (_CYCLE * count) % 1
        heats = _HEAT * self._best.rank[-1] / count * left
        before = self._growth.best.copy()
        level, times = self._sketch[:2]
        shake_patches(level, times, self._rules, self._board, self._memory, self._growth, heats)
        self._done += shakes
        if not np.array_equal(before, self._growth.best):
            self._best = self._describe(self._growth.best)
        return shakes

    def best(self) -> Found:
        return self._best
