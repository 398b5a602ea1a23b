"""A chosen backbone: what it costs, and what flows where."""

from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Floats, Integers
from ...solvers.paths import graph_from_edges, nearest_sources
from .site import Site


@dataclass(frozen=True)
class Design:
    """Arrays are by junction, and say nothing of sources where the site has none."""

    site: Site
    segments: Integers
    branches: Integers  # how many of its segments meet here
    source: Integers  # which source feeds it
    distance: Floats  # metres along the backbone from that source's drop
    served: Integers  # terminals here and downstream

    @property
    def active_junctions(self) -> int:
        used = self.branches > 0
        used[self.site.terminal_at] = True
        return int((used & self.site.charged).sum())

    @property
    def metres(self) -> float:
        return float(self.site.network.streets.length[self.segments].sum())

    @property
    def cost(self) -> float:
        """Added up from the streets themselves, apart from the solver's model."""
        site = self.site
        extras = site.junction_cost * self.active_junctions + site.drop_cost * site.drop_metres
        return float(site.cost[self.segments].sum()) + extras

    @property
    def served_by_segment(self) -> Integers:
        streets = self.site.network.streets
        return np.minimum(self.served[streets.tail[self.segments]], self.served[streets.head[self.segments]])


def trace_design(site: Site, segments: Integers) -> Design:
    streets = site.network.streets
    tail, head, length = streets.tail[segments], streets.head[segments], streets.length[segments]
    # Steps, unlike metres, put every junction strictly after the one that feeds it.
    steps = np.ones(len(segments))
    fed = nearest_sources(graph_from_edges(streets.junctions, tail, head, steps, steps), site.source_at)
    downstream = np.flatnonzero(fed.edge >= 0)
    downstream = downstream[np.argsort(fed.distance[downstream])]
    served, distance = np.bincount(site.terminal_at, minlength=streets.junctions), np.zeros(streets.junctions)
    for junction in downstream:
        distance[junction] = distance[fed.previous[junction]] + length[fed.edge[junction]]
    for junction in downstream[::-1]:
        served[fed.previous[junction]] += served[junction]
    branches = np.bincount(np.concatenate([tail, head]), minlength=streets.junctions)
    return Design(site, segments, branches, fed.source, distance, served)
