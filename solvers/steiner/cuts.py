"""Cuts: the arcs into a set of nodes that holds a terminal but not the root. Every tree uses one arc of each."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Flags, Floats, Integers
from ..compiling import kernel, step
from ..paths import Graph
from .ascent import AscentState, Directed, new_state, raise_next

_ENTRIES_PER_ARC = 60  # room for the cuts of one ascent or one search; those that do not fit are found again later
_NESTED = 6  # cuts for one terminal in one search
_ENOUGH_FLOW = 1 - 1e-4  # a cut that is short by less hardly raises the bound
_NO_FLOW = 1e-7
_CUTS, _ENTRIES = range(2)  # places in the tally


class _Cuts(NamedTuple):
    cut: Integers  # by entry
    arc: Integers
    tally: Integers


class _Flow(NamedTuple):
    room: Floats  # by arc
    flow: Floats
    fed: Flags  # by node: a whole unit is known to get here
    onward: Integers  # by node: its arc towards the terminal, or -1 where the search has not been
    queue: Integers


def _new_cuts(directed: Directed) -> _Cuts:
    room = _ENTRIES_PER_ARC * len(directed.twin) + 10_000
    return _Cuts(np.empty(room, np.int32), np.empty(room, np.int32), np.zeros(2, np.int64))


def _as_rows(cuts: _Cuts, directed: Directed) -> Any:
    count, entries = cuts.tally
    places = (cuts.cut[:entries], cuts.arc[:entries])
    return sparse.csr_array((np.ones(entries), places), shape=(count, len(directed.twin)))


@step
def _note_cut(graph: Graph, twin: Integers, members: Integers, joined: Floats, level: float, cuts: _Cuts) -> None:
    """Keep the arcs into `members`, which are the nodes that had joined by `level`, if there is room for them all."""
    entry = cuts.tally[_ENTRIES]
    for node in members:
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            if joined[graph.heads[arc]] > level:
                if entry == len(cuts.arc):
                    return
                cuts.cut[entry] = cuts.tally[_CUTS]
                cuts.arc[entry] = twin[arc]
                entry += 1
    cuts.tally[_ENTRIES] = entry
    cuts.tally[_CUTS] += 1


@kernel
def _note_ascent(graph: Graph, twin: Integers, state: AscentState, waiting: int, cuts: _Cuts) -> None:
    members = state.members
    joined = state.joined
    while waiting and cuts.tally[_ENTRIES] + len(twin) < len(cuts.arc):
        waiting, count, _ = raise_next(graph, state, waiting)
        for size in range(1, count):
            level = joined[members[size - 1]]
            if joined[members[size]] > level:
                _note_cut(graph, twin, members[:size], joined, level, cuts)
        for node in members[:count]:
            joined[node] = np.inf


def ascent_cuts(directed: Directed, terminals: Integers) -> Any:
    """The cuts that a dual ascent raises, as rows by arc. A linear model that starts with them has its bound."""
    cuts = _new_cuts(directed)
    _note_ascent(directed.graph, directed.twin, new_state(directed, terminals), len(terminals), cuts)
    return _as_rows(cuts, directed)


@step
def _search_back(graph: Graph, twin: Integers, state: _Flow, terminal: int) -> tuple[int, int]:
    """List the nodes from which more can flow to the terminal, up to a fed one. Returns it or -1, and how many."""
    state.queue[0] = terminal
    state.onward[terminal] = len(twin)
    count = 1
    done = 0
    while done < count:
        node = state.queue[done]
        done += 1
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            other = graph.heads[arc]
            if state.onward[other] < 0 and state.room[twin[arc]] - state.flow[twin[arc]] > _NO_FLOW:
                state.onward[other] = twin[arc]
                state.queue[count] = other
                count += 1
                if state.fed[other]:
                    return other, count
    return -1, count


@step
def _push(graph: Graph, twin: Integers, state: _Flow, source: int, terminal: int) -> float:
    amount = 1.0
    node = source
    while node != terminal:
        amount = min(amount, state.room[state.onward[node]] - state.flow[state.onward[node]])
        node = graph.heads[state.onward[node]]
    node = source
    while node != terminal:
        state.flow[state.onward[node]] += amount
        state.flow[twin[state.onward[node]]] -= amount
        node = graph.heads[state.onward[node]]
    return amount


@kernel
def _note_short_cuts(graph: Graph, twin: Integers, state: _Flow, terminals: Integers, cuts: _Cuts) -> None:
    """A cut's arcs get room for a whole unit, so that the next cut shares none with it."""
    joined = np.full(len(state.fed), np.inf)
    for terminal in terminals:
        state.flow[:] = 0.0
        arrived = 0.0
        found = 0
        while arrived < _ENOUGH_FLOW and found < _NESTED:
            source, count = _search_back(graph, twin, state, terminal)
            members = state.queue[:count]
            if source >= 0:
                arrived += _push(graph, twin, state, source, terminal)
            else:
                first = cuts.tally[_ENTRIES]
                for node in members:
                    joined[node] = 0.0
                _note_cut(graph, twin, members, joined, 0.0, cuts)
                for arc in cuts.arc[first : cuts.tally[_ENTRIES]]:
                    state.room[arc] = 1.0 if graph.costs[arc] < np.inf else 0.0
                found += 1
            for node in members:
                state.onward[node] = -1
                joined[node] = np.inf
        state.fed[terminal] = True


def short_cuts(directed: Directed, terminals: Integers, values: Floats) -> Any:
    """Cuts whose arcs have values that add up to less than 1, as rows by arc. If there is one, some are found."""
    nodes = len(directed.terminal)
    fed = np.arange(nodes) == directed.root
    state = _Flow(values.copy(), np.zeros(len(values)), fed, np.full(nodes, -1, np.int32), np.empty(nodes, np.int32))
    cuts = _new_cuts(directed)
    _note_short_cuts(directed.graph, directed.twin, state, terminals.astype(np.int32), cuts)
    return _as_rows(cuts, directed)
