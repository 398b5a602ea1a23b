"""Trips that a feed gives once, to be run again and again at a headway."""

from typing import Any

import numpy as np
import pandas as pd

from ...solvers.errors import InputError
from ..tables import Table
from ..tables.times import day_minutes
from .feed import Feed, column
from .flaws import Flaws
from .timetable import clock_seconds

_TIMES = ("start_time", "end_time")


def _refuse(rows: Table) -> None:
    for name in _TIMES:
        clock_seconds(rows, column(rows, name))
    raise InputError(
        "In {file}, row {row} has no headway, or ends before it starts. Give headway_secs of 1 or more, and "
        "write times after midnight as 25:10:00.",
        **rows.fault(column(rows, "headway_secs"), np.ones(len(rows), np.bool_)),
    )


def read_headways(feed: Feed, trip_ids: Any, flaws: Flaws) -> pd.DataFrame:
    """For each period of each trip that runs at a headway: its first departure, headway and number of runs."""
    table = feed.optional_table("frequencies.txt")
    if table is None:
        return pd.DataFrame({name: np.zeros(0, np.int64) for name in ("trip", "first", "headway", "runs")})
    table = flaws.without_repeats(table, "trip_id", "start_time")
    ids = table.texts(column(table, "trip_id"))
    trip = pd.Index(trip_ids).get_indexer(ids)
    first, end = (np.round(60 * day_minutes(table, column(table, name))) for name in _TIMES)
    headway = table.numbers_or_nan(column(table, "headway_secs"))
    sound = (headway >= 1) & np.isfinite(headway) & (end >= first) & (trip >= 0)
    flaws.note(table, ~sound, _refuse, trip_id=ids)
    # None leaves at the period's end, unless that is also its start.
    runs = np.maximum(1, np.ceil((end - first)[sound] / headway[sound])).astype(np.int64)
    return pd.DataFrame({"trip": trip[sound], "first": first[sound], "headway": headway[sound], "runs": runs})


def with_every_run(trips: pd.DataFrame, headways: pd.DataFrame) -> pd.DataFrame:
    """A trip that runs at a headway gives only its duration; its departures come from frequencies.txt."""
    periods = trips.merge(headways, on="trip")
    runs = periods.loc[periods.index.repeat(periods["runs"])]
    start = runs["first"] + runs["headway"] * runs.groupby(level=0).cumcount()
    runs = runs.assign(start=start, end=start + runs["end"] - runs["start"])[trips.columns]
    timed = trips[~trips["trip"].isin(headways["trip"])]
    return pd.concat([timed.assign(by_headway=False), runs.assign(by_headway=True, block_today="")])
