"""CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import pandas as pd

from ...solvers.errors import InputError
from .grid import MOST_COLUMNS, TOP_ROWS, frame_from_grid, header_position

_SEPARATORS = "\t;|,"  # the comma last, as it is also a decimal mark
_TOP_CHARACTERS = 1 << 20
_BLOCK_CHARACTERS = 1 << 22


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
    scores = {separator: _regularity(text, separator) for separator in _SEPARATORS}
    best = max(scores.values())
    if best == 0 and _regularity(text, " ") == 1 and text.strip().count("\n"):
        return " "
    return next(separator for separator, score in scores.items() if score >= 0.6 * best)


def _refuse_cut_off(text: str, separator: str, top: list[list[str]], file: str) -> None:
    """A last row that has no line end, and fewer cells than every row at the top, was cut in the middle."""
    last = text[text.rfind("\n") + 1 :]
    least = min((len(row) for row in top[:-1] if row), default=0)
    if separator in last and last.count('"') % 2 == 0 and len(_top_rows(last, separator)[0]) < least:
        raise InputError("{file} ends in the middle of a row, so it was cut off. Export it again.", file=file)


def _refuse_spill(grid: pd.DataFrame, width: int, file: str) -> None:
    """A separator inside a cell without quotation marks shifts the rest of its row into the wrong columns."""
    spilled = grid.index[(grid.iloc[:, width:].map(str.strip) != "").any(axis=1)]
    if len(spilled):
        raise InputError(
            "In {file}, row {row} has more cells than the header. Put quotation marks around any cell that holds "
            "the separator, or save the table again from a spreadsheet.",
            file=file,
            row=str(spilled[0]),
        )


def _rows(text: str, separator: str, width: int) -> pd.DataFrame:
    return pd.read_csv(
        io.BytesIO(text.encode()),
        sep=separator,
        names=range(width),
        index_col=False,
        dtype=object,
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
        low_memory=False,  # in pandas' own chunks, a row with too many cells can pass unnoticed
    )


def _blocks(text: str) -> Iterator[str]:
    """Runs of whole lines. Each ends where no quotation mark is open, as far as counting them can tell."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK_CHARACTERS) + 1 or len(text)
        quotes = text.count('"', start, end)
        while quotes % 2 and end < len(text):
            following = text.find("\n", end) + 1 or len(text)
            quotes += text.count('"', end, following)
            end = following
        yield text[start:end]
        start = end


def _all_rows(text: str, separator: str, width: int) -> pd.DataFrame:
    """The parser needs five times the text's size, so it gets a block at a time."""
    if len(text) > _BLOCK_CHARACTERS:
        # The parser lets a first row be too long, so an empty one goes before each block.
        empty_row = separator * (width - 1) + "\n"
        with suppress(pd.errors.ParserError):  # the whole text tells the right row, if the fault is real
            parts = [_rows(empty_row + block, separator, width).iloc[1:] for block in _blocks(text)]
            return pd.concat(parts, ignore_index=True)
    return _rows(text, separator, width)


def _read_grid(text: str, separator: str, file: str) -> pd.DataFrame:
    """The rows from the header on."""
    top = _top_rows(text, separator)
    width = max(map(len, top), default=0)
    if width > MOST_COLUMNS or width * text.count("\n") > 10 * len(text) + 1_000_000:
        raise InputError(
            "{file} has more than {limit:,} columns, or far more than its rows fill. Remove some.",
            file=file,
            limit=MOST_COLUMNS,
        )
    usual_width = Counter(len(row) for row in top[::-1] if len(row) > 1).most_common(1)
    header = header_position([row[: usual_width[0][0]] for row in top] if usual_width else top)
    _refuse_cut_off(text, separator, top[header:], file)
    grid = _all_rows(text, separator, width)
    grid.index += 1
    _refuse_spill(grid.iloc[header:], len(top[header]), file)
    return grid.iloc[header:, : len(top[header])]


def frame_from_text(text: str, file: str) -> tuple[pd.DataFrame, str | None]:
    """The table, with every cell as text, and the decimal mark if the separator suggests one."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace():
        raise InputError("{file} has no rows. Choose another file.", file=file)
    if re.match(r"\s*<(!doctype|html|table|\?xml)", text[:1000], re.IGNORECASE):
        raise InputError("{file} is a web page. Open it in a spreadsheet, and save it as CSV or XLSX.", file=file)
    declared = re.match(r'"?sep=([\t;|,: ])"?[ ;,]*(?=\n)', text, re.IGNORECASE)
    separator, text = (declared[1], text[declared.end() :]) if declared else (_separator(text), text)
    try:
        grid = _read_grid(text, separator, file)
    except (csv.Error, pd.errors.ParserError, pd.errors.EmptyDataError) as error:
        raise InputError(
            "{file} has a row with too many cells, or a quotation mark that is never closed. Correct it, or save "
            "the table again from a spreadsheet. ({detail})",
            file=file,
            detail=str(error).rpartition("error: ")[2].strip(),
        ) from None
    has_points = separator == "," and not re.search(r'"[-+]?\d{1,3},\d{3}"', text)
    return frame_from_grid(grid, file), "." if has_points else None
