"""Builds the graph of a traveller whose next move depends on those before: by turns, barriers, or leaving a vehicle."""

from typing import NamedTuple

import numpy as np

from .arrays import Flags, Floats, Integers
from .paths import Graph, StateGraph
from .profiles import Turns
from .turning import BANNED, BLOCKED, TurnMatcher


class Moves(NamedTuple):
    """By move, as `Turns` numbers them."""

    start: Integers  # junctions
    end: Integers
    cost: Floats  # infinite where the move cannot be made
    banned_cost: Floats  # when it is the last move of a banned turn


class Arcs(NamedTuple):
    tail: Integers  # states
    head: Integers
    cost: Floats
    move: Integers

    def take(self, chosen: Integers) -> "Arcs":
        return Arcs(*(array[chosen] for array in self))


class States(NamedTuple):
    """State j is at junction j and free of the past. The others follow those."""

    junctions: int
    junction_of: Integers
    arcs: Arcs


def _pairs_at(junctions: Integers, members_at: Integers) -> tuple[Integers, Integers]:
    """Each position in `junctions` with each position in `members_at` that holds the same junction."""
    order = np.argsort(members_at, kind="stable")
    counts = np.bincount(members_at, minlength=junctions.max(initial=0) + 1)
    firsts = np.cumsum(counts) - counts
    sizes = counts[junctions]
    asking = np.repeat(np.arange(len(junctions)), sizes)
    rank = np.arange(len(asking)) - (np.cumsum(sizes) - sizes)[asking]
    return asking, order[firsts[junctions[asking]] + rank]


def _passages(moves: Moves, barred: Flags) -> Integers:
    """The pairs of moves that pass a barrier. Turning back at it is no passage.

    A way on that the traveller cannot take counts too, since a driver might otherwise take it on foot.
    """
    arriving = np.flatnonzero(np.isfinite(moves.cost) & barred[moves.end])
    leaving = np.flatnonzero(barred[moves.start])
    first, second = _pairs_at(moves.end[arriving], moves.start[leaving])
    pairs = np.column_stack([arriving[first], leaving[second]])
    return pairs[pairs[:, 0] != pairs[:, 1] ^ 1]


def turning_states(moves: Moves, turns: Turns, barred: Flags) -> States:
    """For one way of travelling, with the turns that are banned for it and the junctions that it cannot pass."""
    junctions = len(barred)
    passages = _passages(moves, barred)
    matcher = TurnMatcher(
        np.append(turns.offsets, len(turns.moves) + 2 * np.arange(1, len(passages) + 1)),
        np.append(turns.moves, passages),
        np.repeat([BANNED, BLOCKED], [len(turns.profiles), len(passages)]),
        len(moves.cost),
    )
    prefixes, last_moves = matcher.states()
    junction_of = np.append(np.arange(junctions), moves.end[last_moves])
    possible = np.flatnonzero(np.isfinite(moves.cost))
    tail, chosen = _pairs_at(junction_of, moves.start[possible])
    move = possible[chosen]
    after, verdict = matcher.follow(np.append(np.zeros(junctions, np.int64), prefixes)[tail], move)
    head = np.where(after == 0, moves.end[move], junctions + np.searchsorted(prefixes, after))
    cost = np.select([verdict == BLOCKED, verdict == BANNED], [np.inf, moves.banned_cost[move]], moves.cost[move])
    return States(junctions, junction_of, Arcs(tail, head, cost, move).take(np.isfinite(cost)))


def _first_steps(driving: States, walking: States, barred: Flags) -> Arcs:
    """The arcs on which a driver sets out on foot: only those that the vehicle cannot take as quickly."""
    walks = walking.arcs.take(walking.arcs.tail < walking.junctions)
    state, walk = _pairs_at(driving.junction_of, walks.tail)
    steps = walks.take(walk)._replace(tail=state)
    drives = driving.arcs
    drive, same_state = _pairs_at(drives.tail, steps.tail)
    as_quick = (drives.move[drive] == steps.move[same_state]) & (drives.cost[drive] <= steps.cost[same_state])
    useful = (state < driving.junctions) | ~barred[driving.junction_of[state]]
    useful[same_state[as_quick]] = False
    return steps.take(useful)


def driving_then_walking(driving: States, walking: States, barred: Flags) -> States:
    """The vehicle may be left at any junction, for good. `barred` are the junctions that stop both ways of travel."""
    steps = _first_steps(driving, walking, barred)
    if not len(steps.tail):
        return driving
    shift = len(driving.junction_of)
    parts = [
        driving.arcs,
        steps._replace(head=steps.head + shift),
        walking.arcs._replace(tail=walking.arcs.tail + shift, head=walking.arcs.head + shift),
    ]
    arcs = Arcs(*map(np.concatenate, zip(*parts)))
    return States(driving.junctions, np.append(driving.junction_of, walking.junction_of), arcs)


def _graph(arcs: Arcs, start_of: Integers, junction_of: Integers) -> Graph:
    arcs = arcs.take(np.argsort(arcs.tail, kind="stable"))
    offsets = np.searchsorted(arcs.tail, np.arange(len(start_of) + len(junction_of) + 1))
    graph = StateGraph(
        offsets.astype(np.int32), arcs.head.astype(np.int32), arcs.cost, (arcs.move // 2).astype(np.int32)
    )
    graph.start_of = start_of.astype(np.int32)
    graph.junction_of = junction_of.astype(np.int32)
    return graph


def state_graph(states: States, *, reverse: bool) -> Graph:
    """A junction with a single state stays a plain node."""
    junctions = states.junctions
    is_plain = np.bincount(states.junction_of)[states.junction_of] == 1
    apart = np.flatnonzero(~is_plain)
    node = np.arange(len(is_plain))
    node[apart] = junctions + np.arange(len(apart))
    arcs = states.arcs._replace(tail=node[states.arcs.tail], head=node[states.arcs.head])
    if not reverse:
        return _graph(arcs, node[:junctions], states.junction_of[apart])

    # Backwards, a trip sets out in any state, so a new start gets the arcs of them all. It must end in the free one.
    free = apart[apart < junctions]
    start_of = np.arange(junctions)
    start_of[free] = junctions + len(apart) + np.arange(len(free))
    arcs = arcs._replace(tail=arcs.head, head=arcs.tail)
    copies = arcs._replace(tail=start_of[states.junction_of[states.arcs.head]]).take(~is_plain[states.arcs.head])
    junction_of = np.append(np.where(apart < junctions, apart, -1), free)
    return _graph(Arcs(*map(np.concatenate, zip(arcs, copies))), start_of, junction_of)
