"""Whole vehicles must leave and reach each terminal: cut-set inequalities for the spans of time in which loads must."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats, Integers
from .network import HOLDING
from .problem import Problem


class Cuts(NamedTuple):
    """`spans @ slots @ vehicles >= needed`. A slot is the departures, or the arrivals, of one terminal and period."""

    spans: sparse.csr_array
    slots: sparse.csr_array
    needed: Floats


def _tight_spans(first: Integers, last: Integers, loads: Floats, periods: int) -> tuple[Integers, Integers, Floats]:
    """The spans that need more vehicles than any shorter one. `loads` are in vehicles, by measure and shipment."""
    within = np.zeros((len(loads), periods, periods))
    for table, load in zip(within, loads):
        np.add.at(table, (first, last), load)
    needed = np.ceil(within[:, ::-1].cumsum(axis=1)[:, ::-1].cumsum(axis=2).max(axis=0) - 1e-6)
    padded = np.pad(needed, 1)
    begin, end = np.nonzero(needed > np.maximum(padded[2:, 1:-1], padded[1:-1, :-2]).clip(0))
    return begin, end, needed[begin, end]


def _can_gain(problem: Problem) -> bool:
    """Where arcs are only open or shut, the cuts add little to the bound, and blur its guidance of the search."""
    return problem.periods > 1 or bool(problem.services.limit.max() > 1)


def vehicle_cuts(problem: Problem) -> Cuts:
    """They hold for plans that deliver everything. Every shipment must have a way to arrive in time."""
    arcs = problem.arcs
    guide = problem.guide
    shipments = problem.shipments
    nodes = len(guide.terminal)
    rides = np.flatnonzero(arcs.service != HOLDING)
    trip = guide.least_time[shipments.destination, shipments.origin].astype(np.int64)
    sides = (
        (arcs.tail, shipments.origin, shipments.ready, shipments.due - trip),
        (arcs.head, shipments.destination, shipments.ready + trip, shipments.due),
    )
    slots_in: list[Integers] = []
    needed = []
    for side, (node, terminal, first, last) in enumerate(sides if _can_gain(problem) else ()):
        for here in np.unique(terminal):
            own = terminal == here
            touching = rides[guide.terminal[node[rides]] == here]
            loads = np.array([load[own] / capacity[touching].max() for load, capacity in problem.measures])
            for begin, end, count in zip(*_tight_spans(first[own], last[own], loads, problem.periods)):
                slots_in.append(side * nodes + here + problem.terminals * np.arange(begin, end + 1))
                needed.append(count)
    offsets = np.cumsum([0, *map(len, slots_in)])
    columns = np.concatenate([offsets[:0], *slots_in])
    spans = sparse.csr_array((np.ones(len(columns)), columns, offsets), (len(needed), 2 * nodes))
    places = np.concatenate([arcs.tail[rides], nodes + arcs.head[rides]]), np.tile(rides, 2)
    slots = sparse.csr_array((np.ones(2 * len(rides)), places), (2 * nodes, len(arcs.tail)))
    return Cuts(spans, slots, np.array(needed, np.float64))
