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


class Ascent(NamedTuple):
    root: int
    bound: float
    reduced: Floats  # by arc: what is left of its cost


class _State(NamedTuple):
    inward: Floats  # by arc: what is left of the cost of its twin
    leader: Integers  # by node: -1, or a terminal that reaches this terminal at no cost
    joined: Floats  # by node: how far the set had been raised when it joined; infinite outside
    members: Integers
    queue_keys: Floats
    queue_terminals: Integers
    keys: Floats
    items: Integers


@step
def _gather(graph: Graph, state: _State, terminal: int) -> tuple[int, int]:
    """List the nodes that reach a terminal at no cost. Returns their number and the arcs into them.

    There are no such arcs to raise, -1, if the root or another waiting terminal is among them.
    """
    members, joined = state.members, state.joined
    members[0], joined[terminal] = terminal, 0.0
    count, done, arcs = 1, 0, 0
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
                    members[count], joined[other] = other, 0.0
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
def _raise(graph: Graph, state: _State, count: int, arcs: int, most_arcs: float) -> tuple[int, int, float]:
    """Grow a gathered set as Dijkstra's search would. Returns its nodes, its arcs and the gain in the bound."""
    joined, keys, items, terminal = state.joined, state.keys, state.items, state.members[0]
    size, raised, least_count = 0, 0.0, count * _GROWTH
    for index in range(arcs):
        size = heap_push(keys, items, size, state.inward[items[index]], int(items[index]))
    while size and (keys[0] <= raised or arcs <= most_arcs or count < least_count):
        key, node = keys[0], graph.heads[items[0]]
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


@kernel
def _ascend(graph: Graph, state: _State, waiting: int) -> tuple[int, float]:
    keys, terminals = state.queue_keys, state.queue_terminals
    gain, work = 0.0, 0
    while waiting and work < _SLICE:
        terminal = int(terminals[0])
        waiting = heap_pop(keys, terminals, waiting)
        most_arcs = keys[0] * _SLACK if waiting else np.inf
        count, arcs = _gather(graph, state, terminal)
        if 0 < arcs <= most_arcs:
            count, arcs, raised = _raise(graph, state, count, arcs, most_arcs)
            gain += raised
        if state.leader[terminal] == terminal and arcs > 0:
            waiting = heap_push(keys, terminals, waiting, float(arcs), terminal)
        for node in state.members[:count]:
            state.joined[node] = np.inf
        work += count
    return waiting, gain


def ascend(instance: Instance, rng: np.random.Generator, halt: Halt = lambda: False) -> Ascent:
    """Ascend towards a random root. The bound holds even when it is halted early."""
    graph, nodes, terminals = instance.graph, len(instance.terminal), instance.terminals.astype(np.int32)
    rng.shuffle(terminals)
    leader, members = np.full((2, nodes), -1, np.int32)
    leader[terminals] = terminals
    queue = np.zeros(len(terminals)), terminals[1:]
    heap = np.empty(len(graph.heads) + 2), np.empty(len(graph.heads) + 2, np.int32)
    state = _State(graph.costs.copy(), leader, np.full(nodes, np.inf), members, *queue, *heap)
    waiting, bound = len(terminals) - 1, 0.0
    while waiting:
        waiting, gain = _ascend(graph, state, waiting)
        bound += gain
        if halt():
            break
    return Ascent(int(terminals[0]), bound, state.inward[instance.twin])


def construct_along(instance: Instance, ascent: Ascent) -> Tree:
    """A tree that keeps to the arcs whose cost the ascent used up, as the cheapest tree mostly does."""
    return construct(instance, ascent.root, instance.graph.costs + 30.0 * ascent.reduced)


def too_dear(instance: Instance, ascent: Ascent, known_cost: float) -> Flags:
    """The edges that no tree as cheap as a known one can use."""
    graph, terminals = instance.graph, instance.terminals
    from_root = nearest_sources(graph._replace(costs=ascent.reduced), np.array([ascent.root])).distance
    backwards = graph._replace(costs=ascent.reduced[instance.twin])
    onward = nearest_sources(backwards, terminals[terminals != ascent.root]).distance
    least = ascent.bound + from_root[graph.heads[instance.twin]] + ascent.reduced + onward[graph.heads]
    dear = np.ones(len(instance.cost), np.bool_)
    dear[graph.edges[least <= known_cost * (1 + 100 * ROUNDING)]] = False
    return dear
