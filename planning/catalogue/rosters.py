"""The shifts that a roster may use, as text: lengths such as `8,12`, and start times such as `6,14,22`."""

from __future__ import annotations

import re

from .language import tr
from .shifts import Shift, parse_shifts

DAY_HOURS = 24


def _whole_hours(text: str, least: int) -> tuple[int, ...]:
    matches = [re.fullmatch(r"(\d{1,2})(?::00|h|h00)?", part) for part in re.split(r"[,;\s]+", text.strip(",; "))]
    hours = {int(match[1]) if match else -1 for match in matches}
    if not all(least <= hour <= DAY_HOURS for hour in hours):
        raise ValueError(
            tr(
                "Give whole hours from {least} to 24, with commas between them, and not “{text}”.",
                least=least,
                text=text,
            )
        )
    return tuple(sorted(hours))


def parse_lengths(text: str) -> tuple[int, ...]:
    return _whole_hours(text, 1)


def parse_starts(text: str) -> tuple[int, ...]:
    return tuple(sorted({hour % DAY_HOURS for hour in _whole_hours(text, 0)}))


def parse_roster(text: str) -> tuple[Shift, ...]:
    """Shifts that each have hours and a fleet."""
    shifts = parse_shifts(text)
    if not all(shift.hours and shift.fleet for shift in shifts):
        raise ValueError(tr("Give each shift its hours and its fleet, as in 6-18: car=10; 18-6: car=6."))
    return shifts


def hours_left_out(starts: tuple[int, ...], lengths: tuple[int, ...]) -> list[int]:
    """The hours of the day in which no such shift is on duty."""
    supplied = {(start + hour) % DAY_HOURS for start in starts for hour in range(max(lengths))}
    return [hour for hour in range(DAY_HOURS) if hour not in supplied]
