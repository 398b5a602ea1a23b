"""A small plot of the best objective against the search's time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QWidget

from ...planning.catalogue.language import tr
from .look import ACCENT, Text

_MOST_POINTS = 200


def _figure(value: float) -> str:
    return tr("{value:,.0f}", value=value) if abs(value) >= 1000 else tr("{value:.4g}", value=value)


class ConvergencePlot(QWidget):
    """Put `caption` below it."""

    def __init__(self) -> None:
        super().__init__()
        self.caption = Text("", "hint")
        self.points: list[tuple[float, float]] = []  # seconds, objective
        self.setFixedHeight(7 * self.fontMetrics().height())
        self.setAccessibleName(tr("Best answer during the search"))
        self.hide()

    def set_points(self, points: Sequence[Sequence[float]]) -> None:
        self.points = [(seconds, objective) for seconds, objective in points]
        self.setVisible(len(self.points) > 1)
        values = [objective for _, objective in self.points]
        steady = values in (sorted(values), sorted(values, reverse=True))
        self.caption.say(
            "" if steady else tr("The line steps back when the search meets a requirement that comes first.")
        )
        self.update()

    def add(self, seconds: float, objective: float) -> None:
        if not math.isfinite(objective):
            return
        points = self.points if self.points and seconds >= self.points[-1][0] else []  # or another search has begun
        if len(points) > 1 and points[-1][1] == points[-2][1]:
            points = points[:-1]  # it only marked how far the time had got
        if len(points) >= _MOST_POINTS:
            points = points[::2]
        self.set_points([*points, (seconds, objective)])

    def paintEvent(self, event: Any) -> None:
        if not self.points:
            return
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        font = painter.font()
        font.setPointSizeF(0.85 * font.pointSizeF())
        painter.setFont(font)
        line = painter.fontMetrics().height()
        whole = QRectF(self.rect())
        self._draw_labels(painter, whole)
        frame = whole.adjusted(0, line + 3, 0, -line - 2)
        painter.fillRect(frame, self.palette().base())
        self._draw_steps(painter, frame.adjusted(5, 8, -7, -8), frame.bottom())
        painter.end()

    def _draw_labels(self, painter: QPainter, whole: QRectF) -> None:
        flags, (seconds, best) = Qt.AlignmentFlag, self.points[-1]
        labels = [
            (flags.AlignTop | flags.AlignLeft, tr("Best found")),
            (flags.AlignTop | flags.AlignRight, _figure(best)),
            (flags.AlignBottom | flags.AlignLeft, tr("At first {value}", value=_figure(self.points[0][1]))),
            (flags.AlignBottom | flags.AlignRight, tr("{seconds:,.1f} s", seconds=seconds)),
        ]
        for corner, text in labels:
            painter.drawText(whole, corner, text)

    def _draw_steps(self, painter: QPainter, frame: QRectF, floor: float) -> None:
        times, values = zip(*self.points)
        low, span, duration = min(values), max(values) - min(values), times[-1] - times[0] or 1.0
        steps: list[QPointF] = []
        for seconds, value in self.points:
            x = frame.left() + frame.width() * (seconds - times[0]) / duration
            y = frame.bottom() - frame.height() * ((value - low) / span if span else 0.5)
            steps += [QPointF(x, steps[-1].y() if steps else y), QPointF(x, y)]
        shade = QColor(ACCENT)
        shade.setAlpha(35)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(shade)
        painter.drawPolygon(QPolygonF([QPointF(steps[0].x(), floor), *steps, QPointF(steps[-1].x(), floor)]))
        painter.setPen(QPen(QColor(ACCENT), 2))
        painter.drawPolyline(QPolygonF(steps))
        painter.setBrush(QColor(ACCENT))
        painter.drawEllipse(steps[-1], 2.5, 2.5)
