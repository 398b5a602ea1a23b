"""When each row of a table happened, from whichever columns tell it."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from ...solvers.arrays import Floats
from ...solvers.errors import InputError
from ..catalogue.folding import fold
from ..catalogue.language import tr
from .clock.spelling import MONTHS
from .clock.stamps import calendar_days
from .table import Table
from .times import Moments, read_moments

DATE_NAMES = (
    *("datetime", "date_time", "data_hora", "data_e_hora", "timestamp", "occurred", "occurred_at", "date", "data"),
    *("data_ocorrencia", "data_da_ocorrencia", "data_fato", "data_do_fato", "date_occ", "occur_date", "incident_date"),
    *("incident_datetime", "crash_date", "received", "fecha", "dia", "day"),
)
TIME_NAMES = (
    *("time", "hora", "horario", "hora_ocorrencia", "hora_da_ocorrencia", "hora_fato", "hora_do_fato", "time_occ"),
    *("occur_time", "incident_time", "crash_time", "hour"),
)
_DATE_WORDS = re.compile(r"date|(?<![a-z])(data|dt|fecha)|_(at|on)$")
_TIME_WORDS = re.compile(r"time|hora|(?<![a-z])(hour|hr|tm)(?![a-z])")
# Such columns date the record, the report or a person, and not the event.
_OTHER_EVENTS = re.compile(r"birth|nasc|updat|atualiz|modif|edit|load|as.?of|clos|clear|(?<![a-z])(end|fim)(?![a-z])")
_REPORT_WORDS = re.compile(r"report|rpt|regist|comunic|elabor|emiss|creat|cadastr")
_CALENDAR_NAMES = (("year", "ano"), ("month", "mes"), ("day", "dia"))
_MINUTE_NAMES = ("minute", "minuto")
_SAMPLE_ROWS = 500


def _candidates(table: Table, usual: Sequence[str], words: re.Pattern[str]) -> Iterator[str]:
    yield from (column for name in usual if (column := table.named([name])))
    worded = [column for column in table.columns if words.search(fold(column))]
    worded = [column for column in worded if not _OTHER_EVENTS.search(fold(column))]
    yield from sorted(worded, key=lambda column: bool(_REPORT_WORDS.search(fold(column))))


def sample_moments(table: Table, column: str) -> Moments | None:
    """Some rows' moments, if most of their filled cells hold a date or a time. Nothing is said to the user."""
    sample = table.unrecorded().take(table.frame[column].notna().to_numpy())
    sample = sample.take(slice(None, None, len(sample) // _SAMPLE_ROWS + 1))
    try:
        moments = read_moments(sample, column)
    except InputError:
        return None
    return moments if 2 * np.isfinite(np.fmax(moments.days, moments.minutes)).sum() > len(sample) else None


def holds_dates(table: Table, column: str) -> bool:
    moments = sample_moments(table.take(table.texts(column) != ""), column)
    return moments is not None and moments.has_dates


def date_column(table: Table) -> str | None:
    """The first column that has a usual name for the event's date, and holds dates."""
    for column in _candidates(table, (*DATE_NAMES, *TIME_NAMES), _DATE_WORDS):
        if (moments := sample_moments(table, column)) and moments.has_dates:
            return column
    return None


def time_column(table: Table, beside: str | None = None) -> str | None:
    """As `date_column`, for times of day. A column named as the dates that it stands `beside` comes first."""
    twins = [re.sub(old, new, fold(beside or "")) for old, new in (("date", "time"), ("data", "hora"), ("dt", "tm"))]
    columns = _candidates(table, (*filter(None, twins), *TIME_NAMES), _TIME_WORDS)
    for column in columns if beside else chain(columns, _candidates(table, DATE_NAMES, _DATE_WORDS)):
        moments = sample_moments(table, column)
        if moments and moments.has_times and not (beside and _has_own_days(moments)):
            return column
    return None


def _has_own_days(moments: Moments) -> bool:
    """Spreadsheets and databases put a mere time on some fixed day, such as 1899-12-30."""
    return len(np.unique(moments.days[np.isfinite(moments.days)])) > 1


def _days_from_parts(table: Table) -> Floats | None:
    """From three columns: the year, the month and the day."""
    if not all(table.named(names) for names in _CALENDAR_NAMES):
        return None
    year, month, day = (str(table.named(names)) for names in _CALENDAR_NAMES)
    for role, label, column in (("year", tr("year"), year), ("month", tr("month"), month), ("day", tr("day"), day)):
        table.reading.take_column(role, column, label=label)
    months = table.numbers_or_nan(month, mark=".")
    months = np.where(np.isnan(months), [MONTHS.get(key.rstrip("."), np.nan) for key in table.keys(month)], months)
    return calendar_days(table.numbers_or_nan(year, mark="."), months, table.numbers_or_nan(day, mark="."))


def _with_minutes(table: Table, moments: Moments) -> Moments:
    """Whole hours take their minutes from a column of their own."""
    if np.nansum(moments.minutes % 60) or not (column := table.named(_MINUTE_NAMES)):
        return moments
    table.reading.take_column("minute", column, label=tr("minute"))
    minutes = table.numbers_or_nan(column, mark=".")
    return moments._replace(minutes=moments.minutes + np.where((minutes >= 0) & (minutes < 60), minutes, 0))


def _columns(table: Table, field: str | None) -> tuple[str | None, str | None]:
    """The columns with the dates and with the times, which may be one."""
    first = table.unrecorded().find(field) or date_column(table)
    moments = sample_moments(table, first) if first else None
    if first and moments is None:
        raise InputError(
            "In {file}, “{field}” holds no dates or times. Choose another field, or write them as 2024-12-31 07:30.",
            file=table.file,
            field=first,
        )
    if moments is None or not moments.has_times:
        return first, time_column(table, first)
    return (first if moments.has_dates else date_column(table)), first


def row_moments(table: Table, field: str | None = None) -> Moments | None:
    """Each row's date and time, or None if the table tells neither.

    `field`, or else a column with a usual name, holds the dates, the times or both. What it lacks is looked for in
    the other columns.
    """
    dates, times = _columns(table, field)
    if dates:
        table.reading.take_column("date", dates)
    if times:
        table.reading.take_column("time", times)
    if column := times or dates:
        moments = _with_minutes(table, read_moments(table, column, dates=dates if dates != column else None))
    else:
        moments = Moments(*np.full((3, len(table)), np.nan))
    if not dates and (days := _days_from_parts(table)) is not None:
        moments = moments._replace(days=days)
    return moments if moments.has_dates or moments.has_times else None
