"""Which segments a unit of each type reaches from each post, within the inner and the outer limit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..compiling import kernel, step
from ..paths import Graph, Workspace, forget, graph_from_edges, junction_count, nearest_sources, new_workspace
from ..profiles import Profile
from ..search import Watch, map_in_threads
from ..travel import Streets, Traveller, graph_digest, plain_graph, starting_junctions, travel_graph
from .flooding import Buckets, flood, new_buckets
from .runs import Runs, join_runs, split_rows, take_rows, transpose

WRONG_WAY = 1.5
TOLERANCE = 1.0 + 1e-9  # a junction exactly at the limit is within it, whatever the rounding
_BLOCK = 32


def police_traveller(speed: float, motorised: bool, walking_speed: float = 0.0) -> Traveller:
    """How a unit of a type moves: as an emergency vehicle, or on foot."""
    if motorised:
        return Traveller(speed, True, WRONG_WAY, walking_speed, Profile.POLICE)
    return Traveller(speed, False, WRONG_WAY)


class Reach(NamedTuple):
    """Who travels, and for how long. An outer limit of 0 switches that rule off."""

    types: tuple[Traveller, ...]
    minutes: float
    outer_minutes: float


@dataclass(frozen=True)
class Coverage:
    """A *candidate* is a type at a post, numbered `type * len(posts) + post`.

    An *element* is something to cover: segment s within the inner limit is element s, and within the
    outer limit it is element `segments + s`.
    """

    segments: int
    posts: Integers  # the junction of each post
    can_stand: Flags  # by candidate
    covers: Runs  # the elements of each candidate
    covered_by: Runs  # the candidates of each element
    neighbours: Graph  # between posts

    @cached_property
    def halves(self) -> Runs:
        """Each candidate's inner elements, and then its outer ones, as sets of their own."""
        return split_rows(self.covers, self.segments)


class _Marks(NamedTuple):
    level: Integers  # per segment, the first limit that reaches it; the number of limits if none does
    seen: Flags  # per block of segments
    blocks: Integers
    bounds: Integers  # per limit, the run boundaries of the current post
    sizes: Integers
    buckets: Buckets


@step
def _mark_segments(incident: Graph, space: Workspace, reached: int, limits: Floats, marks: _Marks) -> int:
    blocks = 0
    junctions = junction_count(space)
    for node in space.order[:reached]:
        if node >= junctions:
            continue
        level = 0
        for limit in limits:
            level += space.distance[node] > limit
        for arc in range(np.uint32(incident.offsets[node]), np.uint32(incident.offsets[node + 1])):
            segment = np.uint32(incident.edges[arc])
            marks.level[segment] = min(marks.level[segment], level)
            block = segment // np.uint32(_BLOCK)
            if not marks.seen[block]:
                marks.seen[block] = True
                marks.blocks[blocks] = block
                blocks += 1
    return blocks


@step
def _sort_few(values: Integers) -> None:
    """Shell's sort, which compiles in a fraction of the time that numpy's takes."""
    gap = len(values)
    while gap > 1:
        gap = gap // 3 + 1 if gap > 2 else 1
        for index in range(gap, len(values)):
            value = values[index]
            hole = index
            while hole >= gap and values[hole - gap] > value:
                values[hole] = values[hole - gap]
                hole -= gap
            values[hole] = value


@step
def _read_marks(marks: _Marks, blocks: int) -> None:
    """Turn the marks into run boundaries for every limit at once, and clear them."""
    none = before = len(marks.sizes)
    for level in range(none):
        marks.sizes[level] = 0
    _sort_few(marks.blocks[:blocks])
    for block in marks.blocks[:blocks]:
        marks.seen[block] = False
        # A run that reaches the end of the block stops there, unless the next block goes on with it.
        for segment in range(block * _BLOCK, (block + 1) * _BLOCK + (not marks.seen[block + 1])):
            here = marks.level[np.uint64(segment)]
            if here != before:
                for level in range(min(here, before), max(here, before)):
                    marks.bounds[level, marks.sizes[level]] = segment
                    marks.sizes[level] += 1
                before = here
            marks.level[np.uint64(segment)] = none


