"""On which days a feed's services run. Days are ordinals, and services are positions in `Services.ids`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.errors import InputError
from ..tables import Table
from ..tables.times import day_number
from .feed import Feed, column
from .flaws import Flaws

_WEEKDAYS = ("sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday")  # by ordinal modulo 7


@dataclass(frozen=True)
class Services:
    ids: Any
    weekdays: Flags  # by service and weekday
    first: Integers
    last: Integers
    exceptions: pd.DataFrame  # service, day, runs
    flaws: Flaws = field(default_factory=Flaws)  # the feed's bad rows so far

    def running(self, day: int) -> Flags:
        runs = self.weekdays[:, day % 7] & (self.first <= day) & (day <= self.last)
        that_day = self.exceptions["day"].to_numpy() == day
        runs[self.exceptions["service"].to_numpy()[that_day]] = self.exceptions["runs"].to_numpy()[that_day]
        return runs

    def distinct_days(self) -> Integers:
        """Days that between them show every set of services that ever runs together."""
        changes = np.unique(np.concatenate([self.first, self.last + 1, self.exceptions["day"] + 1]))
        return np.unique(changes[:, None] + np.arange(-1, 7))

    def trips_by_day(self, trips: Floats) -> pd.Series:
        """From the number of trips of each service, those of each day that has any."""
        service, day, runs = (self.exceptions[name].to_numpy() for name in ("service", "day", "runs"))
        days = np.arange(max(self.last.max(), day.max(initial=0)) + 2)
        total = np.zeros(len(days))
        for weekday in range(7):
            weights = trips * self.weekdays[:, weekday]
            steps = np.bincount(self.first, weights, len(days)) - np.bincount(self.last + 1, weights, len(days))
            total[weekday::7] = steps.cumsum()[weekday::7]
        usual = self.weekdays[service, day % 7] & (self.first[service] <= day) & (day <= self.last[service])
        total += np.bincount(day, trips[service] * (runs.astype(int) - usual), len(days))
        return pd.Series(total, days)[total > 0]


def _days_or_nan(table: Table, name: str) -> Floats:
    codes, cells = pd.factorize(table.texts(column(table, name)))
    dashed = (re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", cell) for cell in cells)
    return np.array([day_number(cell, day_first=True) if cell[:4].isdigit() else np.nan for cell in dashed])[codes]


def _days(table: Table, name: str) -> Integers:
    days = _days_or_nan(table, name)
    if np.isnan(days).any():
        raise InputError(
            "In {file}, row {row}, “{field}” is “{value}”, which is not a date. Write it as 20241231.",
            **table.fault(column(table, name), np.isnan(days)),
        )
    return days.astype(np.int64)


def _switch(table: Table, name: str, on: str, off: str) -> Flags:
    cells = table.texts(column(table, name))
    if (bad := (cells != on) & (cells != off)).any():
        raise InputError(
            "In {file}, row {row}, “{field}” is “{value}”. Write {on} where the service runs, and {off} where not.",
            on=on,
            off=off,
            **table.fault(column(table, name), bad),
        )
    return cells == on


def _sound_rows(table: Table, dates: Sequence[str], switches: Sequence[str], off: str, flaws: Flaws) -> Flags:
    """The others are refused later, if a chosen trip has their service."""

    def refuse(rows: Table) -> None:
        for name in dates:
            _days(rows, name)
        for name in switches:
            _switch(rows, name, "1", off)

    dated = [np.isfinite(_days_or_nan(table, name)) for name in dates]
    switched = [np.isin(table.texts(column(table, name)), ("1", off)) for name in switches]
    sound = np.all([*dated, *switched], axis=0)
    flaws.note(table, ~sound, refuse, service_id=table.texts(column(table, "service_id")))
    if not sound.any():
        refuse(table)
    return sound


def read_services(feed: Feed) -> Services:
    weekly = feed.optional_table("calendar.txt")
    dated = feed.optional_table("calendar_dates.txt")
    if weekly is None and dated is None:
        raise InputError(
            "{file} has neither calendar.txt nor calendar_dates.txt, so its days of service are unknown. Download or "
            "export it again.",
            file=feed.path.name,
        )
    flaws = Flaws()
    weekly = weekly and flaws.without_repeats(weekly, "service_id")
    dated = dated and flaws.without_repeats(dated, "service_id", "date")
    names = [table.texts(column(table, "service_id")) for table in (weekly, dated) if table]
    codes, ids = pd.factorize(np.concatenate(names))
    weekdays = np.zeros((len(ids), 7), np.bool_)
    (first, last) = np.ones((2, len(ids)), np.int64)
    rows, excepted = np.split(codes, [len(weekly or ())])
    if weekly:
        sound = _sound_rows(weekly, ("start_date", "end_date"), _WEEKDAYS, "0", flaws)
        rows = rows[sound]
        weekly = weekly.take(sound)
        first[rows] = _days(weekly, "start_date")
        last[rows] = _days(weekly, "end_date")
        weekdays[rows] = np.column_stack([_switch(weekly, name, "1", "0") for name in _WEEKDAYS])
        weekdays[last < first] = False
        last = np.maximum(first, last)
    if dated:
        sound = _sound_rows(dated, ("date",), ("exception_type",), "2", flaws)
        excepted = excepted[sound]
        dated = dated.take(sound)
    exceptions = {
        "service": excepted,
        "day": _days(dated, "date") if dated else np.zeros(0, np.int64),
        "runs": _switch(dated, "exception_type", "1", "2") if dated else np.zeros(0, np.bool_),
    }
    return Services(ids, weekdays, first, last, pd.DataFrame(exceptions), flaws)
