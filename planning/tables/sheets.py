"""The cells of XLSX, ODS and XLS files."""

import io
import re
import zipfile
from typing import Any

import xlrd
from python_calamine import CalamineWorkbook, SheetVisibleEnum

from ...solvers.errors import InputError

MOST_CELLS = 25_000_000

Rows = list[list[Any]]

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s(?:[^<>]*?\s)?r=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_FAR_ROW = re.compile(rb"""<(?:\w+:)?row\s(?:[^<>]*?\s)?r=["'](\d{8,})""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[\s/>])([^<>]*)>")
_ODS_REPEAT = re.compile(rb"""-repeated=["'](\d{1,12})""")
_STRING_COUNT = re.compile(rb"""uniqueCount=["'](\d+)""")


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(letters.upper()[::-1][:8]))


def _xlsx_cells(xml: bytes) -> int:
    columns = set()
    last_row = 0
    for match in _FILLED_CELL.finditer(xml):
        columns.add(match[1])
        last_row = max(last_row, int(match[2][:12]))
    counts = [int(count[:12]) for count in (*_STRING_COUNT.findall(xml[:2000]), *_FAR_ROW.findall(xml))]
    return max([last_row * max(map(_column_number, columns), default=0), *counts])


def _ods_cells(xml: bytes) -> int:
    row = column = height = width = 0
    for match in _ODS_TAG.finditer(xml):
        tag, attributes = match.groups()
        count = int(repeat[1]) if (repeat := _ODS_REPEAT.search(attributes)) else 1
        if tag == b"table":
            row = 0
        elif tag == b"table-row":
            row = row + count
            column = 0
        else:
            column += count
            if b"value" in attributes:
                height = max(height, row)
                width = max(width, column)
    return height * width


def _refuse_vast(archive: zipfile.ZipFile, file: str) -> None:
    """The reader sets aside memory up to the farthest cell, and a failure to get it would end the process."""
    parts = map(archive.read, archive.infolist())
    if any(max(_xlsx_cells(xml), _ods_cells(xml)) > MOST_CELLS for xml in parts):
        raise InputError(
            "A sheet of {file} spans more than {limit:,} cells. Delete any stray cell far from the table, or save "
            "it as CSV.",
            file=file,
            limit=MOST_CELLS,
        )


def zipped_sheets(archive: zipfile.ZipFile, data: bytes, file: str) -> dict[str, Rows]:
    """The visible sheets of an XLSX or ODS file, given both as an archive and as bytes."""
    if not {"xl/workbook.xml", "content.xml"} & set(archive.namelist()):
        raise ValueError("another kind of archive")
    _refuse_vast(archive, file)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
    return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}


def _old_cell(cell: xlrd.sheet.Cell, calendar: Any) -> Any:
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= float(cell.value) < 1e6:
        moment = xlrd.xldate_as_datetime(float(cell.value), calendar)
        return moment if float(cell.value) >= 2 else moment - xlrd.xldate_as_datetime(0, calendar)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    return "" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value


def old_sheets(data: bytes) -> dict[str, Rows]:
    """The visible sheets of an XLS file. Its reader is plain Python, so a damaged file can only raise."""
    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    return {
        sheet.name: [
            [_old_cell(cell, book.datemode) for cell in row] + [""] * (sheet.ncols - len(row))
            for row in sheet.get_rows()
        ]
        for sheet in book.sheets()
        if not sheet.visibility
    }
