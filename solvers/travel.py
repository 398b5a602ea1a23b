"""What it costs to move along streets, for any kind of traveller."""

import hashlib
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .arrays import Flags, Floats, Integers
from .paths import Graph, StateGraph, graph_from_edges
from .profiles import AS_USUAL, BACKWARD, FORWARD, SHUT, Profile, Rules, Turns, no_rules, usual_ways
from .states import Moves, States, driving_then_walking, state_graph, turning_states


class _Segments(NamedTuple):
    junctions: int
    tail: Integers
    head: Integers
    length: Floats  # metres
    direction: Integers  # of cars: 1 from tail to head only, -1 from head to tail only, 0 both ways
    motor: Flags  # open to cars
    foot: Flags  # open on foot
    speed: Floats  # km/h, infinite where the street sets none


class Streets(_Segments):
    """A street network without its geometry. Every array has one entry per segment.

    Its `rules` say where a profile differs from cars or walkers. They stay out of the tuple, which programs unpack.
    """

    _rules: Rules | None = None

    @property
    def rules(self) -> Rules:
        return self._rules or no_rules(self.junctions, len(self.tail))

    def with_rules(self, rules: Rules | None) -> Self:
        streets = type(self)(*self)
        streets._rules = rules
        return streets

    def _replace(self, **changes: Any) -> Self:
        return super()._replace(**changes).with_rules(self._rules)

    def with_closed(self, closed: Flags) -> Self:
        """The same streets, with these segments shut to every profile."""
        ways = np.where(closed[:, None], AS_USUAL, self.rules.ways).astype(np.int8)
        streets = self._replace(motor=self.motor & ~closed, foot=self.foot & ~closed)
        return streets.with_rules(self.rules._replace(ways=ways))

    def ways(self, profile: Profile) -> Integers:
        """By segment, the ways in which the profile may use it."""
        usual = usual_ways(self.motor, self.direction) if profile.motorised else usual_ways(self.foot)
        own = self.rules.ways[:, profile]
        return np.where(own == AS_USUAL, usual, own)


class Traveller(NamedTuple):
    speed: float  # km/h
    motorised: bool
    wrong_way: float = np.inf  # how many times longer a motor takes on a segment against a one-way or a banned turn
    walking_speed: float = 0.0  # km/h after leaving the vehicle for good; 0 if it is never left
    profile: Profile | None = None  # by default that of cars, or of walkers

    @property
    def metres_per_minute(self) -> float:
        return self.speed * 1000.0 / 60.0

    @property
    def travels_as(self) -> Profile:
        if self.profile is None:
            return Profile.CAR if self.motorised else Profile.FOOT
        return self.profile


def traveller_for(profile: Profile, speed: float) -> Traveller:
    """One who keeps to all the rules of the profile."""
    return Traveller(speed, profile.motorised, profile=profile)


def open_segments(streets: Streets, traveller: Traveller) -> Flags:
    """Those that the traveller may use one way or both, without leaving a vehicle."""
    return streets.ways(traveller.travels_as) != SHUT


def _moves(streets: Streets, traveller: Traveller) -> Moves:
    ways = streets.ways(traveller.travels_as)
    lawful = np.where(ways == SHUT, np.inf, streets.length * np.maximum(1.0, traveller.speed / streets.speed))
    breaks_rules = traveller.motorised and np.isfinite(traveller.wrong_way)
    unlawful = lawful * traveller.wrong_way if breaks_rules else np.full(len(ways), np.inf)
    cost = np.column_stack([np.where(ways & way, lawful, unlawful) for way in (FORWARD, BACKWARD)])
    ends = np.column_stack([streets.tail, streets.head])
    return Moves(ends.ravel(), ends[:, ::-1].ravel(), cost.ravel(), np.repeat(unlawful, 2))


def _barred(streets: Streets, profile: Profile) -> Flags:
    return (streets.rules.barriers & profile.bit) != 0


