"""A column of yes and no."""

import numpy as np

from ...solvers.arrays import Flags
from ...solvers.errors import InputError
from ..streets.reading.words import FALSE_WORDS, TRUE_WORDS, name_values, words
from .table import Table


def holds_flags(table: Table, field: str) -> bool:
    return bool(words(table.frame[field]).isin([*TRUE_WORDS, *FALSE_WORDS, ""]).all())


def true_rows(table: Table, field: str | None) -> Flags:
    """An empty cell is false, and so is every row where there is no such field."""
    if field is None:
        return np.zeros(len(table), np.bool_)
    values = words(table.frame[field])
    if (unknown := ~values.isin([*TRUE_WORDS, *FALSE_WORDS, ""])).any():
        raise InputError(
            "The field “{field}” of {file} holds {values}. Use true and false, or 1 and 0.",
            field=field,
            file=table.file,
            values=name_values(table.frame[field][unknown]),
        )
    return values.isin(TRUE_WORDS).to_numpy()
