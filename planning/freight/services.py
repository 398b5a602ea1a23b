"""The candidate services, from the user's table or from street distances."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...solvers.arrays import Floats, Integers
from ...solvers.errors import InputError
from ...solvers.netdesign.network import Services
from ...solvers.netdesign.problem import MOST_PERIODS
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..monitor import Monitor
from ..tables import Table, read_table
from .terminals import LEFT_OUT, Terminals, end_columns

_CAPACITIES = ("capacity", "capacidade", "cap")
_FIXED_COSTS = ("fixed_cost", "custo_fixo", "fixed", "fixo")
_UNIT_COSTS = ("unit_cost", "custo_unitario", "unit", "variable_cost", "custo_variavel", "cost_per_unit")
_VEHICLES = ("vehicles", "veiculos", "max_vehicles")
_DURATIONS = ("duration", "duracao", "periods", "periodos", "transit_time")


class Candidates(NamedTuple):
    services: Services
    attributes: pd.DataFrame  # by service: the user's own columns, if any


def whole_numbers(table: Table, column: str | None) -> Floats:
    """NaN where a cell is empty, or where there is no such column."""
    if column is None:
        return np.full(len(table), np.nan)
    numbers = table.amounts(column, empty=np.nan)
    if (bad := (numbers % 1 > 0) | (numbers > 1e9)).any():
        raise InputError(
            "In {file}, row {row}, “{field}” is {value}, but it must be a whole number up to a billion. Correct it, "
            "or choose another field. Rows like this: {count:,}.",
            **table.fault(column, bad),
        )
    return numbers


def _periods(km: Floats, options: Options) -> Floats:
    return np.ceil(km / options["speed"] * 60 / options["period_minutes"] - 1e-9)


def _duration(periods: Floats) -> Integers:
    return np.clip(periods, 1, MOST_PERIODS + 1).astype(np.int64)


def _from_streets(terminals: Terminals, options: Options) -> Candidates:
    tail, head = np.nonzero(np.isfinite(terminals.km) & ~np.eye(len(terminals), dtype=np.bool_))
    km, each = terminals.km[tail, head], np.ones(len(tail))
    services = Services(
        tail,
        head,
        each * options["vehicle_capacity"],
        options["trip_cost"] + km * options["km_cost"],
        each * options["handling_cost"],
        each * (options["max_vehicles"] or np.inf),
        _duration(_periods(km, options)),
    )
    return Candidates(services, pd.DataFrame(index=range(len(tail))))


def _from_table(terminals: Terminals, options: Options, monitor: Monitor) -> Candidates:
    table = read_table(options["services"])
    tail, head = (terminals.numbers(table, column) for column in end_columns(table, options, "services"))
    capacity = table.amounts(table.require(options["services_capacity_field"], _CAPACITIES))
    fixed = table.amounts(table.require(options["services_fixed_cost_field"], _FIXED_COSTS))
    if unit_column := table.find(options["services_unit_cost_field"], _UNIT_COSTS):
        unit = table.amounts(unit_column, empty=0.0)
    else:
        unit = np.zeros(len(table))
        monitor.warn(tr("{file} has no unit cost column, so only its fixed costs count.", file=table.file))
    limit = whole_numbers(table, table.find(options["services_vehicles_field"], _VEHICLES))
    given = whole_numbers(table, table.find(options["services_duration_field"], _DURATIONS))
    km, xy = terminals.km[tail, head], terminals.placed.xy
    km = np.where(np.isfinite(km), km, np.hypot(*(xy[tail] - xy[head]).T) / 1000)
    duration = _duration(np.where(np.isnan(given), _periods(km, options), given))
    services = Services(
        tail, head, capacity, fixed, unit, np.nan_to_num(limit, nan=options["max_vehicles"] or 1), duration
    )
    kept = (tail != LEFT_OUT) & (head != LEFT_OUT) & (tail != head) & (capacity > 0) & (services.limit > 0)
    if not kept.all():
        text = tr(
            "{count:,} services of {file} cannot run: they have no capacity, or do not join two placed terminals.",
            count=int((~kept).sum()),
            file=table.file,
        )
        monitor.warn(text)
    attributes = pd.DataFrame(table.frame[table.columns][kept]).reset_index(drop=True)
    return Candidates(Services(*(column[kept] for column in services)), attributes)


def load_candidates(terminals: Terminals, options: Options, monitor: Monitor) -> Candidates:
    if options["services"] is None:
        return _from_streets(terminals, options)
    return _from_table(terminals, options, monitor)
