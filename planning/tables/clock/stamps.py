"""The dates and times that cells spell, before anything is known of the column as a whole."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ....solvers.arrays import Flags, Floats, Integers
from .spelling import Spelling, spelling_of

DAY_MINUTES = 1440
EPOCH_DAY = 719_163  # 1970-01-01, counted from the year 1 as `datetime.date.toordinal` does

_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_LAST_SHORT_YEAR = 68  # as in POSIX, 69 is 1969
_FARTHEST_ZONE_HOURS = 14

Parts = dict[str, Any]


class Stamps(NamedTuple):
    """An entry for each cell, and NaN for what it does not tell."""

    day_first: Floats  # the day's number, if 01/02 is the first of February
    month_first: Floats  # and if it is the second of January
    minutes: Floats  # after midnight; a timetable's go on past 24 hours
    until: Floats  # where a band such as 18h às 24h ends
    offset: Floats  # minutes ahead of UTC
    in_named_zone: Flags  # such as EST, which is some place's own clock


def empty_stamps(count: int) -> Stamps:
    day_first, month_first, minutes, until, offset = np.full((5, count), np.nan)
    return Stamps(day_first, month_first, minutes, until, offset, np.zeros(count, np.bool_))


def calendar_days(year: Floats, month: Floats, day: Floats) -> Floats:
    """Day numbers, and NaN where the calendar has no such day."""
    known = (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(known, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("datetime64[M]")
    first, following = (start.astype("datetime64[D]").astype(np.int64) for start in (months, months + 1))
    return np.where(known & (day <= following - first), first + day - 1 + EPOCH_DAY, np.nan)


def clock_face(hour: Floats, minute: Floats, seconds: Floats) -> Floats:
    """Minutes after midnight, and NaN where a clock has no such minute or second."""
    return np.where((minute < 60) & (seconds < 61), 60 * hour + minute + seconds / 60, np.nan)


def _days(parts: Parts, spelling: Spelling) -> tuple[Floats, Floats]:
    year = parts["year"]
    if len(spelling.places["year"]) == 2:
        year = year + np.where(year <= _LAST_SHORT_YEAR, 2000, 1900)
    if "first" in parts:
        first, second = (parts[name] for name in ("first", "second"))
        return calendar_days(year, second, first), calendar_days(year, first, second)
    days = calendar_days(year, parts["month"], parts["day"])
    return days, days


def _minutes(parts: Parts, prefix: str) -> Floats:
    hour = parts[prefix + "hour"]
    if prefix + "half" in parts:
        afternoon = parts[prefix + "half"] > 0
        if parts[prefix + "night"].any():
            afternoon = (hour >= 6) & (hour != 12)
        # Some systems write 13:15 PM, which is clear. 13:15 AM is not.
        hour = np.where(hour <= 12, hour % 12 + 12 * afternoon, np.where(afternoon, hour, np.nan))
    seconds = parts.get(prefix + "seconds", 0) + parts.get(prefix + "fraction", 0)
    return clock_face(hour, parts.get(prefix + "minute", 0), seconds)


def _band(parts: Parts) -> tuple[Floats, Floats]:
    start = _minutes(parts, "")
    end = _minutes(parts, "end_")
    if "end_half" in parts and "half" not in parts:  # 2-4 pm starts in the afternoon, and 10-2 pm in the morning
        start = (end - ((end - start) % 720 + 720 * ((end - start) % 720 == 0))) % DAY_MINUTES
    on_clock = (start <= DAY_MINUTES) & (end <= DAY_MINUTES)
    return np.where(on_clock, start, np.nan), np.where(on_clock, end, np.nan)


def _fill(stamps: Stamps, rows: Integers, parts: Parts, spelling: Spelling) -> None:
    if "year" in parts:
        stamps.day_first[rows], stamps.month_first[rows] = _days(parts, spelling)
    if "end_hour" in parts:
        stamps.minutes[rows], stamps.until[rows] = _band(parts)
    elif "hour" in parts:
        stamps.minutes[rows] = _minutes(parts, "")
    if "zone_sign" in parts:
        hours = parts.get("zone_hour", 0)
        offset = parts["zone_sign"] * (60 * hours + parts.get("zone_minute", 0))
        stamps.offset[rows] = np.where(hours <= _FARTHEST_ZONE_HOURS, offset, np.nan)
    stamps.in_named_zone[rows] = "zone_named" in parts


def _parts(spelling: Spelling, digits: Any) -> Parts:
    """`digits` has a row for each cell of one shape."""
    parts = {name: np.full(len(digits), float(value)) for name, value in spelling.fixed.items()}
    for name, places in spelling.places.items():
        worth = 10.0 ** np.arange(len(places))[::-1]
        if name.endswith("fraction"):
            worth /= 10.0 ** len(places)
        parts[name] = (digits[:, places.start : places.stop] * worth).sum(axis=1)
    return parts


def cells_by_shape(cells: Sequence[str]) -> Iterator[tuple[str, Integers, Any]]:
    """Each shape, with the positions of its cells and a row of digits for each of them."""
    text = "\n".join(cells)
    if text.count("\n") >= len(cells):
        text = "\n".join(cell.replace("\n", " ") for cell in cells)
    data = text.encode("utf-8", "replace")
    letters = np.frombuffer(data, np.uint8)
    starts = np.append(0, np.flatnonzero(letters == ord("\n")) + 1)
    codes, shapes = pd.factorize(np.array(data.translate(_ZEROS).split(b"\n")[: len(cells)], object))
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    for shape, rows in zip(shapes, groups):
        places = np.flatnonzero(np.frombuffer(shape, np.uint8) == ord("0"))
        digits = np.empty((len(rows), len(places)), np.uint8)
        for column, place in enumerate(places):
            digits[:, column] = letters[starts[rows] + place] - ord("0")
        yield shape.decode(), rows, digits


def spelt_stamps(cells: Sequence[str]) -> tuple[Stamps, dict[str, Integers]]:
    """What the cells spell, and by shape the positions of those that only their column can explain.

    Those are plain numbers, and cells such as 13.15.00, which may be a date or a time.
    """
    stamps = empty_stamps(len(cells))
    unclear = {}
    for shape, rows, digits in cells_by_shape(cells):
        if shape.startswith("0") and not shape.strip("0.,"):
            unclear[shape] = rows
        if shape.strip("0") not in ("", ".", ","):
            spelling = spelling_of(shape)
            _fill(stamps, rows, _parts(spelling, digits), spelling)
    return stamps, unclear
