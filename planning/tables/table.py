"""A table that has been read, and the ways to get checked values out of it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ...solvers.arrays import Flags, Floats
from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..opening.journal import Reading
from .numbers import decimal_mark, is_ambiguous, is_number, parse_numbers
from .units import Unit, heading_multiple, heading_unit, split_heading, unit_named, unknown_note
from .words import cell_texts, heading_key

LARGEST_AMOUNT = 1e15
_NO_VALUE = ("", "na", "n/a", "#n/a", "#n/d", "nan", "null", "none", "-")
_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Table:
    """Methods take a column as `find` or `require` gives it, and return an array with an entry per row."""

    frame: pd.DataFrame  # its index is each row's number as a spreadsheet shows it; a text file's cells stay text
    file: str  # how messages name it
    mark: str | None = None  # the decimal mark that the file as a whole shows
    reading: Reading = field(default_factory=Reading, compare=False, repr=False)

    def __len__(self) -> int:
        return len(self.frame)

    @property
    def columns(self) -> list[str]:
        geometry = getattr(self.frame, "active_geometry_name", None)
        return [column for column in self.frame.columns if column != geometry]

    def take(self, rows: Any) -> "Table":
        """The rows at these positions, or where this mask is true."""
        return replace(self, frame=self.frame.iloc[rows])

    def unrecorded(self) -> "Table":
        """The same table, for a trial of which the user hears nothing."""
        return replace(self, reading=Reading())

    def all_named(self, names: Iterable[str]) -> list[str]:
        """The columns that have any of these names, in the order of the names.

        Letter case, accents, spaces, punctuation and a unit do not count: "saida" finds "Saída (h)".
        """
        whole = {column: heading_key(column) for column in self.columns}
        bare = {column: heading_key(split_heading(column)[0]) for column in self.columns}
        found = []
        for name in names:
            key = heading_key(name)
            found += [name] if name in whole else []
            found += [column for keys in (whole, bare) for column in keys if key and keys[column] == key]
        return list(dict.fromkeys(found))

    def named(self, names: Iterable[str]) -> str | None:
        """The first of `all_named`. Unlike `find`, this is only a look, and the result does not list it."""
        return next(iter(self.all_named(names)), None)

    def find(self, chosen: str | None, usual: Iterable[str] = (), *, role: str | None = None) -> str | None:
        """The column that the user chose, which must exist; else the first with a `usual` name; else None.

        The result lists it under its `role`, which is the first usual name unless one is given.
        """
        usual = list(usual)
        columns = self.all_named([chosen] if chosen else usual)
        if chosen and not columns:
            raise InputError(
                "{file} has no field “{field}”. Choose one of its fields: {names}.",
                file=self.file,
                field=chosen,
                names=", ".join(self.columns[:40]),
            )
        if not columns:
            return None
        if role := role or next(iter(usual), None):
            self.reading.take_column(role, columns[0])
            rivals = [] if chosen == columns[0] else columns[1:]
            self.reading.rivals[role] = [one for one in rivals if self.is_numeric(one) == self.is_numeric(columns[0])]
        return columns[0]

    def require(self, chosen: str | None, usual: Iterable[str], *, role: str | None = None) -> str:
        """As `find`, but a table without the column is refused."""
        usual = list(usual)
        column = self.find(chosen, usual, role=role)
        if column is None:
            raise InputError(
                "{file} needs a column with one of these names: {usual}. Its columns are: {names}. "
                "Rename the one that is meant.",
                file=self.file,
                usual=", ".join(usual[:8]),
                names=", ".join(self.columns[:40]),
            )
        return column

    def is_numeric(self, column: str) -> bool:
        """Whether most of the first filled cells are numbers."""
        texts = cell_texts(self.frame[column].head(50 * _SAMPLE_ROWS).dropna().head(_SAMPLE_ROWS))
        return 2 * sum(map(is_number, texts)) > int(np.count_nonzero(texts))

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

    def multiple(self, column: str) -> float:
        """What a cell's 1 stands for: 1,000 under the heading `population (thousands)`."""
        return heading_multiple(column)

    def unit(self, column: str) -> Unit | None:
        """The measure that the heading names, if it names one."""
        return heading_unit(column)

    def measure(self, column: str) -> str | None:
        """The heading's own word for a plain measure, such as "kg"."""
        unit = heading_unit(column)
        return split_heading(column)[1] if unit and unit.kind in ("mass", "volume") else None

    def factor_to(self, column: str, unit: str) -> float:
        """What turns the column into a `unit` such as "min", "t" or "/m". It is 1 where the heading names none."""
        own = heading_unit(column)
        wanted = unit_named(unit)
        if own is None:
            if note := unknown_note(column):
                text = tr(
                    "In {file}, “{note}” in the heading “{field}” is no known unit, so its values were taken as "
                    "{unit}. If that is wrong, convert them.",
                    file=self.file,
                    note=note,
                    field=column,
                    unit=unit,
                )
                self.reading.warn(text)
            self.reading.units[column] = unit
            return 1.0
        if wanted is None or own.kind != wanted.kind:
            raise InputError(
                "In {file}, “{field}” is in {own}, which cannot be converted to {unit}. Give the values in that unit "
                "and change the heading, or choose another field.",
                file=self.file,
                field=column,
                own=split_heading(column)[1],
                unit=unit,
            )
        if own != wanted:
            self.reading.conversions[column] = unit
        return own.size / wanted.size

    def amounts(self, column: str, *, empty: float | None = None, unit: str | None = None) -> Floats:
        """As `numbers`, but negative and absurdly large ones are refused, and thousands in the heading are counted.

        With a `unit`, they are converted to it from that of the heading. See `factor_to`.
        """
        self.reading.amounts.add(column)
        if self.multiple(column) != 1:
            self.reading.conversions[column] = tr("units")
        factor = self.multiple(column) * (self.factor_to(column, unit) if unit else 1.0)
        numbers = self.numbers(column, empty=None if empty is None else np.nan) * factor
        numbers[np.isnan(numbers)] = empty or 0.0
        if (bad := np.isfinite(numbers) & ((numbers < 0) | (numbers > LARGEST_AMOUNT))).any():
            raise InputError(
                "In {file}, row {row}, “{field}” is {value}, which is negative or too large. Correct it, or choose "
                "another field. Rows like this: {count:,}.",
                **self.fault(column, bad),
            )
        return numbers

    def plain_amounts(self, column: str) -> Floats:
        """As `amounts`, for the cost of a whole row. A heading that gives it by distance, time or load is refused."""
        unit = heading_unit(column)
        if unit and unit.kind.startswith("per "):
            raise InputError(
                "In {file}, “{field}” is in {own}, but the whole amount for each row is needed. Multiply it out and "
                "change the heading, or choose another field.",
                file=self.file,
                field=column,
                own=split_heading(column)[1],
            )
        return self.amounts(column)

    def fault(self, column: str, bad: Flags) -> dict[str, Any]:
        """For an `InputError`: the `file`, `row`, `field` and `value` of the first bad cell, and their `count`."""
        return {**self._cell(column, int(np.argmax(bad))), "count": int(np.sum(bad))}

    def _cell(self, column: str, position: int) -> dict[str, Any]:
        value = self.take([position]).texts(column)[0][:60]
        return {"file": self.file, "row": str(self.frame.index[position]), "field": column, "value": value}
