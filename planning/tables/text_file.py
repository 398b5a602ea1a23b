"""CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from itertools import islice

import pandas as pd

from ...solvers.errors import InputError
from .grid import MOST_COLUMNS, TOP_ROWS, frame_from_grid, header_position

_SEPARATORS = "\t;|,"  # the comma last, as it is also a decimal mark
_TOP_CHARACTERS = 1 << 20


def _top_rows(text: str, separator: str) -> list[list[str]]:
    lines = io.StringIO(text[:_TOP_CHARACTERS], newline="")
    return list(islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), TOP_ROWS))


def _regularity(text: str, separator: str) -> float:
    """The share of the top rows that this separator cuts into equally many cells."""
    try:
        widths = [len(row) for row in _top_rows(text, separator) if row]
    except csv.Error:
        return 0.0
    alike = max(Counter(width for width in widths if width > 1).values(), default=0)
    return alike / max(len(widths), 1)


def _separator(text: str) -> str:
    if declared := re.match(r'"?sep=([\t;|,: ])"?\s*?[\r\n]', text, re.IGNORECASE):
        return declared[1]
    scores = {separator: _regularity(text, separator) for separator in _SEPARATORS}
    best = max(scores.values())
    if best == 0 and _regularity(text, " ") == 1 and text.strip().count("\n"):
        return " "
    return next(separator for separator, score in scores.items() if score >= 0.6 * best)


def _refuse_cut_off(text: str, separator: str, widths: set[int], file: str) -> None:
    """A last row that has no line end and fewer cells than the others was cut in the middle."""
    last = text[max(text.rfind("\n"), text.rfind("\r")) + 1 :]
    if separator in last and last.count('"') % 2 == 0 and len(_top_rows(last, separator)[0]) < min(widths):
        raise InputError("{file} ends in the middle of a row, so it was cut off. Export it again.", file=file)


def frame_from_text(text: str, file: str) -> pd.DataFrame:
    """The table, with every cell as text."""
    separator = _separator(text)
    try:
        top = _top_rows(text, separator)
        header = header_position(top)
        width = max(map(len, top), default=0)
        if width > MOST_COLUMNS:
            raise InputError("{file} has more than {limit:,} columns. Remove some.", file=file, limit=MOST_COLUMNS)
        _refuse_cut_off(text, separator, {len(row) for row in top[header : max(header + 1, len(top) - 1)] if row}, file)
        grid = pd.read_csv(
            io.StringIO(text, newline=None),
            sep=separator,
            names=range(width),
            index_col=False,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except (csv.Error, pd.errors.ParserError) as error:
        raise InputError(
            "{file} has a row with too many cells, or a quotation mark that is never closed. Correct it, or save "
            "the table again from a spreadsheet. ({detail})",
            file=file,
            detail=str(error).rpartition("error: ")[2].strip(),
        ) from None
    grid.index += 1
    return frame_from_grid(grid.iloc[header:], file)
