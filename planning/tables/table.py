"""A table that has been read, and the ways to get checked values out of it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...solvers.arrays import Flags, Floats
from ...solvers.errors import InputError
from .numbers import decimal_mark, is_ambiguous, parse_numbers
from .words import cell_texts, heading_key

LARGEST_AMOUNT = 1e15
_NO_VALUE = ("", "na", "n/a", "#n/a", "#n/d", "nan", "null", "none", "-")


@dataclass(frozen=True)
class Table:
    """Methods take a column as `find` or `require` gives it, and return an array with an entry per row."""

    frame: pd.DataFrame  # its index is each row's number as a spreadsheet shows it; a text file's cells stay text
    file: str  # how messages name it
    mark: str | None = None  # the decimal mark that the file as a whole shows

    def __len__(self) -> int:
        return len(self.frame)

    @property
    def columns(self) -> list[str]:
        geometry = getattr(self.frame, "active_geometry_name", None)
        return [column for column in self.frame.columns if column != geometry]

    def take(self, rows: Any) -> "Table":
        """The rows at these positions, or where this mask is true."""
        return replace(self, frame=self.frame.iloc[rows])

    def find(self, chosen: str | None, usual: Iterable[str] = ()) -> str | None:
        """The column that the user chose, which must exist; else the first with a `usual` name; else None.

        Letter case, accents, spaces, punctuation and a unit in brackets do not count: "saida" finds "Saída (h)".
        """
        if chosen in self.columns:
            return chosen
        for name in [chosen] if chosen else usual:
            for trim in (str, lambda column: re.sub(r"[(\[].*", "", column)):
                for column in self.columns:
                    if heading_key(trim(column)) == heading_key(name):
                        return column
        if chosen:
            raise InputError(
                "{file} has no field “{field}”. Choose one of its fields: {names}.",
                file=self.file,
                field=chosen,
                names=", ".join(self.columns[:40]),
            )
        return None

    def require(self, chosen: str | None, usual: Iterable[str]) -> str:
        """As `find`, but a table without the column is refused."""
        usual = list(usual)
        column = self.find(chosen, usual)
        if column is None:
            raise InputError(
                "{file} needs a column with one of these names: {usual}. Its columns are: {names}. "
                "Rename the one that is meant.",
                file=self.file,
                usual=", ".join(usual[:8]),
                names=", ".join(self.columns[:40]),
            )
        return column

    def texts(self, column: str) -> Any:
        """Trimmed text to show, with "" where empty. A spreadsheet's 12.0 is "12"."""
        return cell_texts(self.frame[column])

    def keys(self, column: str) -> Any:
        """Text without letter case or accents, to match ids between tables. `cell_key` does so to one text."""
        return cell_texts(self.frame[column], folded=True)

    def numbers_or_nan(self, column: str, *, mark: str | None = None) -> Floats:
        """NaN where a cell is no number. `mark` settles 1.234 where the table does not; else that is refused."""
        cells = self.frame[column]
        if pd.api.types.is_numeric_dtype(cells):
            return cells.to_numpy(np.float64, na_value=np.nan, copy=True)
        typed = np.array([isinstance(cell, (int, float)) for cell in cells.tolist()], np.bool_)
        texts = cell_texts(cells.mask(typed) if typed.any() else cells)
        mark = decimal_mark(texts) or self.mark or mark
        if mark is None and (unclear := np.flatnonzero([is_ambiguous(text) for text in texts])).size:
            raise InputError(
                "In {file}, row {row}, “{field}” is {value}, which may have decimals or thousands. "
                "Write the numbers without a thousands separator, or with another number of decimals.",
                **self._cell(column, unclear[0]),
            )
        numbers = parse_numbers(texts, mark or ".")
        numbers[typed] = cells[typed].to_numpy(np.float64)
        return numbers

    def numbers(self, column: str, *, empty: float | None = None) -> Floats:
        """Finite numbers. An empty cell gives `empty`, which may be NaN or infinite; without it, it is refused."""
        numbers = self.numbers_or_nan(column)
        missing = ~np.isfinite(numbers)
        blank = missing.copy()
        blank[missing] = np.isin(self.take(missing).keys(column), _NO_VALUE)
        if (bad := missing & ~blank).any():
            raise InputError(
                "In {file}, row {row}, “{field}” is “{value}”, which is not a number. Correct it, or choose "
                "another field. Rows like this: {count:,}.",
                **self.fault(column, bad),
            )
        if empty is None and blank.any():
            raise InputError(
                "In {file}, row {row}, “{field}” is empty. Fill it in, or remove the row. Rows like this: {count:,}.",
                **self.fault(column, blank),
            )
        return np.where(blank, empty or 0.0, numbers)

    def amounts(self, column: str, *, empty: float | None = None) -> Floats:
        """As `numbers`, but negative and absurdly large ones are refused."""
        numbers = self.numbers(column, empty=empty)
        if (bad := np.isfinite(numbers) & ((numbers < 0) | (numbers > LARGEST_AMOUNT))).any():
            raise InputError(
                "In {file}, row {row}, “{field}” is {value}, which is negative or too large. Correct it, or choose "
                "another field. Rows like this: {count:,}.",
                **self.fault(column, bad),
            )
        return numbers

    def fault(self, column: str, bad: Flags) -> dict[str, Any]:
        """For an `InputError`: the `file`, `row`, `field` and `value` of the first bad cell, and their `count`."""
        return {**self._cell(column, int(np.argmax(bad))), "count": int(np.sum(bad))}

    def _cell(self, column: str, position: int) -> dict[str, Any]:
        value = self.take([position]).texts(column)[0][:60]
        return {"file": self.file, "row": str(self.frame.index[position]), "field": column, "value": value}