@kernel
def _cover_posts(
    graphs: tuple[Graph, Graph],
    posts: Integers,
    limits: Floats,
    levels: Integers,
    space: Workspace,
    marks: _Marks,
) -> tuple[Integers, Integers]:
    """Sets for each post and each type. `levels[type]` names the type's inner and outer limit, or -1."""
    graph, incident = graphs
    segments = len(incident.edges) // 2
    offsets = np.empty(len(posts) * len(levels) + 1, np.int64)
    bounds = np.empty(1 << 16, np.int32)
    offsets[0] = size = 0
    for index in range(len(posts)):
        reached = flood(graph, posts[index : index + 1], limits[-1], space, marks.buckets)
        _read_marks(marks, _mark_segments(incident, space, reached, limits, marks))
        forget(space, reached)
        for kind in range(len(levels)):
            for part in range(2):
                level = levels[kind, part]
                count = marks.sizes[level] if level >= 0 else 0
                if size + count > len(bounds):
                    kept = bounds
                    bounds = np.empty(2 * (size + count), np.int32)
                    for at in range(size):
                        bounds[at] = kept[at]
                for at in range(count):
                    bounds[size + at] = marks.bounds[level, at] + part * segments
                size += count
            offsets[index * len(levels) + kind + 1] = size
    return offsets, bounds


def _sharing_groups(graphs: Sequence[Graph]) -> list[list[int]]:
    """Types with equal graphs, which one search serves."""
    groups: dict[str, list[int]] = {}
    for kind, graph in enumerate(graphs):
        groups.setdefault(graph_digest(graph), []).append(kind)
    return list(groups.values())


def _cover_group(graphs: tuple[Graph, Graph], posts: Integers, metres: Floats) -> list[Runs]:
    """Each type's sets. `metres` holds the types' inner and outer limits."""
    limits = np.unique(metres[metres > 0])
    levels = np.where(metres > 0, np.searchsorted(limits, metres), -1)
    blocks = len(graphs[1].edges) // 2 // _BLOCK + 2
    space = new_workspace(graphs[0])
    marks = _Marks(
        np.full(blocks * _BLOCK, len(limits), np.int16),
        np.zeros(blocks, np.bool_),
        np.empty(blocks, np.int32),
        np.empty((len(limits), blocks * _BLOCK), np.int32),
        np.zeros(len(limits), np.int64),
        new_buckets(space, limits[-1]),
    )
    mixed = Runs(*_cover_posts(graphs, posts, limits, levels, space, marks))
    return [take_rows(mixed, np.arange(len(posts)) * len(metres) + kind) for kind in range(len(metres))]


def cover_sets(streets: Streets, reach: Reach, posts: Integers, threads: int, watch: Watch) -> list[Runs]:
    """For each type, the elements that it reaches from each post."""
    graphs = [travel_graph(streets, kind) for kind in reach.types]
    incident = plain_graph(streets)
    speeds = [kind.metres_per_minute for kind in reach.types]
    metres = np.outer(speeds, [reach.minutes, reach.outer_minutes]) * TOLERANCE
    # A piece takes a fraction of a second even where every search spans the whole network.
    explored = min(streets.junctions, max(1.0, (metres.max() / max(streets.length.mean(), 1.0)) ** 2 * 2))
    pieces = np.array_split(np.array(posts, np.int32), -(-len(posts) // int(np.clip(1e6 / explored, 4, 512))))
    jobs = [(group, piece) for group in _sharing_groups(graphs) for piece in pieces]

    def cover(job: tuple[list[int], Integers]) -> dict[int, Runs]:
        group, piece = job
        return dict(zip(group, _cover_group((graphs[group[0]], incident), piece, metres[group])))

    done = map_in_threads(cover, jobs, threads, watch)
    return [join_runs([sets.pop(kind) for sets in done if kind in sets]) for kind in range(len(graphs))]


def _post_neighbours(streets: Streets, posts: Integers) -> Graph:
    """Two posts are neighbours when a segment joins the junctions that are nearest to each."""
    owner = nearest_sources(plain_graph(streets), posts).source.astype(np.int64)
    low, high = np.sort([owner[streets.tail], owner[streets.head]], axis=0)
    pairs = np.unique((low * len(posts) + high)[(low != high) & (low >= 0)])
    ones = np.ones(len(pairs))
    return graph_from_edges(len(posts), pairs // len(posts), pairs % len(posts), ones, ones)


def standing_room(streets: Streets, kind: Traveller) -> Flags:
    """The junctions from which a unit of this type can move."""
    return starting_junctions(streets, kind)


def assemble_coverage(streets: Streets, reach: Reach, posts: Integers, sets: list[Runs], watch: Watch) -> Coverage:
    """`posts` are junctions, in rising order. The list of `cover_sets` is emptied, to free their memory."""
    segments = len(streets.tail)
    covers = join_runs(sets)
    sets.clear()
    can_stand = np.concatenate([standing_room(streets, kind)[posts] for kind in reach.types])
    covered_by = transpose(covers, 2 * segments, watch.check)
    return Coverage(segments, posts, can_stand, covers, covered_by, _post_neighbours(streets, posts))


def build_coverage(streets: Streets, reach: Reach, posts: Integers, threads: int, watch: Watch) -> Coverage:
    return assemble_coverage(streets, reach, posts, cover_sets(streets, reach, posts, threads, watch), watch)