def _banned_turns(streets: Streets, profile: Profile) -> Turns:
    turns = streets.rules.turns
    banned = (turns.profiles & profile.bit) != 0
    sizes = np.diff(turns.offsets)
    offsets = np.append(0, np.cumsum(sizes[banned]))
    return Turns(offsets, turns.moves[np.repeat(banned, sizes)], turns.profiles[banned])


def _walking_states(streets: Streets, driver: Traveller) -> States:
    moves = _moves(streets, traveller_for(Profile.FOOT, driver.walking_speed))
    moves = moves._replace(cost=moves.cost * (driver.speed / driver.walking_speed))
    return turning_states(moves, _banned_turns(streets, Profile.FOOT), _barred(streets, Profile.FOOT))


def travel_graph(streets: Streets, traveller: Traveller, *, reverse: bool = False) -> Graph:
    """Costs are times, given as metres at the traveller's own speed.

    So travellers that differ only in speed get equal graphs, and can share their searches.
    With `reverse`, a search from a junction finds the trips that end there.
    Banned turns, barriers and walking make it a `StateGraph`, which the searches of `paths` follow.
    """
    moves = _moves(streets, traveller)
    turns = _banned_turns(streets, traveller.travels_as)
    barred = _barred(streets, traveller.travels_as)
    walks = traveller.motorised and traveller.walking_speed > 0
    if walks or len(turns.moves) or barred.any():
        states = turning_states(moves, turns, barred)
        if walks:
            walking = _walking_states(streets, traveller)
            states = driving_then_walking(states, walking, barred & _barred(streets, Profile.FOOT))
        if len(states.junction_of) > streets.junctions:
            return state_graph(states, reverse=reverse)
    forward, backward = moves.cost.reshape(-1, 2).T[:: -1 if reverse else 1]
    return graph_from_edges(streets.junctions, streets.tail, streets.head, forward, backward)


def plain_graph(streets: Streets) -> Graph:
    """Every segment both ways, by length."""
    return graph_from_edges(streets.junctions, streets.tail, streets.head, streets.length, streets.length)


def graph_digest(graph: Graph) -> str:
    """Equal for equal graphs."""
    states = (graph.start_of, graph.junction_of) if isinstance(graph, StateGraph) else ()
    digest = hashlib.sha256()
    for array in (*graph, *states):
        digest.update(array.tobytes())
    return digest.hexdigest()


def starting_junctions(streets: Streets, traveller: Traveller) -> Flags:
    """Those from which the traveller can set out, in the vehicle if there is one.

    A barrier between streets is none of them, since the traveller would then be on both sides of it.
    """
    moves = _moves(streets, traveller)
    exits = np.bincount(moves.start[np.isfinite(moves.cost)], minlength=streets.junctions)
    return np.where(_barred(streets, traveller.travels_as), exits == 1, exits > 0)


def round_trip_pieces(streets: Streets, traveller: Traveller) -> tuple[Flags, Integers, Floats]:
    """Pieces within which the traveller can get from anywhere to anywhere.

    Returns which segments lie inside one, the piece of each (or else at its tail), and each piece's length.
    """
    graph = travel_graph(streets, traveller._replace(walking_speed=0.0))
    nodes = len(graph.offsets) - 1
    tails = np.repeat(np.arange(nodes), np.diff(graph.offsets))
    links = sparse.coo_array((np.ones(len(tails)), (tails, graph.heads)), (nodes, nodes))
    count, piece = connected_components(links, connection="strong")
    inner = np.flatnonzero(piece[tails] == piece[graph.heads])
    # Banned turns can put a segment in several pieces. It counts for the largest, which is written last.
    inner = inner[np.argsort(np.bincount(piece)[piece[tails[inner]]], kind="stable")]
    inside = np.zeros(len(streets.tail), np.bool_)
    inside[graph.edges[inner]] = True
    of_segment = piece[streets.tail]
    of_segment[graph.edges[inner]] = piece[tails[inner]]
    return inside, of_segment, np.bincount(of_segment, streets.length * inside, count)
