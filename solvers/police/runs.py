"""Sets of ids stored as runs. With ids numbered along a Hilbert curve, a compact area is a few runs."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Flags, Floats, Integers
from ..compiling import inlined, kernel
from ..search import Watch, map_in_threads

_END = 2**31 - 1
_ROWS_BETWEEN_CHECKS = 4096
_MOST_SHARES = 8  # of a transposition: each has a cursor for every id


class Runs(NamedTuple):
    """Set r is `bounds[offsets[r]:offsets[r + 1]]`: start, stop, start, stop… in rising order."""

    offsets: Integers
    bounds: Integers


def join_runs(parts: Sequence[Runs]) -> Runs:
    sizes = np.concatenate([[0], *(np.diff(part.offsets) for part in parts)])
    return Runs(np.cumsum(sizes, dtype=np.int64), np.concatenate([part.bounds for part in parts]))


def split_runs(runs: Runs, count: int) -> list[Runs]:
    """Into parts with equally many sets, which share the bounds."""
    rows = (len(runs.offsets) - 1) // count
    parts = [runs.offsets[part * rows : (part + 1) * rows + 1] for part in range(count)]
    return [Runs(offsets - offsets[0], runs.bounds[offsets[0] : offsets[-1]]) for offsets in parts]


def _spread(starts: Integers, stops: Integers) -> Integers:
    sizes = stops.astype(np.int64) - starts
    return np.repeat(starts - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())


def members(runs: Runs, row: int) -> Integers:
    bounds = runs.bounds[runs.offsets[row] : runs.offsets[row + 1]]
    return _spread(bounds[::2], bounds[1::2])


def take_rows(runs: Runs, rows: Integers) -> Runs:
    starts = runs.offsets[rows]
    stops = runs.offsets[rows + 1]
    return Runs(np.concatenate([[0], np.cumsum(stops - starts)]), runs.bounds[_spread(starts, stops)])


def member_counts(runs: Runs, rows: Integers, columns: int) -> Integers:
    """For each id, how many of these sets hold it. A set may be named twice."""
    starts, stops = take_rows(runs, rows).bounds.reshape(-1, 2).T
    return np.cumsum(np.bincount(starts, minlength=columns + 1) - np.bincount(stops, minlength=columns + 1))[:-1]


def as_matrix(runs: Runs, columns: int) -> Any:
    """The sets as the rows of a sparse matrix of ones."""
    starts = runs.bounds[::2]
    stops = runs.bounds[1::2]
    ends = np.concatenate([[0], np.cumsum(stops - starts, dtype=np.int64)])[runs.offsets // 2]
    return sparse.csr_array((np.ones(ends[-1]), _spread(starts, stops), ends), (len(ends) - 1, columns))


@kernel
def _sum_runs(runs: Runs, running_total: Floats, sums: Floats) -> None:
    for row in range(len(sums)):
        total = 0.0
        for at in range(runs.offsets[row], runs.offsets[row + 1], 2):
            total += running_total[np.uint32(runs.bounds[at + 1])] - running_total[np.uint32(runs.bounds[at])]
        sums[row] = total


def row_sums(runs: Runs, values: Floats) -> Floats:
    """For each set, the sum of its members' values."""
    sums = np.empty(len(runs.offsets) - 1)
    _sum_runs(runs, np.concatenate([[0.0], np.cumsum(values, dtype=np.float64)]), sums)
    return sums


@kernel
def _find_any(runs: Runs, running_count: Integers, found: Flags) -> None:
    for row in range(len(found)):
        for at in range(runs.offsets[row], runs.offsets[row + 1], 2):
            if running_count[runs.bounds[at + 1]] > running_count[runs.bounds[at]]:
                found[row] = True
                break


def holds_any(runs: Runs, wanted: Flags) -> Flags:
    """For each set, whether some member is wanted. The first run mostly tells."""
    found = np.zeros(len(runs.offsets) - 1, np.bool_)
    _find_any(runs, np.concatenate([[0], np.cumsum(wanted, dtype=np.int64)]), found)
    return found


