"""The one way in which a tool opens a table."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ...solvers.errors import InputError
from ..reading import existing_file, read_layer, source_name, split_source
from .decoding import decode_text
from .grid import unique_names
from .numbers import decimal_mark
from .table import Table
from .text_file import frame_from_text
from .workbook import SIGNATURES, frame_from_workbook

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xls", ".xlsx", ".xlsm", ".xlsb", ".ods", "")
LARGEST_MEGABYTES = 500


def _with_mark(table: Table) -> Table:
    top = table.frame[table.columns].head(200).to_numpy(object).ravel()
    return replace(table, mark=decimal_mark(cell for cell in top if isinstance(cell, str)))


def table_from_bytes(data: bytes, file: str, sheet: str | None = None) -> Table:
    """A text table or a workbook, told apart by content: portals give text files the ending .xls."""
    if data.startswith(SIGNATURES):
        return _with_mark(Table(frame_from_workbook(data, sheet, file), file))
    text = decode_text(data, file)
    if not text.strip():
        raise InputError("{file} has no rows. Choose another file.", file=file)
    return _with_mark(Table(frame_from_text(text, file), file))


def _file_bytes(path: Path) -> bytes:
    if path.stat().st_size > LARGEST_MEGABYTES * 1e6:
        raise InputError(
            "{file} holds more than {limit:,} MB. Keep only the rows and columns that are needed.",
            file=path.name,
            limit=LARGEST_MEGABYTES,
        )
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            "{file} cannot be opened. Close it in other programs, and try again. ({detail})",
            file=path.name,
            detail=error.strerror,
        ) from None


def read_table(source: Any, shapes: tuple[str, ...] = ("None",)) -> Table:
    """Read a text table, a workbook, a layer with or without geometry, or a data frame. It has a row or more.

    `FILE|layername=NAME` names a sheet or layer. Otherwise `shapes` chooses among layers, as in `read_layer`.
    """
    file = source_name(source)
    path = None if isinstance(source, pd.DataFrame) else existing_file(str(source))
    if path and path.is_file() and path.suffix.lower() in TABLE_SUFFIXES:
        table = table_from_bytes(_file_bytes(path), path.name, split_source(str(source))[1])
    else:
        frame = read_layer(source, shapes)
        frame = frame.set_axis(unique_names(list(frame.columns)), axis="columns").set_axis(range(1, len(frame) + 1))
        table = _with_mark(Table(frame, file))
    if not len(table):
        raise InputError("{file} has no rows. Choose another file.", file=file)
    return table
