"""Bad rows of a feed. They are refused only if they bear on the chosen day and routes."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...solvers.arrays import Flags
from ..catalogue.language import tr
from ..entry.monitor import Monitor
from ..tables import Table
from .feed import column, distinct_rows
from .timetable import refuse_repeats


class _Flaw(NamedTuple):
    rows: Table
    refuse: Callable[[Table], object]
    keys: dict[str, Any]


class Flaws:
    """Holds bad rows until it is known what was chosen."""

    def __init__(self) -> None:
        self._noted: list[_Flaw] = []

    def note(self, table: Table, bad: Flags, refuse: Callable[[Table], object], **keys: Any) -> None:
        """`refuse` raises the error for some of the rows. `keys` say, by row, what each is about."""
        if bad.any():
            self._noted.append(_Flaw(table.take(bad), refuse, {name: key[bad] for name, key in keys.items()}))

    def without_repeats(self, table: Table, *key: str) -> Table:
        """A row that stands twice counts once. Of different rows with the same key, all but the first are bad."""
        table, repeated = distinct_rows(table, *key)
        columns = [column(table, name) for name in key]
        keys = {name: table.texts(found) for name, found in zip(key, columns) if name != "start_time"}
        self.note(table, repeated, lambda rows: refuse_repeats(rows, columns[-1], np.ones(len(rows), np.bool_)), **keys)
        return table.take(~repeated)

    def refuse(self, **chosen: Iterable[Any]) -> None:
        """Raise the error for the first rows whose keys are all among the `chosen` values."""
        for rows, refuse, keys in self._noted:
            if keys.keys() <= chosen.keys():
                bearing = np.ones(len(rows), np.bool_)
                for name, key in keys.items():
                    bearing &= pd.Index(key).isin(chosen[name])
                if bearing.any():
                    refuse(rows.take(bearing))

    def warn(self, monitor: Monitor) -> None:
        by_file: dict[str, set[int]] = {}
        for flaw in self._noted:
            by_file.setdefault(flaw.rows.file, set()).update(flaw.rows.frame.index)
        for file, rows in by_file.items():
            text = tr(
                "In {file}, row {row} is faulty. It was left out, as it has no bearing on the chosen day and routes.",
                "In {file}, {count:,} rows are faulty, such as row {row}. They were left out, as they have no bearing "
                "on the chosen day and routes.",
                count=len(rows),
                file=file,
                row=str(min(rows)),
            )
            monitor.warn(text)
