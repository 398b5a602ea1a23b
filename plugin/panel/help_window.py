"""The manual, read from the plugin's own folder, so that it needs no internet."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QImage, QTextBlock, QTextCursor, QTextDocument, QTextTable
from qgis.PyQt.QtWidgets import QDialog, QTextBrowser, QVBoxLayout, QWidget

from ...planning.catalogue.language import language, tr
from ...planning.catalogue.parameters import Tool
from ...planning.catalogue.presentations import presentation_of
from ..environment import PLUGIN_FOLDER
from ..look import Text, icon_button, row

DOCS = PLUGIN_FOLDER / "docs"
FIRST_PAGE = "tutorial"

_WIDTH = 780
_HEIGHT = 620  # fits a screen of 768 pixels
_PICTURE_WIDTH = 700
_GAP = 8  # pixels around a paragraph, and twice that above a heading


def page_file(page: str) -> Path:
    """A page such as `police`, in the user's language where the manual has it."""
    files = [DOCS / language() / f"{page}.md", DOCS / f"{page}.md"]
    return next((file for file in files if file.is_file()), DOCS / f"{FIRST_PAGE}.md")


def guide_for(tool: Tool, options: Mapping[str, Any]) -> str:
    guides = presentation_of(tool).guides
    return guides.get(options.get("question") or "") or guides.get("", tool.name)


def _anchor_of(heading: str) -> str:
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def _blocks(document: QTextDocument) -> list[QTextBlock]:
    return [document.findBlockByNumber(number) for number in range(document.blockCount())]


def _give_room(document: QTextDocument) -> None:
    """Qt sets Markdown with no space around headings or in a table's cells."""
    editing = QTextCursor(document)
    editing.beginEditBlock()
    for block in _blocks(document):
        cursor = QTextCursor(block)
        look = block.blockFormat()
        if look.headingLevel():
            look.setTopMargin(2 * _GAP)
            look.setBottomMargin(_GAP)
            cursor.setBlockFormat(look)
    for table in document.rootFrame().childFrames():
        if isinstance(table, QTextTable):
            look = table.format()
            look.setCellPadding(_GAP / 2)
            look.setCellSpacing(0)
            look.setBorderCollapse(True)
            look.setTopMargin(_GAP)
            look.setBottomMargin(_GAP)
            table.setFormat(look)
    editing.endEditBlock()


class _Reader(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.file = DOCS
        self.setOpenLinks(False)
        self.document().setDocumentMargin(2 * _GAP)

    def loadResource(self, kind: int, name: QUrl) -> QImage:
        picture = QImage(str(self.file.parent / name.path()))
        if picture.width() <= _PICTURE_WIDTH:
            return picture
        return picture.scaledToWidth(_PICTURE_WIDTH, Qt.TransformationMode.SmoothTransformation)

    def read(self, file: Path, anchor: str) -> None:
        self.file = file
        missing = tr("This page of the manual is missing. Install the plugin again.")
        self.setMarkdown(file.read_text(encoding="utf-8") if file.is_file() else missing)
        _give_room(self.document())
        for block in _blocks(self.document()):
            if anchor and block.blockFormat().headingLevel() and _anchor_of(block.text()) == anchor:
                top = self.document().documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(round(top))


class HelpWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Tabuleiro's manual"))
        self.resize(_WIDTH, _HEIGHT)
        self._visited: list[tuple[Path, str]] = []
        self.reader = _Reader()
        self.reader.anchorClicked.connect(self._follow)
        self.back = icon_button("/mActionArrowLeft.svg", tr("Back"), self._go_back)
        self.title = Text("", "heading")
        layout = QVBoxLayout(self)
        layout.addWidget(row(self.back, self.title))
        layout.addWidget(self.reader)

    def open_page(self, page: str) -> None:
        """A page's name, perhaps with `#` and a heading."""
        name, _, anchor = page.partition("#")
        self.show()
        self.raise_()
        self._visit(page_file(name), anchor)

    def _visit(self, file: Path, anchor: str) -> None:
        self._visited.append((file, anchor))
        self.back.setEnabled(len(self._visited) > 1)
        self.reader.read(file, anchor)
        self.title.say(self.reader.document().firstBlock().text())

    def _go_back(self) -> None:
        self._visited.pop()
        self._visit(*self._visited.pop())

    def _follow(self, link: QUrl) -> None:
        if not link.isRelative():
            QDesktopServices.openUrl(link)
            return
        file = (self.reader.file.parent / link.path()).resolve() if link.path() else self.reader.file
        self._visit(file, link.fragment())
