"""What the panel's two plots share."""

from __future__ import annotations

from qgis.PyQt.QtGui import QPainter
from qgis.PyQt.QtWidgets import QWidget

from ...planning.catalogue.language import tr

_LETTERING = 0.85  # of the panel's own size


def short_figure(value: float) -> str:
    return tr("{value:,.0f}", value=value) if abs(value) >= 1000 else tr("{value:.4g}", value=value)


def plot_painter(plot: QWidget) -> QPainter:
    painter = QPainter(plot)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    font = painter.font()
    font.setPointSizeF(_LETTERING * font.pointSizeF())
    painter.setFont(font)
    return painter
