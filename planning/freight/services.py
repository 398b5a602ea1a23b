"""The candidate services, from the user's table or from street distances."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...solvers.arrays import Floats
from ...solvers.errors import InputError
from ...solvers.netdesign.network import Services
from ...solvers.netdesign.problem import MOST_PERIODS
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..tables import Table, read_table
from .terminals import LEFT_OUT, Terminals, end_columns

_CAPACITIES = ("capacity", "capacidade", "cap")
_WEIGHT_CAPACITIES = ("weight_capacity", "max_weight", "payload", "capacidade_peso", "peso_maximo", "carga_maxima")
_USUAL_PERIOD = 60.0  # minutes
_FIXED_COSTS = ("fixed_cost", "custo_fixo", "fixed", "fixo")
_UNIT_COSTS = ("unit_cost", "custo_unitario", "unit", "variable_cost", "custo_variavel", "cost_per_unit")
_VEHICLES = ("vehicles", "veiculos", "max_vehicles")
_DURATIONS = ("duration", "duracao", "periods", "periodos", "transit_time")


class Candidates(NamedTuple):
    services: Services
    attributes: pd.DataFrame  # by service: the user's own columns, if any
    minutes: Floats = np.zeros(0)  # by service: the length of its trip
    weight_capacity: Floats | None = None  # by service

    def in_steps(self, minutes: float) -> "Candidates":
        """With its trips rounded up to periods of this length."""
        duration = np.clip(np.ceil(self.minutes / minutes - 1e-9), 1, MOST_PERIODS + 1).astype(np.int64)
        return self._replace(services=self.services._replace(duration=duration))


def period_minutes(options: Options) -> float:
    """The period in which the user counts durations and the holding cost."""
    return float(options["period_minutes"] or _USUAL_PERIOD)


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


def given_periods(table: Table, column: str | None, options: Options, *, round_up: bool = True) -> Floats:
    """Whole periods, as they are or from a column whose heading names a unit of time."""
    if column is None or table.unit(column) is None:
        return whole_numbers(table, column)
    periods = np.round(table.amounts(column, empty=np.nan, unit="min") / period_minutes(options), 9)
    table.reading.conversions[column] = tr("periods")
    return np.ceil(periods) if round_up else np.floor(periods)


def _trip_minutes(table: Table, km: Floats, options: Options) -> Floats:
    column = table.find(options["services_duration_field"], _DURATIONS)
    if column and table.unit(column):
        given = table.amounts(column, empty=np.nan, unit="min")
    else:
        given = whole_numbers(table, column) * period_minutes(options)
    return np.where(np.isnan(given), 60 * km / options["speed"], given)


def _weight_capacities(table: Table, options: Options, measure: str | None) -> Floats | None:
    usual = options["vehicle_weight_capacity"]
    if column := table.find(options["services_weight_capacity_field"], _WEIGHT_CAPACITIES):
        return table.amounts(column, empty=usual or np.inf, unit=measure)
    return usual and np.full(len(table), float(usual))


def _from_streets(terminals: Terminals, options: Options) -> Candidates:
    tail, head = np.nonzero(np.isfinite(terminals.km) & ~np.eye(len(terminals), dtype=np.bool_))
    km = terminals.km[tail, head]
    each = np.ones(len(tail))
    services = Services(
        tail,
        head,
        each * options["vehicle_capacity"],
        options["trip_cost"] + km * options["km_cost"],
        each * options["handling_cost"],
        each * (options["max_vehicles"] or np.inf),
        each,
    )
    weight = options["vehicle_weight_capacity"]
    return Candidates(
        services, pd.DataFrame(index=range(len(tail))), 60 * km / options["speed"], weight and each * weight
    )


def _from_table(
    terminals: Terminals, options: Options, monitor: Monitor, measure: str | None, weight_measure: str | None
) -> Candidates:
    table = read_table(options["services"])
    tail, head = (terminals.numbers(table, column) for column in end_columns(table, options, "services"))
    capacity = table.amounts(table.require(options["services_capacity_field"], _CAPACITIES), unit=measure)
    fixed = table.plain_amounts(table.require(options["services_fixed_cost_field"], _FIXED_COSTS))
    if unit_column := table.find(options["services_unit_cost_field"], _UNIT_COSTS):
        unit = table.amounts(unit_column, empty=0.0, unit=measure and f"/{measure}")
    else:
        unit = np.zeros(len(table))
        monitor.warn(tr("{file} has no unit cost column, so only its fixed costs count.", file=table.file))
    limit = whole_numbers(table, table.find(options["services_vehicles_field"], _VEHICLES))
    minutes = _trip_minutes(table, terminals.km_or_straight(tail, head), options)
    weight = _weight_capacities(table, options, weight_measure)
    services = Services(
        tail, head, capacity, fixed, unit, np.nan_to_num(limit, nan=options["max_vehicles"] or 1), minutes
    )
    kept = (tail != LEFT_OUT) & (head != LEFT_OUT) & (tail != head) & (capacity > 0) & (services.limit > 0)
    kept &= True if weight is None else weight > 0
    if not kept.all():
        text = tr(
            "{count:,} service of {file} cannot run: it has no capacity, or does not join two placed terminals.",
            "{count:,} services of {file} cannot run: they have no capacity, or do not join two placed terminals.",
            count=int((~kept).sum()),
            file=table.file,
        )
        monitor.warn(text)
    attributes = pd.DataFrame(table.frame[table.columns][kept]).reset_index(drop=True)
    services = Services(*(column[kept] for column in services))
    return Candidates(services, attributes, minutes[kept], None if weight is None else weight[kept])


def load_candidates(
    terminals: Terminals,
    options: Options,
    monitor: Monitor,
    measure: str | None = None,
    weight_measure: str | None = None,
) -> Candidates:
    """The measures are the shipments' units, where their headings name them."""
    if options["services"] is None:
        return _from_streets(terminals, options).in_steps(period_minutes(options))
    return _from_table(terminals, options, monitor, measure, weight_measure).in_steps(period_minutes(options))
