"""A result as an Excel workbook: its summary, and a sheet for each layer."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from ..catalogue import TOOLS
from ..catalogue.cells import value_names
from ..catalogue.input_texts import input_rows
from ..catalogue.language import tr
from .flat_tables import flat_table
from .result import Layer, Result
from .xml_text import xml_safe

# Excel's limits.
_MOST_ROWS = 1_048_575  # under the head
_LONGEST_TEXT = 32_767
_LONGEST_NAME = 31
_NOT_IN_A_NAME = re.compile(r"[\\/?*\[\]:']")

_WIDEST_COLUMN = 60  # characters
_ROWS_MEASURED = 100


def _text_cell(sheet: Any, text: str, *, bold: bool = False) -> Any:
    """Typed as text, so that it is never a formula or an error code, even once someone has edited it."""
    cell = WriteOnlyCell(sheet, xml_safe(text)[:_LONGEST_TEXT])
    cell.data_type = "s"
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True
    if bold:
        cell.font = Font(bold=True)
    return cell


def _cells(sheet: Any, values: Iterable[Any]) -> list[Any]:
    return [_text_cell(sheet, value) if isinstance(value, str) else value for value in values]


def _sheet_name(title: str, taken: Sequence[str]) -> str:
    plain = _NOT_IN_A_NAME.sub(" ", xml_safe(title)).strip()
    name = plain[:_LONGEST_NAME]
    number = 1
    while name.casefold() in map(str.casefold, taken):
        number += 1
        name = f"{plain[: _LONGEST_NAME - 4]} {number}"
    return name


def _storable(column: pd.Series) -> pd.Series:
    """Excel knows no infinity, no time zone and no list."""
    if pd.api.types.is_float_dtype(column):
        column = column.replace([np.inf, -np.inf], np.nan)
    elif isinstance(column.dtype, pd.DatetimeTZDtype) or column.dtype == object:
        column = column.map(lambda value: value if isinstance(value, int | float) else str(value), na_action="ignore")
    return column.astype(object).where(column.notna(), None)


def _worded_table(layer: Layer, described: list[dict[str, Any]]) -> pd.DataFrame:
    """With the legend's words for the result's own codes. The fields of the input stay as they were."""
    table = flat_table(layer).head(_MOST_ROWS)
    columns = {field: _storable(table[field]) for field in table}
    for field in set(columns) & set(layer.aliases):
        if names := value_names([layer.described(), *described], field):
            columns[field] = columns[field].replace(names)
    return pd.DataFrame(columns, dtype=object)


def _add_layer(book: Workbook, layer: Layer, table: pd.DataFrame) -> None:
    sheet = book.create_sheet(_sheet_name(layer.title, book.sheetnames))
    heads = [layer.aliases.get(field, field) for field in table]
    for place, (head, field) in enumerate(zip(heads, table), 1):
        longest = max(len(str(value)) for value in [head, *table[field].head(_ROWS_MEASURED)])
        sheet.column_dimensions[get_column_letter(place)].width = min(longest + 3, _WIDEST_COLUMN)
    sheet.freeze_panes = "A2"
    sheet.append([_text_cell(sheet, head, bold=True) for head in heads])
    for row in table.itertuples(index=False, name=None):
        sheet.append(_cells(sheet, row))


def _add_summary(book: Workbook, result: Result) -> None:
    tool = TOOLS[result.tool]
    sheet = book.create_sheet(tr("Summary"))
    sheet.column_dimensions["A"].width = _WIDEST_COLUMN
    sections: dict[str, Sequence[Sequence[str]]] = {
        tr(tool.title): [[text] for text in result.summary],
        tr("Warnings"): [[text] for text in result.warnings],
        tr("Inputs"): input_rows(tool, result.parameters),
        tr("Credits"): [[text] for text in result.credits],
    }
    for heading, rows in sections.items():
        if rows:
            sheet.append([_text_cell(sheet, heading, bold=True)])
            for row in [*rows, []]:
                sheet.append(_cells(sheet, row))


def _losses(layer: Layer, table: pd.DataFrame) -> Iterator[str]:
    if len(layer.frame) > len(table):
        yield tr(
            "A sheet holds only the first {limit:,} rows of {layer}. A CSV file keeps them all.",
            limit=_MOST_ROWS,
            layer=layer.title,
        )
    if cut := [field for field in table if any(len(str(value)) > _LONGEST_TEXT for value in set(table[field]))]:
        yield tr(
            "In {file}, texts of over {limit} characters were cut, in: {names}. A GeoPackage keeps them whole.",
            file=layer.title,
            limit=_LONGEST_TEXT,
            names=", ".join(cut),
        )


def write_workbook(result: Result, path: Path) -> list[str]:
    """Returns sentences on what a workbook could not hold. The report's tables come first."""
    book = Workbook(write_only=True)
    _add_summary(book, result)
    described = [layer.described() for layer in result.layers]
    losses: list[str] = []
    for layer in sorted(result.layers, key=lambda layer: not layer.in_report):
        table = _worded_table(layer, described)
        _add_layer(book, layer, table)
        losses += _losses(layer, table)
    book.save(path)
    return losses
