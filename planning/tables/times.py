"""Times of day and dates as people write them."""

import datetime
import re

import numpy as np
import pandas as pd

from ...solvers.arrays import Floats
from ...solvers.errors import InputError
from .table import Table

_CLOCK = re.compile(
    r"(?:^|[\st])(\d{1,2})(?:[:h](\d\d)(?::(\d\d(?:\.\d+)?)|m|min)?|h|(?= ?[ap]\.? ?m))"
    r" ?(?:([ap])\.? ?m\.?)? ?(?:z|utc|[-+]\d\d(?::?\d\d)?)?$",
    re.ASCII,
)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?!\d)", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)(?!\d)", re.ASCII)


def clock_minutes(text: str) -> float:
    """Minutes after midnight in folded text such as 7:30, 07h30, 7:30 pm or 2024-05-01 19:30:00; else NaN."""
    match = _CLOCK.search(text[-60:])
    if not match:
        return np.nan
    hours, minutes, seconds = (float(part or 0) for part in match.groups()[:3])
    if minutes >= 60 or seconds >= 61 or (match[4] and hours > 12):
        return np.nan
    if match[4]:
        hours = hours % 12 + 12 * (match[4] == "p")
    return 60 * hours + minutes + seconds / 60


def day_minutes(table: Table, column: str) -> Floats:
    """Each row's time of day in minutes, or NaN. A column of whole numbers is hours, or HHMM if most are over 99."""
    codes, cells = pd.factorize(table.keys(column))
    minutes = np.array([clock_minutes(cell) for cell in cells])
    if np.isnan(minutes).all():
        whole = np.array([float(cell) if re.fullmatch(r"[0-9]{1,4}", cell) else np.nan for cell in cells])
        as_clock = np.where(whole % 100 < 60, whole // 100 * 60 + whole % 100, np.nan)
        minutes = as_clock if (whole >= 100).sum() > (whole <= 24).sum() else whole * 60
        minutes[minutes > 24 * 60] = np.nan
    return minutes[codes]


def day_number(text: str, *, day_first: bool) -> float:
    """The days since the year 1 of a text that starts with a date; else NaN."""
    if match := _YEAR_FIRST.match(text):
        year, month, day = map(int, match.groups())
    elif match := _YEAR_LAST.match(text):
        month, day, year = map(int, match.groups())
        month, day, year = (day, month, year) if day_first else (month, day, year)
    else:
        return np.nan
    try:
        return datetime.date(year + 2000 * (year < 100), month, day).toordinal()
    except ValueError:
        return np.nan


def day_numbers(table: Table, column: str) -> Floats:
    """Each row's date as `day_number` gives it. A column that could be day first or month first is refused."""
    codes, cells = pd.factorize(table.keys(column))
    one, other = (np.array([day_number(cell, day_first=order) for cell in cells]) for order in (True, False))
    if np.isnan(one).sum() == np.isnan(other).sum() and not np.array_equal(one, other, equal_nan=True):
        raise InputError(
            "In {file}, row {row}, “{field}” is {value}, and no row shows whether the day or the month comes first. "
            "Write the dates as 2024-12-31.",
            **table.fault(column, (np.nan_to_num(one) != np.nan_to_num(other))[codes]),
        )
    return min(one, other, key=lambda days: np.isnan(days).sum())[codes]
