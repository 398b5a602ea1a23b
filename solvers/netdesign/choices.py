"""Which arcs each shipment could take in time: the flow variables of equations 1-5."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from .network import HOLDING
from .problem import Problem


class Choices(NamedTuple):
    """Pairs of an arc and a shipment, grouped by arc. A row is a shipment at a node; its arrivals share one row."""

    offsets: Integers  # by arc
    leaves: Integers  # by pair: a row
    enters: Integers
    shipment: Integers  # by row
    node: Integers  # by row
    supply: Floats  # by row: the share of the shipment that starts there, or minus the share that ends there

    @property
    def arc(self) -> Integers:
        """By pair."""
        return np.repeat(np.arange(len(self.offsets) - 1), np.diff(self.offsets))


def _usable(problem: Problem, node: Integers) -> Floats:
    """By node and shipment: whether it can get there, and from there arrive in time."""
    guide = problem.guide
    shipments = problem.shipments
    terminal = guide.terminal[node]
    period = guide.period[node]
    reached = shipments.ready + guide.least_time[terminal][..., shipments.origin] <= period[..., None]
    return reached & (period[..., None] + guide.least_time.T[terminal][..., shipments.destination] <= shipments.due)


def _few_rides(problem: Problem, arc: Integers, shipment: Integers) -> Flags:
    """By arc and shipment: whether a path through it could keep to the limit on rides."""
    guide = problem.guide
    tail = guide.terminal[problem.arcs.tail[arc], None]
    head = guide.terminal[problem.arcs.head[arc], None]
    before = guide.least_rides[tail, problem.shipments.origin[shipment]]
    return (
        before + (tail != head) + guide.least_rides[problem.shipments.destination[shipment], head] <= guide.most_rides
    )


def list_choices(problem: Problem, most: int) -> Choices | None:
    """None where there are more than `most` pairs. Every shipment must have a way to arrive in time."""
    arcs = problem.arcs
    shipments = problem.shipments
    terminal = problem.guide.terminal
    count = len(shipments.volume)
    nodes = len(terminal)
    if count * nodes > most or count * len(arcs.tail) > 20 * most:
        return None
    usable = _usable(problem, np.arange(nodes))
    arrived = terminal[:, None] == shipments.destination
    on_the_way = usable & ~arrived
    node, shipment = np.nonzero(on_the_way)
    row = np.full(usable.shape, -1, np.int32)
    row[node, shipment] = count + np.arange(len(node))
    row = np.where(usable & arrived, np.arange(count, dtype=np.int32), row)
    leaves = []
    enters = []
    sizes = []
    pairs = 0
    for tail in range(nodes):
        here = np.flatnonzero(on_the_way[tail])
        heads = row[arcs.head[arcs.offsets[tail] : arcs.offsets[tail + 1]]][:, here]
        possible = heads >= 0
        if problem.guide.most_rides:
            possible &= _few_rides(problem, np.arange(arcs.offsets[tail], arcs.offsets[tail + 1]), here)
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


def by_rides_taken(problem: Problem, choices: Choices) -> Choices:
    """Under a limit on rides: each row but those of the arrivals stands once for each number of rides taken."""
    layers = problem.guide.most_rides
    count = len(problem.sources)
    on_the_way = len(choices.supply) - count
    pair, taken = np.divmod(np.arange(len(choices.leaves) * layers), layers)
    arc = choices.arc[pair]
    then = taken + (problem.arcs.service[arc] != HOLDING)
    arrives = choices.enters[pair] < count
    leaves = choices.leaves[pair] + taken * on_the_way
    enters = choices.enters[pair] + np.where(arrives, 0, then * on_the_way)
    at_origin = problem.guide.terminal[choices.node] == problem.shipments.origin[choices.shipment]
    kept = (arrives | (then < layers)) & ((taken > 0) | at_origin[choices.leaves[pair]])
    row = np.concatenate([np.arange(count), np.tile(count + np.arange(on_the_way), layers)])
    supply = np.where(np.arange(len(row)) < len(choices.supply), choices.supply[row], 0.0)
    offsets = np.searchsorted(arc[kept], np.arange(len(choices.offsets)))
    return Choices(offsets, leaves[kept], enters[kept], choices.shipment[row], choices.node[row], supply)


def _end_pairs(problem: Problem, terminal: int, *, leaving: bool) -> tuple[Integers, Integers]:
    """The arcs and shipments of the first rides from a terminal, or of the last rides to it from a transfer."""
    arcs = problem.arcs
    guide = problem.guide
    shipments = problem.shipments
    touching = guide.terminal[arcs.tail if leaving else arcs.head] == terminal
    arc = np.flatnonzero(touching & (arcs.service != HOLDING))
    own = np.flatnonzero((shipments.origin if leaving else shipments.destination) == terminal)
    tail = arcs.tail[arc, None]
    head = arcs.head[arc, None]
    earliest = shipments.ready[own] + guide.least_time[guide.terminal[tail], shipments.origin[own]]
    arrival = guide.period[head] + guide.least_time[shipments.destination[own], guide.terminal[head]]
    possible = (earliest <= guide.period[tail]) & (arrival <= shipments.due[own])
    if guide.most_rides:
        possible &= _few_rides(problem, arc, own)
    row, column = np.nonzero(possible & (leaving | (guide.terminal[tail] != shipments.origin[own])))
    return arc[row].astype(np.int32), own[column].astype(np.int32)


def end_choices(problem: Problem, most: int) -> Choices | None:
    """A relaxation with far fewer pairs: a shipment only has to leave its origin and to reach its destination.

    Its three rows are its arrival, its origin, and anywhere between them. Waits and further rides cost nothing.
    """
    count = len(problem.sources)
    terminal = problem.guide.terminal
    parts = []
    for here in range(problem.terminals):
        parts += [_end_pairs(problem, here, leaving=leaving) for leaving in (True, False)]
        if sum(len(arc) for arc, _ in parts) > most:
            return None
    arc, shipment = map(np.concatenate, zip(*parts))
    order = np.argsort(arc, kind="stable")
    arc = arc[order]
    shipment = shipment[order]
    is_first = terminal[problem.arcs.tail[arc]] == problem.shipments.origin[shipment]
    is_last = terminal[problem.arcs.head[arc]] == problem.shipments.destination[shipment]
    return Choices(
        np.searchsorted(arc, np.arange(len(problem.arcs.tail) + 1)),
        (shipment + np.where(is_first, count, 2 * count)).astype(np.uint32),
        (shipment + np.where(is_last, 0, 2 * count)).astype(np.uint32),
        np.tile(np.arange(count), 3),
        np.concatenate([problem.shipments.destination, problem.sources, problem.sources]),
        np.repeat([-1.0, 1.0, 0.0], count),
    )
