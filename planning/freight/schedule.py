"""A plan as tables: departures, the legs of each itinerary, and what became of each shipment."""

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


def _trips(case: Case, arcs: Integers) -> dict[str, Integers]:
    """The columns that say where and when each arc runs."""
    network, guide = case.problem.arcs, case.problem.guide
    tail, head = network.tail[arcs], network.head[arcs]
    columns = {
        "service": network.service[arcs] + 1,
        "from_terminal": case.terminals.names[guide.terminal[tail]],
        "to_terminal": case.terminals.names[guide.terminal[head]],
    }
    times = {"leaves": guide.period[tail] + case.first_period, "arrives": guide.period[head] + case.first_period}
    return columns | times if case.timed else columns


def departure_table(case: Case, score: Score) -> pd.DataFrame:
    """In time order. A static case has one departure for each service that runs."""
    arcs, running = case.problem.arcs, np.flatnonzero(score.vehicles)
    load, vehicles = score.load[running], score.vehicles[running]
    room = vehicles * arcs.capacity[running]
    return pd.DataFrame(
        {
            **_trips(case, running),
            "vehicles_run": vehicles.astype(np.int64),
            "load": load,
            "room": room,
            "utilisation": (100 * load / room).round(1),
            "cost": vehicles * arcs.fixed[running] + load * arcs.unit[running],
        }
    )


def leg_table(case: Case, plan: Plan) -> pd.DataFrame:
    """A row for each ride of each part of each shipment."""
    merged: dict[tuple[int, tuple[int, ...]], float] = {}
    for shipment, amount, arcs in plan.parts():
        merged[shipment, arcs] = merged.get((shipment, arcs), 0.0) + amount
    rows, rides, part, last = [], [], 0, -1
    for (shipment, arcs), amount in sorted(merged.items()):
        part, last = part + 1 if shipment == last else 1, shipment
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
        "too_late": tr("Even the fastest services would arrive too late"),
        "no_capacity": tr("The services that it could take are full"),
    }


def _statuses(case: Case, left: Floats) -> Any:
    in_time = np.zeros(len(left), np.bool_)
    in_time[case.rows] = can_arrive(case.problem)
    conditions = {
        "delivered": in_time & (left == 0),
        "nothing_to_move": left == 0,
        "terminal_left_out": (case.origin == LEFT_OUT) | (case.destination == LEFT_OUT),
        "no_route": ~case.joined,
        "too_late": ~in_time,
    }
    return np.select(list(conditions.values()), list(conditions), "no_capacity")


def _itineraries(case: Case, legs: pd.DataFrame) -> list[str]:
    """As in "Port [2] → Hub [4] → Market", with the period in which it leaves each terminal."""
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
    left, numbers = undelivered_volumes(case, score), np.arange(1, len(case.volume) + 1)
    status, labels, by_shipment = _statuses(case, left), status_labels(), legs.groupby("shipment")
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
        columns["arrives"] = by_shipment["arrives"].max().reindex(numbers).astype("Int64")
    return columns
