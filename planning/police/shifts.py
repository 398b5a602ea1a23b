"""One plan for each period of the day."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...solvers.arrays import Flags, Floats
from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..catalogue.shifts import MOST_SHIFTS, Shift, parse_shifts
from ..monitor import Monitor
from ..results.result import Figure, Layer, Result, with_columns
from ..tables import Table
from ..tables.times import day_minutes
from ..tables.words import fold

_USUAL_FIELDS = ("time", "hora", "hour", "horario", "datetime", "data hora", "period", "periodo", "shift", "turno")
_SIX_HOURS = "0-6; 6-12; 12-18; 18-24"


def _own_shifts(table: Table, column: str, hours: Floats) -> Sequence[Shift]:
    """Each six hours where the field holds times of day, or else each of its values."""
    texts = table.texts(column)
    periods = {fold(text): text for text in texts[::-1] if text}
    few_codes = len(periods) <= 4 and all(key.isdigit() for key in periods)
    if np.isfinite(hours).sum() > np.count_nonzero(texts) / 2 and not few_codes:
        return parse_shifts(_SIX_HOURS)
    if not 1 <= len(periods) <= MOST_SHIFTS:
        raise InputError(
            "In {file}, “{field}” holds neither times of day nor up to {most} periods. Choose another field.",
            file=table.file,
            field=column,
            most=MOST_SHIFTS,
        )
    return [Shift(periods[key], None, None) for key in sorted(periods)]


def incidents_by_shift(table: Table, field: str | None, given: Sequence[Shift], monitor: Monitor) -> dict[Shift, Flags]:
    column = table.require(field, _USUAL_FIELDS)
    keys, hours = table.keys(column), day_minutes(table, column) / 60
    rows = {}
    for shift in given or _own_shifts(table, column, hours):
        rows[shift] = keys == fold(shift.name)
        if shift.hours and not rows[shift].any():
            start, end = shift.hours
            rows[shift] = (hours - start) % 24 < ((end - start) % 24 or 24)
        if not rows[shift].any():
            raise InputError(
                "No incident of {file} is in the shift “{name}”. Its field “{field}” has values such as: {values}. "
                "Give shifts that match them.",
                file=table.file,
                name=shift.name,
                field=column,
                values=", ".join(pd.unique(table.texts(column))[:6]),
            )
    if left := int((~np.any(list(rows.values()), axis=0)).sum()):
        monitor.warn(
            tr("{count:,} incidents are in no shift, by their “{field}”, and do not count.", count=left, field=column)
        )
    return rows


def _shift_layers(index: int, name: str, result: Result) -> list[Layer]:
    """The first shift's layers keep their usual names and are shown; the others are numbered and hidden."""
    return [
        replace(
            layer,
            name=f"{layer.name}_{index + 1}" if index else layer.name,
            title=f"{layer.title} ({name})",
            frame=with_columns(layer.frame, {"shift": name}),
            visible=layer.visible and not index,
        )
        for layer in result.layers
    ]


def _shift_table(results: dict[str, Result]) -> Layer:
    rows = [
        (name, plan.units, plan.incidents, 100 * plan.incidents_covered_share, plan.mean_minutes, plan.unreached)
        for name, plan in results.items()
    ]
    aliases = {
        "shift": tr("Shift"),
        "units": tr("Units"),
        "incidents": tr("Incidents"),
        "covered_percent": tr("Covered (%)"),
        "mean_minutes": tr("Mean response (minutes)"),
        "unreached": tr("Segments unreached"),
    }
    return Layer("shifts", tr("Shifts"), pd.DataFrame(rows, columns=list(aliases)), None, aliases, in_report=True)


def combined_result(results: dict[str, Result], total_weight: float) -> Result:
    """The objective, the bound and the count of unreached segments are sums over the shifts."""
    plans = list(results.values())
    figures = {
        key: sum(plan.figures[key] for plan in plans) for key in ("objective", "covered", "unreached", "seconds")
    }
    figures |= {
        "bound": None if any(plan.bound is None for plan in plans) else sum(plan.bound for plan in plans),
        "feasible": all(plan.feasible for plan in plans),
        "seed": plans[0].seed,
        "covered_share": figures["covered"] / total_weight,
        "shifts": [{"shift": name, **plan.figures} for name, plan in results.items()],
    }
    summary = [tr("Shift {name}: {text}", name=name, text=plan.summary[0]) for name, plan in results.items()]
    layers = [layer for index, item in enumerate(results.items()) for layer in _shift_layers(index, *item)]
    charts = [Figure(f"{chart.title} ({name})", chart.svg) for name, plan in results.items() for chart in plan.charts]
    return Result("police", figures, summary, [_shift_table(results), *layers], charts)
