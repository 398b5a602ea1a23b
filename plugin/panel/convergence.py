"""A small plot of the best answer's figure against the search's time."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QWidget

from ...planning.catalogue.language import tr
from ...planning.catalogue.presentations.declaring import Figure
from ..look import ACCENT, Text
from .plotting import plot_painter, short_figure

_MOST_POINTS = 200

Point = tuple[float, float]  # seconds, and the figure then


def _label(headline: Mapping[str, Any] | None) -> str:
    return headline["label"] if headline else tr("Best found")


def _without_setbacks(points: Sequence[Point], value: float, *, rises: bool) -> list[Point]:
    """Those that are no better than the latest. A search gives up a better figure only for an answer it prefers."""
    return [point for point in points if (point[1] <= value if rises else point[1] >= value)]


class ConvergencePlot(QWidget):
    """Put `caption` below it."""

    def __init__(self) -> None:
        super().__init__()
        self.caption = Text("", "hint")
        self.points: list[Point] = []
        self.headline: Mapping[str, Any] | None = None  # as in a progress event; without it, the objective is drawn
        self.setFixedHeight(7 * self.fontMetrics().height())
        self.setAccessibleName(tr("Best answer during the search"))
        self.hide()

    def set_points(self, points: Sequence[Sequence[float]], headline: Mapping[str, Any] | None = None) -> None:
        self.points = [(seconds, value) for seconds, value in points]
        self.headline = headline
        self.setVisible(len(self.points) > 1)
        values = [value for _, value in self.points]
        steady = values in (sorted(values), sorted(values, reverse=True))
        self.caption.say(
            "" if steady else tr("The line steps back when the search meets a requirement that comes first.")
        )
        self.update()

    def add(self, seconds: float, objective: float, headline: Mapping[str, Any] | None = None) -> None:
        value = headline["value"] if headline else objective
        if not math.isfinite(value):
            return
        same_search = self.points and seconds >= self.points[-1][0] and _label(headline) == _label(self.headline)
        points = self.points if same_search else []
        if headline:
            points = _without_setbacks(points, value, rises=headline["rises"])
        if len(points) > 1 and points[-1][1] == points[-2][1]:
            points = points[:-1]  # it only marked how far the time had got
        if len(points) >= _MOST_POINTS:
            points = points[::2]
        self.set_points([*points, (seconds, value)], headline)

    def figure(self, value: float) -> str:
        if self.headline:
            return Figure("value", "", self.headline["form"]).text({"value": value}) or ""
        return short_figure(value)

    def paintEvent(self, event: Any) -> None:
        if not self.points:
            return
        painter = plot_painter(self)
        line = painter.fontMetrics().height()
        whole = QRectF(self.rect())
        self._draw_labels(painter, whole)
        frame = whole.adjusted(0, line + 3, 0, -line - 2)
        painter.fillRect(frame, self.palette().base())
        self._draw_steps(painter, frame.adjusted(5, 8, -7, -8), frame.bottom())
        painter.end()

    def _draw_labels(self, painter: QPainter, whole: QRectF) -> None:
        flags = Qt.AlignmentFlag
        (seconds, best) = self.points[-1]
        labels = [
            (flags.AlignTop | flags.AlignLeft, _label(self.headline)),
            (flags.AlignTop | flags.AlignRight, self.figure(best)),
            (flags.AlignBottom | flags.AlignLeft, tr("At first {value}", value=self.figure(self.points[0][1]))),
            (flags.AlignBottom | flags.AlignRight, tr("{seconds:,.1f} s", seconds=seconds)),
        ]
        for corner, text in labels:
            painter.drawText(whole, corner, text)

    def _draw_steps(self, painter: QPainter, frame: QRectF, floor: float) -> None:
        times, values = zip(*self.points)
        low = min(values)
        span = max(values) - min(values)
        duration = times[-1] - times[0] or 1.0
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
