"""A lower bound by Wong's dual ascent.

Seen from a root, every tree enters each set of nodes that holds a terminal but not the root. So the least cost of
the arcs into such a set can be taken off all of them and added to the bound. Sets with few arcs go first.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..compiling import kernel, step
from ..paths import Graph, heap_pop, heap_push, nearest_sources
from .descent import Halt
from .instance import ROUNDING, Instance, find
from .trees import Tree, construct

_SLICE = 3_000_000  # nodes visited between two looks at the stop request
_SLACK = 1.1  # a set grows until it has this many times the arcs of the next in the queue
_GROWTH = 1.03  # and by this factor at least, since finding it again takes as long as it is large
_GUIDANCE = 30.0  # how much more an arc's remaining cost counts than its true one, when a tree is built along them


class Directed(NamedTuple):
    """A tree is to lead from the root to every terminal. An arc's cost may differ from its twin's, or be infinite."""

    graph: Graph
    twin: Integers
    terminal: Flags  # the root is one
    root: int

    @property
    def tails(self) -> Integers:
        return self.graph.heads[self.twin]

    @property
    def others(self) -> Integers:
        return np.setdiff1d(self.terminal.nonzero()[0], [self.root])


class Ascent(NamedTuple):
    root: int
    bound: float
    reduced: Floats  # by arc: what is left of its cost


class AscentState(NamedTuple):
    inward: Floats  # by arc: what is left of the cost of its twin
    leader: Integers  # by node: -1, or a terminal that reaches this terminal at no cost
    joined: Floats  # by node: how far the set had been raised when it joined; infinite outside
    members: Integers
    queue_keys: Floats
    queue_terminals: Integers
    keys: Floats
    items: Integers


@step
def _gather(graph: Graph, state: AscentState, terminal: int) -> tuple[int, int]:
    """List the nodes that reach a terminal at no cost. Returns their number and the arcs into them.

    There are no such arcs to raise, -1, if the root or another waiting terminal is among them.
    """
    members = state.members
    joined = state.joined
    members[0] = terminal
    joined[terminal] = 0.0
    count = 1
    done = 0
    arcs = 0
    while done < count:
        node = np.uint32(members[done])
        done += 1
        if state.leader[node] >= 0 and find(state.leader, int(node)) != terminal:
            state.leader[terminal] = node
            return count, -1
        for arc in range(np.uint32(graph.offsets[node]), np.uint32(graph.offsets[node + 1])):
            other = np.uint32(graph.heads[arc])
            if joined[other] > 0.0:
                if state.inward[arc] == 0.0:
                    members[count] = other
                    joined[other] = 0.0
                    count += 1
                else:
                    state.items[arcs] = arc
                    arcs += 1
    entering = 0
    for arc in state.items[:arcs]:
        state.items[entering] = arc
        entering += joined[graph.heads[arc]] > 0.0
    return count, entering


@step
def _raise(graph: Graph, state: AscentState, count: int, arcs: int, most_arcs: float) -> tuple[int, int, float]:
    """Grow a gathered set as Dijkstra's search would. Returns its nodes, its arcs and the gain in the bound."""
    joined = state.joined
    keys = state.keys
    items = state.items
    terminal = state.members[0]
    size = 0
    raised = 0.0
    least_count = count * _GROWTH
    for index in range(arcs):
        size = heap_push(keys, items, size, state.inward[items[index]], int(items[index]))
    while size and (keys[0] <= raised or arcs <= most_arcs or count < least_count):
        key = keys[0]
        node = graph.heads[items[0]]
        size = heap_pop(keys, items, size)
        if joined[node] < np.inf:
            continue
        raised = joined[node] = key
        state.members[count] = node
        count += 1
        if state.leader[node] >= 0 and find(state.leader, int(node)) != terminal:
            state.leader[terminal] = node
            break
        for arc in range(np.uint32(graph.offsets[node]), np.uint32(graph.offsets[node + 1])):
            if joined[graph.heads[arc]] < np.inf:
                arcs -= 1
            else:
                arcs += 1
                size = heap_push(keys, items, size, raised + state.inward[arc], int(arc))
    for node in state.members[:count]:
        for arc in range(np.uint32(graph.offsets[node]), np.uint32(graph.offsets[node + 1])):
            until = min(raised, joined[np.uint32(graph.heads[arc])])
            if until > joined[node]:
                state.inward[arc] = max(0.0, joined[node] + state.inward[arc] - until)
    return count, arcs, raised


