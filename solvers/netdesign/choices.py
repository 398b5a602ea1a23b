"""Which arcs each shipment could take in time: the flow variables of equations 1-5."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from .problem import Problem


class Choices(NamedTuple):
    """Pairs of an arc and a shipment, grouped by arc. A row is a shipment at a node; its arrivals share one row."""

    offsets: Integers  # by arc
    leaves: Integers  # by pair: a row
    enters: Integers
    shipment: Integers  # by row
    node: Integers  # by row
    supply: Floats  # by row: the share of the shipment that starts there, or minus the share that ends there


def _usable(problem: Problem, node: Integers) -> Floats:
    """By node and shipment: whether it can get there, and from there arrive in time."""
    guide, shipments = problem.guide, problem.shipments
    terminal, period = guide.terminal[node], guide.period[node]
    reached = shipments.ready + guide.least_time[terminal][..., shipments.origin] <= period[..., None]
    return reached & (period[..., None] + guide.least_time.T[terminal][..., shipments.destination] <= shipments.due)


def list_choices(problem: Problem, most: int) -> Choices | None:
    """None where there are more than `most` pairs. Every shipment must have a way to arrive in time."""
    arcs, shipments, terminal = problem.arcs, problem.shipments, problem.guide.terminal
    count, nodes = len(shipments.volume), len(terminal)
    if count * nodes > most or count * len(arcs.tail) > 20 * most:
        return None
    usable = _usable(problem, np.arange(nodes))
    arrived = terminal[:, None] == shipments.destination
    on_the_way = usable & ~arrived
    node, shipment = np.nonzero(on_the_way)
    row = np.full(usable.shape, -1, np.int32)
    row[node, shipment] = count + np.arange(len(node))
    row = np.where(usable & arrived, np.arange(count, dtype=np.int32), row)
    leaves, enters, sizes, pairs = [], [], [], 0
    for tail in range(nodes):
        here = np.flatnonzero(on_the_way[tail])
        heads = row[arcs.head[arcs.offsets[tail] : arcs.offsets[tail + 1]]][:, here]
        possible = heads >= 0
        leaves.append(np.broadcast_to(row[tail, here], heads.shape)[possible])
        enters.append(heads[possible])
        sizes.append(possible.sum(axis=1))
        pairs += len(enters[-1])
        if pairs > most:
            return None
    supply = np.concatenate([np.full(count, -1.0), node == problem.sources[shipment]])
    return Choices(
        np.concatenate([[0], np.cumsum(np.concatenate(sizes))]).astype(np.int64),
        np.concatenate(leaves).astype(np.uint32),
        np.concatenate(enters).astype(np.uint32),
        np.concatenate([np.arange(count), shipment]),
        np.concatenate([shipments.due * problem.terminals + shipments.destination, node]),
        supply,
    )
