"""From the user's tables to the solver's problem."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.errors import InputError
from ...solvers.netdesign.network import Services, Shipments, least_totals
from ...solvers.netdesign.problem import MOST_DEPARTURES, MOST_PERIODS, MOST_SHIPMENTS, Problem, new_problem
from ..catalogue.options import Options
from ..monitor import Monitor
from ..tables import Table, read_table
from .services import Candidates, load_candidates, whole_numbers
from .terminals import LEFT_OUT, Terminals, end_columns, load_terminals

_VOLUMES = ("volume", "quantity", "quantidade", "demand", "demanda", "amount", "weight", "peso", "carga", "pallets")
_READY = ("ready", "ready_period", "ready_time", "pronto", "pronta", "disponivel", "periodo_pronto", "release")
_DUE = ("due", "due_period", "due_time", "prazo", "periodo_prazo", "prazo_de_entrega", "deadline", "limite")
_SLACK = 3  # periods left for consolidating what has no due period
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

    @property
    def timed(self) -> bool:
        return self.problem.periods > 1


class _Windows(NamedTuple):
    ready: Floats
    due: Floats  # NaN where there is none


def _read_windows(table: Table, options: Options) -> _Windows | None:
    """None in a static case."""
    if options["ignore_periods"]:
        return None
    due_column = table.find(options["shipments_due_field"], _DUE)
    ready = whole_numbers(table, table.find(options["shipments_ready_field"], _READY))
    due = whole_numbers(table, due_column)
    if np.isnan(ready).all() and np.isnan(due).all():
        return None
    if due_column and (early := due < ready).any():
        raise InputError(
            "In {file}, row {row}, “{field}” is {value}, which is before the shipment is ready. Correct one of the "
            "two periods. Rows like this: {count:,}.",
            **table.fault(due_column, early),
        )
    return _Windows(np.nan_to_num(ready, nan=0 if np.isnan(ready).all() else np.nanmin(ready)), due)


def _due_periods(windows: _Windows, trip: Floats, last_period: int | None) -> Floats:
    """`trip` is the least time that each shipment takes."""
    if last_period is None:
        arrival = windows.ready + np.where(np.isfinite(trip), trip, 0) + _SLACK
        last_period = np.where(np.isnan(windows.due), arrival, windows.due).max()
    return np.fmin(windows.due, last_period)


def _check_size(file: str, periods: int, services: Services, volume: Floats) -> None:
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
    if volume.max() > _MOST_VEHICLES * services.capacity.min(initial=np.inf):
        raise InputError(
            "A shipment of {file} would fill over a million vehicles. Give volumes and capacities in the same unit.",
            file=file,
        )


def load_case(options: Options, monitor: Monitor) -> Case:
    table = read_table(options["shipments"])
    if len(table) > MOST_SHIPMENTS:
        raise InputError(
            "{file} has {count:,} shipments, and the limit is {limit:,}. Add up those with the same ends and periods.",
            file=table.file,
            count=len(table),
            limit=MOST_SHIPMENTS,
        )
    volume = table.amounts(table.require(options["shipments_volume_field"], _VOLUMES))
    windows = _read_windows(table, options)
    terminals = load_terminals(options, table, monitor)
    origin, destination = (terminals.numbers(table, column) for column in end_columns(table, options, "shipments"))
    candidates = load_candidates(terminals, options, monitor)
    services = candidates.services
    trip = least_totals(len(terminals), services.tail, services.head, services.duration)[destination, origin]
    joined = np.isfinite(trip) & (origin != LEFT_OUT) & (destination != LEFT_OUT)
    ready = due = np.zeros(len(table))
    first, periods = 0, 1
    if windows:
        ready, due, first = windows.ready, _due_periods(windows, trip, options["last_period"]), int(windows.ready.min())
        periods = max(2, int(due.max()) - first + 1)
    _check_size(table.file, periods, services, volume)
    rows = np.flatnonzero(joined & (volume > 0) & (origin != destination) & (ready <= due))
    shipments = Shipments(origin[rows], destination[rows], volume[rows], ready[rows] - first, due[rows] - first)
    problem = new_problem(len(terminals), services, shipments, periods, options["holding_cost"])
    return Case(terminals, candidates, table, origin, destination, volume, joined, rows, first, problem)
