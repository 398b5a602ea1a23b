"""The one reader of dates and times of day, however they are written. docs/points.md lists the forms."""

import re
from typing import Any, NamedTuple

import numpy as np

from ...solvers.arrays import Floats, Integers
from ...solvers.errors import InputError
from ..catalogue.folding import fold
from ..catalogue.language import tr
from .clock.counting import Numbers, UnclearHoursError, counted_stamps, dotted_clocks
from .clock.stamps import DAY_MINUTES, EPOCH_DAY, Stamps, spelt_stamps
from .clock.zones import named_zone, zone_offsets
from .table import Table

_UTC_HEADING = re.compile(r"(?<![a-z])(utc|gmt)(?![a-z]| ?[-+]\d)")
_DOTTED_SHAPES = ("0.00.00", "00.00.00")


class Moments(NamedTuple):
    """An entry for each row, on the city's own clock, and NaN for what the row does not tell."""

    days: Floats  # counted as `datetime.date.toordinal` does
    minutes: Floats  # after midnight; a timetable's go on past 24 hours; of a band, its start
    until: Floats  # where a band such as 18h às 24h ends

    @property
    def has_dates(self) -> bool:
        return bool(np.isfinite(self.days).any())

    @property
    def has_times(self) -> bool:
        """Layers and databases give a mere date the time 00:00, so a column with no other time has none."""
        known = self.minutes[np.isfinite(self.minutes)]
        return bool(known.any() or (known.size and not self.has_dates))

    @property
    def at(self) -> Any:
        """As `datetime64[s]`. A row is NaT without a date, or without a time where the other rows have one."""
        seconds = (self.days - EPOCH_DAY) * 86_400 + (np.round(60 * self.minutes) if self.has_times else 0)
        moments = np.nan_to_num(seconds).astype(np.int64).astype("datetime64[s]")
        moments[np.isnan(seconds)] = np.datetime64("NaT")
        return moments


def _one_cell(text: str) -> Stamps:
    return spelt_stamps([text])[0]


def clock_minutes(text: str) -> float:
    """Minutes after midnight in text such as 7:30, 07h30 or 2024-05-01 7:30 pm. NaN for a band or a plain number."""
    stamps = _one_cell(text)
    return float(stamps.minutes[0]) if np.isnan(stamps.until[0]) else np.nan


def day_number(text: str, *, day_first: bool) -> float:
    """The days since the year 1 of a text that holds a date; else NaN."""
    stamps = _one_cell(text)
    return float((stamps.day_first if day_first else stamps.month_first)[0])


def _read_numbers(stamps: Stamps, cells: Any, by_shape: dict[str, Integers]) -> None:
    if not by_shape:
        return
    rows = np.concatenate(list(by_shape.values()))
    counts = [len(positions) for positions in by_shape.values()]
    widths = np.repeat([len(re.split("[.,]", shape)[0]) for shape in by_shape], counts)
    decimals = np.repeat([len(re.split("[.,]", shape + ".")[1]) for shape in by_shape], counts)
    values = np.array([float(cell.replace(",", ".")) for cell in cells[rows]])
    if np.isfinite(np.fmax(stamps.minutes, np.fmax(stamps.day_first, stamps.month_first))).sum() >= len(rows):
        # Among cells such as 13:15, a bare 0 or 99 stands for "unknown".
        telling = (widths > 2) | (decimals > 0)
        rows, values, widths, decimals = (array[telling] for array in (rows, values, widths, decimals))
    for whole, part in zip(stamps, counted_stamps(Numbers(values, widths, decimals))):
        whole[rows] = part


def _read_dotted(stamps: Stamps, cells: Any, rows: Integers) -> None:
    """Cells such as 13.15.00 are times where more of them fit a clock than a calendar."""
    minutes = dotted_clocks(list(cells[rows]))
    if np.isfinite(minutes).sum() > max(np.isfinite(days[rows]).sum() for days in stamps[:2]):
        stamps.minutes[rows] = minutes
        stamps.day_first[rows] = stamps.month_first[rows] = np.nan


def _column_stamps(table: Table, column: str) -> Stamps:
    cells = table.texts(column)
    stamps, unclear = spelt_stamps(cells)
    if dotted := [unclear[shape] for shape in _DOTTED_SHAPES if shape in unclear]:
        _read_dotted(stamps, cells, np.concatenate(dotted))
    numbers = {shape: rows for shape, rows in unclear.items() if re.fullmatch(r"0{1,19}([.,]0+)?", shape)}
    try:
        _read_numbers(stamps, cells, numbers)
    except UnclearHoursError:
        raise InputError(
            "In {file}, row {row}, “{field}” is {value}, which may be hours and minutes or decimal hours. Write the "
            "times as 07:30.",
            **table.fault(column, np.array([bool(re.search(r"[.,]5$", cell)) for cell in cells])),
        ) from None
    if _UTC_HEADING.search(fold(column)):
        stamps.offset[np.isnan(stamps.offset) & np.isfinite(stamps.minutes)] = 0
    return stamps


