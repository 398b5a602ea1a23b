"""Which unit gets to each street first, and how soon."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Floats, Integers
from ...solvers.paths import nearest_sources
from ...solvers.travel import Streets, Traveller, travel_graph


class Response(NamedTuple):
    minutes: Floats  # by segment; infinite where no unit can get there
    unit: Integers  # -1 there


def first_response(streets: Streets, types: Sequence[Traveller], kinds: Integers, junctions: Integers) -> Response:
    """`kinds` and `junctions` give each unit's type and post."""
    minutes, unit = np.full(streets.junctions, np.inf), np.full(streets.junctions, -1)
    for kind in np.unique(kinds):
        units = np.flatnonzero(kinds == kind)
        found = nearest_sources(travel_graph(streets, types[kind]), junctions[units])
        sooner = found.distance / types[kind].metres_per_minute < minutes
        minutes[sooner] = found.distance[sooner] / types[kind].metres_per_minute
        unit[sooner] = units[found.source[sooner]]
    nearer_end = np.where(minutes[streets.tail] <= minutes[streets.head], streets.tail, streets.head)
    return Response(minutes[nearer_end], unit[nearer_end])
