"""The times in each row of a log. A row is a run: one unit sent to one call, or all that is known of the call."""

from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Flags, Floats
from ...solvers.errors import InputError
from ..tables import Table
from ..tables.clock.stamps import DAY_MINUTES
from ..tables.dating import row_moments
from ..tables.times import Moments, read_moments
from .columns import STAGES, without

_LONGEST_CALL = 7 * DAY_MINUTES  # a later time is a slip, or a code for "never"
_LONGEST_RUN = DAY_MINUTES  # a unit that stays longer was never signed off
_FIXED_DAY_DISTANCE = 3650  # days; spreadsheets put a mere time on a day such as 1899-12-30
_DECIMALS = 4  # of a minute; more would be the noise of subtracting large numbers


class Runs(NamedTuple):
    """By row, and NaN where unknown. The stages are minutes after `received`."""

    received: Floats  # minutes since the start of day 0
    dispatched: Floats
    en_route: Floats
    arrived: Floats
    cleared: Floats
    disordered: Flags  # some time was dropped, because it cannot be right


def _received(table: Table, columns: dict[str, str]) -> Floats:
    column = columns["received"]
    others = {columns[stage] for stage in STAGES if stage in columns} - {column}
    moments = row_moments(without(table, list(others)), column)
    for role in ("date", "time"):
        if table.reading.columns.get(role) == column:
            del table.reading.columns[role]
    if moments is None or not (moments.has_dates and moments.has_times):
        raise InputError(
            "In {file}, “{field}” must give both the date and the time of each call, alone or with a column "
            "beside it. Choose another with {option:log_received_field}.",
            file=table.file,
            field=column,
        )
    return moments.days * DAY_MINUTES + moments.minutes


def _minutes_after(moments: Moments | None, received: Floats) -> Floats:
    """A time without a date is on the call's day, or on the next if it lies over half a day before the call."""
    if moments is None:
        return np.full(len(received), np.nan)
    days = moments.days - received // DAY_MINUTES
    minutes = moments.minutes - received % DAY_MINUTES
    undated = np.isnan(days)
    if not (np.abs(days) < _FIXED_DAY_DISTANCE).any():
        undated[:] = True
    days[undated] = minutes[undated] < -DAY_MINUTES / 2
    return np.round(days * DAY_MINUTES + minutes, _DECIMALS)


def read_runs(table: Table, columns: dict[str, str]) -> Runs:
    """Of two times that are out of order the arrival is believed, since agencies are judged by it."""
    # The last stage is read first: it runs into the next day, and so best shows whether the day or the month is first.
    moments = {stage: read_moments(table, columns[stage]) for stage in reversed(STAGES) if stage in columns}
    received = _received(table, columns)
    stages = np.array([_minutes_after(moments.pop(stage, None), received) for stage in STAGES])
    given = np.isfinite(stages)
    stages[(stages < 0) | (stages > _LONGEST_CALL)] = np.nan
    dispatched, en_route, arrived, cleared = stages
    dispatched[dispatched > arrived] = np.nan
    en_route[(en_route > arrived) | (en_route < dispatched)] = np.nan
    too_early = cleared < np.fmax.reduce(stages[:3])
    cleared[too_early | (cleared > np.fmin.reduce(stages[:3]) + _LONGEST_RUN)] = np.nan
    return Runs(received, dispatched, en_route, arrived, cleared, (given & np.isnan(stages)).any(axis=0))
