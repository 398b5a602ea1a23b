"""Dates and times that are written as plain numbers. Only a whole column shows what its numbers count."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....solvers.arrays import Flags, Floats
from .stamps import DAY_MINUTES, EPOCH_DAY, Stamps, calendar_days, clock_face, empty_stamps

SERIAL_DAY = 693_594  # 1899-12-30, from which spreadsheets count

_SERIALS = (20_000, 60_000)  # 1954 to 2064
_YEARS = (1950, 2100)
_EPOCH_SECONDS = (3e8, 4.2e9)  # 1979 to 2103
_LAST_HOUR = 30  # a timetable's day ends by six in the next morning
_NEARLY_ALL = 0.9  # a reading must suit this share of the numbers; the rest are codes for "unknown", or slips
_TELLING_CELLS = 20  # so many decimal hours would hardly all end in .5 or less


class Numbers(NamedTuple):
    values: Floats
    widths: Floats  # digits before the decimal mark, with any leading zeros
    decimals: Floats  # digits after it


class UnclearHoursError(ValueError):
    """7.5 may be half past seven, or 7.50 that lost its zero in a spreadsheet."""


def _nearly_all(suited: Flags) -> bool:
    return bool(suited.sum() >= _NEARLY_ALL * len(suited))


def _mostly(suited: Flags) -> bool:
    return bool(2 * suited.sum() > len(suited))


def _stamps(days: Floats | None, minutes: Floats | None) -> Stamps:
    stamps = empty_stamps(len(minutes if days is None else days))  # type: ignore[arg-type]
    if days is not None:
        stamps.day_first[:] = stamps.month_first[:] = days
    if minutes is not None:
        stamps.minutes[:] = minutes
    return stamps


def _packed_clock(hhmmss: Floats) -> Floats:
    minutes = clock_face(hhmmss // 10_000, hhmmss // 100 % 100, hhmmss % 100)
    return np.where(minutes < 60 * _LAST_HOUR, minutes, np.nan)


def _packed_dates(numbers: Numbers) -> Stamps | None:
    """20240301, perhaps followed by the hour, the minute and the second."""
    packed = numbers.values * 10 ** (14 - np.minimum(numbers.widths, 14))
    year = packed // 1e10
    days = calendar_days(year, packed // 1e8 % 100, packed // 1e6 % 100)
    minutes = _packed_clock(packed % 1e6)
    suited = np.isin(numbers.widths, (8, 10, 12, 14)) & (year >= _YEARS[0]) & (year <= _YEARS[1])
    suited &= np.isfinite(days + minutes)
    if not _mostly(suited):
        return None
    return _stamps(np.where(suited, days, np.nan), np.where(suited & (numbers.widths > 8), minutes, np.nan))


def _epoch_times(numbers: Numbers) -> Stamps | None:
    """Seconds since 1970 in UTC, or thousandths, millionths or billionths of them."""
    for per_second in (1, 1e3, 1e6, 1e9):
        seconds = numbers.values / per_second
        suited = (seconds >= _EPOCH_SECONDS[0]) & (seconds <= _EPOCH_SECONDS[1])
        if _mostly(suited):
            days, minutes = np.divmod(np.where(suited, seconds, np.nan) / 60, DAY_MINUTES)
            return _stamps(days + EPOCH_DAY, minutes)._replace(offset=np.where(suited, 0.0, np.nan))
    return None


def _serial_dates(numbers: Numbers) -> Stamps | None:
    """A spreadsheet's days since 1900, with the time of day as the fraction."""
    suited = (numbers.values >= _SERIALS[0]) & (numbers.values <= _SERIALS[1]) & (numbers.widths == 5)
    if not _nearly_all(suited):
        return None
    days, seconds = np.divmod(np.round(np.where(suited, numbers.values, np.nan) * 86_400), 86_400)
    return _stamps(days + SERIAL_DAY, seconds / 60 if np.nansum(seconds) else None)


def _day_fractions(numbers: Numbers) -> Stamps | None:
    """A spreadsheet's time of day, in a cell that lost its format."""
    suited = numbers.values < _LAST_HOUR / 24
    if not (_nearly_all(suited) and (numbers.values[suited] % 1).any()):
        return None
    return _stamps(None, np.where(suited, np.round(numbers.values * 86_400) / 60, np.nan))


def _hours_with_fractions(numbers: Numbers) -> Stamps | None:
    """13.15 as a quarter past one; but decimal hours where fractions such as 13.75 show them."""
    hours, fraction = np.divmod(numbers.values, 1)
    suited = hours < _LAST_HOUR
    if not (_nearly_all(suited) and fraction.any()):
        return None
    hundredths = np.round(100 * fraction, 6)
    if not _nearly_all(((hundredths < 60) & (hundredths % 1 == 0))[fraction > 0]):
        return _stamps(None, np.where(suited, np.round(numbers.values * 3600) / 60, np.nan))
    in_tenths = numbers.decimals[fraction > 0] == 1
    few_tenths = in_tenths.all() and len(in_tenths) < _TELLING_CELLS and 50 in hundredths
    if few_tenths or (np.isin(hundredths, (0, 25, 50)).all() and in_tenths.any()):
        raise UnclearHoursError
    return _stamps(None, _packed_clock(10_000 * hours + 100 * hundredths))


def _whole_clocks(numbers: Numbers) -> Stamps | None:
    """131500, 1315 or 13. A spreadsheet drops their leading zeros."""
    values = np.where(numbers.values % 1 == 0, numbers.values, np.nan)
    if _mostly(numbers.widths > 4):
        scale = 1
    elif (numbers.widths > 2).sum() > ((numbers.widths <= 2) & (values <= 24)).sum():
        scale = 100
    else:
        return _stamps(None, np.where(values <= 24, 60 * values, np.nan))
    minutes = _packed_clock(values * scale)
    # Minutes or seconds since midnight look alike, but four in ten of them are on no clock.
    in_range = values * scale < _LAST_HOUR * 10_000
    return _stamps(None, minutes) if _mostly(in_range) and _nearly_all(np.isfinite(minutes[in_range])) else None


_READINGS: tuple[Callable[[Numbers], Stamps | None], ...] = (
    _packed_dates,
    _epoch_times,
    _serial_dates,
    _day_fractions,
    _hours_with_fractions,
    _whole_clocks,
)


def counted_stamps(numbers: Numbers) -> Stamps:
    """The first reading that suits the numbers. They tell nothing if none does."""
    readings = (read(numbers) for read in _READINGS)
    return next((stamps for stamps in readings if stamps is not None), empty_stamps(len(numbers.values)))


def dotted_clocks(cells: list[str]) -> Floats:
    """Minutes after midnight of cells such as 13.15.00."""
    return _packed_clock(np.array([float(cell.replace(".", "")) for cell in cells]))
