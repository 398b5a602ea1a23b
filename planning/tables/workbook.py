"""From a workbook to the one table in it."""

import datetime
from collections.abc import Callable
from typing import Any

import pandas as pd

from ...solvers.errors import InputError
from ..catalogue.folding import fold
from .grid import TOP_ROWS, frame_from_grid, header_position
from .sheets import Rows

_DWARFED = 10  # a sheet with so many times fewer rows, and other columns, is taken for notes
_FIRST_DAYS = ((1900, 1, 1), (1900, 1, 2))  # 24:15 in a cell that shows hh:mm is a quarter past midnight on day 1


def _choose_sheet(sheets: dict[str, Rows], wanted: str | None, file: str) -> Rows:
    if wanted:
        names = [name for name in sheets if fold(name) == fold(wanted)][:1]
    else:
        tables = {name: rows for name, rows in sheets.items() if len(rows) > 1}
        if not tables:
            raise InputError("{file} has no rows. Choose another file.", file=file)
        largest = max(tables.values(), key=len)
        names = [
            name
            for name, rows in tables.items()
            if len(rows[0]) == len(largest[0]) or (len(rows[0]) > 1 and len(rows) * _DWARFED > len(largest))
        ]
    if len(names) != 1:
        raise InputError(
            "It is not clear which sheet of {file} is meant: {names}. Name one, as in {file}|layername={first}.",
            file=file,
            names=", ".join(names or sheets),
            first=next(iter(names or sheets), ""),
        )
    return sheets[names[0]]


def _plain_cell(cell: Any) -> Any:
    """Times become text, as a text file would hold them, and whole numbers lose their ".0"."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() and abs(cell) < 2**53 else cell
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(datetime.date.min, cell) - datetime.datetime.min
    if isinstance(cell, datetime.date) and cell.timetuple()[:3] in _FIRST_DAYS:
        cell = datetime.datetime(*cell.timetuple()[:6]) - datetime.datetime(1899, 12, 31)
    if isinstance(cell, datetime.timedelta):
        seconds = round(cell.total_seconds())
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return cell


def _with_text_dates(column: pd.Series) -> pd.Series:
    """A workbook does not tell a date from its midnight, so midnight is written where other cells have a time."""
    dated = [isinstance(cell, datetime.date) for cell in column]
    if not any(dated):
        return column
    texts = [f"{cell} 00:00:00" if type(cell) is datetime.date else str(cell) for cell in column[dated]]
    if all(text.endswith(" 00:00:00") for text in texts):
        texts = [text.removesuffix(" 00:00:00") for text in texts]
    column = column.copy()
    column[dated] = texts
    return column


def frame_from_workbook(read_sheets: Callable[[], dict[str, Rows]], wanted: str | None, file: str) -> pd.DataFrame:
    try:
        sheets = read_sheets()
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # the readers fail in every way on a damaged file, and a panic in Rust is no Exception
        raise InputError(
            "{file} is damaged, cut off, locked with a password or not a workbook. Save it again as XLSX or CSV.",
            file=file,
        ) from None
    numbered = enumerate(_choose_sheet(sheets, wanted, file), 1)
    rows = {number: [_plain_cell(cell) for cell in row] for number, row in numbered if row.count("") < len(row)}
    grid = pd.DataFrame(list(rows.values()), list(rows), dtype=object).apply(_with_text_dates)
    return frame_from_grid(grid.iloc[header_position(list(rows.values())[:TOP_ROWS]) :], file).convert_dtypes()
