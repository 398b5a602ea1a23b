"""A case as a Steiner problem whose costs are all on its edges."""

from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Integers
from ...solvers.steiner import Problem
from .case import Case


class Model(NamedTuple):
    problem: Problem
    segments: Integers  # by edge
    constant: float  # a backbone costs this much more than its tree


def steiner_model(case: Case) -> Model:
    """All sources become one node, so that one tree there is a forest on the streets.

    Junction costs move onto the edges exactly. Call terminals and charged junctions stops. A tree has one stretch
    between stops fewer than it has stops, so half a junction's cost at both ends of each stretch pays for every stop
    but one. The constant settles that one, and the terminals that are not charged.
    """
    streets = case.network.streets
    segments = np.flatnonzero(case.allowed)
    charged = case.charged
    node = np.arange(streets.junctions, dtype=np.int32)
    node[case.source_at] = case.source_at[:1]
    tail = node[streets.tail[segments]]
    head = node[streets.head[segments]]
    terminals = np.unique(node[np.concatenate([case.terminal_at, case.source_at])])
    share = np.where(charged, case.junction_cost / 2, 0.0)
    share[terminals] = case.junction_cost / 2
    problem = Problem(streets.junctions, tail, head, case.cost[segments] + share[tail] + share[head], terminals)
    unpaid = 1 - np.count_nonzero(~charged[terminals])
    return Model(problem, segments, case.junction_cost * unpaid + case.drop_cost * case.drop_metres)
