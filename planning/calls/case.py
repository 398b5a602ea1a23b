"""A log's calls and today's posts, on the streets."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...solvers.arrays import Floats, Integers
from ...solvers.errors import InputError
from ...solvers.paths import Graph, distance_rows
from ...solvers.police.coverage import police_traveller
from ...solvers.travel import starting_junctions, travel_graph
from ..catalogue.fleet import BUILT_IN
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..points import Placed, place_points, place_table
from ..points.usable import usable_segments
from ..streets.loading import load_network
from ..streets.network import Network
from ..tables import Table
from .log import Log, read_log

CAR = police_traveller(*BUILT_IN["car"])  # distances are those of the police tool, which takes the fitted curve
UNPLACED = -1

_POCKET = 0.05  # no call or post is put in a piece with less than this share of the streets
_MOST_DISTANCES = 200_000_000  # from posts to streets with calls, at four bytes each
_NOTABLE_SHARE = 0.05


@dataclass(frozen=True)
class Case:
    network: Network
    log: Log
    placed: Placed  # its table's index is the position among the log's calls
    posts: Placed | None
    minutes: float

    @cached_property
    def graph(self) -> Graph:
        return travel_graph(self.network.streets, CAR)

    @cached_property
    def segments(self) -> Integers:
        """Those that have calls."""
        return np.unique(self.placed.segment)

    @cached_property
    def places(self) -> Integers:
        """By call, its position in `segments`, or `UNPLACED`."""
        places = np.full(len(self.log.calls), UNPLACED, np.int32)
        places[self.placed.table.frame.index] = np.searchsorted(self.segments, self.placed.segment)
        return places

    def starts(self, points: Placed) -> Integers:
        """The nearer end of each point's street, or the other if no vehicle can set out from that one."""
        streets = self.network.streets
        nearer = points.junctions(self.network)
        other = streets.tail[points.segment] + streets.head[points.segment] - nearer
        return np.where(starting_junctions(streets, CAR)[nearer], nearer, other)

    def km_from(self, junction: int, segments: Integers, limit_km: float = np.inf) -> Floats:
        """To the nearer end of each segment."""
        ends = np.concatenate([self.network.streets.tail[segments], self.network.streets.head[segments]])
        return distance_rows(self.graph, np.array([junction]), ends, 1000 * limit_km).reshape(2, -1).min(axis=0) / 1000


def post_distances(case: Case, posts: Placed, monitor: Monitor) -> Floats:
    """Street kilometres, with a row for each of the case's segments and a column for each post."""
    if len(posts) * len(case.segments) > _MOST_DISTANCES:
        raise InputError(
            "{file} has {count:,} posts, which is too many for a log of this size. Give one point for each unit, or "
            "filter both to one district.",
            file=posts.table.file,
            count=len(posts),
        )
    km = np.empty((len(case.segments), len(posts)), np.float32)
    for post, junction in enumerate(case.starts(posts)):
        monitor.check()
        km[:, post] = case.km_from(junction, case.segments)
    return km


def place_columns(network: Network, log: Log, xy: pd.DataFrame, limit: float, monitor: Monitor) -> Placed:
    """Points in the log's coordinate system, on the streets that a car can use."""
    usable = usable_segments(network.streets, CAR, _POCKET)
    table = Table(xy.set_axis(["x", "y"], axis="columns"), log.file)
    return place_table(network, table, "log", monitor, usable=usable, limit=limit, crs=log.crs.to_wkt())


def _place_calls(network: Network, log: Log, limit: float, monitor: Monitor) -> Placed:
    """A call that is on no street still happened, so it is not left out as other points are."""
    monitor.begin(tr("Placing the points of {file}", file=log.file))
    aside = Monitor(stop=monitor.stop)
    placed = place_columns(network, log, log.calls[["x", "y"]].reset_index(drop=True), limit, aside)
    unknown = int(log.calls["x"].isna().sum())
    elsewhere = len(log.calls) - len(placed) - unknown
    if elsewhere >= len(placed):
        monitor.warn(aside.warnings[0])  # it names the likely cause
    if elsewhere > _NOTABLE_SHARE * len(log.calls):
        text = tr(
            "{count:,} of the {total:,} calls lie away from these streets, but count in the rates. If other units "
            "serve them, leave them out with {option:log_filter}.",
            count=elsewhere,
            total=len(log.calls),
        )
        monitor.warn(text)
    monitor.understand("log", placed)
    return placed


def load_case(options: Options, monitor: Monitor) -> Case:
    network = load_network(options, monitor)
    posts = None
    if options["today"] is not None:
        usable = usable_segments(network.streets, CAR, _POCKET)
        posts = place_points(network, options, "today", monitor, usable=usable)
    log = read_log(network, options, monitor)
    placed = _place_calls(network, log, options["snap_distance"], monitor)
    return Case(network, log, placed, posts, options["minutes"])
