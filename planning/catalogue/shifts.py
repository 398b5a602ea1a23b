"""Shifts as text: `6-18: car=10,foot=4; 18-6: car=6`, or `morning; night: car=6`."""

from __future__ import annotations

import re
from typing import NamedTuple

from .fleet import UnitGroup, parse_fleet
from .language import tr

MOST_SHIFTS = 12

_CLOCK = r"(\d{1,2})(?:[:h](\d\d)?)?"


class Shift(NamedTuple):
    name: str
    hours: tuple[float, float] | None  # from, and up to; None where the name is a value of the incidents' field
    fleet: tuple[UnitGroup, ...] | None  # None for the usual fleet


def _hours(name: str) -> tuple[float, float] | None:
    if not (match := re.fullmatch(rf"{_CLOCK}\s*[-–]\s*{_CLOCK}", name)):
        return None
    start_hour, start_minute, end_hour, end_minute = (int(part or 0) for part in match.groups())
    start = start_hour + start_minute / 60
    end = end_hour + end_minute / 60
    if max(start, end) > 24 or max(start_minute, end_minute) > 59:
        raise ValueError(
            tr("The shift “{name}” has hours that are not on the clock. Write them as in 22-6.", name=name)
        )
    return start % 24, end % 24


def parse_shifts(text: str) -> tuple[Shift, ...]:
    shifts = []
    for entry in filter(str.strip, text.split(";")):
        name = entry.strip()
        fleet = None
        if "=" in entry:
            name = entry.partition("=")[0].rpartition(":")[0]
            fleet = parse_fleet(entry[len(name) + 1 :])
            name = name.strip()
        shifts.append(Shift(name, _hours(name), fleet))
    names = {shift.name.casefold() for shift in shifts}
    if "" in names or len(names) < len(shifts) or not 1 <= len(shifts) <= MOST_SHIFTS:
        raise ValueError(
            tr("Give 1 to {most} different shifts, as in 6-18: car=10,foot=4; 18-6: car=6.", most=MOST_SHIFTS)
        )
    return tuple(shifts)
