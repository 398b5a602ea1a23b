"""The one way in which a tool opens a table."""

import io
import re
import zipfile
import zlib
from functools import partial
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd

from ...solvers.errors import InputError
from ..opening.archives import UNPACKERS, check_unpacked_size, unpacked_blocks
from ..opening.journal import Reading, reading_for
from ..opening.other_formats import refuse_other_format
from ..opening.reading import existing_file, open_zip, read_layer, source_name, split_source
from .decoding import decode_text
from .grid import TOP_ROWS, frame_from_grid, header_position, unique_names
from .json_rows import frame_from_json, is_json, is_json_layer
from .members import table_member
from .numbers import decimal_mark
from .sheets import Rows, old_sheets, zipped_sheets
from .table import Table
from .text_file import frame_from_text
from .totals import without_total
from .workbook import frame_from_workbook

LARGEST_MEGABYTES = 500

_JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xls", ".xlsx", ".xlsm", ".ods", "", *_JSON_SUFFIXES)
_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_MADE_UP_NAME = re.compile(r"field_?\d+", re.IGNORECASE)


def _table(frame: pd.DataFrame, file: str, reading: Reading, likely_mark: str | None = None) -> Table:
    top = frame.head(200).to_numpy(object).ravel()
    return Table(frame, file, decimal_mark(cell for cell in top if isinstance(cell, str)) or likely_mark, reading)


def _text_table(text: str, file: str, reading: Reading) -> Table:
    if is_json(text):
        return _table(frame_from_json(text, file), file, reading, ".")
    frame, likely_mark = frame_from_text(text, file)
    return without_total(_table(frame, file, reading, likely_mark))


def table_from_bytes(data: bytes, file: str) -> Table:
    """A text table, such as a member of an archive. It may have no rows."""
    return _text_table(decode_text(data, file), file, Reading())


def _refuse_large(size: int, file: str) -> None:
    if size > LARGEST_MEGABYTES * 1e6:
        raise InputError(
            "{file} holds more than {limit:,} MB. Keep only the rows and columns that are needed.",
            file=file,
            limit=LARGEST_MEGABYTES,
        )


def _file_bytes(path: Path) -> bytes:
    _refuse_large(path.stat().st_size, path.name)
    if path.suffix.lower() in UNPACKERS:
        blocks = []
        for block in unpacked_blocks(path):
            blocks.append(block)
            _refuse_large(sum(map(len, blocks)), path.name)
        return b"".join(blocks)
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            "{file} cannot be opened. Close it in other programs, and try again. ({detail})",
            file=path.name,
            detail=error.strerror,
        ) from None


def _zipped_sheets(data: bytes, path: Path) -> dict[str, Rows]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        check_unpacked_size(path, size, len(archive.infolist()))
        _refuse_large(size, path.name)
        return zipped_sheets(archive, data, path.name)


def _content_table(data: bytes, path: Path, name: str, sheet: str | None, reading: Reading) -> Table | None:
    """The content tells the format, not the `name`: portals give text files the ending .xls. None for a map layer."""
    file = path.name
    refuse_other_format(data, file)
    if data.startswith((_OLD_OFFICE, _ZIP)):
        sheets = partial(_zipped_sheets, data, path) if data.startswith(_ZIP) else partial(old_sheets, data)
        return without_total(_table(frame_from_workbook(sheets, sheet, file), file, reading))
    if name.lower().endswith(_JSON_SUFFIXES) and is_json_layer(data):
        return None
    text = decode_text(data, file, reading)
    del data  # a large file would be in memory twice
    return _text_table(text, file, reading)


def _member_bytes(archive: zipfile.ZipFile, member: zipfile.ZipInfo, file: str) -> bytes:
    _refuse_large(member.file_size, file)
    try:
        return archive.read(member)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError):
        raise InputError("{file} is not a whole ZIP file. Download it again.", file=file) from None


def _file_table(path: Path, part: str | None, reading: Reading) -> Table | None:
    """None for a file that is left to GDAL. `part` names a sheet, or a member of an archive."""
    if path.suffix.lower() == ".zip":
        with open_zip(path) as archive:
            if (member := table_member(archive, part, path.name)) is None:
                return None
            reading.sheet = member.filename
            return _content_table(_member_bytes(archive, member, path.name), path, member.filename, None, reading)
    name = path.stem if path.suffix.lower() in UNPACKERS else path.name
    if Path(name).suffix.lower() not in _TABLE_SUFFIXES:
        return None
    reading.sheet = part
    return _content_table(_file_bytes(path), path, name, part, reading)


def _layer_table(frame: pd.DataFrame, file: str, reading: Reading) -> Table:
    frame = frame.set_axis(unique_names(list(frame.columns)), axis="columns").set_axis(range(1, len(frame) + 1))
    # QGIS numbers the fields of a sheet whose header it did not find, as when a title stands above it.
    made_up = [bool(_MADE_UP_NAME.fullmatch(name)) for name in frame.columns[1:]]
    if len(frame) and made_up and all(made_up) and not isinstance(frame, geopandas.GeoDataFrame):
        grid = frame.astype(object).where(frame.notna(), "")
        header = header_position(grid.head(TOP_ROWS).to_numpy().tolist())
        if all(isinstance(cell, str) and not cell[:1].isdigit() for cell in grid.iloc[header]):
            return without_total(_table(frame_from_grid(grid.iloc[header:], file), file, reading))
    return _table(frame, file, reading)


def read_table(source: Any, shapes: tuple[str, ...] = ("None",), reading: Reading | None = None) -> Table:
    """Read a text table, a workbook, a layer with or without geometry, or a data frame. It has a row or more.

    `FILE|layername=NAME` names a sheet or layer. Otherwise `shapes` chooses among layers, as in `read_layer`.
    """
    file = source_name(source)
    reading = reading or reading_for(source)
    table = None
    if not isinstance(source, pd.DataFrame) and (path := existing_file(str(source))).is_file():
        table = _file_table(path, split_source(str(source))[1], reading)
    if table is None:
        table = _layer_table(read_layer(source, shapes), file, reading)
    if not len(table):
        raise InputError("{file} has no rows. Choose another file.", file=file)
    reading.rows = len(table) + ("total" in reading.left_out)
    return table
