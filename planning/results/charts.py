"""Small bar and line charts as SVG, for the report."""

import math
from collections.abc import Mapping, Sequence
from html import escape

import numpy as np

from ..catalogue.language import tr
from .result import Chart
from .style import PALETTE

_LEFT = 60
_RIGHT = 790
_TOP = 34
_BOTTOM = 250
_LETTER_WIDTH = 7


def svg_text(x: float, y: float, text: str, anchor: str = "middle", color: str = "#222") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{color}">{escape(text)}</text>'


def _ticks(top: float) -> list[float]:
    """Round values from 0 to `top` or just above."""
    steps = np.outer(10.0 ** np.arange(-3, 16), [1, 2, 5]).ravel()
    step = steps[steps * 5 >= top][0]
    return (np.arange(max(np.ceil(top / step - 1e-9), 1) + 1) * step).tolist()


def _height(value: float, ticks: Sequence[float]) -> float:
    return _BOTTOM - (_BOTTOM - _TOP) * value / ticks[-1]


def _chart(marks: Sequence[str], ticks: Sequence[float], across: str, up: str) -> str:
    grid = [
        f'<path d="M{_LEFT} {_height(tick, ticks):.1f}H{_RIGHT}" stroke="#dde1e4"/>'
        + svg_text(_LEFT - 8, _height(tick, ticks) + 4, tr("{value:,.10g}", value=tick), "end")
        for tick in ticks
    ]
    titles = svg_text((_LEFT + _RIGHT) / 2, _BOTTOM + 42, across) + svg_text(4, 14, up, "start")
    body = "".join([*grid, *marks, titles])
    return f'<svg viewBox="0 0 800 300" font-size="13" role="img" aria-label="{escape(up)}">{body}</svg>'


def bar_chart(labels: Sequence[str], series: Mapping[str, Sequence[float]], across: str, up: str) -> str:
    """A group of bars for each label, with a key when there are several series."""
    ticks = _ticks(max(max(values) for values in series.values()))
    slot = (_RIGHT - _LEFT) / len(labels)
    width = 0.8 * slot / len(series)
    marks = [svg_text(_LEFT + (index + 0.5) * slot, _BOTTOM + 18, label) for index, label in enumerate(labels)]
    marks = marks[:: math.ceil(_LETTER_WIDTH * (max(map(len, labels)) + 1) / slot)]  # as many as have room
    for rank, (name, values) in enumerate(series.items()):
        color = PALETTE[rank % len(PALETTE)]
        for index, value in enumerate(values):
            x = _LEFT + (index + 0.1) * slot + rank * width
            y = _height(value, ticks)
            marks.append(f'<path d="M{x:.1f} {_BOTTOM}V{y:.1f}h{width - 1:.1f}V{_BOTTOM}z" fill="{color}"/>')
        if len(series) > 1:
            marks.append(svg_text(_RIGHT - 16, 14 + 16 * rank, name, "end"))
            marks.append(f'<path d="M{_RIGHT} {4 + 16 * rank}v11h-11v-11z" fill="{color}"/>')
    return _chart(marks, ticks, across, up)


def line_chart(xs: Sequence[float], ys: Sequence[float], filled: Sequence[bool], across: str, up: str) -> str:
    """Points joined by a line, each drawn filled or hollow."""
    ticks = _ticks(max(ys))
    across_ticks = _ticks(max(xs))
    scale = (_RIGHT - _LEFT - 12) / across_ticks[-1]
    points = [(_LEFT + x * scale, _height(y, ticks)) for x, y in zip(xs, ys)]
    path = "L".join(f"{x:.1f} {y:.1f}" for x, y in points)
    marks = [f'<path d="M{path}" fill="none" stroke="{PALETTE[0]}" stroke-width="2"/>']
    marks += [svg_text(_LEFT + tick * scale, _BOTTOM + 18, tr("{value:,.10g}", value=tick)) for tick in across_ticks]
    for (x, y), solid in zip(points, filled):
        paint = f'fill="{PALETTE[0] if solid else "#fff"}" stroke="{PALETTE[0]}" stroke-width="2"'
        marks.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="5" {paint}/>')
    return _chart(marks, ticks, across, up)


def curve_chart(
    title: str, xs: Sequence[float], ys: Sequence[float], filled: Sequence[bool], across: str, up: str
) -> Chart:
    """A line chart for the report. The panel shows a result's first one too."""
    points = {"xs": [float(x) for x in xs], "ys": [float(y) for y in ys], "filled": [bool(dot) for dot in filled]}
    return Chart(title, line_chart(xs, ys, filled, across, up), {**points, "across": across, "up": up})
