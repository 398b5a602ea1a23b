"""How long an empty bus takes between two places, how far it goes, and which way."""

from typing import Any

import numpy as np
import shapely

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.errors import InputError
from ...solvers.paths import edges_to, nearest_sources
from ...solvers.profiles import Profile
from ...solvers.scheduling.driving import drive_rows
from ...solvers.search import Watch, map_in_threads
from ...solvers.travel import travel_graph, traveller_for
from ..points import route_line
from .places import Places

MOST_PAIRS = 110_000_000
_JUNCTIONS_AT_ONCE = 1_000_000


class Drives:
    """The quickest drive from each of the `sources` to each of the `targets`. Both are sorted places.

    A place beyond the streets is joined to the nearest by a straight line, stretched by `detour`.
    """

    def __init__(self, places: Places, sources: Integers, targets: Integers, speed: float, detour: float) -> None:
        if len(sources) * len(targets) > MOST_PAIRS:
            raise InputError(
                "The trips end at {ends:,} places and start at {starts:,}, which makes more than {limit:,} possible "
                "empty runs. Choose some of the routes.",
                ends=len(sources),
                starts=len(targets),
                limit=MOST_PAIRS,
            )
        self._places = places
        self._sources = sources
        self._targets = targets
        self._speed = speed
        self._detour = detour
        self._graph = travel_graph(places.network.streets, traveller_for(Profile.BUS, speed))
        self.seconds, self.km = np.empty((2, len(sources), len(targets)), np.float32)

    def rows(self, places: Any) -> Integers:
        return np.searchsorted(self._sources, places)

    def columns(self, places: Any) -> Integers:
        return np.searchsorted(self._targets, places)

    def _shortcut(self, source: Any, target: Any) -> tuple[Flags, Floats]:
        """Whether two places are so far out that a bus would not come back to the streets, and their distance."""
        xy = self._places.xy
        beyond = self._places.beyond
        straight = np.hypot(xy[source, 0] - xy[target, 0], xy[source, 1] - xy[target, 1])
        both_out = (beyond[source] > 0) & (beyond[target] > 0)
        return both_out & (straight < 2 * (beyond[source] + beyond[target])), straight

    def _measure_rows(self, rows: Integers) -> None:
        places = self._places
        sources = self._sources[rows]
        targets = self._targets
        metres = drive_rows(
            self._graph, places.network.streets.length, places.junction[sources], places.junction[targets]
        )
        metres += self._detour * (places.beyond[sources, None] + places.beyond[targets])
        direct, straight = self._shortcut(sources[:, None], targets)
        at_own_speed, length = np.where(direct, self._detour * straight, metres)
        self.seconds[rows] = np.ceil(at_own_speed * 3.6 / self._speed - 1e-3)
        self.km[rows] = length / 1000

    def measure(self, threads: int, watch: Watch) -> None:
        parts = 1 + len(self._sources) * self._places.network.streets.junctions // _JUNCTIONS_AT_ONCE
        map_in_threads(self._measure_rows, np.array_split(np.arange(len(self._sources)), parts), threads, watch)

    def lines(self, sources: Integers, targets: Integers) -> Any:
        """Each drive as a line in the streets' system."""
        places = self._places
        lines = {}
        own = shapely.get_coordinates(places.network.ground.from_plane(shapely.points(places.xy)))
        for source in np.unique(sources).tolist():
            reached = np.unique(targets[sources == source])
            seconds = float(self.seconds[self.rows(source), self.columns(reached)].max())
            found = nearest_sources(self._graph, places.junction[[source]], (seconds + 1) * self._speed / 3.6)
            for target in reached.tolist():
                ends = [own[[place]] if places.beyond[place] else own[:0] for place in (source, target)]
                if self._shortcut(source, target)[0]:
                    lines[source, target] = shapely.LineString(own[[source, target]])
                    continue
                line = route_line(places.network, edges_to(found, places.junction[target]), places.junction[source])
                lines[source, target] = shapely.LineString(np.vstack([ends[0], shapely.get_coordinates(line), ends[1]]))
        return np.array([lines[pair] for pair in zip(sources, targets)], object)
