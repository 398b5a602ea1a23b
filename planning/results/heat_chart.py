"""A value for each hour of the week, as a grid of shaded cells in SVG."""

from html import escape

import numpy as np

from ...solvers.arrays import Floats
from ..catalogue.language import tr
from .charts import svg_text
from .style import BLUE

_LEFT = 92
_TOP = 44
_CELL = 29
_DARK = 0.6  # of the largest value; a darker cell is written on in white
_UNKNOWN = "#f1f2f3"


def weekday_names() -> list[str]:
    return [tr("Monday"), tr("Tuesday"), tr("Wednesday"), tr("Thursday"), tr("Friday"), tr("Saturday"), tr("Sunday")]


def _cell(hour: int, value: float, top: float) -> str:
    x = _LEFT + hour % 24 * _CELL
    y = _TOP + hour // 24 * _CELL
    square = f'<path d="M{x} {y}h{_CELL - 1}v{_CELL - 1}H{x}z"'
    if np.isnan(value):
        return f'{square} fill="{_UNKNOWN}"/>' + svg_text(x + _CELL / 2, y + 18, "–", color="#777")
    number = tr("{value:.{decimals}f}", value=value, decimals=int(top < 10))
    color = "#fff" if value > _DARK * top else "#222"
    shade = f'{square} fill="{BLUE}" fill-opacity="{value / top:.2f}"/>'
    return shade + svg_text(x + _CELL / 2, y + 18, number, color=color)


def week_chart(values: Floats, label: str) -> str:
    """The values run from Monday 00:00, and are NaN where unknown."""
    top = float(np.nanmax(values)) or 1.0
    marks = [svg_text(4, 14, label, "start"), *(_cell(hour, value, top) for hour, value in enumerate(values))]
    marks += [svg_text(_LEFT + (hour + 0.5) * _CELL, _TOP - 8, f"{hour:02}") for hour in range(24)]
    marks += [svg_text(_LEFT - 8, _TOP + day * _CELL + 18, name, "end") for day, name in enumerate(weekday_names())]
    return f'<svg viewBox="0 0 800 256" font-size="12" role="img" aria-label="{escape(label)}">{"".join(marks)}</svg>'
