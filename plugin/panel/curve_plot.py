"""A result's curve, such as coverage against fleet size, drawn to be read at the panel's width."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from qgis.PyQt.QtCore import QEvent, QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QToolTip, QWidget

from ..look import ACCENT, Text, tooltip
from .plotting import plot_painter, short_figure

_HEIGHT_IN_LINES = 11
_MOST_STEPS = 4  # more labels than this would touch on a narrow panel
_DOT_RADIUS = 3.0
_GRID = QColor(128, 128, 128, 60)
_ALIGN = Qt.AlignmentFlag


def _ticks(values: Sequence[float]) -> list[float]:
    """Round values that span these. Whole numbers, such as units, get no fractions."""
    low = min(values)
    span = max(values) - low or abs(low) or 1
    power = 10.0 ** math.floor(math.log10(span / _MOST_STEPS))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor * _MOST_STEPS >= span)
    if all(value == int(value) for value in values):
        step = max(step, 1)
    first = math.floor(low / step)
    last = max(math.ceil(max(values) / step), first + 1)
    return [count * step for count in range(first, last + 1)]


def _share(value: float, ticks: Sequence[float]) -> float:
    return (value - ticks[0]) / (ticks[-1] - ticks[0])


class CurvePlot(QWidget):
    """Put `title` above it. Pointing at it tells the figures of the nearest point."""

    def __init__(self) -> None:
        super().__init__()
        self.title = Text("", "heading")
        self.curve: Mapping[str, Any] = {}
        self._dots: list[QPointF] = []
        self.setFixedHeight(_HEIGHT_IN_LINES * self.fontMetrics().height())
        self.hide()

    def set_curve(self, curve: Mapping[str, Any] | None) -> None:
        """`curve` is as in the engine's `done` message."""
        self.curve = curve if curve and curve["xs"] else {}
        self._dots = []
        self.title.say(self.curve.get("title", ""))
        self.setAccessibleName(self.title.text())
        self.setVisible(bool(self.curve))
        self.update()

    def event(self, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ToolTip or not self._dots:
            return super().event(event)
        distances = [abs(dot.x() - event.pos().x()) for dot in self._dots]
        nearest = distances.index(min(distances))
        across = f"{self.curve['across']}: {short_figure(self.curve['xs'][nearest])}"
        up = f"{self.curve['up']}: {short_figure(self.curve['ys'][nearest])}"
        QToolTip.showText(event.globalPos(), tooltip(across) + tooltip(up), self)
        return True

    def paintEvent(self, event: Any) -> None:
        if not self.curve:
            return
        painter = plot_painter(self)
        across = _ticks(self.curve["xs"])
        up = _ticks(self.curve["ys"])
        frame = self._draw_axes(painter, across, up)
        self._dots = [
            QPointF(frame.left() + frame.width() * _share(x, across), frame.bottom() - frame.height() * _share(y, up))
            for x, y in zip(self.curve["xs"], self.curve["ys"])
        ]
        painter.setPen(QPen(QColor(ACCENT), 2))
        painter.drawPolyline(QPolygonF(self._dots))
        for dot, filled in zip(self._dots, self.curve["filled"]):
            painter.setBrush(QColor(ACCENT) if filled else self.palette().base())
            painter.drawEllipse(dot, _DOT_RADIUS, _DOT_RADIUS)
        painter.end()

    def _draw_axes(self, painter: QPainter, across: Sequence[float], up: Sequence[float]) -> QRectF:
        """Returns the frame that is left for the curve."""
        metrics = painter.fontMetrics()
        line = metrics.height()
        left = max(metrics.horizontalAdvance(short_figure(tick)) for tick in up) + line / 2
        right = metrics.horizontalAdvance(short_figure(across[-1])) / 2 + _DOT_RADIUS
        whole = QRectF(self.rect())
        frame = whole.adjusted(left, 1.7 * line, -right, -2.3 * line)
        painter.fillRect(frame, self.palette().base())
        for corner, name in (
            (_ALIGN.AlignTop | _ALIGN.AlignLeft, "up"),
            (_ALIGN.AlignBottom | _ALIGN.AlignHCenter, "across"),
        ):
            painter.drawText(
                whole, corner, metrics.elidedText(self.curve[name], Qt.TextElideMode.ElideRight, self.width())
            )
        for tick in across:
            x = frame.left() + frame.width() * _share(tick, across)
            painter.drawText(
                QPointF(x - metrics.horizontalAdvance(short_figure(tick)) / 2, frame.bottom() + line),
                short_figure(tick),
            )
        for tick in up:
            y = frame.bottom() - frame.height() * _share(tick, up)
            painter.drawText(QRectF(0, y - line / 2, left - line / 3, line), _ALIGN.AlignRight, short_figure(tick))
            painter.fillRect(QRectF(frame.left(), round(y), frame.width(), 1), _GRID)
        return frame
