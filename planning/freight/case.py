"""From the user's tables to the solver's problem."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.errors import InputError
from ...solvers.netdesign.network import Services, Shipments, Weights, least_totals
from ...solvers.netdesign.problem import MOST_DEPARTURES, MOST_PERIODS, MOST_SHIPMENTS, Problem, new_problem
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..tables import Table, read_table
from .calendar import Calendar, Times
from .loads import Loads, find_loads
from .services import Candidates, load_candidates, period_minutes
from .terminals import LEFT_OUT, Terminals, end_columns, load_terminals
from .windows import SLACK, Windows, in_periods, lost_to_rounding, read_windows

_MOST_VEHICLES = 1e6  # that one shipment may fill


@dataclass(frozen=True)
class Case:
    terminals: Terminals
    candidates: Candidates
    table: Table  # of shipments; the next four have an entry for each of its rows
    origin: Integers
    destination: Integers
    volume: Floats
    joined: Flags  # by some chain of services, however slow
    rows: Integers  # the row of each of the problem's shipments
    first_period: int  # what the user calls the problem's period 0
    problem: Problem
    calendar: Calendar | None = None  # where the table gives dates or clock times

    @property
    def timed(self) -> bool:
        return self.problem.periods > 1

    def times_of(self, period: Integers, service: Integers) -> dict[str, Any]:
        """When runs of these services leave and arrive, in the user's own terms. Nothing in a static case."""
        if self.calendar is not None:
            arrives = self.calendar.texts(period, self.candidates.minutes[service])
            return {"leaves": self.calendar.texts(period), "arrives": arrives}
        leaves = period + self.first_period
        return {"leaves": leaves, "arrives": leaves + self.problem.services.duration[service]} if self.timed else {}


def _due_periods(windows: Windows, trip: Floats, last_period: int | None) -> Floats:
    """`trip` is the least time that each shipment takes."""
    if last_period is None:
        arrival = windows.ready + np.where(np.isfinite(trip), trip, 0) + SLACK
        last_period = np.where(np.isnan(windows.due), arrival, windows.due).max()
    return np.fmin(windows.due, last_period)


def _check_size(file: str, periods: int, services: Services) -> None:
    if periods > MOST_PERIODS:
        raise InputError(
            "The shipments of {file} span {count:,} periods, and the limit is {limit:,}. Use longer periods, or set "
            "the last period.",
            file=file,
            count=periods,
            limit=MOST_PERIODS,
        )
    if periods * len(services.tail) > MOST_DEPARTURES:
        raise InputError(
            "There are {count:,} possible departures (services times periods), and the limit is {limit:,}. Use "
            "longer periods or fewer terminals, or give a shorter table of services.",
            count=periods * len(services.tail),
            limit=MOST_DEPARTURES,
        )


def _check_loads(file: str, amount: Floats, capacity: Floats) -> None:
    if amount.max() > _MOST_VEHICLES * capacity.min(initial=np.inf):
        raise InputError(
            "A shipment of {file} would fill over a million vehicles. Give volumes and capacities in the same unit.",
            file=file,
        )


def _read_shipments(options: Options) -> Table:
    table = read_table(options["shipments"])
    if len(table) > MOST_SHIPMENTS:
        raise InputError(
            "{file} has {count:,} shipments, and the limit is {limit:,}. Add up those with the same ends and periods.",
            file=table.file,
            count=len(table),
            limit=MOST_SHIPMENTS,
        )
    return table


def _weights(table: Table, loads: Loads, candidates: Candidates, monitor: Monitor) -> Weights | None:
    """By row of the table."""
    if candidates.weight_capacity is None:
        if loads.weight_column:
            text = tr(
                "The weights in “{field}” were not used, so a vehicle may be overloaded. Give "
                "{option:vehicle_weight_capacity}.",
                field=loads.weight_column,
            )
            monitor.warn(text)
        return None
    weight = loads.weight(table)
    if (unmeasured := (weight > 0) & (loads.volume(table) == 0)).any():
        raise InputError(
            "In {file}, row {row}, the shipment has a weight but “{field}” is {value}. Give it a volume, however "
            "small. Rows like this: {count:,}.",
            **table.fault(loads.volume_column, unmeasured),
        )
    _check_loads(table.file, weight, candidates.weight_capacity)
    return Weights(weight, candidates.weight_capacity)


def _on_calendar(
    times: Times,
    candidates: Candidates,
    ends: tuple[Integers, Integers],
    count: int,
    options: Options,
    monitor: Monitor,
) -> tuple[Windows, Candidates, float]:
    """With the holding cost of one of the calendar's periods."""
    windows = in_periods(times, candidates, ends, count, options)
    step = windows.calendar.step if windows.calendar else period_minutes(options)
    if lost := lost_to_rounding(times, step, candidates, ends, count):
        text = tr(
            "Shipments that are late only because vehicles leave every {minutes:,g} minutes: {count:,}. Plan fewer "
            "days at once, or shorten {option:period_minutes}.",
            minutes=step,
            count=lost,
        )
        monitor.warn(text)
    return windows, candidates.in_steps(step), options["holding_cost"] * step / period_minutes(options)


def load_case(options: Options, monitor: Monitor) -> Case:
    table = _read_shipments(options)
    loads = find_loads(table, options)
    volume = loads.volume(table)
    windows = read_windows(table, options, monitor)
    terminals = load_terminals(options, table, monitor)
    origin, destination = (terminals.numbers(table, column) for column in end_columns(table, options, "shipments"))
    candidates = load_candidates(terminals, options, monitor, *(column and table.measure(column) for column in loads))
    weights = _weights(table, loads, candidates, monitor)
    holding = options["holding_cost"]
    last_period = options["last_period"]
    if isinstance(windows, Times):
        ends = origin, destination
        windows, candidates, holding = _on_calendar(windows, candidates, ends, len(terminals), options, monitor)
        if last_period is not None and windows.calendar:  # the user's periods are not the calendar's
            last_period = int(last_period * period_minutes(options) / windows.calendar.step)
    services = candidates.services
    trip = least_totals(len(terminals), services.tail, services.head, services.duration)[destination, origin]
    joined = np.isfinite(trip) & (origin != LEFT_OUT) & (destination != LEFT_OUT)
    ready = due = np.zeros(len(table))
    first = 0
    periods = 1
    if windows:
        ready = windows.ready
        due = _due_periods(windows, trip, last_period)
        first = int(windows.ready.min())
        periods = max(2, int(due.max()) - first + 1)
    _check_size(table.file, periods, services)
    _check_loads(table.file, volume, services.capacity)
    rows = np.flatnonzero(joined & (volume > 0) & (origin != destination) & (ready <= due))
    shipments = Shipments(origin[rows], destination[rows], volume[rows], ready[rows] - first, due[rows] - first)
    problem = replace(
        new_problem(len(terminals), services, shipments, periods, holding),
        weights=weights and weights._replace(shipment=weights.shipment[rows]),
        whole=bool(options["whole_shipments"]),
        most_transfers=options["max_transfers"],
        returning=bool(options["vehicles_return"]),
    )
    calendar = windows.calendar if windows else None
    return Case(terminals, candidates, table, origin, destination, volume, joined, rows, first, problem, calendar)
