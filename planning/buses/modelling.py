"""From a timetable and drives to the solver's problem, in which a string of linked trips is one."""

import numpy as np
import pandas as pd

from ...solvers.arrays import Flags, Floats
from ...solvers.errors import InputError
from ...solvers.scheduling.problem import Problem, Trips
from ...solvers.scheduling.rules import Legs, Rules, within_range_alone
from ..catalogue.options import Options
from .drives import Drives
from .linked_trips import inner_links, pieces_of
from .places import Places
from .timetable import Timetable
from .vehicles import trip_groups


def solver_trips(starts: pd.DataFrame, ends: pd.DataFrame, drives: Drives, options: Options) -> Trips:
    """Each begins as a row of `starts` does, and ends as a row of `ends` does."""
    return Trips(
        np.array(starts["start"], np.float64),
        np.array(ends["end"] + round(60 * options["layover"]), np.float64),
        drives.columns(starts["origin"]),
        drives.rows(ends["destination"]),
        drives.seconds,
        drives.km * np.float32(options["km_cost"]),
        options["wait_cost"] / 60,
    )


def _legs(matrix: Floats, trips: Trips, places: Places, drives: Drives) -> tuple[Floats, Floats]:
    """By trip and depot: the entries for the run out, and for the run home."""
    depots = len(places.stops) + np.arange(len(places.depots))
    outward = matrix[drives.rows(depots), trips.origin[:, None]]
    homeward = matrix[trips.destination[:, None], drives.columns(depots)]
    return outward.astype(np.float64, order="C"), homeward.astype(np.float64, order="C")


def build_problem(timetable: Timetable, places: Places, drives: Drives, options: Options) -> Problem:
    """With no rules: see `with_rules`."""
    table = timetable.trips
    pieces = pieces_of(table)
    trips = solver_trips(table.iloc[pieces.first], table.iloc[pieces.last], drives, options)
    pull_out, pull_in = _legs(trips.run_cost, trips, places, drives)
    capacity = np.minimum(places.capacity, len(pieces.first)).astype(np.int64)
    return Problem(trips, pull_out + options["bus_cost"], pull_in, capacity)


def linked_cost(timetable: Timetable, drives: Drives, options: Options) -> float:
    """What every schedule pays between linked trips, which the solver does not see."""
    _, km, spare = inner_links(timetable.trips, pieces_of(timetable.trips), drives)
    waits = np.maximum(0.0, spare - round(60 * options["layover"]))
    return float(options["km_cost"] * km.sum() + options["wait_cost"] / 60 * waits.sum())


def _check_each_piece(problem: Problem, rules: Rules, table: pd.DataFrame) -> None:
    has_room = problem.capacity > 0
    if (unserved := ~rules.serves[:, has_room].any(axis=1)).any() and has_room.any():
        trip = table.iloc[unserved.argmax()]
        raise InputError(
            "No depot with room may serve the trip “{trip}” (route “{route}”, {kind}). Add its route, type of vehicle "
            "or agency to a depot, or leave that depot's cell empty. Trips like this: {count:,}.",
            trip=trip["trip_id"],
            route=trip["route"],
            kind=", ".join(filter(None, trip[["vehicle_type", "agency"]])),
            count=int(unserved.sum()),
        )
    beyond = ~within_range_alone(rules, problem.trips.start)[:, has_room].any(axis=1)
    if beyond.any() and has_room.any():
        raise InputError(
            "The trip “{trip}” is beyond the range by itself, with the runs from the depot and back. Give a longer "
            "range, or leave out its route, “{route}”. Trips like this: {count:,}.",
            trip=table["trip_id"].iloc[beyond.argmax()],
            route=table["route"].iloc[beyond.argmax()],
            count=int(beyond.sum()),
        )


def with_rules(
    problem: Problem, timetable: Timetable, serves: Flags, places: Places, drives: Drives, options: Options
) -> Problem:
    """The same problem, if no rule can bind. `serves` is by trip and depot."""
    table = timetable.trips
    pieces = pieces_of(table)
    group = trip_groups(table, options["pool"])[pieces.first]
    limits = {"max_wait": 60.0, "range_km": 1.0, "range_hours": 3600.0}
    max_wait, range_km, range_time = (
        np.inf if options[name] is None else unit * options[name] for name, unit in limits.items()
    )
    if len(set(group)) == 1 and serves.all() and min(max_wait, range_km, range_time) == np.inf:
        return problem
    by_piece = np.ones(problem.pull_in.shape, np.bool_)
    np.logical_and.at(by_piece, pieces.of_trip, serves)
    linked, inner_km, _ = inner_links(table, pieces, drives)
    km = np.bincount(pieces.of_trip, table["km"].to_numpy(float) if options["range_km"] else np.zeros(len(table)))
    np.add.at(km, pieces.of_trip[linked], inner_km)
    outward, homeward = map(
        Legs, *(_legs(matrix, problem.trips, places, drives) for matrix in (drives.seconds, drives.km))
    )
    rules = Rules(
        group,
        by_piece,
        np.array(table["end"].iloc[pieces.last], np.float64),
        km,
        drives.km,
        outward,
        homeward,
        float(options["km_cost"]),
        max_wait,
        range_km,
        range_time,
        60.0 * options["recharge_minutes"],
    )
    _check_each_piece(problem, rules, table.iloc[pieces.first])
    return problem._replace(rules=rules)
