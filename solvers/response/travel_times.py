"""How long each unit takes from its post to each segment."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..paths import Graph, distance_rows
from ..search import Watch, map_in_threads
from ..travel import Streets, Traveller, travel_graph
from .calls import TOLERANCE

_WALKING_RANGE = 2.0  # times the response time: a unit on foot is sent no farther
_UNITS_AT_ONCE = 8


class Curve(NamedTuple):
    """What trips really take, given what they would take at a steady speed. It goes straight on beyond its end."""

    steady: Floats
    real: Floats

    def __call__(self, minutes: Floats) -> Floats:
        slope = (self.real[-1] - self.real[-2]) / (self.steady[-1] - self.steady[-2])
        beyond = np.maximum(minutes - self.steady[-1], 0.0)
        return np.interp(minutes, self.steady, self.real) + beyond * max(slope, 1e-9)


@dataclass(frozen=True)
class Travel:
    """The types of unit on their streets."""

    streets: Streets
    types: tuple[Traveller, ...]
    minutes: float  # the response time
    curve: Curve | None = None  # of motorised units

    @cached_property
    def graphs(self) -> list[Graph]:
        return [travel_graph(self.streets, kind) for kind in self.types]

    def limited(self, kinds: Integers) -> Flags:
        """By type, whether a fleet of these kinds sends it to near calls only."""
        motorised = np.array([kind.motorised for kind in self.types])
        return ~motorised & motorised[kinds].any()

    def farthest(self, kinds: Integers) -> Floats:
        """By type, the longest trip on which a fleet of these kinds sends it."""
        return np.where(self.limited(kinds), _WALKING_RANGE * self.minutes * TOLERANCE, np.inf)

    def trip_minutes(self, kind: int, cost: Floats) -> Floats:
        """From the costs of that type's graph."""
        steady = cost / self.types[kind].metres_per_minute
        return steady if self.curve is None or not self.types[kind].motorised else self.curve(steady)

    def rows(self, kind: int, junctions: Integers, farthest: float) -> Floats:
        """Minutes from each of the junctions to the nearer end of every segment."""
        limit = farthest * self.types[kind].metres_per_minute
        cost = distance_rows(self.graphs[kind], junctions, np.arange(self.streets.junctions), limit)
        minutes = self.trip_minutes(kind, cost).astype(np.float32)
        return np.minimum(minutes.take(self.streets.tail, axis=1), minutes.take(self.streets.head, axis=1))

    def table(self, kinds: Integers, junctions: Integers, threads: int = 1, fleet: Integers | None = None) -> Floats:
        """The simulator's table: a row for each segment and a column for each unit.

        Where these units are only some of the fleet, `fleet` has the kinds of all.
        """
        table = np.empty((len(self.streets.tail), len(kinds)), np.float32)
        farthest = self.farthest(kinds if fleet is None else fleet)
        batches = []
        for kind in np.unique(kinds):
            units = np.flatnonzero(kinds == kind)
            batches += np.array_split(units, -(-len(units) // _UNITS_AT_ONCE))

        def fill(units: Integers) -> None:
            kind = kinds[units[0]]
            table[:, units] = self.rows(kind, junctions[units], farthest[kind]).T

        _ = self.graphs  # built once, and not by each thread
        map_in_threads(fill, batches, threads, Watch())
        return table
