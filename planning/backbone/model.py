"""A site as a Steiner problem whose costs are all on its edges."""

from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Integers
from ...solvers.steiner.problem import Problem
from .site import Site


class Model(NamedTuple):
    problem: Problem
    segments: Integers  # by edge
    constant: float  # a backbone costs this much more than its tree


def steiner_model(site: Site) -> Model:
    """All sources become one node, so that one tree there is a forest on the streets.

    Junction costs move onto the edges exactly. Call terminals and charged junctions stops. A tree has one stretch
    between stops fewer than it has stops, so half a junction's cost at both ends of each stretch pays for every stop
    but one. The constant settles that one, and the terminals that are not charged.
    """
    streets, segments, charged = site.network.streets, np.flatnonzero(site.allowed), site.charged
    node = np.arange(streets.junctions, dtype=np.int32)
    node[site.source_at] = site.source_at[:1]
    tail, head = node[streets.tail[segments]], node[streets.head[segments]]
    terminals = np.unique(node[np.concatenate([site.terminal_at, site.source_at])])
    share = np.where(charged, site.junction_cost / 2, 0.0)
    share[terminals] = site.junction_cost / 2
    problem = Problem(streets.junctions, tail, head, site.cost[segments] + share[tail] + share[head], terminals)
    unpaid = 1 - np.count_nonzero(~charged[terminals])
    return Model(problem, segments, site.junction_cost * unpaid + site.drop_cost * site.drop_metres)
