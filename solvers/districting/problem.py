"""Dividing pieces of a city into connected beats of equal load, and the plain score of a division."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..arrays import Flags, Floats, Integers
from ..paths import Graph, distance_rows

ROUNDING = 1e-9  # of the mean load: a load that is exactly on its limit is within it
_NARROWEST = 1e-3  # of the longest trip: where a search for the trips of a beat starts, at least


class Travel(NamedTuple):
    """The ways between the nodes at which pieces are reached."""

    graph: Graph
    back: Graph  # the same, reversed
    pace: float  # minutes to a unit of the graphs' costs
    longest: float  # the minutes that a trip counts as when there is no way; more than any real trip takes


class Shape(NamedTuple):
    """What steers the search besides travel. It is never part of the objective."""

    borders: Integers  # pairs of pieces that lie side by side
    lengths: Floats  # of the border that parts each pair
    price: float  # of a unit of length between two beats, in the objective's units
    quiet: Floats  # a small load for each piece, so that those with none stay near their centres too


class Today(NamedTuple):
    beat: Integers  # of each piece; -1 for none, and `count` or more for a beat that is given up
    locked: Flags  # the pieces that must stay in that beat
    most_change: float = np.inf  # the load that may go to another beat


@dataclass(frozen=True)
class Problem:
    count: int
    tolerance: float  # how far a beat's load may be from the mean, as a share of it
    load: Floats
    ends: (
        Integers  # two nodes for each piece, perhaps the same: it is reached at the nearer, and either may be a centre
    )
    places: Floats  # roughly where each piece lies, in a plane
    links: Integers  # pairs of pieces that are neighbours
    district: Integers  # of each piece, from 0; a beat stays in one
    travel: Travel
    shape: Shape
    today: Today

    @property
    def mean_load(self) -> float:
        return float(self.load.sum()) / self.count

    @property
    def limits(self) -> tuple[float, float]:
        """The least and the greatest load of a beat."""
        allowed = self.mean_load * (self.tolerance + ROUNDING)
        return max(self.mean_load - allowed, 0.0), self.mean_load + allowed

    @property
    def held_to_today(self) -> bool:
        return bool(self.today.locked.any() or np.isfinite(self.today.most_change))


class Division(NamedTuple):
    beat: Integers  # of each piece, from 0; -1 for none
    centres: Integers  # a node for each beat


class Score(NamedTuple):
    objective: float  # the sum of load times minutes from the centre
    shape: float  # the penalty for borders and for quiet pieces
    minutes: Floats  # to each piece; 0 for one in no beat
    loads: Floats
    parts: Integers  # how many connected parts each beat has
    changed: float  # the load that has left today's beat
    balanced: bool
    within_change: bool
    within_districts: bool
    sound: bool  # every piece has a beat, every centre lies in its beat, and no lock is broken

    @property
    def connected(self) -> bool:
        return bool((self.parts == 1).all())

    @property
    def feasible(self) -> bool:
        return self.connected and self.balanced and self.within_change and self.within_districts and self.sound


def node_minutes(travel: Travel, centres: Integers, nodes: Integers, limit: float = np.inf) -> Floats:
    """From each centre to each node. A trip longer than `limit` counts as that."""
    minutes = distance_rows(travel.graph, centres, nodes, limit / travel.pace) * travel.pace
    return np.minimum(minutes, min(limit, travel.longest), out=minutes)


def piece_minutes(travel: Travel, centres: Integers, ends: Integers, limit: float = np.inf) -> Floats:
    """As `node_minutes`, to the nearer of each pair of ends."""
    minutes = node_minutes(travel, centres, ends.T.ravel(), limit)
    return np.minimum(minutes[:, : len(ends)], minutes[:, len(ends) :])


def _minutes_within_beat(problem: Problem, centre: int, own: Integers) -> Floats:
    """The search widens until it has met every piece, so that it seldom spans the city."""
    travel = problem.travel
    limit = max(float(np.ptp(problem.places[own], axis=0).sum()) * travel.pace, travel.longest * _NARROWEST)
    while True:
        minutes = piece_minutes(travel, np.array([centre]), problem.ends[own], limit)[0]
        if minutes.max() < limit or limit >= travel.longest:
            return minutes
        limit *= 2


def pair_matrix(pieces: int, pairs: Integers, values: Floats | None = None) -> Any:
    """A symmetric sparse matrix that holds each pair's value, or 1."""
    values = np.ones(len(pairs)) if values is None else values
    one_way = sparse.csr_array((values, (pairs[:, 0], pairs[:, 1])), shape=(pieces, pieces))
    return one_way + one_way.T


def parts_of(links: Integers, group: Integers) -> Integers:
    """A number for each piece, equal for those that are joined by links inside their group."""
    inside = links[group[links[:, 0]] == group[links[:, 1]]]
    return connected_components(pair_matrix(len(group), inside), directed=False)[1]


def members_of(group: Integers, count: int) -> list[Integers]:
    """The pieces of each group from 0 to `count` - 1."""
    order = np.argsort(group, kind="stable")
    starts = np.searchsorted(group[order], np.arange(count + 1))
    return [order[starts[index] : starts[index + 1]] for index in range(count)]


def evaluate(problem: Problem, division: Division) -> Score:
    """Score a division from nothing but the problem."""
    beat = division.beat
    members = members_of(beat, len(division.centres))
    minutes = np.zeros(len(beat))
    for centre, own in zip(division.centres, members):
        if len(own):
            minutes[own] = _minutes_within_beat(problem, centre, own)
    loads = np.array([problem.load[own].sum() for own in members])
    part = parts_of(problem.links, beat)
    moved = (problem.today.beat >= 0) & (problem.today.beat != beat)
    changed = float(problem.load[moved].sum())
    shape = problem.shape
    parted = beat[shape.borders[:, 0]] != beat[shape.borders[:, 1]]
    low, high = problem.limits
    whole = len(members) == problem.count and sum(map(len, members)) == len(beat)
    centred = all(centre in problem.ends[own] for centre, own in zip(division.centres, members))
    return Score(
        objective=float(problem.load @ minutes),
        shape=float(shape.price * shape.lengths[parted].sum() + shape.quiet @ minutes),
        minutes=minutes,
        loads=loads,
        parts=np.array([len(np.unique(part[own])) for own in members]),
        changed=changed,
        balanced=bool(((loads >= low) & (loads <= high)).all()),
        within_change=changed <= problem.today.most_change + ROUNDING * problem.mean_load,
        within_districts=all(len(np.unique(problem.district[own])) <= 1 for own in members),
        sound=whole and centred and not (moved & problem.today.locked).any(),
    )
