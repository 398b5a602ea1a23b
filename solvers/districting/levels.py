"""The city at coarser and coarser grain: each piece of a level is a connected group of the level below."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Flags, Floats, Integers
from ..compiling import inlined, kernel
from .problem import Problem, pair_matrix
from .regions import Regions

_LEAST_WEIGHT = 1e-9  # of the mean load of a piece: lets a group with no load have a mean time
_LEAST_SHRINKING = 0.9  # a level that keeps more than this share of the pieces is not worth making


class Neighbours(NamedTuple):
    """Piece i owns the entries from `offsets[i]` to `offsets[i + 1]`."""

    offsets: Integers
    pieces: Integers
    lengths: Floats


class Level(NamedTuple):
    load: Floats  # what counts towards the balance
    stake: Floats  # what counts towards the limit on change
    weight: Floats  # what travel is multiplied by
    size: Floats  # in beats, half by load and half by the number of the problem's pieces
    home: Integers  # today's beat, or -1
    locked: Flags
    links: Neighbours
    borders: Neighbours


class Times(NamedTuple):
    minutes: Floats  # by piece and post
    posts: Integers  # by piece, those that it offers its beat as a centre; with none, beat b's centre is post b


def _neighbours(matrix: Any) -> Neighbours:
    entries = matrix.tocoo()
    apart = entries.row != entries.col
    rows = sparse.csr_array((entries.data[apart], (entries.row[apart], entries.col[apart])), shape=matrix.shape)
    return Neighbours(rows.indptr.astype(np.int32), rows.indices.astype(np.int32), rows.data.astype(np.float64))


def _merged_neighbours(neighbours: Neighbours, group: Integers, groups: int) -> Neighbours:
    starts = np.repeat(group, np.diff(neighbours.offsets))
    return _neighbours(sparse.coo_array((neighbours.lengths, (starts, group[neighbours.pieces])), (groups, groups)))


def finest_level(problem: Problem, regions: Regions) -> Level:
    pieces = len(problem.load)
    region = regions.of_piece
    load_share = regions.load / np.maximum(np.bincount(region, regions.load), np.finfo(float).tiny)[region]
    share = load_share + 1 / np.bincount(region)[region]
    return Level(
        load=regions.load.astype(np.float64),
        stake=problem.load.astype(np.float64),
        weight=problem.load + problem.shape.quiet + _LEAST_WEIGHT * problem.load.mean(),
        size=share * (np.bincount(regions.of_beat) / np.bincount(region, share))[region],
        home=(problem.today.beat if problem.held_to_today else np.full(pieces, -1)).astype(np.int32),
        locked=problem.today.locked.astype(np.bool_),
        links=_neighbours(pair_matrix(pieces, regions.links)),
        borders=_neighbours(pair_matrix(pieces, problem.shape.borders, problem.shape.lengths)),
    )


@inlined
def _border_with(level: Level, piece: int, cluster: int, group: Integers) -> float:
    length = 0.0
    for entry in range(level.borders.offsets[piece], level.borders.offsets[piece + 1]):
        if group[level.borders.pieces[entry]] == cluster:
            length += level.borders.lengths[entry]
    return length


@kernel
def _cluster(level: Level, beat: Integers, order: Integers, largest: float, group: Integers) -> None:
    """Each piece that is still alone joins the like neighbour with which it shares the most border for their size."""
    size = level.size.copy()
    alone = np.ones(len(size), np.bool_)
    for piece in order:
        if not alone[piece]:
            continue
        best = -1
        best_rating = 0.0
        for other in level.links.pieces[level.links.offsets[piece] : level.links.offsets[piece + 1]]:
            together = size[piece] + size[group[other]]
            like = level.home[other] == level.home[piece] and level.locked[other] == level.locked[piece]
            if like and beat[other] == beat[piece] and together <= largest:
                rating = (_border_with(level, piece, group[other], group) + 1e-9) / together
                if rating > best_rating:
                    best = group[other]
                    best_rating = rating
        if best >= 0:
            group[piece] = best
            size[best] += size[piece]
            alone[best] = False


def group_values(values: Any, group: Integers) -> Any:
    """Each group's value, of one that all its members share."""
    shared = np.empty(group.max() + 1, values.dtype)
    shared[group] = values
    return shared


def coarser(level: Level, beat: Integers, largest: float, dice: np.random.Generator) -> tuple[Level, Integers] | None:
    """The next level and each piece's group in it, or None where little more can merge.

    A group stays within one beat, and within the size `largest`.
    """
    pieces = len(level.load)
    leader = np.arange(pieces, dtype=np.int32)
    _cluster(level, beat, np.argsort(level.size * dice.uniform(0.2, 1.0, pieces)), largest, leader)
    leads = leader == np.arange(pieces)
    groups = int(leads.sum())
    if groups > _LEAST_SHRINKING * pieces:
        return None
    group = (np.cumsum(leads) - 1)[leader]
    coarse = Level(
        load=np.bincount(group, level.load),
        stake=np.bincount(group, level.stake),
        weight=np.bincount(group, level.weight),
        size=np.bincount(group, level.size),
        home=level.home[leads],
        locked=level.locked[leads],
        links=_merged_neighbours(level.links, group, groups),
        borders=_merged_neighbours(level.borders, group, groups),
    )
    return coarse, group


def group_means(minutes: Floats, weight: Floats, group: Integers) -> Floats:
    """The weighted mean of the rows of each group, for groups numbered from 0 with none missing."""
    share = (weight / np.bincount(group, weight)[group]).astype(np.float32)
    return np.ascontiguousarray(sparse.csr_array((share, (group, np.arange(len(group))))) @ minutes, np.float32)
