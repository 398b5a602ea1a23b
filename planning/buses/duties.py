"""From a timetable and drives to the solver's problem, and from its blocks back to tables."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...solvers.scheduling.problem import Blocks, Problem, Trips
from ..catalogue.options import Options
from .drives import Drives
from .places import Places
from .timetable import Timetable


class Duties(NamedTuple):
    """What each bus does, in order of block and time. Blocks count from 1, and times are seconds."""

    trips: pd.DataFrame  # the timetable's rows, with their index, and block, depot and wait_before
    runs: pd.DataFrame  # block, depot, kind, source, target, start, end, km; also those of no length


def build_problem(timetable: Timetable, places: Places, drives: Drives, options: Options) -> Problem:
    table = timetable.trips
    depots = len(places.stops) + np.arange(len(places.depots))
    origin, destination = drives.columns(table["origin"]), drives.rows(table["destination"])
    start, ready = (
        np.array(table["start"], np.float64),
        np.array(table["end"] + round(60 * options["layover"]), np.float64),
    )
    run_cost = drives.km * np.float32(options["km_cost"])
    return Problem(
        Trips(start, ready, origin, destination, drives.seconds, run_cost, options["wait_cost"] / 60),
        run_cost[drives.rows(depots), origin[:, None]].astype(np.float64, order="C") + options["bus_cost"],
        run_cost[destination[:, None], drives.columns(depots)].astype(np.float64, order="C"),
        np.minimum(places.capacity, len(table)).astype(np.int64),
    )


def list_duties(timetable: Timetable, places: Places, drives: Drives, blocks: Blocks, layover: float) -> Duties:
    """A bus leaves its depot just in time, and drives on from a trip's end at once."""
    blocks = tuple(sorted(blocks))
    sizes = [len(block.trips) for block in blocks]
    trips = timetable.trips.iloc[np.concatenate([block.trips for block in blocks])].assign(
        block=np.repeat(np.arange(1, len(blocks) + 1), sizes), depot=np.repeat([block.depot for block in blocks], sizes)
    )
    block, depot, origin, destination, start, end = (
        trips[name].to_numpy() for name in ("block", "depot", "origin", "destination", "start", "end")
    )
    first, last, home = np.diff(block, prepend=0) > 0, np.diff(block, append=0) != 0, depot + len(places.stops)

    def runs(kind: object, source: object, target: object) -> pd.DataFrame:
        cells = drives.rows(source), drives.columns(target)
        columns = {"block": block, "depot": depot, "kind": kind, "source": source, "target": target}
        return pd.DataFrame(
            {**columns, "seconds": drives.seconds[cells].astype(float), "km": drives.km[cells].astype(float)}
        )

    before = runs(np.where(first, "pull_out", "between_trips"), np.where(first, home, np.roll(destination, 1)), origin)
    before["start"] = np.where(first, start - before["seconds"], np.roll(end, 1))
    every = pd.concat([before, runs("pull_in", destination, home).assign(start=end)[last]]).sort_index(kind="stable")
    wait = np.where(first, 0.0, start - before["start"] - before["seconds"] - round(60 * layover))
    return Duties(trips.assign(wait_before=wait), every.assign(end=every["start"] + every["seconds"]))
