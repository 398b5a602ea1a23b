"""The day of every bus as a chart: a row for each block, grouped by depot."""

from collections.abc import Iterator
from html import escape

import numpy as np
import pandas as pd

from ..catalogue.language import tr
from ..results import style
from ..results.result import Chart
from .duties import Duties, outing_numbers
from .layers import depot_color
from .places import Places

_WIDTH = 900
_LEFT = 34
_RIGHT = 20
_TOP = 44
_HEADING = 24
_TALLEST_ROW = 14.0
_LOWEST_ROW = 3.0
_USUAL_HEIGHT = 1100
_LETTER = 5.5  # about how wide a letter of a label is


def _bars(rows: pd.DataFrame, color: str, height: float) -> str:
    """One path for all, with a hairline between neighbours. `rows` has x, width and the y of the middle."""
    data = "".join(f"M{x:.1f} {y:.1f}h{max(width - 0.6, 0.4):.1f}" for x, y, width in rows[["x", "y", "width"]].values)
    return f'<path stroke="{color}" stroke-width="{height:.1f}" d="{data}"/>'


def _text(x: float, y: float, text: object, attributes: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" dy=".35em" {attributes}>{escape(str(text))}</text>'


def _legend(color: str) -> Iterator[str]:
    entries = ((tr("Trip"), color, 11), (tr("Empty run"), style.BLACK, 5), (tr("Waiting"), style.GREY, 1))
    for position, (label, stroke, height) in enumerate(entries):
        x = _LEFT + 140 * position
        yield f'<path stroke="{stroke}" stroke-width="{height}" d="M{x} 9h24"/>' + _text(x + 30, 9, label)


def _hours(first: int, last: int, bottom: float) -> Iterator[str]:
    for hour in range(first, last + 1, 1 + (last - first) // 22):
        x = _LEFT + (hour - first) / (last - first) * (_WIDTH - _LEFT - _RIGHT)
        yield f'<path stroke="#e6e9ec" d="M{x:.1f} {_TOP - 4}V{bottom:.1f}"/>'
        for y in (_TOP - 12, bottom + 10):
            yield _text(x, y, f"{hour:02}:00", 'text-anchor="middle" font-size="11"')


def gantt_chart(places: Places, duties: Duties) -> Chart:
    blocks = duties.runs.groupby("block").agg(depot=("depot", "first"), start=("start", "min"), end=("end", "max"))
    row = float(np.clip(_USUAL_HEIGHT / len(blocks), _LOWEST_ROW, _TALLEST_ROW))
    middle = _TOP + _HEADING * blocks["depot"].rank(method="dense") + row * (blocks.index - 0.5)
    first = int(blocks["start"].min() // 3600)
    last = int(blocks["end"].max() // 3600) + 1
    scale = (_WIDTH - _LEFT - _RIGHT) / (3600 * (last - first))
    bottom = middle.max() + row

    def placed(rows: pd.DataFrame) -> pd.DataFrame:
        x = _LEFT + (rows["start"] - 3600 * first) * scale
        width = (rows["end"] - rows["start"]) * scale
        return rows.assign(x=x, width=width, y=rows["block"].map(middle))

    spans = placed(blocks.reset_index())
    trips = placed(duties.trips)
    parts = [*_legend(depot_color(blocks["depot"].iloc[0])), *_hours(first, last, bottom)]
    outings = duties.runs.groupby(outing_numbers(duties.runs)).agg({"block": "first", "start": "min", "end": "max"})
    parts.append(_bars(placed(outings), style.GREY, min(1.0, row / 5)))
    parts.append(_bars(placed(duties.runs[duties.runs["km"] > 0]), style.BLACK, 0.35 * row))
    for depot, own in trips.groupby("depot"):
        heading = tr("{depot}. Buses: {count:,}", depot=places.depot_names[depot], count=own["block"].nunique())
        parts.append(_text(_LEFT, own["y"].min() - row / 2 - 10, heading, 'font-weight="600"'))
        parts.append(_bars(own, depot_color(depot), 0.8 * row))
    for span in spans.iloc[:: int(np.ceil(10 / row))].itertuples():
        parts.append(_text(_LEFT - 5, span.y, span.block, 'text-anchor="end" font-size="9"'))
    for trip in trips.itertuples() if row >= 11 else ():
        if 0 < len(trip.route) * _LETTER < trip.width - 2:
            parts.append(
                _text(trip.x + trip.width / 2, trip.y, trip.route, 'text-anchor="middle" font-size="9" fill="#fff"')
            )
    title = tr("The day of each bus")
    frame = f'viewBox="0 0 {_WIDTH} {bottom + 22:.0f}" role="img" aria-label="{escape(title)}" font-size="13"'
    return Chart(title, f"<svg {frame}>{''.join(parts)}</svg>")
