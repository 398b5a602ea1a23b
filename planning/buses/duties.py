"""From the solver's blocks back to tables."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...solvers.arrays import Integers
from ...solvers.scheduling.problem import Blocks, Problem
from ...solvers.scheduling.visits import plan_day
from .drives import Drives
from .linked_trips import pieces_of
from .places import Places
from .timetable import Timetable


class Duties(NamedTuple):
    """What each bus does, in order of block and time. Blocks count from 1, and times are seconds."""

    trips: pd.DataFrame  # the timetable's rows, with their index, and block, depot, wait_before and from_depot
    runs: pd.DataFrame  # block, depot, kind, source, target, start, end, km; also those of no length


def depot_visits(problem: Problem, blocks: Blocks) -> list[int]:
    """The pieces after which a bus goes to its depot and comes out again."""
    if problem.rules is None:
        return []
    return [piece for depot, run in blocks for piece in plan_day(problem.trips, problem.rules, run, depot).visits]


def outing_numbers(runs: pd.DataFrame) -> Integers:
    """An outing is all that a bus does from leaving its depot to coming back. They count from 1."""
    return runs["kind"].isin(["pull_out", "from_depot"]).to_numpy().cumsum()


def list_duties(
    timetable: Timetable, places: Places, drives: Drives, blocks: Blocks, layover: float, visits: Sequence[int] = ()
) -> Duties:
    """A bus leaves its depot just in time, and drives on from a trip's end at once."""
    pieces = pieces_of(timetable.trips)
    blocks = tuple(sorted(blocks))
    rows = [[trip for piece in block.trips for trip in pieces.trips_of(piece)] for block in blocks]
    sizes = [len(row) for row in rows]
    order = np.concatenate(rows)
    trips = timetable.trips.iloc[order].assign(
        block=np.repeat(np.arange(1, len(blocks) + 1), sizes), depot=np.repeat([block.depot for block in blocks], sizes)
    )
    block, depot, origin, destination, start, end = (
        trips[name].to_numpy() for name in ("block", "depot", "origin", "destination", "start", "end")
    )
    first = np.diff(block, prepend=0) > 0
    last = np.diff(block, append=0) != 0
    goes_home = last | np.isin(order, pieces.last[list(visits)])
    comes_out = np.roll(goes_home, 1)
    home = depot + len(places.stops)

    def runs(kind: object, source: object, target: object) -> pd.DataFrame:
        cells = drives.rows(source), drives.columns(target)
        columns = {"block": block, "depot": depot, "kind": kind, "source": source, "target": target}
        return pd.DataFrame(
            {**columns, "seconds": drives.seconds[cells].astype(float), "km": drives.km[cells].astype(float)}
        )

    kind = np.select([first, comes_out], ["pull_out", "from_depot"], "between_trips")
    before = runs(kind, np.where(comes_out, home, np.roll(destination, 1)), origin)
    before["start"] = np.where(comes_out, start - before["seconds"], np.roll(end, 1))
    after = runs(np.where(last, "pull_in", "to_depot"), destination, home).assign(start=end)[goes_home]
    every = pd.concat([before, after]).sort_index(kind="stable")
    wait = np.maximum(0.0, start - before["start"].to_numpy() - before["seconds"].to_numpy() - round(60 * layover))
    trips = trips.assign(wait_before=np.where(comes_out, 0.0, wait), from_depot=comes_out)
    return Duties(trips, every.assign(end=every["start"] + every["seconds"]))
