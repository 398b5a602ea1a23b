"""When each shipment may travel, in periods, and how long a period is."""

from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Floats
from ...solvers.errors import InputError
from ...solvers.netdesign.network import least_totals
from ...solvers.netdesign.problem import MOST_DEPARTURES, MOST_PERIODS
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..tables import Table
from ..tables.clock.stamps import DAY_MINUTES
from ..tables.dating import holds_dates
from .calendar import Calendar, Times, holds_moments, holds_spelt_moments, read_times
from .services import Candidates, given_periods, period_minutes

_READY = (
    *("ready", "ready_period", "ready_time", "pronto", "pronta", "disponivel", "periodo_pronto", "release"),
    *("ready_date", "ready_at", "pickup", "pickup_date", "pickup_time", "available", "available_from", "earliest"),
    *("release_date", "ship_date", "coleta", "data_coleta", "data_de_coleta", "hora_coleta", "data_pronto"),
)
_DUE = (
    *("due", "due_period", "due_time", "prazo", "periodo_prazo", "prazo_de_entrega", "deadline", "limite"),
    *("due_date", "due_at", "due_by", "deliver_by", "delivery_date", "delivery_time", "latest", "data_limite"),
    *("data_entrega", "data_de_entrega", "hora_entrega", "data_prazo", "delivery", "entrega"),
)
_DAYS = ("date", "data", "day", "dia", "shipment_date", "fecha")  # of a row whose own columns hold only clock times
_ONLY_MOMENTS = 8  # the names after so many may also be those of durations or flags, so they count only for moments
SLACK = 3  # periods left for consolidating what has no due period
_MOST_NAMED = 5
_HOUR = 60
_EASY_PERIODS = 48  # more of them slow the search
_FINER_STEPS = (30, 20, 15, 10, 5, 2, 1)
_COARSER_STEPS = (120, 180, 240, 360, 480, 720, DAY_MINUTES)


class Windows(NamedTuple):
    ready: Floats
    due: Floats  # NaN where there is none
    calendar: Calendar | None = None  # None where the table itself counts in periods


def _columns(table: Table, chosen: str | None, usual: tuple[str, ...]) -> tuple[str | None, list[str]]:
    """The column to read, and all that hold its dates or times."""
    dated = [column for column in table.all_named([chosen] if chosen else usual) if holds_moments(table, column)]
    return table.find(chosen, dated[:1] or usual[:_ONLY_MOMENTS], role=usual[0]), dated


def _refuse_early(table: Table, column: str | None, ready: Floats, due: Floats) -> None:
    if column and (early := due < ready).any():
        raise InputError(
            "In {file}, row {row}, “{field}” is {value}, which is before the shipment is ready. Correct one of the "
            "two. Rows like this: {count:,}.",
            **table.fault(column, early),
        )


def _with_their_day(table: Table, ready: list[str], due: list[str]) -> list[str]:
    """The columns of the ready times, and any other that gives the date which they and the due times lack."""
    if not (ready or due) or any(holds_dates(table, column) for column in ready + due):
        return ready
    days = [column for column in table.all_named(_DAYS) if holds_moments(table, column) and holds_dates(table, column)]
    return [*ready, table.require(None, days[:1], role="date")] if days else ready


def _warn_of_unused_times(table: Table, used: list[str], monitor: Monitor) -> None:
    used = [*used, *table.reading.columns.values()]
    if unused := [column for column in table.columns if column not in used and holds_spelt_moments(table, column)]:
        text = tr(
            "The dates or times in “{field}” of {file} were not used. If they say when a load is ready or due, choose "
            "them with {option:shipments_ready_field} or {option:shipments_due_field}.",
            field="”, “".join(unused[:_MOST_NAMED]),
            file=table.file,
        )
        monitor.warn(text)


def read_windows(table: Table, options: Options, monitor: Monitor) -> Windows | Times | None:
    """None in a static case."""
    if options["ignore_periods"]:
        return None
    ready_column, ready_moments = _columns(table, options["shipments_ready_field"], _READY)
    due_column, due_moments = _columns(table, options["shipments_due_field"], _DUE)
    ready_moments = _with_their_day(table, ready_moments, due_moments)
    if not (ready_column and due_column):
        _warn_of_unused_times(table, ready_moments + due_moments, monitor)
    if ready_moments or due_moments:
        filled = [column for column in (ready_column, due_column) if column and (table.texts(column) != "").any()]
        if others := [column for column in filled if column not in ready_moments + due_moments]:
            raise InputError(
                "In {file}, “{dated}” holds dates or times, but “{field}” does not. Write both in the same way.",
                file=table.file,
                dated=(ready_moments or due_moments)[0],
                field=others[0],
            )
        times = read_times(table, ready_moments, due_moments, monitor)
        _refuse_early(table, due_column, times.ready, times.due - (not times.has_clock))
        return times
    ready = given_periods(table, ready_column, options)
    due = given_periods(table, due_column, options, round_up=False)
    if np.isnan(ready).all() and np.isnan(due).all():
        return None
    _refuse_early(table, due_column, ready, due)
    return Windows(np.nan_to_num(ready, nan=0 if np.isnan(ready).all() else np.nanmin(ready)), due)


def _in_steps(times: Times, step: float) -> Windows:
    calendar = Calendar(float(times.ready.min()), step, times.has_dates, times.has_clock)
    return Windows(calendar.first_after(times.ready), calendar.last_before(times.due), calendar)


def lost_to_rounding(times: Times, step: float, candidates: Candidates, ends: tuple[Floats, Floats], count: int) -> int:
    """The shipments that could arrive in time, but not with departures only at each step."""
    services = candidates.services
    minutes, periods = (
        least_totals(count, services.tail, services.head, lengths)[ends[::-1]]
        for lengths in (candidates.minutes, candidates.in_steps(step).services.duration)
    )
    windows = _in_steps(times, step)
    return int(np.count_nonzero((times.ready + minutes <= times.due) & (windows.ready + periods > windows.due)))


def _usual_step(span: float, candidates: Candidates) -> int:
    """A trip holds its vehicle for a whole period, so hours would overstate the fleet where trips take minutes."""
    wanted = max(span / _EASY_PERIODS, np.median(candidates.minutes) if len(candidates.minutes) else _HOUR)
    return min((step for step in _FINER_STEPS if step >= wanted), default=_HOUR)


def in_periods(
    times: Times, candidates: Candidates, ends: tuple[Floats, Floats], count: int, options: Options
) -> Windows:
    """Unless the planner gives it, a period has the usual length; less if a shipment needs that, more if too many."""
    if options["period_minutes"] is not None:
        return _in_steps(times, period_minutes(options))
    span = np.nanmax([times.ready, times.due]) - times.ready.min()
    most = min(MOST_PERIODS, MOST_DEPARTURES // max(1, len(candidates.minutes))) - 2 * SLACK
    steps = (*_COARSER_STEPS[::-1], _HOUR, *_FINER_STEPS)
    fitting = [step for step in steps if span / step <= most] or [DAY_MINUTES]
    usual = [
        step for step in fitting if step <= (_usual_step(span, candidates) if times.has_clock else DAY_MINUTES)
    ] or fitting[-1:]
    return _in_steps(times, min(usual, key=lambda step: lost_to_rounding(times, step, candidates, ends, count)))
