"""XLSX, XLS and ODS files."""

import io

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from ...solvers.errors import InputError
from .grid import TOP_ROWS, frame_from_grid, header_position

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def frame_from_workbook(data: bytes, wanted: str | None, file: str) -> pd.DataFrame:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        rows = book.get_sheet_by_name(wanted or book.sheet_names[0]).to_python(skip_empty_area=False)
    except CalamineError:
        raise InputError(
            "{file} is damaged, cut off or not a table. Save it again as CSV or XLSX.", file=file
        ) from None
    grid = pd.DataFrame(rows, range(1, len(rows) + 1), dtype=object)
    return frame_from_grid(grid.iloc[header_position(rows[:TOP_ROWS]) :], file).infer_objects()