def _span(days: Floats) -> float:
    return float(np.nanmax(days) - np.nanmin(days))


def _settled_days(table: Table, column: str, stamps: Stamps, *, strict: bool) -> Floats:
    """Whether the day or the month comes first is shown by any row with a day past the 12th.

    A column that does not show it follows those of the table that were read before.
    """
    one = stamps.day_first
    other = stamps.month_first
    if np.array_equal(one, other, equal_nan=True):
        return one
    if np.isnan(one).sum() != np.isnan(other).sum():
        table.reading.day_first = bool(np.isnan(one).sum() < np.isnan(other).sum())
        return one if table.reading.day_first else other
    if table.reading.day_first is not None and not strict:
        return one if table.reading.day_first else other
    if (is_mixed := np.isnan(one) != np.isnan(other)).any():
        raise InputError(
            "In {file}, row {row}, “{field}” is {value}, and as many rows put the day first as the month. Write the "
            "dates as 2024-12-31.",
            **table.fault(column, is_mixed),
        )
    in_doubt = np.nan_to_num(one) != np.nan_to_num(other)
    fault = table.fault(column, in_doubt)
    if strict:
        raise InputError(
            "In {file}, row {row}, “{field}” is {value}, and no row shows whether the day or the month comes first. "
            "Write the dates as 2024-12-31.",
            **fault,
        )
    days = min(one, other, key=_span)  # a record covers days in a row, and not the same few days of each month
    table.reading.day_first = days is one
    taken = np.datetime64(int(days[np.argmax(in_doubt)]) - EPOCH_DAY, "D")
    table.reading.warn(
        tr(
            "No row of {file} shows whether the day or the month comes first in “{field}”, so {value} was read as "
            "{date}. If that is wrong, write the dates as 2024-12-31.",
            **fault,
            date=str(taken),
        )
    )
    return days


def _on_local_clock(table: Table, column: str, stamps: Stamps, days: Floats) -> Moments:
    marked = np.isfinite(stamps.offset + stamps.minutes)
    moments = Moments(days, stamps.minutes, stamps.until)
    if not (marked.any() and moments.has_times):
        return moments
    if table.reading.time_zone is None:
        # Where other offsets or names stand beside it, +00:00 is the winter time of London or Lisbon.
        if not (stamps.offset[marked].any() or stamps.in_named_zone.any()):
            table.reading.warn(
                tr(
                    "The times in “{field}” of {file} are marked as UTC, and were taken as written. If they are not "
                    "the city's own clock, give its zone with {option:time_zone}.",
                    field=column,
                    file=table.file,
                )
            )
        return moments
    zone = named_zone(table.reading.time_zone)
    if zone.utcoffset(None) is None and np.isnan(days[marked]).all():
        raise InputError(
            "The times in “{field}” of {file} have no dates, so summer time is unknown. Give {option:time_zone} as "
            "an offset, such as UTC-3.",
            field=column,
            file=table.file,
        )
    utc = (np.nan_to_num(days) * DAY_MINUTES + stamps.minutes - stamps.offset)[marked]
    moved = stamps.minutes[marked] - stamps.offset[marked] + zone_offsets(zone, utc)
    moments = Moments(days.copy(), stamps.minutes.copy(), stamps.until)
    moments.days[marked] += moved // DAY_MINUTES
    moments.minutes[marked] = moved % DAY_MINUTES
    return moments


def read_moments(table: Table, column: str, *, dates: str | None = None, strict: bool = False) -> Moments:
    """The dates and times of a column. `dates` names another column, with the dates that go with these times.

    Where no row shows whether the day or the month comes first, the dates are read so that they lie closest
    together, with a warning. With `strict` they are refused.
    """
    stamps = _column_stamps(table, column)
    dated = _column_stamps(table, dates) if dates else stamps
    return _on_local_clock(table, column, stamps, _settled_days(table, dates or column, dated, strict=strict))


def read_clocks(table: Table, column: str) -> Moments:
    """As `read_moments`, for a caller that needs no dates and so need not hear of doubts about them."""
    stamps = _column_stamps(table, column)
    if table.reading.time_zone and np.isfinite(stamps.offset).any():
        return _on_local_clock(table, column, stamps, _settled_days(table, column, stamps, strict=False))
    return _on_local_clock(table, column, stamps, np.fmax(stamps.day_first, stamps.month_first))


def day_minutes(table: Table, column: str) -> Floats:
    """Each row's time of day in minutes, or NaN."""
    return read_clocks(table, column).minutes


def day_numbers(table: Table, column: str) -> Floats:
    """Each row's date as `day_number` gives it. A column that could be day first or month first is refused."""
    stamps = _column_stamps(table, column)
    return _on_local_clock(table, column, stamps, _settled_days(table, column, stamps, strict=True)).days
