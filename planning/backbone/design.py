"""A chosen backbone: what it costs, and what flows where."""

from dataclasses import dataclass, field

import numpy as np

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.paths import graph_from_edges, nearest_sources
from .case import Case


@dataclass(frozen=True)
class Design:
    """Arrays are by junction, and say nothing of sources where the case has none."""

    case: Case
    segments: Integers
    branches: Integers  # how many of its segments meet here
    source: Integers  # which source feeds it
    distance: Floats  # metres along the backbone from that source's drop
    served: Integers  # terminals here and downstream
    joined: Flags = field(default_factory=lambda: np.zeros(0, np.bool_))  # by terminal; without it, all are

    def __post_init__(self) -> None:
        if not len(self.joined):
            object.__setattr__(self, "joined", np.ones(len(self.case.terminals), np.bool_))

    @property
    def active_junctions(self) -> int:
        used = self.branches > 0
        used[self.case.terminal_at[self.joined]] = True
        return int((used & self.case.charged).sum())

    @property
    def metres(self) -> float:
        return float(self.case.network.streets.length[self.segments].sum())

    @property
    def drop_metres(self) -> float:
        return self.case.drop_metres - float(self.case.terminals.distance[~self.joined].sum())

    @property
    def reach(self) -> float:
        """The longest way from a source to a terminal, with both drops."""
        case = self.case
        at = case.terminal_at[self.joined]
        starts = 0.0 if case.sources is None else case.sources.distance[self.source[at]]
        return float((starts + self.distance[at] + case.terminals.distance[self.joined]).max(initial=0.0))

    @property
    def cost(self) -> float:
        """Added up from the streets themselves, apart from the solver's model."""
        case = self.case
        extras = case.junction_cost * self.active_junctions + case.drop_cost * self.drop_metres
        return float(case.cost[self.segments].sum()) + extras

    @property
    def served_by_segment(self) -> Integers:
        streets = self.case.network.streets
        return np.minimum(self.served[streets.tail[self.segments]], self.served[streets.head[self.segments]])


def trace_design(case: Case, segments: Integers, joined: Flags | None = None, feeding: Flags | None = None) -> Design:
    """Without `joined`, it serves every terminal. Without `feeding`, every source that it touches feeds it."""
    sources = np.arange(len(case.source_at)) if feeding is None else np.flatnonzero(feeding)
    joined = np.ones(len(case.terminals), np.bool_) if joined is None else joined
    streets = case.network.streets
    tail = streets.tail[segments]
    head = streets.head[segments]
    length = streets.length[segments]
    # Steps, unlike metres, put every junction strictly after the one that feeds it.
    steps = np.ones(len(segments))
    fed = nearest_sources(graph_from_edges(streets.junctions, tail, head, steps, steps), case.source_at[sources])
    downstream = np.flatnonzero(fed.edge >= 0)
    downstream = downstream[np.argsort(fed.distance[downstream])]
    served = np.bincount(case.terminal_at[joined], minlength=streets.junctions)
    distance = np.zeros(streets.junctions)
    for junction in downstream:
        distance[junction] = distance[fed.previous[junction]] + length[fed.edge[junction]]
    for junction in downstream[::-1]:
        served[fed.previous[junction]] += served[junction]
    branches = np.bincount(np.concatenate([tail, head]), minlength=streets.junctions)
    return Design(case, segments, branches, np.append(sources, -1)[fed.source], distance, served, joined)
