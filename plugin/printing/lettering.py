"""Type on a printed page, measured in millimetres."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from qgis.core import QgsTextFormat
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF

INK = "#222222"
PALE_INK = "#565f66"

_MILLIMETRES_PER_POINT = 25.4 / 72
_MEASURING_PIXELS = 400  # letters this large are not rounded to a screen's pixels
_SLACK = 1.02  # QGIS may set a line a little wider than it is measured here


@cache
def _metrics(bold: bool) -> QFontMetricsF:
    font = QFont(QFont().family())
    font.setPixelSize(_MEASURING_PIXELS)
    font.setBold(bold)
    return QFontMetricsF(font)


class Lettering(NamedTuple):
    points: float
    bold: bool = False
    color: str = INK

    def font(self) -> QFont:
        font = QFont(QFont().family())
        font.setPointSizeF(self.points)
        font.setBold(self.bold)
        return font

    def text_format(self) -> QgsTextFormat:
        text_format = QgsTextFormat.fromQFont(self.font())
        text_format.setColor(QColor(self.color))
        if self.bold:  # a saved weight means one thing to Qt 5 and another to Qt 6, but a style's name does not
            text_format.setNamedStyle("Bold")
        if self.bold and hasattr(text_format, "setForcedBold"):
            text_format.setForcedBold(True)
        return text_format

    def apply_to(self, item: Any) -> None:
        """To a label, or a part of a legend. Those take only a font in QGIS 3.22."""
        if hasattr(item, "setTextFormat"):
            item.setTextFormat(self.text_format())
        else:
            item.setFont(self.font())

    @property
    def _scale(self) -> float:
        return self.points * _MILLIMETRES_PER_POINT / _MEASURING_PIXELS

    @property
    def line_height(self) -> float:
        return _metrics(self.bold).lineSpacing() * self._scale

    def width(self, text: str) -> float:
        return _SLACK * _metrics(self.bold).horizontalAdvance(text) * self._scale

    def _words(self, text: str, width: float) -> Iterator[str]:
        """A word that is wider than the line, such as a file's name, comes in pieces."""
        for word in text.split():
            rest = word
            while len(rest) > 1 and self.width(rest) > width:
                fitting = max(1, int(len(rest) * width / self.width(rest)) - 1)
                yield rest[:fitting]
                rest = rest[fitting:]
            yield rest

    def wrap(self, text: str, width: float) -> list[str]:
        lines = [""]
        for word in self._words(text, width):
            longer = f"{lines[-1]} {word}".lstrip()
            if not lines[-1] or self.width(longer) <= width:
                lines[-1] = longer
            else:
                lines.append(word)
        return lines

    def height(self, text: str, width: float) -> float:
        return self.line_height * sum(len(self.wrap(line, width)) for line in text.split("\n"))


TITLE = Lettering(17, bold=True)
HEADLINE = Lettering(10.5, bold=True)
HEADING = Lettering(9.5, bold=True)
SUBTITLE = Lettering(10, color=PALE_INK)
BODY = Lettering(8.5)
SMALL = Lettering(7.5)
NOTE = Lettering(7, color=PALE_INK)


def literal(text: str) -> str:
    """A label runs whatever stands between [% and %]. This keeps a user's text as text."""
    return text.replace("[%", "[% '[' || '%' %]").replace("$CURRENT_DATE", "$\u2060CURRENT_DATE")
