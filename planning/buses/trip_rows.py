"""Which rows of a table of trips make one day's work."""

import re
from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd

from ...solvers.arrays import Flags
from ...solvers.errors import InputError
from ..catalogue.folding import fold
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..tables import Table
from ..tables.dating import holds_dates, sample_moments
from ..tables.filtering import filter_rows
from ..tables.flags import holds_flags, true_rows
from ..tables.times import day_numbers
from ..tables.words import cell_key
from .timetable import ROUTE_NAMES, choose_day, chosen_routes
from .weekdays import weekdays_named

_DATES = ("date", "service_date", "data")
_DAYS = ("service_day", "operating_day", "day", "dia")  # such a column may hold dates, or kinds of day
_DAY_TYPES = (
    *("day_type", "tipo_dia", "tipo_de_dia", "day_of_week", "weekday", "dia_semana", "dia_da_semana"),
    *(*_DAYS, "days", "dias", "calendar", "calendario"),
)
_CALENDARS = ("service_id", "schedule")  # kinds of day where they have few values, and else the ids of runs
_MOST_KINDS = 10
_INITIALS = {"u", "s", "d"}  # útil, sábado and domingo
_OWN_DATE = re.compile(r"(?<![a-z])(date|data|fecha)(?![a-z])")
_OTHER_DATE = re.compile(r"start|end|from|until|valid|vig|inicio|fim|updat|atualiz|creat|cadastr|modif")
_SAMPLE_ROWS = 2000


def _keep(table: Table, rows: Flags, reason: str, explanation: str) -> Table:
    table.reading.leave_out(reason, explanation, int((~rows).sum()))
    return table.take(rows)


def _on_routes(table: Table, routes: str | None) -> Table:
    if not routes:
        return table
    chosen = chosen_routes(routes, table.file, table.texts(table.require(None, ROUTE_NAMES)))
    return _keep(table, chosen, "other_route", tr("of other routes"))


def _dates_the_trip(table: Table, column: str) -> bool:
    """Such as trip_date, and not the start of a timetable's validity or a trip's own time of departure."""
    if not _OWN_DATE.search(fold(column)) or _OTHER_DATE.search(fold(column)):
        return False
    moments = sample_moments(table, column)
    return moments is not None and moments.has_dates and not moments.has_times


def _on_date(table: Table, date: str | None) -> tuple[Table, int | None]:
    names = [*_DATES, *(column for column in table.all_named(_DAYS) if holds_dates(table, column))]
    names += [column for column in table.columns if _dates_the_trip(table, column)]
    column = table.require(None, names) if date else table.find(None, names)
    if column is None or (not date and len(set(table.texts(column))) == 1):
        return table, None
    days = day_numbers(table, column)
    if np.isnan(days).any():
        raise InputError(
            "In {file}, row {row}, “{field}” is “{value}”, which is not a date. Write it as 2024-12-31.",
            **table.fault(column, np.isnan(days)),
        )
    day = choose_day(pd.Series(days.astype(np.int64)).value_counts().sort_index(), date, table.file)
    return _keep(table, days == day, "other_day", tr("of other days")), day


def _names_days(table: Table, column: str) -> bool:
    kinds = set(table.take(slice(_SAMPLE_ROWS)).keys(column)) - {""}
    if not 1 < len(kinds) <= _MOST_KINDS:
        return len(kinds) > 1 and all(map(weekdays_named, kinds))
    named = sum(bool(weekdays_named(kind)) for kind in kinds)
    return named > 1 or kinds <= _INITIALS or column in table.all_named(_CALENDARS)


def _with_flags_joined(table: Table) -> Table:
    """Columns of yes and no, one for each day, become one column that names each trip's days."""
    days = [column for column in table.columns if weekdays_named(cell_key(column)) and holds_flags(table, column)]
    if len(days) < 2:
        return table
    runs = np.column_stack([true_rows(table, column) for column in days])
    named = [", ".join(compress(days, row)) or tr("no day") for row in runs]
    return replace(table, frame=table.frame.drop(columns=days).assign(**{", ".join(days): named}))


def _day_type_column(table: Table, needed: bool) -> str | None:
    """By its name, or else by its cells, if they name days."""
    names = [*_DAY_TYPES, *(column for column in table.columns if _names_days(table, column))]
    names = [name for name in names if table.named([name]) != table.reading.columns.get("date", "")]
    return table.require(None, names) if needed else table.find(None, names)


def _days(table: Table, column: str, wanted: str | None) -> list[list[str]]:
    """Each day that may be meant, as the kinds that run on it. "Daily" and "Mon-Fri" share days; unknown kinds none."""
    kinds = {kind: weekdays_named(kind) for kind in dict.fromkeys(table.keys(column)) if kind}
    weekdays = sorted(weekdays_named(cell_key(wanted))) if wanted else range(7)
    week = [[kind for kind in kinds if day in kinds[kind]] for day in weekdays]
    others = [[kind] for kind in kinds if not kinds[kind] and (not wanted or kind == cell_key(wanted))]
    days = [day for day in week if day] + others
    if days or not wanted:
        return days
    raise InputError(
        "In {file}, no trip has “{value}” in “{field}”. Give {option:day_type} as one of these: {names}.",
        file=table.file,
        value=wanted[:60],
        field=column,
        names=", ".join(list(dict.fromkeys(table.texts(column)))[:40]),
    )


def _on_day_type(table: Table, wanted: str | None, monitor: Monitor) -> Table:
    """A trip with an empty cell runs on every day."""
    column = _day_type_column(table, bool(wanted))
    if column is None or not (days := _days(table, column, wanted)):
        return table
    keys = pd.Index(table.keys(column))
    counts = keys.value_counts()
    running = keys.isin(["", *max(days, key=lambda kinds: counts[kinds].sum())])
    if not wanted and not running.all():
        text = tr(
            "In {file}, “{field}” tells of several kinds of day. Only the busiest was scheduled: {names}. Choose "
            "another with {option:day_type}.",
            file=table.file,
            field=column,
            names=", ".join(filter(None, dict.fromkeys(table.take(running).texts(column)))),
        )
        monitor.warn(text)
    return _keep(table, running, "other_day", tr("of other days"))


def rows_to_schedule(table: Table, options: Options, monitor: Monitor) -> tuple[Table, int | None]:
    """With the day as an ordinal, where the rows had several dates."""
    table = _on_routes(filter_rows(table, options.get("timetable_filter")), options["routes"])
    table, day = _on_date(table, options["date"])
    return _on_day_type(_with_flags_joined(table), options.get("day_type"), monitor), day
