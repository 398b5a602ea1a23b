"""Which incidents belong to each shift."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...solvers.arrays import Flags
from ...solvers.errors import InputError
from ..catalogue.folding import fold
from ..catalogue.language import tr
from ..catalogue.shifts import MOST_SHIFTS, Shift, parse_shifts
from ..entry.monitor import Monitor
from ..points.weighing import rough_weights
from ..tables import Table
from ..tables.dating import time_column
from ..tables.times import Moments, read_clocks

_USUAL_FIELDS = ("time", "hora", "hour", "horario", "datetime", "data hora", "period", "periodo", "shift", "turno")
_SIX_HOURS = "0-6; 6-12; 12-18; 18-24"
_MOST_CODES = 4  # so few whole numbers name shifts, and are not hours


def _length(start: float, end: float) -> float:
    return (end - start) % 24 or 24


def _starts_in(hours: tuple[float, float], moments: Moments) -> Flags:
    return (moments.minutes / 60 - hours[0]) % 24 < _length(*hours)


def _overrunning(shifts: Sequence[Shift], moments: Moments) -> Flags:
    """The rows whose band, such as 14:00-22:00, goes on after the shift in which it starts."""
    overruns = np.zeros(len(moments.minutes), np.bool_)
    band = (moments.until - moments.minutes) / 60 % 24
    for hours in [shift.hours for shift in shifts if shift.hours]:
        ends = (moments.minutes / 60 - hours[0]) % 24 + band
        overruns |= _starts_in(hours, moments) & (ends > _length(*hours) + 1e-9)
    return overruns


def _band_shifts(table: Table, column: str, moments: Moments) -> list[Shift]:
    """A shift for each band, in the order of the day."""
    bands = pd.DataFrame({"name": table.texts(column), "start": moments.minutes / 60, "end": moments.until / 60})
    bands = bands.dropna().drop_duplicates(["start", "end"]).sort_values("start")
    return [Shift(name, (start % 24, end % 24), None) for name, start, end in bands.itertuples(index=False)]


def _own_shifts(table: Table, column: str, moments: Moments) -> Sequence[Shift]:
    """Each six hours where the field holds times of day, or else each of its bands or values."""
    texts = table.texts(column)
    periods = {fold(text): text for text in pd.unique(texts)[::-1] if text}
    few_codes = len(periods) <= _MOST_CODES and all(key.isdigit() and len(key) <= 2 for key in periods)
    if moments.has_times and np.isfinite(moments.minutes).sum() > np.count_nonzero(texts) / 2 and not few_codes:
        usual = parse_shifts(_SIX_HOURS)
        bands = _band_shifts(table, column, moments)
        as_shifts = all(band.name.replace(" ", "").replace("-", "").isdigit() for band in bands)  # 0-4, 4-8
        own_bands = 1 <= len(bands) <= MOST_SHIFTS and (as_shifts or _overrunning(usual, moments).any())
        return bands if own_bands else usual
    if not 1 <= len(periods) <= MOST_SHIFTS:
        raise InputError(
            "In {file}, “{field}” holds neither times of day nor up to {most} periods. Choose another field.",
            file=table.file,
            field=column,
            most=MOST_SHIFTS,
        )
    return [Shift(periods[key], None, None) for key in sorted(periods)]


def _rows_of(shift: Shift, keys: Any, moments: Moments) -> Flags:
    named = keys == fold(shift.name)
    if shift.hours is None or not moments.has_times:
        return named
    if named.any():  # the shift is one of the field's bands, which other rows may spell otherwise
        first = np.argmax(named)
        return named | ((moments.minutes == moments.minutes[first]) & (moments.until == moments.until[first]))
    return _starts_in(shift.hours, moments)


def _warn_of_rows(rows: dict[Shift, Flags], moments: Moments, column: str, monitor: Monitor) -> None:
    if left := int((~np.any(list(rows.values()), axis=0)).sum()):
        text = tr(
            "{count:,} incident is in no shift, by its “{field}”, and does not count.",
            "{count:,} incidents are in no shift, by their “{field}”, and do not count.",
            count=left,
            field=column,
        )
        monitor.warn(text)
    if overrunning := int(np.any([_overrunning([shift], moments) & own for shift, own in rows.items()], axis=0).sum()):
        text = tr(
            "The “{field}” of {count:,} incident spans two shifts. It counts in the shift in which it starts.",
            "The “{field}” of {count:,} incidents spans two shifts. Each counts in the shift in which it starts.",
            count=overrunning,
            field=column,
        )
        monitor.warn(text)


def _record_left_out(table: Table, left: Flags) -> None:
    column = table.reading.columns.get("weight")
    weight = rough_weights(table, column)[left].sum() if column else None
    table.reading.leave_out("no_shift", tr("in no shift"), int(left.sum()), weight)


def incidents_by_shift(table: Table, field: str | None, given: Sequence[Shift], monitor: Monitor) -> dict[Shift, Flags]:
    """The rows of each shift that has any. An empty shift raises a warning, and only all being empty is refused."""
    column = table.unrecorded().require(field or table.named(_USUAL_FIELDS) or time_column(table), _USUAL_FIELDS)
    table.reading.take_column("shift", column, label=tr("shift"))
    moments = read_clocks(table, column)
    keys = table.keys(column)
    rows = {shift: _rows_of(shift, keys, moments) for shift in given or _own_shifts(table, column, moments)}
    empty = [shift for shift in rows if not rows[shift].any()]
    values = ", ".join(pd.unique(table.texts(column))[:6])
    if len(empty) == len(rows):
        raise InputError(
            "No incident of {file} is in the shift “{name}”. Its field “{field}” has values such as: {values}. "
            "Give shifts that match them.",
            file=table.file,
            name=empty[0].name,
            field=column,
            values=values,
        )
    for shift in empty:
        text = tr(
            "The shift “{name}” has no incident, so it gets no plan. The field “{field}” has values such as: {values}.",
            name=shift.name,
            field=column,
            values=values,
        )
        monitor.warn(text)
        del rows[shift]
    _warn_of_rows(rows, moments, column, monitor)
    _record_left_out(table, ~np.any(list(rows.values()), axis=0))
    return rows
