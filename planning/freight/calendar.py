"""From dates and clock times to the solver's periods, and back."""

import datetime
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...solvers.arrays import Floats
from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..entry.monitor import Monitor
from ..tables import Table
from ..tables.clock.stamps import DAY_MINUTES
from ..tables.dating import sample_moments
from ..tables.times import Moments, read_moments

_FIRST_PLAIN_DATE = 19_000_101  # a smaller whole number is a period
_FIRST_SERIAL = 30_000
_ROUNDING = 1e-6  # of a period or a minute


class Times(NamedTuple):
    """Minutes by shipment, from the start of the year 1 or else of the first day. NaN where a cell is empty."""

    ready: Floats
    due: Floats
    has_dates: bool
    has_clock: bool


@dataclass(frozen=True)
class Calendar:
    start: float  # of period 0, in the minutes of `Times`
    step: float  # the minutes of a period
    has_dates: bool
    has_clock: bool

    def first_after(self, minutes: Floats) -> Floats:
        return np.ceil((minutes - self.start) / self.step - _ROUNDING)

    def last_before(self, minutes: Floats) -> Floats:
        return np.floor((minutes - self.start) / self.step + _ROUNDING)

    def _text(self, minutes: float, *, ending: bool) -> str:
        if not self.has_clock and self.step % DAY_MINUTES == 0:
            return datetime.date.fromordinal(int((minutes - ending * _ROUNDING) // DAY_MINUTES)).isoformat()
        day, minute = divmod(int(np.ceil(minutes - _ROUNDING)), DAY_MINUTES)
        if self.has_dates:
            return f"{datetime.date.fromordinal(day).isoformat()} {minute // 60:02}:{minute % 60:02}"
        return f"{24 * day + minute // 60:02}:{minute % 60:02}"

    def texts(self, periods: Any, driving: Any = 0.0) -> Any:
        """The start of each period, or so many minutes after it. With no dates, hours go on past 24."""
        minutes = self.start + self.step * np.asarray(periods) + driving
        endings = np.broadcast_to(driving, minutes.shape) > 0
        return np.array([self._text(at, ending=ending) for at, ending in zip(minutes, endings)], object)


def holds_moments(table: Table, column: str | None) -> bool:
    """Plain numbers are periods, unless they are such as 20250303, a spreadsheet's 45719.25, or 0800."""
    if column is None:
        return False
    filled = table.texts(column) != ""
    if any(re.fullmatch(r"0\d{3}", cell) for cell in table.texts(column)):
        return sample_moments(table.take(filled), column) is not None
    numbers = table.unrecorded().numbers_or_nan(column)[filled]
    first_date = _FIRST_SERIAL if (numbers % 1 > 0).any() else _FIRST_PLAIN_DATE
    if not filled.any() or (np.isfinite(numbers).mean() > 0.5 and np.nanmin(numbers) < first_date):
        return False
    moments = sample_moments(table.take(filled), column)
    return moments is not None and (moments.has_dates or not np.isfinite(numbers).any())


def holds_spelt_moments(table: Table, column: str) -> bool:
    """For a column of any name, in which a plain number or a name such as "Dock 7 AM" is no sign of a time."""
    cells = [cell for cell in table.texts(column) if cell]
    is_spelt = bool(cells) and all(re.match(r"\d+[-/:h]\d", cell) for cell in cells)
    return is_spelt and sample_moments(table, column) is not None


def _moments(table: Table, columns: list[str]) -> Moments:
    """One column may hold the dates, and another the times that go with them."""
    samples = {column: sample_moments(table.take(table.texts(column) != ""), column) for column in columns}
    dates = next((column for column, found in samples.items() if found and found.has_dates), None)
    column = next((column for column, found in samples.items() if found and found.has_times), dates or columns[0])
    moments = read_moments(table, column, dates=None if dates == column else dates)
    for name, read in ((dates, moments.days), (column, moments.minutes if moments.has_times else moments.days)):
        if name and (bad := (table.texts(name) != "") & np.isnan(read) & (name == dates or moments.has_times)).any():
            raise InputError(
                "In {file}, row {row}, “{field}” is “{value}”, unlike the other dates or times of that column. Write "
                "them all as 2025-03-03, 08:00 or 2025-03-03 08:00. Rows like this: {count:,}.",
                **table.fault(name, bad),
            )
    return moments


def _minutes(moments: Moments, days: Floats | float, whole_day: float) -> Floats:
    """`days` go with mere clock times, and `whole_day` is the minute that a mere date stands for."""
    clock = moments.minutes if moments.has_times else np.full(len(moments.days), np.nan)
    if moments.has_dates:
        return DAY_MINUTES * moments.days + np.nan_to_num(clock, nan=whole_day)
    return DAY_MINUTES * days + clock


def read_times(table: Table, ready_columns: list[str], due_columns: list[str], monitor: Monitor) -> Times:
    """A load is ready at the start of its date, and due at the end of it."""
    nothing = Moments(*np.full((3, len(table)), np.nan))
    ready, due = (_moments(table, columns) if columns else nothing for columns in (ready_columns, due_columns))
    ready_at = _minutes(ready, due.days if due.has_dates else 0.0, 0.0)
    due_at = _minutes(
        due, np.nan_to_num(ready.days, nan=np.nanmin(ready.days)) if ready.has_dates else 0.0, DAY_MINUTES
    )
    overnight = (due_at < ready_at) & (due_at + DAY_MINUTES > ready_at) & (not (ready.has_dates and due.has_dates))
    if overnight.any():
        text = tr(
            "Shipments due at an earlier hour than they are ready were taken to pass midnight: {count:,}.",
            count=int(overnight.sum()),
        )
        monitor.warn(text)
        ready_at -= DAY_MINUTES * overnight * due.has_dates
        due_at += DAY_MINUTES * overnight * (not due.has_dates)
    # With no ready times at all, loads are at hand from the start of the first day.
    earliest = np.nanmin(ready_at) if ready_columns else (np.nanmin(due_at) - 1) // DAY_MINUTES * DAY_MINUTES
    has_dates = ready.has_dates or due.has_dates
    return Times(np.nan_to_num(ready_at, nan=earliest), due_at, has_dates, ready.has_times or due.has_times)
