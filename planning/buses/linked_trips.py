"""Trips that a feed's transfers.txt puts on one vehicle. The solver sees each such string of trips as one."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...solvers.arrays import Floats, Integers
from ...solvers.scheduling.problem import NONE
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from .drives import Drives
from .feed import Feed, texts
from .vehicles import trip_groups

_SAME_VEHICLE = ("4", "5")  # the values of transfer_type: riders may stay aboard, or must alight
_DOUBT_SECONDS = 300  # the operator's own word counts for more than an estimated drive that is late by so little


def read_links(feed: Feed, trips: pd.DataFrame, monitor: Monitor) -> Integers:
    """By trip, in running order: the position of the trip that it continues as, or NONE."""
    following = np.full(len(trips), NONE)
    table = feed.optional_table("transfers.txt")
    if table is None:
        return following
    table = table.take(np.isin(texts(table, "transfer_type"), _SAME_VEHICLE))
    position = dict(zip(trips["trip_id"], range(len(trips))))
    pairs = zip(texts(table, "from_trip_id"), texts(table, "to_trip_id"))
    start, end, by_headway = (trips[name].to_numpy() for name in ("start", "end", "by_headway"))
    continued = set()
    dropped = []
    for first, second in sorted(
        {(position[one], position[other]) for one, other in pairs if {one, other} <= position.keys()}
    ):
        in_turn = first < second and end[first] <= start[second] and not (by_headway[first] or by_headway[second])
        if in_turn and following[first] == NONE and second not in continued:
            following[first] = second
            continued.add(second)
        else:
            dropped.append(trips["trip_id"].iloc[first])
    if dropped:
        text = tr(
            "Links in transfers.txt that one bus cannot keep were left out: {count:,}, such as that from “{trip}”. "
            "Their trips overlap, run at a headway or have another link.",
            count=len(dropped),
            trip=dropped[0],
        )
        monitor.warn(text)
    return following


class Pieces(NamedTuple):
    """A piece is a trip, or a string of linked trips. They are in order of departure."""

    of_trip: Integers
    first: Integers  # by piece: a trip
    last: Integers
    following: Integers  # by trip

    def trips_of(self, piece: int) -> list[int]:
        trips = [int(self.first[piece])]
        while self.following[trips[-1]] != NONE:
            trips.append(int(self.following[trips[-1]]))
        return trips


def pieces_of(trips: pd.DataFrame) -> Pieces:
    following = trips["continues_as"].to_numpy() if "continues_as" in trips else np.full(len(trips), NONE)
    head = np.arange(len(trips))
    for trip in np.flatnonzero(following != NONE):
        head[following[trip]] = head[trip]
    first, of_trip = np.unique(head, return_inverse=True)
    last = np.empty_like(first)
    last[of_trip[following == NONE]] = np.flatnonzero(following == NONE)
    return Pieces(of_trip, first, last, following)


def inner_links(table: pd.DataFrame, pieces: Pieces, drives: Drives) -> tuple[Integers, Floats, Floats]:
    """Each trip that continues as another, the empty kilometres to that one, and the seconds to spare."""
    linked = np.flatnonzero(pieces.following != NONE)
    before = table.iloc[linked]
    after = table.iloc[pieces.following[linked]]
    cells = drives.rows(before["destination"]), drives.columns(after["origin"])
    spare = after["start"].to_numpy() - before["end"].to_numpy() - drives.seconds[cells]
    return linked, drives.km[cells].astype(float), spare


def with_drivable_links(trips: pd.DataFrame, drives: Drives, options: Options, monitor: Monitor) -> pd.DataFrame:
    """A link that can be driven wins over the planner's rules, with a warning."""
    pieces = pieces_of(trips)
    linked, _, spare = inner_links(trips, pieces, drives)
    too_far = spare < -_DOUBT_SECONDS
    if too_far.any():
        text = tr(
            "Links in transfers.txt were left out, as the bus could not get to the next trip in time: {count:,}, such "
            "as that from “{trip}”.",
            count=int(too_far.sum()),
            trip=trips["trip_id"].iloc[linked[too_far][0]],
        )
        monitor.warn(text)
        trips = trips.copy()
        trips.loc[trips.index[linked[too_far]], "continues_as"] = NONE
    group = trip_groups(trips, options["pool"])
    longest_wait = np.inf if options["max_wait"] is None else 60 * (options["max_wait"] + options["layover"])
    unruly = ~too_far & ((spare > longest_wait) | (group[linked] != group[pieces.following[linked]]))
    if unruly.any():
        text = tr(
            "Links in transfers.txt were kept, though they join different agencies or types of vehicle, or leave a bus "
            "waiting beyond {option:max_wait}: {count:,}, such as that from “{trip}”.",
            count=int(unruly.sum()),
            trip=trips["trip_id"].iloc[linked[unruly][0]],
        )
        monitor.warn(text)
    return trips
