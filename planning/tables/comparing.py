"""Comparing a column with a value that the user typed: as a date, a time, a number or text, whichever the value is."""

import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...solvers.arrays import Flags
from ...solvers.errors import InputError
from ..catalogue.folding import fold
from .numbers import parse_number
from .table import Table
from .times import clock_minutes, day_minutes, day_number, day_numbers


def _typed_day(text: str) -> float:
    readings = {day for order in (True, False) if not np.isnan(day := day_number(text, day_first=order))}
    if len(readings) > 1:
        raise InputError("In a filter, {value} could be either of two dates. Write it as 2024-12-31.", value=text)
    return readings.pop() if readings else np.nan


def _typed_number(text: str) -> float:
    return float(np.nan_to_num(parse_number(text, "."), nan=parse_number(text, ",")))


def _measures(table: Table, column: str, values: Sequence[str]) -> tuple[Any, Any] | None:
    """The cells and the values on one scale, unless the values are plain text."""
    days, minutes, numbers = (np.array([*map(read, values)]) for read in (_typed_day, clock_minutes, _typed_number))
    if np.isfinite(days + minutes).all():
        return day_numbers(table, column) * 1440 + np.nan_to_num(day_minutes(table, column)), days * 1440 + minutes
    if np.isfinite(days).all():
        return day_numbers(table, column), days
    if np.isfinite(minutes).all():
        return day_minutes(table, column), minutes
    if np.isfinite(numbers).all():
        return table.numbers_or_nan(column), numbers
    return None


def compare(table: Table, column: str, relation: Callable[[Any, Any], Any], typed: Sequence[str]) -> Flags:
    """The rows that equal any of the values, or stand in another `relation` to the one value."""
    values = [fold(value) for value in typed]
    cells = table.keys(column)
    measures = _measures(table, column, values)
    if relation is operator.eq:
        return pd.Index(cells).isin(values) | (np.isin(*measures) if measures else False)
    if measures is None:
        return relation(cells, values[0]) & (cells != "")
    if np.isnan(measures[0]).all():
        raise InputError(
            "In {file}, “{field}” holds nothing that can be compared with {value}. Choose another field or value.",
            file=table.file,
            field=column,
            value=typed[0],
        )
    return relation(measures[0], measures[1][0])
