"""A last row that only adds the others up."""

import numpy as np

from ..catalogue.folding import fold
from ..catalogue.language import tr
from .numbers import is_number
from .table import Table

_LABELS = ("total", "totals", "totais", "total geral", "grand total", "soma")
_ROUNDING = 0.005  # of a total, since the rows above it may be shown rounded


def _adds_up(table: Table, column: str) -> bool:
    numbers = table.numbers_or_nan(column, mark=".")
    return bool(np.isclose(np.nansum(numbers[:-1]), numbers[-1], rtol=_ROUNDING))


def _ends_in_total(table: Table) -> bool:
    """A place may be called Total too. Its row is as full as the others, and its numbers are its own."""
    last = table.frame.iloc[-1].dropna()
    if len(table) < 2 or last.empty or fold(str(last.iloc[0])).rstrip(":") not in _LABELS:
        return False
    if table.frame.iloc[:-1].drop(columns=last.index).notna().all().any():
        return True
    others = last.iloc[1:]
    return all(is_number(str(cell)) for cell in others) and any(_adds_up(table, column) for column in others.index)


def without_total(table: Table) -> Table:
    if not (len(table) and _ends_in_total(table)):
        return table
    table.reading.leave_out("total", tr("that adds up the others"), 1)
    return table.take(slice(-1))