@step
def raise_next(graph: Graph, state: AscentState, waiting: int) -> tuple[int, int, float]:
    """Raise the first waiting terminal's set. Returns how many still wait, the set's nodes and the gain.

    The caller must then give the set's members an infinite `joined` again.
    """
    keys = state.queue_keys
    terminals = state.queue_terminals
    terminal = int(terminals[0])
    waiting = heap_pop(keys, terminals, waiting)
    most_arcs = keys[0] * _SLACK if waiting else np.inf
    raised = 0.0
    count, arcs = _gather(graph, state, terminal)
    if 0 < arcs <= most_arcs:
        count, arcs, raised = _raise(graph, state, count, arcs, most_arcs)
    if state.leader[terminal] == terminal and arcs > 0:
        waiting = heap_push(keys, terminals, waiting, float(arcs), terminal)
    return waiting, count, raised


@kernel
def _ascend(graph: Graph, state: AscentState, waiting: int) -> tuple[int, float]:
    gain = 0.0
    work = 0
    while waiting and work < _SLICE:
        waiting, count, raised = raise_next(graph, state, waiting)
        for node in state.members[:count]:
            state.joined[node] = np.inf
        gain += raised
        work += count
    return waiting, gain


def new_state(directed: Directed, terminals: Integers) -> AscentState:
    """`terminals` are all but the root, in the order in which they wait."""
    nodes = len(directed.terminal)
    room = len(directed.twin) + 2
    leader = np.where(directed.terminal, np.arange(nodes), -1).astype(np.int32)
    return AscentState(
        inward=directed.graph.costs[directed.twin],
        leader=leader,
        joined=np.full(nodes, np.inf),
        members=np.empty(nodes, np.int32),
        queue_keys=np.zeros(len(terminals) + 1),
        queue_terminals=terminals.astype(np.int32),
        keys=np.empty(room),
        items=np.empty(room, np.int32),
    )


def ascend_directed(directed: Directed, terminals: Integers, halt: Halt) -> Ascent:
    """The bound holds even when it is halted early. The root must reach all `terminals`."""
    state = new_state(directed, terminals)
    waiting = len(terminals)
    bound = 0.0
    while waiting:
        waiting, gain = _ascend(directed.graph, state, waiting)
        bound += gain
        if halt():
            break
    return Ascent(directed.root, bound, state.inward[directed.twin])


def rooted_at(instance: Instance, root: int) -> Directed:
    return Directed(instance.graph, instance.twin, instance.terminal, root)


def ascend(instance: Instance, rng: np.random.Generator, halt: Halt = lambda: False) -> Ascent:
    """Ascend towards a random root."""
    terminals = instance.terminals.astype(np.int32)
    rng.shuffle(terminals)
    return ascend_directed(rooted_at(instance, int(terminals[0])), terminals[1:], halt)


def construct_along(instance: Instance, ascent: Ascent) -> Tree:
    """A tree that keeps to the arcs whose cost the ascent used up, as the cheapest tree mostly does."""
    return construct(instance, ascent.root, instance.graph.costs + _GUIDANCE * ascent.reduced)


def hopeful_arcs(directed: Directed, ascent: Ascent, known_cost: float) -> Flags:
    """The arcs that a tree as cheap as a known one may use."""
    graph = directed.graph
    from_root = nearest_sources(graph._replace(costs=ascent.reduced), np.array([ascent.root])).distance
    onward = nearest_sources(graph._replace(costs=ascent.reduced[directed.twin]), directed.others).distance
    least = ascent.bound + from_root[directed.tails] + ascent.reduced + onward[graph.heads]
    return (least <= known_cost * (1 + 100 * ROUNDING)) & np.isfinite(least)


def too_dear(instance: Instance, ascent: Ascent, known_cost: float) -> Flags:
    """The edges that no tree as cheap as a known one can use."""
    dear = np.ones(len(instance.cost), np.bool_)
    dear[instance.graph.edges[hopeful_arcs(rooted_at(instance, ascent.root), ascent, known_cost)]] = False
    return dear
