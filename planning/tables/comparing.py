"""Comparing a column with a value that the user typed."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...solvers.arrays import Flags
from .numbers import parse_numbers
from .table import Table
from .words import fold


def compare(table: Table, column: str, relation: Callable[[Any, Any], Any], values: Sequence[str]) -> Flags:
    """The rows that stand in `relation` to any of the values."""
    numbers = parse_numbers(np.array(values, object), ".")
    if np.isfinite(numbers).all():
        return relation(table.numbers_or_nan(column)[:, None], numbers).any(axis=1)
    return relation(table.keys(column)[:, None], np.array([fold(value) for value in values], object)).any(axis=1)
