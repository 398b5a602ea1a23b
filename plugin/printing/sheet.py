"""A print layout of A4 pages that is filled from the top down."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from qgis.core import (
    Qgis,
    QgsLayoutItemLabel,
    QgsLayoutItemPage,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsPrintLayout,
    QgsProject,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...planning.catalogue.language import language, tr
from .lettering import HEADING, NOTE, SMALL, SUBTITLE, TITLE, Lettering, literal

RUN_NAME = "run_name"  # a variable of the layout, so that a renamed run is printed under its new name

# Millimetres. All that is drawn also fits on a sheet of US Letter, once a printer has scaled it.
_PAGE_WIDTH = 210.0
_PAGE_HEIGHT = 297.0
_MARGIN = 12.0
_GUTTER = 6.0
_LINES_UNDER_A_HEADING = 12.0  # or the heading goes to the next page too
SIGNATURE_HEIGHT = 12.0
GAP = 2.0


class Column(NamedTuple):
    left: float
    width: float


WHOLE = Column(_MARGIN, _PAGE_WIDTH - 2 * _MARGIN)
LEFT = Column(_MARGIN, (WHOLE.width - _GUTTER) / 2)
RIGHT = Column(_MARGIN + LEFT.width + _GUTTER, LEFT.width)


class Sheet:
    """`pause` is called after each item, so that QGIS can redraw meanwhile."""

    def __init__(self, project: QgsProject, sources: Sequence[str], pause: Callable[[], None]) -> None:
        self.layout = QgsPrintLayout(project)
        self.layout.undoStack().blockCommands(True)
        self.layout.renderContext().setTextRenderFormat(Qgis.TextRenderFormat.AlwaysText)
        self.pause = pause
        self.page = -1
        self.top = _MARGIN  # of the room that is left on the page
        date_form = "dd/MM/yyyy" if language() == "pt_BR" else "yyyy-MM-dd"
        printed = tr("Printed with Tabuleiro on {date}", date=f"[% format_date(now(), '{date_form}') %]")
        self._footer = " · ".join([printed, *map(literal, sources)])
        self._footer_height = NOTE.height(" · ".join([printed.partition("[%")[0], "0" * 10, *sources]), WHOLE.width)
        self.bottom = _PAGE_HEIGHT - _MARGIN - self._footer_height - GAP

    @property
    def room(self) -> float:
        return self.bottom - self.top

    def finished(self) -> QgsPrintLayout:
        self.layout.undoStack().blockCommands(False)
        return self.layout

    def place(self, item: Any, name: str, column: Column, top: float, height: float) -> None:
        """`name` is what the layout's list of items shows."""
        item.setId(name)
        item.attemptResize(QgsLayoutSize(column.width, height))
        item.attemptMove(QgsLayoutPoint(column.left, top), page=self.page)
        if item.scene() is None:
            self.layout.addLayoutItem(item)
        self.pause()

    def label(self, template: str, lettering: Lettering, column: Column, top: float, height: float) -> Any:
        """Expressions in the `template` are worked out when it is printed."""
        label = QgsLayoutItemLabel(self.layout)
        label.setText(template)
        label.setHAlign(Qt.AlignmentFlag.AlignLeft)
        lettering.apply_to(label)
        if not hasattr(label, "setTextFormat"):
            label.setFontColor(QColor(lettering.color))
        self.place(label, "", column, top, height + 0.5)
        return label

    def new_page(self) -> None:
        page = QgsLayoutItemPage(self.layout)
        page.setPageSize(QgsLayoutSize(_PAGE_WIDTH, _PAGE_HEIGHT))
        self.layout.pageCollection().addPage(page)
        self.page += 1
        self.top = _MARGIN
        self.label(self._footer, NOTE, WHOLE, self.bottom + GAP, self._footer_height)

    def need(self, height: float) -> None:
        """Turn the page unless this much is left. A loose page says which run it belongs to."""
        if height > self.room:
            self.new_page()
            page = tr("page {number}", number="[% @layout_page %]")
            self.write_template(f"[% @{RUN_NAME} %] · {page}", NOTE, NOTE.line_height)

    def write_template(self, template: str, lettering: Lettering, height: float, column: Column = WHOLE) -> None:
        self.need(height)
        self.label(template, lettering, column, self.top, height)
        self.top += height + GAP / 2

    def write(self, text: str, lettering: Lettering, column: Column = WHOLE) -> None:
        self.write_template(literal(text), lettering, lettering.height(text, column.width), column)

    def title(self, template: str, run_name: str, details: Sequence[str], column: Column = WHOLE) -> None:
        """Begin a page with a title of one line, above the run's name and such details as the shift."""
        self.new_page()
        self.write_template(template, TITLE, TITLE.line_height, column)
        height = SUBTITLE.height(" · ".join([run_name, *details]), column.width)
        self.write_template(" · ".join([f"[% @{RUN_NAME} %]", *map(literal, details)]), SUBTITLE, height, column)
        self.top += GAP / 2

    def heading(self, text: str, column: Column = WHOLE) -> None:
        self.need(GAP + HEADING.line_height + _LINES_UNDER_A_HEADING)
        self.top += GAP
        self.write(text, HEADING, column)

    def sign(self) -> None:
        """Lines for whoever approves the page, at its foot."""
        self.need(SIGNATURE_HEIGHT)
        top = self.bottom - SMALL.line_height - GAP
        for caption, column in ((tr("Approved by"), LEFT), (tr("Date and signature"), RIGHT)):
            line = "_" * int((column.width - SMALL.width(f"{caption}: ")) / SMALL.width("_"))
            self.label(f"{caption}: {line}", SMALL, column, top, SMALL.line_height)
        self.top = self.bottom
