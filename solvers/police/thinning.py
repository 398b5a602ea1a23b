"""How much the coverage will take, and fewer posts when that is too much."""

from typing import NamedTuple

import numpy as np

from ..arrays import Integers
from ..search import Watch
from ..travel import Streets
from .coverage import Reach, candidate_sets
from .runs import members, row_sums

_SAMPLES = 24
_SEGMENTS_PER_MEGABYTE = 1.2e6  # ties the work of the searches to the same limit: about a minute for 1,500 MB


class Size(NamedTuple):
    megabytes: float
    segments_searched: float

    def fits(self, megabytes: float) -> bool:
        return self.megabytes <= megabytes and self.segments_searched <= megabytes * _SEGMENTS_PER_MEGABYTE


def estimate_size(streets: Streets, reach: Reach, posts: Integers, threads: int, watch: Watch) -> Size:
    """From a sample of consecutive posts: their sets' runs, and their differences, which the transpose stores."""
    firsts = np.linspace(0, len(posts) - 2, _SAMPLES).astype(np.int64)
    sets = candidate_sets(streets, reach, posts[np.add.outer(firsts, [0, 1]).ravel()], threads, watch)
    rows = len(sets.offsets) - 1
    differing = sum(len(np.setxor1d(members(sets, row), members(sets, row + 1), True)) for row in range(0, rows, 2))
    # The sets are held twice while their parts are joined, and each thread keeps a gain for every candidate.
    sample_bytes = 4 * (2 * len(sets.bounds) + 2 * differing) + rows * (40 + 13 * threads)
    scale = len(posts) / (2 * _SAMPLES)
    return Size(sample_bytes * scale / 1e6, row_sums(sets, np.ones(2 * len(streets.tail))).sum() * scale)


def thin_posts(
    streets: Streets, reach: Reach, posts: Integers, megabytes: float, threads: int, watch: Watch
) -> Integers:
    """All the posts if they fit, or else evenly spaced ones that do; none if even a few are too many."""
    chosen = posts
    worst_case = 2.0 * len(streets.tail) * len(reach.types)
    while len(chosen) >= 2:
        if len(chosen) * worst_case * 12 / 1e6 <= megabytes:
            return chosen
        size = estimate_size(streets, reach, chosen, threads, watch)
        if size.fits(megabytes):
            return chosen
        share = min(0.8, megabytes / size.megabytes, megabytes * _SEGMENTS_PER_MEGABYTE / size.segments_searched)
        chosen = posts[np.linspace(0, len(posts) - 1, int(len(chosen) * share * 0.95)).astype(np.int64)]
    return posts if len(posts) < 2 else posts[:0]
