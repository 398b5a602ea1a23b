"""What it costs to move along streets, for any kind of traveller."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .arrays import Flags, Floats, Integers
from .paths import Graph, graph_from_edges


class Streets(NamedTuple):
    """A street network without its geometry. Every array has one entry per segment."""

    junctions: int
    tail: Integers
    head: Integers
    length: Floats  # metres
    direction: Integers  # 1 from tail to head only, -1 from head to tail only, 0 both ways
    motor: Flags  # open to motor vehicles
    foot: Flags  # open to travellers without a motor
    speed: Floats  # km/h, infinite where the street sets none


class Traveller(NamedTuple):
    speed: float  # km/h
    motorised: bool
    wrong_way: float = np.inf  # how many times longer a motor takes against a one-way

    @property
    def metres_per_minute(self) -> float:
        return self.speed * 1000.0 / 60.0


def travel_graph(streets: Streets, traveller: Traveller, *, reverse: bool = False) -> Graph:
    """Costs are times, given as metres at the traveller's own speed.

    So travellers that differ only in speed get equal graphs, and can share their searches.
    With `reverse`, a search from a node finds the trips that end there.
    """
    cost = streets.length * np.maximum(1.0, traveller.speed / streets.speed)
    forward = backward = np.where(streets.motor if traveller.motorised else streets.foot, cost, np.inf)
    if traveller.motorised:
        against = forward * traveller.wrong_way if np.isfinite(traveller.wrong_way) else np.inf
        forward, backward = (np.where(streets.direction == way, against, forward) for way in (-1, 1))
    if reverse:
        forward, backward = backward, forward
    return graph_from_edges(streets.junctions, streets.tail, streets.head, forward, backward)


def plain_graph(streets: Streets) -> Graph:
    """Every segment both ways, by length."""
    return graph_from_edges(streets.junctions, streets.tail, streets.head, streets.length, streets.length)


def round_trip_pieces(streets: Streets, traveller: Traveller) -> tuple[Flags, Integers, Floats]:
    """Pieces within which the traveller can get from anywhere to anywhere.

    Returns which segments lie inside one, the piece at each segment's tail, and each piece's length.
    """
    graph = travel_graph(streets, traveller)
    arcs = sparse.csr_array((np.ones(len(graph.heads)), graph.heads, graph.offsets), (streets.junctions,) * 2)
    arcs.sum_duplicates()
    count, piece = connected_components(arcs, connection="strong")
    inside = (streets.motor if traveller.motorised else streets.foot) & (piece[streets.tail] == piece[streets.head])
    return inside, piece[streets.tail], np.bincount(piece[streets.tail], streets.length * inside, count)