@kernel
def _find_splits(runs: Runs, at_id: int, offsets: Integers) -> None:
    for row in range(len(runs.offsets) - 1):
        split = runs.offsets[row]
        while split < runs.offsets[row + 1] and runs.bounds[split] < at_id:
            split += 2
        offsets[2 * row + 1] = split


def split_rows(runs: Runs, at_id: int) -> Runs:
    """Set r as two: 2r holds the runs that start below an id, and 2r + 1 the rest. The bounds are shared."""
    offsets = np.repeat(runs.offsets, 2)[:-1]
    _find_splits(runs, at_id, offsets)
    return Runs(offsets, runs.bounds)


@inlined
def differences(runs: Runs, old: int, new: int, changes: Integers) -> int:
    """Write (start, stop, +1 or -1) for each run that set `new` has and `old` lacks, or the reverse.

    A negative row is the empty set. Returns how many rows of `changes` were written.
    """
    left, left_end = (runs.offsets[old], runs.offsets[old + 1]) if old >= 0 else (0, 0)
    right, right_end = (runs.offsets[new], runs.offsets[new + 1]) if new >= 0 else (0, 0)
    count = since = 0
    while left < left_end or right < right_end:
        left_bound = runs.bounds[np.uint64(left)] if left < left_end else _END
        right_bound = runs.bounds[np.uint64(right)] if right < right_end else _END
        bound = min(left_bound, right_bound)
        sign = (right & 1) - (left & 1)  # rows begin at even positions, so odd means inside a run
        row = np.uint64(count)
        changes[row, 0] = since
        changes[row, 1] = bound
        changes[row, 2] = sign
        count += sign != 0
        left += left_bound == bound
        right += right_bound == bound
        since = bound
    return count


def changes_buffer(runs: Runs) -> Integers:
    """Room for the `differences` of any two sets."""
    return np.empty((2 * int(np.diff(runs.offsets).max(initial=0)) + 1, 3), np.int32)


@kernel
def _mark_changes(runs: Runs, first: int, stop: int, changes: Integers, cursor: Integers, out: Integers) -> None:
    rows = len(runs.offsets) - 1
    for row in range(first, stop):
        for change in range(differences(runs, row - 1, row if row < rows else -1, changes)):
            for member in range(np.uint32(changes[change, 0]), np.uint32(changes[change, 1])):
                if len(out):
                    out[np.uint64(cursor[member])] = row
                cursor[member] += 1


def transpose(runs: Runs, columns: int, check: Any = lambda: None, threads: int = 1) -> Runs:
    """For each id, the sets that hold it. `check` is called often, so that it can end the work.

    A run of sets starts or stops wherever two consecutive sets differ, so no set is ever expanded.
    """
    shares = min(threads, _MOST_SHARES)
    firsts = np.searchsorted(runs.offsets, np.arange(shares) * runs.offsets[-1] / shares).tolist()
    stops = [*firsts[1:], len(runs.offsets)]

    def mark_all(cursors: Integers, out: Integers) -> None:
        def mark(share: int) -> None:
            changes = changes_buffer(runs)
            for first in range(firsts[share], stops[share], _ROWS_BETWEEN_CHECKS):
                check()
                stop = min(first + _ROWS_BETWEEN_CHECKS, stops[share])
                _mark_changes(runs, first, stop, changes, cursors[share], out)

        map_in_threads(mark, range(shares), shares, Watch())

    sizes = np.zeros((shares, columns), np.int64)
    mark_all(sizes, np.empty(0, np.int32))
    offsets = np.concatenate([[0], np.cumsum(sizes.sum(axis=0))])
    bounds = np.empty(offsets[-1], np.int32)
    mark_all(offsets[:-1] + np.cumsum(sizes, axis=0) - sizes, bounds)
    return Runs(offsets, bounds)
