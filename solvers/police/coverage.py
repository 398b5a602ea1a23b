"""Which segments a unit of each type reaches from each post, within the inner and the outer limit."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Integers, distinct
from ..paths import Graph, graph_from_edges, nearest_sources
from ..profiles import Profile
from ..search import Watch, map_in_threads
from ..travel import Streets, Traveller, graph_digest, plain_graph, starting_junctions, travel_graph
from .flooding import LANES
from .marking import Coverer
from .runs import Runs, join_runs, split_rows, split_runs, transpose

WRONG_WAY = 1.5
TOLERANCE = 1.0 + 1e-9  # a junction exactly at the limit is within it, whatever the rounding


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
    rough_copies: dict[bytes, "Coverage"] = field(default_factory=dict, repr=False)  # the last that was made

    @cached_property
    def halves(self) -> Runs:
        """Each candidate's inner elements, and then its outer ones, as sets of their own."""
        return split_rows(self.covers, self.segments)


def _sharing_groups(graphs: Sequence[Graph]) -> list[list[int]]:
    """Types with equal graphs, which one search serves."""
    if len(graphs) == 1:
        return [[0]]
    groups: dict[str, list[int]] = {}
    for kind, graph in enumerate(graphs):
        groups.setdefault(graph_digest(graph), []).append(kind)
    return list(groups.values())


def candidate_sets(streets: Streets, reach: Reach, posts: Integers, threads: int, watch: Watch) -> Runs:
    """The elements that each candidate reaches."""
    graphs = [travel_graph(streets, kind) for kind in reach.types]
    incident = plain_graph(streets)
    speeds = [kind.metres_per_minute for kind in reach.types]
    metres = np.outer(speeds, [reach.minutes, reach.outer_minutes]) * TOLERANCE
    # A piece takes a fraction of a second even where every search spans the whole network.
    explored = min(streets.junctions, max(1.0, (metres.max() / max(streets.length.mean(), 1.0)) ** 2 * 2))
    size = LANES * int(np.clip(2e5 / explored, 1, 32))
    pieces = np.split(np.array(posts, np.int32), range(size, len(posts), size))
    jobs = [(group, piece) for group in _sharing_groups(graphs) for piece in pieces]
    own = threading.local()

    def cover(job: tuple[list[int], Integers]) -> dict[int, Runs]:
        group, piece = job
        if getattr(own, "group", None) != group:
            own.group = group
            own.coverer = Coverer(graphs[group[0]], incident, metres[group])
        return dict(zip(group, own.coverer.sets(piece)))

    done = map_in_threads(cover, jobs, threads, watch)
    return join_runs([sets[kind] for kind in range(len(graphs)) for sets in done if kind in sets])


def cover_sets(streets: Streets, reach: Reach, posts: Integers, threads: int, watch: Watch) -> list[Runs]:
    """For each type, the elements that it reaches from each post."""
    return split_runs(candidate_sets(streets, reach, posts, threads, watch), len(reach.types))


def neighbour_graph(posts: int, first: Integers, second: Integers) -> Graph:
    """Joins each pair of different posts once. A pair with -1 is left out."""
    low = np.minimum(first, second).astype(np.int64)
    high = np.maximum(first, second)
    pairs = distinct((low * posts + high)[(low != high) & (low >= 0)])
    ones = np.ones(len(pairs))
    return graph_from_edges(posts, pairs // posts, pairs % posts, ones, ones)


def _post_neighbours(streets: Streets, posts: Integers) -> Graph:
    """Two posts are neighbours when a segment joins the junctions that are nearest to each."""
    owner = nearest_sources(plain_graph(streets), posts).source
    return neighbour_graph(len(posts), owner[streets.tail], owner[streets.head])


def standing_room(streets: Streets, kind: Traveller) -> Flags:
    """The junctions from which a unit of this type can move."""
    return starting_junctions(streets, kind)


def assemble_coverage(
    streets: Streets, reach: Reach, posts: Integers, sets: list[Runs], watch: Watch, threads: int = 1
) -> Coverage:
    """`posts` are junctions, in rising order. `sets` holds the candidates' in parts, and is emptied to free them."""
    segments = len(streets.tail)
    covers = sets[0] if len(sets) == 1 else join_runs(sets)
    sets.clear()
    watch.check()
    can_stand = np.concatenate([standing_room(streets, kind)[posts] for kind in reach.types])
    covered_by = transpose(covers, 2 * segments, watch.check, threads)
    return Coverage(segments, posts, can_stand, covers, covered_by, _post_neighbours(streets, posts))


def build_coverage(streets: Streets, reach: Reach, posts: Integers, threads: int, watch: Watch) -> Coverage:
    sets = candidate_sets(streets, reach, posts, threads, watch)
    return assemble_coverage(streets, reach, posts, [sets], watch, threads)
