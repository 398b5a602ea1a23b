"""The one way in which a tool opens a table."""

import re
import zipfile
import zlib
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd

from ...solvers.errors import InputError
from ..reading import existing_file, open_zip, read_layer, source_name, split_source
from .decoding import decode_text
from .grid import TOP_ROWS, frame_from_grid, header_position, unique_names
from .numbers import decimal_mark
from .sheets import old_sheets, zipped_sheets
from .table import Table
from .text_file import frame_from_text
from .workbook import frame_from_workbook

LARGEST_MEGABYTES = 500

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat")
_TABLE_SUFFIXES = (*_TEXT_SUFFIXES, ".xls", ".xlsx", ".xlsm", ".ods", "")
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MADE_UP_NAME = re.compile(r"field_?\d+", re.IGNORECASE)


def _table(frame: pd.DataFrame, file: str, likely_mark: str | None = None) -> Table:
    top = frame.head(200).to_numpy(object).ravel()
    return Table(frame, file, decimal_mark(cell for cell in top if isinstance(cell, str)) or likely_mark)


def table_from_bytes(data: bytes, file: str) -> Table:
    """A text table, such as a member of an archive. It may have no rows."""
    frame, likely_mark = frame_from_text(decode_text(data, file), file)
    return _table(frame, file, likely_mark)


def _refuse_large(size: int, file: str) -> None:
    if size > LARGEST_MEGABYTES * 1e6:
        raise InputError(
            "{file} holds more than {limit:,} MB. Keep only the rows and columns that are needed.",
            file=file,
            limit=LARGEST_MEGABYTES,
        )


def _file_table(path: Path, sheet: str | None) -> Table:
    """The content tells the format, not the name: portals give text files the ending .xls."""
    _refuse_large(path.stat().st_size, path.name)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(
            "{file} cannot be opened. Close it in other programs, and try again. ({detail})",
            file=path.name,
            detail=error.strerror,
        ) from None
    if data.startswith(_OLD_OFFICE):
        return _table(frame_from_workbook(lambda: old_sheets(data), sheet, path.name), path.name)
    if not data.startswith(_ZIP):
        return table_from_bytes(data, path.name)
    with open_zip(path) as archive:
        _refuse_large(sum(member.file_size for member in archive.infolist()), path.name)
        return _table(frame_from_workbook(lambda: zipped_sheets(archive, data, path.name), sheet, path.name), path.name)


def _zipped_text_table(path: Path) -> Table | None:
    """The table of an archive that holds one text file and nothing else."""
    with open_zip(path) as archive:
        members = [member for member in archive.infolist() if not (member.is_dir() or "__MACOSX" in member.filename)]
        if len(members) != 1 or not members[0].filename.lower().endswith(_TEXT_SUFFIXES):
            return None
        _refuse_large(members[0].file_size, path.name)
        try:
            data = archive.read(members[0])
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError):
            raise InputError("{file} is not a whole ZIP file. Download it again.", file=path.name) from None
    return table_from_bytes(data, path.name)


def _layer_table(frame: pd.DataFrame, file: str) -> Table:
    frame = frame.set_axis(unique_names(list(frame.columns)), axis="columns").set_axis(range(1, len(frame) + 1))
    # QGIS numbers the fields of a sheet whose header it did not find, as when a title stands above it.
    made_up = [bool(_MADE_UP_NAME.fullmatch(name)) for name in frame.columns[1:]]
    if len(frame) and made_up and all(made_up) and not isinstance(frame, geopandas.GeoDataFrame):
        grid = frame.astype(object).where(frame.notna(), "")
        header = header_position(grid.head(TOP_ROWS).to_numpy().tolist())
        if all(isinstance(cell, str) and not cell[:1].isdigit() for cell in grid.iloc[header]):
            frame = frame_from_grid(grid.iloc[header:], file)
    return _table(frame, file)


def read_table(source: Any, shapes: tuple[str, ...] = ("None",)) -> Table:
    """Read a text table, a workbook, a layer with or without geometry, or a data frame. It has a row or more.

    `FILE|layername=NAME` names a sheet or layer. Otherwise `shapes` chooses among layers, as in `read_layer`.
    """
    file, table = source_name(source), None
    if not isinstance(source, pd.DataFrame) and (path := existing_file(str(source))).is_file():
        if path.suffix.lower() in _TABLE_SUFFIXES:
            table = _file_table(path, split_source(str(source))[1])
        elif path.suffix.lower() == ".zip":
            table = _zipped_text_table(path)
    if table is None:
        table = _layer_table(read_layer(source, shapes), file)
    if not len(table):
        raise InputError("{file} has no rows. Choose another file.", file=file)
    return table
