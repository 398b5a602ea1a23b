"""How often calls come: as given, as fitted to a dispatch log, or as the incidents' dates tell."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...solvers.arrays import Flags, Floats
from ...solvers.errors import InputError
from ...solvers.response import WEEK_HOURS
from ..catalogue.language import tr
from ..catalogue.rosters import DAY_HOURS
from ..catalogue.shifts import Shift
from ..entry.monitor import Monitor
from ..tables.times import Moments
from ..tables.weekly import week_hours, weekly_rates

_DAY_MINUTES = 1440
_GOLDEN = 0.6180339887  # its multiples spread evenly over a day
_FEWEST_INCIDENTS = 30  # with fewer, chance alone moves the rate by over a third
_PART_DAY_INCIDENTS = 100  # among so many, a quarter of the day with none is no chance
_PURE = 0.9  # of the incidents, in the shift that most others of their hour are in


class Rate(NamedTuple):
    per_hour: float
    week: Floats | None = None  # how it varies over the hours of a week, where that is known
    source: str = ""
    hours_a_day: int = DAY_HOURS  # fewer where the incidents are of a part of the day, as of the nights alone


def event_minutes(moments: Moments) -> Floats:
    """Since day 0, and NaN without a date. Events with no time of day are spread over their day."""
    spread = np.arange(len(moments.days)) * _GOLDEN % 1 * _DAY_MINUTES
    timed = np.isfinite(moments.minutes) & moments.has_times
    return moments.days * _DAY_MINUTES + np.where(timed, moments.minutes, spread)


def week_shape(moments: Moments | None) -> Floats | None:
    """How the incidents fall over the week. None where they have no times of day."""
    if moments is None or not moments.has_times:
        return None
    timed = np.isfinite(moments.minutes)
    minutes = event_minutes(moments)[timed]
    if np.isfinite(minutes).sum() > len(minutes) / 2:
        return weekly_rates(minutes[np.isfinite(minutes)]).week
    hours = (moments.minutes[timed] // 60).astype(np.int64) % DAY_HOURS
    return np.tile(np.bincount(hours, minlength=DAY_HOURS), 7).astype(np.float64)


def _check_span(moments: Moments | None, file: str) -> Moments:
    if moments is None or not moments.has_dates:
        raise InputError(
            "The incidents of {file} have no dates, so their rate is unknown. Give it with {option:calls_per_hour}, "
            "or name their dates with {option:date_field}.",
            file=file,
        )
    if len(pd.Series(moments.at).dropna().unique()) < 2:
        raise InputError(
            "The incidents of {file} span no time: all have the same date. Give the rate with "
            "{option:calls_per_hour}, or use incidents from a longer period.",
            file=file,
        )
    return moments


def _hours_a_day(moments: Moments, recorded_hours: int) -> int:
    if not moments.has_times or len(moments.minutes) < _PART_DAY_INCIDENTS or recorded_hours <= DAY_HOURS:
        return DAY_HOURS
    if np.nansum(moments.minutes % 180) == 0 or np.isfinite(moments.until).any():  # bands, given by their starts
        return DAY_HOURS
    hours = len(np.unique(moments.minutes[np.isfinite(moments.minutes)] // 60 % DAY_HOURS))
    return hours if hours <= DAY_HOURS * 3 // 4 else DAY_HOURS


def dated_rate(moments: Moments | None, file: str, monitor: Monitor) -> Rate:
    """Incidents with no date happened too, and count. Those with a date far from all others do not."""
    moments = _check_span(moments, file)
    minutes = event_minutes(moments)
    rates = weekly_rates(minutes[np.isfinite(minutes)])
    strays = int((~rates.inside).sum())
    count = len(minutes) - strays
    if strays:
        text = tr(
            "{count:,} incident of {file} has a date far from the others, and does not count towards the rate.",
            "{count:,} incidents of {file} have dates far from the others, and do not count towards the rate.",
            count=strays,
            file=file,
        )
        monitor.warn(text)
    if count < _FEWEST_INCIDENTS or len(rates.hours) < DAY_HOURS:
        monitor.warn(
            tr("So few incidents, or so short a period, give only a rough rate. Give {option:calls_per_hour}.")
        )
    hours_a_day = _hours_a_day(moments, len(rates.hours))
    days = len(rates.hours) / DAY_HOURS
    source = tr(
        "The rate is taken from the dates of the incidents: {count:,} in {days:,.1f} days.", count=count, days=days
    )
    if hours_a_day < DAY_HOURS:
        source += " " + tr("They fall in {hours} of the day's 24 hours, and only those count.", hours=hours_a_day)
    return Rate(count / len(rates.hours), week_shape(moments), source, hours_a_day)


def _hour_cells(moments: Moments) -> Floats:
    """Each row's hour of the week, as far as the rows tell one."""
    days = moments.days if moments.has_dates else np.ones(len(moments.days))
    return week_hours(days * DAY_HOURS + (moments.minutes // 60 if moments.has_times else 0.0))


def _named_shares(rows: dict[Shift, Flags], moments: Moments | None) -> list[float] | None:
    """Each hour goes to the shift that has most of its incidents. None if shifts do not keep to hours."""
    if moments is None:
        return None
    cells = _hour_cells(moments)
    known = np.isfinite(cells)
    shifts = [*rows.values(), ~np.any(list(rows.values()), axis=0)]
    counts = np.array([np.bincount(cells[own & known].astype(np.int64), minlength=WEEK_HOURS) for own in shifts])
    if not known.any() or counts.max(axis=0).sum() < _PURE * counts.sum():
        return None
    period = WEEK_HOURS if moments.has_dates else DAY_HOURS
    owner = pd.Series(counts.argmax(axis=0)).where(counts.any(axis=0))[:period].ffill().bfill()
    shares = [float((owner == index).mean()) for index in range(len(rows))]
    return shares if all(shares) else None


def time_shares(rows: dict[Shift, Flags], moments: Moments | None, monitor: Monitor) -> dict[Shift, float]:
    """The share of the week that each shift lasts."""
    if all(shift.hours for shift in rows):
        lengths = [(shift.hours[1] - shift.hours[0]) % DAY_HOURS for shift in rows if shift.hours]
        return {shift: (length or DAY_HOURS) / DAY_HOURS for shift, length in zip(rows, lengths)}
    if shares := _named_shares(rows, moments):
        return dict(zip(rows, shares))
    monitor.warn(
        tr(
            "The hours of the shifts are unknown, so the day is taken to be shared equally among them. If it is not, "
            "give their hours with {option:shifts}."
        )
    )
    return dict.fromkeys(rows, 1 / len(rows))
