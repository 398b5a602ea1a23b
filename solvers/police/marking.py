"""From the distances of a flood to each post's runs of segments. A mask has a bit for each post of the flood."""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ..arrays import Flags, Floats, Integers, Unsigned
from ..compiling import inlined, kernel, step
from ..paths import Graph, Workspace, forget, junction_count, new_workspace
from .flooding import LANES, Buckets, flood, new_buckets
from .runs import Runs, join_runs

_BLOCK = 32
_ONE = np.uint64(1)
_lowest_bit: Any = trailing_zeros
_FIRST_ROOM = 1 << 20  # run boundaries of each type
_SLAB = 10_000_000  # run boundaries: the allocator gives so large a block back to the system, but keeps small ones


class _Marks(NamedTuple):
    masks: Integers  # by limit and segment: the posts that reach it
    seen: Flags  # by block of segments
    edges: Integers  # by limit: the segments at which a run of some post starts or stops
    flips: Integers  # likewise: the mask of those posts
    sizes: Integers  # by limit: how many such segments there are


class _Sets(NamedTuple):
    """A row of each for every type."""

    levels: Integers  # the positions of its inner and its outer limit, or -1
    offsets: Integers
    bounds: Integers
    cursor: Integers  # by lane


@inlined
def _within(lanes: Floats, node: Unsigned, limit: float) -> Unsigned:
    mask = np.uint64(0)
    for lane in range(lanes.shape[1]):
        mask |= np.uint64(lanes[node, lane] <= limit) << np.uint64(lane)
    return mask


