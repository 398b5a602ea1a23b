"""Who is within a radius of which site, less all that cannot matter."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Flags, Floats, Integers
from ..compiling import kernel
from .problem import Problem

_BLOCK = 4_000_000  # pairs compared at once, which keeps the scratch arrays small
_LOOK_EVERY = 16  # members of a set, between two looks at whether any other set still holds them all
_WORTH_REPEATING = 0.7  # the share of the pairs that a round of reductions leaves


class Lists(NamedTuple):
    """Row r holds `items[offsets[r] : offsets[r + 1]]`."""

    offsets: Integers
    items: Integers


class Reach(NamedTuple):
    """The choice that is left once the kept sites are open."""

    matrix: Any  # sparse, by place in `sites` and in `customers`
    sites: Integers
    customers: Integers
    settled: float  # the weight that the kept sites serve


def lists_of(matrix: Any) -> Lists:
    rows = sparse.csr_array(matrix)
    return Lists(rows.indptr.astype(np.int64), rows.indices.astype(np.int32, copy=False))


def within(trips: Floats, radius: float) -> Flags:
    """An infinite radius still leaves out the trips that are not allowed."""
    return trips <= radius if np.isfinite(radius) else np.isfinite(trips)


@kernel
def _mark_dominated(sets: Lists, holders: Integers, common: Integers, dominated: Flags, by_subsets: bool) -> None:
    """Mark each set that lies in another, or with `by_subsets` each that holds another. One of equal sets stays.

    `holders` gets a row of bits for each item. The sets that hold all of a set's items are the bits that they share.
    """
    one = np.uint64(1)
    for row in range(len(dominated)):
        for item in sets.items[sets.offsets[row] : sets.offsets[row + 1]]:
            holders[item, row >> 6] |= one << np.uint64(row & 63)
    alive = np.full(len(common), ~np.uint64(0))
    for row in range(len(dominated)):
        if dominated[row] or not _find_supersets(sets, holders, alive, row, common):
            continue
        if by_subsets:
            for other in range(len(dominated)):
                dominated[other] |= (common[other >> 6] >> np.uint64(other & 63)) & one != 0
        else:
            dominated[row] = True
            alive[row >> 6] &= ~(one << np.uint64(row & 63))


@kernel
def _find_supersets(sets: Lists, holders: Integers, alive: Integers, row: int, common: Integers) -> bool:
    """Leave in `common` the other living sets that hold all of this one. Returns whether there is any."""
    for word in range(len(common)):
        common[word] = alive[word]
    common[row >> 6] &= ~(np.uint64(1) << np.uint64(row & 63))
    for place, item in enumerate(sets.items[sets.offsets[row] : sets.offsets[row + 1]]):
        bits = holders[item]
        for word in range(len(common)):
            common[word] &= bits[word]
        if place % _LOOK_EVERY == _LOOK_EVERY - 1 and not common.any():
            return False
    return bool(common.any())


def _undominated(matrix: Any, *, by_subsets: bool) -> Integers:
    """The rows that matter. Empty ones never do."""
    sets = lists_of(matrix)
    words = matrix.shape[0] // 64 + 1
    dominated = np.diff(sets.offsets) == 0
    holders = np.zeros((matrix.shape[1], words), np.uint64)
    _mark_dominated(sets, holders, np.zeros(words, np.uint64), dominated, by_subsets)
    return np.flatnonzero(~dominated)


def _without_weak_sites(reach: Reach) -> Reach:
    useful = _undominated(reach.matrix, by_subsets=False)
    return reach._replace(matrix=sparse.csr_array(reach.matrix)[useful], sites=reach.sites[useful])


def _pairs(trips: Floats, radius: float, waiting: Flags) -> Any:
    sites, customers = trips.shape
    height = max(1, _BLOCK // customers)
    blocks = []
    for start in range(0, sites, height):
        near = within(trips[start : start + height], radius) & waiting
        found = np.flatnonzero(near)
        offsets = np.searchsorted(found, np.arange(len(near) + 1) * customers).astype(np.int32)
        columns = (found % customers).astype(np.int32)
        blocks.append(sparse.csr_array((np.ones(len(found), np.bool_), columns, offsets), near.shape))
    return sparse.vstack(blocks, "csr")


def reach_within(problem: Problem, radius: float) -> Reach:
    """Leaves out the customers that a kept site serves or none can, and each site whose customers another has too."""
    is_settled = np.asarray(within(problem.trips[problem.kept], radius).any(axis=0))
    matrix = _pairs(problem.trips, radius, ~is_settled)
    sites, customers = map(np.arange, matrix.shape)
    reach = _without_weak_sites(Reach(matrix, sites, customers, float(problem.weights[is_settled].sum())))
    reached = np.unique(reach.matrix.indices)
    return reach._replace(matrix=reach.matrix[:, reached], customers=reached)


def for_everyone(reach: Reach) -> Reach:
    """Where all must be served, also leave out each customer who is served whenever some other is."""
    while True:
        pairs = reach.matrix.nnz
        hard = _undominated(reach.matrix.T, by_subsets=True)
        reach = _without_weak_sites(reach._replace(matrix=reach.matrix[:, hard], customers=reach.customers[hard]))
        if reach.matrix.nnz >= _WORTH_REPEATING * pairs:
            return reach
