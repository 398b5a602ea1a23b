"""Tables on a sheet. Their cells are plain text, which the planner can edit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsLayoutFrame, QgsLayoutItemManualTable, QgsLayoutSize, QgsTableCell
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...planning.catalogue.cells import TextTable
from .lettering import NOTE, SMALL, Lettering
from .sheet import GAP, WHOLE, Column, Sheet

CELL_MARGIN = 0.9
_RULE = 0.15  # the width of the line between rows
_RULE_COLOR = "#c5cbd0"
HEAD_COLOR = "#e9edf0"
_ROWS_AT_ONCE = 16  # QGIS measures every cell as it takes a table, and would stall on a page of them
_LABEL_SHARE = 0.42  # of the width of a table of labels and values

Cells = Sequence[str]


def row_height(lines: int, lettering: Lettering = SMALL) -> float:
    return lines * lettering.line_height + 2 * CELL_MARGIN + _RULE


def inner_width(column: Column, cells: int) -> float:
    """What is left for the text of a row."""
    return column.width - 2 * CELL_MARGIN * cells


def set_rules(table: Any) -> None:
    table.setContentTextFormat(SMALL.text_format())
    table.setCellMargin(CELL_MARGIN)
    table.setGridStrokeWidth(_RULE)
    table.setGridColor(QColor(_RULE_COLOR))
    table.setVerticalGrid(False)


def add_frame(sheet: Sheet, table: Any, name: str, column: Column, height: float) -> QgsLayoutFrame:
    sheet.layout.addMultiFrame(table)
    frame = QgsLayoutFrame(sheet.layout, table)
    frame.attemptResize(QgsLayoutSize(column.width, height))
    table.addFrame(frame)
    sheet.place(frame, name, column, sheet.top, height)
    return frame


def _widths(table: TextTable, room: float) -> list[float]:
    """Each column gets its longest word. The rest goes to those that would wrap the most."""
    head = SMALL._replace(bold=True)
    least = []
    wanted = []
    for place, cells in enumerate(zip(*table.rows)):
        title = table.heads[place] if table.heads else ""
        words = {word for cell in cells for word in cell.split()}
        longest = max([*map(SMALL.width, words), *map(head.width, title.split())], default=0.0)
        least.append(min(longest, room / 2) + 0.1)
        wanted.append(max(least[-1], *map(SMALL.width, set(cells))) + 0.1)
    if not table.heads:
        least[0] = max(least[0], min(wanted[0], room * _LABEL_SHARE))
    if sum(least) >= room:
        return [width * room / sum(least) for width in least]
    if sum(wanted) <= room:
        return [width + (room - sum(wanted)) / len(wanted) for width in wanted]
    share = (room - sum(least)) / (sum(wanted) - sum(least))
    return [low + share * (high - low) for low, high in zip(least, wanted)]


class _Grid:
    """A table's cells, wrapped to the widths of its columns."""

    def __init__(self, table: TextTable, column: Column) -> None:
        self.table = table
        self.widths = _widths(table, inner_width(column, len(table.numeric)))
        self.head = [self._wrapped(table.heads, SMALL._replace(bold=True))] if table.heads else []
        self.rows = [self._wrapped(cells, SMALL) for cells in table.rows]

    def _wrapped(self, cells: Cells, lettering: Lettering) -> Cells:
        return ["\n".join(lettering.wrap(text, width)) for text, width in zip(cells, self.widths)]

    def _cell(self, text: str, numeric: bool, is_head: bool) -> QgsTableCell:
        cell = QgsTableCell(text)
        cell.setHorizontalAlignment(Qt.AlignmentFlag.AlignRight if numeric else Qt.AlignmentFlag.AlignLeft)
        if is_head:
            cell.setTextFormat(SMALL._replace(bold=True).text_format())
            cell.setBackgroundColor(QColor(HEAD_COLOR))
        return cell

    def draw(self, sheet: Sheet, column: Column, head: Sequence[Cells], rows: Sequence[Cells]) -> None:
        item = QgsLayoutItemManualTable.create(sheet.layout)
        set_rules(item)
        height = _height([*head, *rows])
        add_frame(sheet, item, self.table.title, column, height + GAP / 2)
        item.setColumnWidths(self.widths)
        item.setRowHeights([_height([cells]) - row_height(0) for cells in [*head, *rows]])
        item.setTableContents(
            [
                [self._cell(text, numeric, place < len(head)) for text, numeric in zip(cells, self.table.numeric)]
                for place, cells in enumerate([*head, *rows])
            ]
        )
        sheet.top += height
        sheet.pause()


def _height(rows: Sequence[Cells]) -> float:
    return sum(row_height(max(text.count("\n") + 1 for text in cells)) for cells in rows)


def table_height(table: TextTable, column: Column) -> float:
    grid = _Grid(table, column)
    return _height([*grid.head, *grid.rows])


def write_table(sheet: Sheet, table: TextTable, column: Column = WHOLE) -> None:
    """Under its title, on as many pages as it takes, with its head on each."""
    grid = _Grid(table, column)
    sheet.heading(table.title, column)
    rows = list(grid.rows)
    headed_page = None
    while rows:
        sheet.need(_height([*grid.head, rows[0]]))
        head = [] if headed_page == sheet.page else grid.head
        headed_page = sheet.page
        count = min(len(rows), _ROWS_AT_ONCE)
        while count > 1 and _height([*head, *rows[:count]]) > sheet.room:
            count -= 1
        grid.draw(sheet, column, head, rows[:count])
        rows = rows[count:]
    sheet.top += GAP / 2
    for note in table.notes:
        sheet.write(note, NOTE, column)
