"""A plan as tables: departures, the legs of each itinerary, and what became of each shipment."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...solvers.arrays import Floats, Integers
from ...solvers.netdesign.methods import can_arrive
from ...solvers.netdesign.network import HOLDING
from ...solvers.netdesign.problem import Plan, Score
from ..catalogue.language import tr
from .case import Case
from .terminals import LEFT_OUT


def _trips(case: Case, arcs: Integers) -> dict[str, Any]:
    """The columns that say where and when each arc runs."""
    network = case.problem.arcs
    guide = case.problem.guide
    tail = network.tail[arcs]
    head = network.head[arcs]
    columns = {
        "service": network.service[arcs] + 1,
        "from_terminal": case.terminals.names[guide.terminal[tail]],
        "to_terminal": case.terminals.names[guide.terminal[head]],
    }
    return columns | case.times_of(guide.period[tail], network.service[arcs])


def used_room(case: Case, score: Score) -> tuple[Floats, Floats]:
    """By running arc: the room for volume, and as much of it as is taken, by volume or by weight."""
    problem = case.problem
    running = np.flatnonzero(score.vehicles)
    capacity = problem.arcs.capacity[running]
    taken = score.load[running]
    if score.weight is not None and problem.weights is not None:
        heavy = score.weight[running] / problem.weights.capacity[problem.arcs.service[running]]
        taken = np.maximum(taken, heavy * capacity)
    return score.vehicles[running] * capacity, taken


def departure_table(case: Case, score: Score) -> pd.DataFrame:
    """In time order. A static case has one departure for each service that runs."""
    arcs = case.problem.arcs
    running = np.flatnonzero(score.vehicles)
    load = score.load[running]
    vehicles = score.vehicles[running]
    room, taken = used_room(case, score)
    return pd.DataFrame(
        {
            **_trips(case, running),
            "vehicles_run": vehicles.astype(np.int64),
            "load": load,
            **({} if score.weight is None else {"weight": score.weight[running]}),
            "room": room,
            "utilisation": (100 * taken / room).round(1),
            "cost": vehicles * arcs.fixed[running] + load * arcs.unit[running],
        }
    )


def leg_table(case: Case, plan: Plan) -> pd.DataFrame:
    """A row for each ride of each part of each shipment."""
    merged: dict[tuple[int, tuple[int, ...]], float] = {}
    for shipment, amount, arcs in plan.parts():
        merged[shipment, arcs] = merged.get((shipment, arcs), 0.0) + amount
    rows = []
    rides = []
    part = 0
    last = -1
    for (shipment, arcs), amount in sorted(merged.items()):
        part = part + 1 if shipment == last else 1
        last = shipment
        taken = [arc for arc in arcs if case.problem.arcs.service[arc] != HOLDING]
        rows += [(case.rows[shipment] + 1, part, leg, amount) for leg in range(1, len(taken) + 1)]
        rides += taken
    kinds = {"shipment": np.int64, "part": np.int64, "leg": np.int64, "load": np.float64}
    return pd.DataFrame(rows, columns=list(kinds)).astype(kinds).assign(**_trips(case, np.array(rides, np.int64)))


def undelivered_volumes(case: Case, score: Score) -> Floats:
    """By row of the shipment table."""
    left = np.where((case.origin == case.destination) & (case.origin != LEFT_OUT), 0.0, case.volume)
    left[case.rows] = score.undelivered
    return left


def status_labels() -> dict[str, str]:
    """The `status` field holds the keys, in every language."""
    return {
        "delivered": tr("Delivered"),
        "nothing_to_move": tr("It has no volume, or is already at its destination"),
        "terminal_left_out": tr("One of its terminals could not be placed on the streets"),
        "no_route": tr("No chain of services joins its terminals"),
        "too_many_transfers": tr("It cannot arrive with so few transfers"),
        "too_late": tr("Even the fastest services would arrive too late"),
        "no_capacity": tr("The services that it could take are full"),
    }


def _statuses(case: Case, left: Floats) -> Any:
    in_time = np.zeros(len(left), np.bool_)
    in_time[case.rows] = can_arrive(case.problem)
    in_time_anyhow = np.zeros(len(left), np.bool_)
    in_time_anyhow[case.rows] = can_arrive(replace(case.problem, most_transfers=None))
    conditions = {
        "delivered": in_time & (left == 0),
        "nothing_to_move": left == 0,
        "terminal_left_out": (case.origin == LEFT_OUT) | (case.destination == LEFT_OUT),
        "no_route": ~case.joined,
        "too_late": ~in_time_anyhow,
        "too_many_transfers": ~in_time,
    }
    return np.select(list(conditions.values()), list(conditions), "no_capacity")


def _itineraries(case: Case, legs: pd.DataFrame) -> list[str]:
    """As in "Port [2] → Hub [4] → Market", with the period or time at which it leaves each terminal."""
    parts: list[list[tuple[float, list[str]]]] = [[] for _ in case.volume]
    for leg in legs.itertuples():
        own = parts[leg.shipment - 1]
        if leg.leg == 1:
            own.append((leg.load, [leg.from_terminal]))
        stops = own[-1][1]
        stops[-1] += f" [{leg.leaves}]" if case.timed else ""
        stops.append(leg.to_terminal)
    return ["; ".join(f"{amount:.6g}: " * (len(own) > 1) + " → ".join(stops) for amount, stops in own) for own in parts]


def shipment_columns(case: Case, score: Score, legs: pd.DataFrame) -> dict[str, object]:
    left = undelivered_volumes(case, score)
    numbers = np.arange(1, len(case.volume) + 1)
    status = _statuses(case, left)
    labels = status_labels()
    by_shipment = legs.groupby("shipment")
    columns = {
        "shipment": numbers,
        "status": status.astype(object),
        "explanation": [labels[key] for key in status],
        "delivered": case.volume - left,
        "undelivered": left,
        "itinerary": _itineraries(case, legs),
        "transfers": (by_shipment["leg"].max() - 1).reindex(numbers).astype("Int64"),
    }
    if case.timed:
        latest = legs.sort_values("arrives", key=lambda times: times.map(lambda time: str(time).zfill(20)))
        arrives = latest.groupby("shipment")["arrives"].last().reindex(numbers)
        columns["arrives"] = arrives if case.calendar else arrives.astype("Int64")
    return columns
