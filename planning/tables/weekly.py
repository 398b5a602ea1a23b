"""The hours that a record of events covers, and its rate in each hour of the week."""

from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.response.calls import WEEK_HOURS

_STRAY_LEVEL = 0.05  # of the usual rate: exports bring along a few old events that were closed late
_HOLE_DAYS = 3  # a longer silence is a hole in the record, and a shorter one may be a quiet weekend
_HOLE_GAPS = 15  # times the median gap between events, which chance exceeds once in 30,000 gaps
_STRAY_EVENTS = 10  # a stretch with fewer events than this, and a small share of all, is no part of the record
_CLEAR_EVIDENCE = 5.0  # the logarithm of the odds at which the start of a first day counts as unrecorded
_BALANCING_ROUNDS = 20


class Rates(NamedTuple):
    week: Floats  # events an hour, from Monday 00:00
    weekly: bool  # false where the record lacks some hour of the week, so that all days are alike
    hours: Integers  # those that the record covers, counted from the start of day 0
    inside: Flags  # by event; the others have stray dates

    @property
    def per_hour(self) -> float:
        return float(self.inside.sum() / len(self.hours))


def week_hours(hours: Integers) -> Integers:
    """From hours since the start of day 0, where day 1 is a Monday, as for `datetime.date.toordinal`."""
    return (hours - 24) % WEEK_HOURS


def _stretches(minutes: Floats) -> list[Integers]:
    """The hours of the events, in order, cut where the record has a hole. Stray events are left out."""
    minutes = np.sort(minutes)
    _, day, counts = np.unique(minutes // 1440, return_inverse=True, return_counts=True)
    minutes = minutes[counts[day] >= _STRAY_LEVEL * np.median(counts[day])]
    gaps = np.diff(minutes)
    hole = max(_HOLE_DAYS * 1440, _HOLE_GAPS * np.median(gaps[gaps > 0])) if gaps.any() else np.inf
    parts = np.split((minutes // 60).astype(np.int64), np.flatnonzero(gaps > hole) + 1)
    return [part for part in parts if len(part) >= min(_STRAY_EVENTS, _STRAY_LEVEL * len(minutes))] or parts


def _unrecorded(counts: Floats) -> int:
    """How many of the first hours are far emptier than the same hours of the following days."""
    edge = min(24, len(counts) - 24)
    if edge <= 0:
        return 0
    usual = np.array([counts[hour + 24 :: 24].mean() for hour in range(edge)])
    evidence = np.cumsum(counts[:edge] * np.log(_STRAY_LEVEL) + (1 - _STRAY_LEVEL) * usual)
    return int(evidence.argmax()) + 1 if evidence.max() > _CLEAR_EVIDENCE else 0


def _covered_hours(stretch: Integers) -> Integers:
    counts = np.bincount(stretch - stretch[0]).astype(np.float64)
    first = _unrecorded(counts)
    return stretch[0] + np.arange(first, len(counts) - _unrecorded(counts[first:][::-1]))


def _ratio(above: Floats, below: Floats, otherwise: float) -> Floats:
    return np.divide(above, below, out=np.full(above.shape, otherwise), where=below > 0)


def _days_times_hours(counts: Floats, seen: Floats) -> Floats:
    """The likeliest rates in which every weekday has the same shape, at a level of its own."""
    level = np.ones(7)
    for _ in range(_BALANCING_ROUNDS):
        shape = _ratio(counts.sum(axis=0), level @ seen, 0.0)
        level = _ratio(counts.sum(axis=1), seen @ shape, 0.0)
    return np.outer(level, shape)


def _smoothed(counts: Floats, seen: Floats) -> Floats:
    """Each hour keeps as much of its own count as stands out from chance (a gamma-Poisson estimate)."""
    usual = _days_times_hours(counts, seen)
    expected = usual * seen
    spread = max(((counts - expected) ** 2 - expected).sum() / (expected**2).sum(), 0.0)
    return usual * (1 + spread * counts) / (1 + spread * expected)


def weekly_rates(minutes: Floats) -> Rates:
    """`minutes` has a known moment for each of one or more events: its day's number times 1,440, plus its time."""
    hours = np.concatenate([_covered_hours(stretch) for stretch in _stretches(minutes)])
    own_hours = (minutes // 60).astype(np.int64)
    inside = np.isin(own_hours, hours)
    counts, seen = (
        np.bincount(week_hours(some), minlength=WEEK_HOURS).reshape(7, 24).astype(np.float64)
        for some in (own_hours[inside], hours)
    )
    if seen.all():
        return Rates(_smoothed(counts, seen).ravel(), True, hours, inside)
    day = _ratio(counts.sum(axis=0), seen.sum(axis=0), counts.sum() / seen.sum())
    return Rates(np.tile(day, 7), False, hours, inside)