@step
def _mark_segments(
    incident: Graph, space: Workspace, reached: int, lanes: Floats, limits: Floats, marks: _Marks
) -> None:
    junctions = junction_count(space)
    for index in range(reached):
        node = np.uint32(space.order[index])
        junction = space.junction_of[node - junctions] if node >= junctions else space.order[index]
        for level in range(len(limits)):
            if junction < 0 or space.distance[node] > limits[level]:
                continue
            mask = _within(lanes, node, limits[level])
            for arc in range(np.uint32(incident.offsets[junction]), np.uint32(incident.offsets[junction + 1])):
                segment = np.uint32(incident.edges[arc])
                marks.masks[level, segment] |= mask
                marks.seen[segment // np.uint32(_BLOCK)] = True


@step
def _read_marks(marks: _Marks) -> None:
    """Find where the masks change from one segment to the next, and clear them."""
    for level in range(len(marks.sizes)):
        marks.sizes[level] = 0
    for block in range(len(marks.seen) - 1):
        if not marks.seen[block]:
            continue
        for level in range(len(marks.sizes)):
            size = marks.sizes[level]
            before = marks.masks[level, -1]  # the last place keeps the mask from one block to the next
            # A run that reaches the end of the block stops there, unless the next block goes on with it.
            for segment in range(block * _BLOCK, (block + 1) * _BLOCK + (not marks.seen[block + 1])):
                here = marks.masks[level, np.uint64(segment)]
                marks.masks[level, np.uint64(segment)] = 0
                marks.edges[level, np.uint64(size)] = segment
                marks.flips[level, np.uint64(size)] = here ^ before
                size += here != before
                before = here
            marks.masks[level, -1] = before
            marks.sizes[level] = size
        marks.seen[block] = False


@step
def _deal_bounds(marks: _Marks, sets: _Sets, kind: int, segments: int, writes: bool) -> None:
    """Move each lane's cursor on by its run boundaries, which a second pass writes."""
    for part in range(2):
        level = sets.levels[kind, part]
        for at in range(marks.sizes[level] if level >= 0 else 0):
            bound = marks.edges[level, at] + part * segments
            flips = marks.flips[level, at]
            while flips:
                lane = _lowest_bit(flips)
                flips &= flips - _ONE
                if writes:
                    sets.bounds[kind, np.uint64(sets.cursor[lane])] = bound
                sets.cursor[lane] += 1


@inlined
def _has_room(marks: _Marks, sets: _Sets, first: int, width: int) -> bool:
    most = 0
    for level in range(len(marks.sizes)):
        most = max(most, 2 * width * marks.sizes[level])
    fits = True
    for kind in range(len(sets.levels)):
        fits &= sets.offsets[kind, first] + most <= sets.bounds.shape[1]
    return fits


@step
def _write_sets(marks: _Marks, sets: _Sets, kind: int, first: int, stop: int, segments: int) -> None:
    for lane in range(stop - first):
        sets.cursor[lane] = 0
    for turn in range(2):
        _deal_bounds(marks, sets, kind, segments, turn > 0)
        for post in range(first, stop if turn == 0 else first):
            sets.offsets[kind, post + 1] = sets.offsets[kind, post] + sets.cursor[post - first]
            sets.cursor[post - first] = sets.offsets[kind, post]


@kernel
def _cover_posts(
    graphs: tuple[Graph, Graph],
    posts: Integers,
    limits: Floats,
    space: Workspace,
    buckets: Buckets,
    marks: _Marks,
    sets: _Sets,
) -> int:
    """Returns how many posts were done before the sets might have run out of room."""
    graph, incident = graphs
    segments = len(incident.edges) // 2
    width = buckets.lanes.shape[1]
    for first in range(0, len(posts), width):
        stop = min(first + width, len(posts))
        reached = flood(graph, posts[first:stop], limits[-1], space, buckets)
        _mark_segments(incident, space, reached, buckets.lanes, limits, marks)
        _read_marks(marks)
        forget(space, reached)
        if not _has_room(marks, sets, first, width):
            return first
        for kind in range(len(sets.levels)):
            _write_sets(marks, sets, kind, first, stop, segments)
    return len(posts)


class Coverer:
    """One thread's memory for the types that share a graph. `metres` holds each type's inner and outer limit."""

    def __init__(self, graph: Graph, incident: Graph, metres: Floats) -> None:
        self._graphs = graph, incident
        self._limits = limits = np.unique(metres[metres > 0])
        self._levels = np.where(metres > 0, np.searchsorted(limits, metres), -1)
        self._space = new_workspace(graph)
        self._buckets = new_buckets(self._space, limits[-1])
        blocks = len(incident.edges) // 2 // _BLOCK + 2
        shape = len(limits), blocks * _BLOCK
        self._marks = _Marks(
            np.zeros(shape, np.uint64),
            np.zeros(blocks, np.bool_),
            np.empty(shape, np.int32),
            np.empty(shape, np.uint64),
            np.zeros(len(limits), np.int64),
        )
        self._bounds = np.empty((len(metres), _FIRST_ROOM), np.int32)
        self._slab = np.empty(0, np.int32)

    def _kept(self, bounds: Integers) -> Integers:
        if len(bounds) > len(self._slab):
            self._slab = np.empty(max(_SLAB, len(bounds)), np.int32)
        kept, self._slab = np.split(self._slab, [len(bounds)])
        kept[:] = bounds
        return kept

    def sets(self, posts: Integers) -> list[Runs]:
        """Each type's."""
        parts: list[list[Runs]] = []
        while len(posts) or not parts:
            offsets = np.zeros((len(self._levels), len(posts) + 1), np.int64)
            sets = _Sets(self._levels, offsets, self._bounds, np.zeros(LANES, np.int64))
            done = _cover_posts(self._graphs, posts, self._limits, self._space, self._buckets, self._marks, sets)
            written = zip(offsets[:, : done + 1], self._bounds)
            parts.append([Runs(ends, self._kept(bounds[: ends[-1]])) for ends, bounds in written])
            posts = posts[done:]
            if len(posts):
                self._bounds = np.empty((len(self._levels), 2 * self._bounds.shape[1]), np.int32)
        return parts[0] if len(parts) == 1 else [join_runs(own) for own in zip(*parts)]
