"""A result's map and legend as SVG, drawn from the same styles as in QGIS."""

from html import escape
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from ...solvers.arrays import Floats, Integers
from ..opening.ground import ground_for
from .result import Layer
from .style import Category, Style, Symbol

_SIDE = 4000  # drawing units; whole numbers at this size are finer than a printer's dots
_MILLIMETRE = 20.0  # so that a map that is printed across a page has the sizes of the style
_MARGIN = 130
_MOST_LABELS = 150  # nothing here keeps labels apart, and more would hide the map
_CORNERS = {"circle": 20, "triangle": 3, "square": 4, "diamond": 4, "pentagon": 5, "star": 10}


def _path(xy: Floats, owner: Integers | None = None) -> str:
    """One line, or a line for each run of equal `owner`. Steps too short to see are left out."""
    points = np.rint(xy).astype(int)
    starts = np.diff(np.zeros(len(xy)) if owner is None else owner, prepend=-1) != 0
    moves = np.where(starts[:, None], points, np.diff(points, axis=0, prepend=0))
    kept = starts | np.roll(starts, 1) | moves.any(axis=1)
    rows = zip(starts[kept].tolist(), *moves[kept].T.tolist())
    return "".join(f"M{x} {y}l" if start else f" {x} {y}" for start, x, y in rows).replace("l ", "l")


def _marker(shape: str, centre: Floats, diameter: float) -> str:
    corners = np.arange(_CORNERS[shape] + 1)
    angles = 2 * np.pi * (corners + 0.5 * (shape == "square")) / _CORNERS[shape]
    radius = diameter / 2 * np.where((shape == "star") & (corners % 2 == 1), 0.45, 1.4 if shape == "square" else 1)
    return _path(centre + np.column_stack([np.sin(angles), -np.cos(angles)]) * radius[:, None]) + "z"


def _arrow_tip(line: Floats) -> str:
    back = (line[-2] - line[-1]) @ [1, 1j]
    wings = back / (abs(back) or 1) * 2.5 * _MILLIMETRE * np.array([np.exp(0.5j), 0, np.exp(-0.5j)])
    return _path(line[-1] + np.column_stack([wings.real, wings.imag]))


def _draw(shapes: Any, kind: str, symbol: Symbol, size: float) -> str:
    """Shapes that are already in drawing units."""
    parts = shapely.get_parts(shapes)
    width = size * _MILLIMETRE
    paint = f'fill="{symbol.color}" fill-opacity="{symbol.opacity}" stroke="{symbol.outline}"'
    if kind == "point":
        markers = (_marker(symbol.shape, centre, width) for centre in shapely.get_coordinates(parts))
        return f'<g {paint} stroke-width="5">' + "".join(f'<path d="{marker}"/>' for marker in markers) + "</g>"
    parts = shapely.get_rings(parts) if kind == "polygon" else parts
    xy, owner = shapely.get_coordinates(shapely.simplify(parts, 1.0, preserve_topology=False), return_index=True)
    data = _path(xy, owner)
    if symbol.arrow and len(xy):
        data += "".join(map(_arrow_tip, np.split(xy, np.flatnonzero(np.diff(owner)) + 1)))
    if kind == "line":
        dashes = f' stroke-dasharray="{3 * width:.0f}"' if symbol.dashed else ""
        paint = f'fill="none" stroke="{symbol.color}" stroke-opacity="{symbol.opacity}"{dashes}'
    return f'<path {paint} stroke-width="{width:.1f}" fill-rule="evenodd" d="{data}"/>'


def _rows(frame: pd.DataFrame, style: Style, category: Category) -> Any:
    if style.field is None:
        return np.ones(len(frame), np.bool_)
    return (frame[style.field] == category.value).fillna(False).to_numpy(bool)


def _draw_layer(layer: Layer, style: Style, shapes: Any) -> str:
    drawn = []
    for category in style.categories:
        sizes = np.full(len(shapes), category.symbol.size)
        if style.sizing:
            share = layer.frame[style.sizing.field].fillna(0).to_numpy(float) / (style.sizing.top or 1)
            sizes = np.round(sizes + (style.sizing.largest - sizes) * np.sqrt(share.clip(0)), 1)
        rows = _rows(layer.frame, style, category)
        for size in np.unique(sizes[rows]):
            drawn.append(_draw(shapes[rows & (sizes == size)], str(layer.shape), category.symbol, size))
    return "".join(drawn)


def _scale_bar(units_per_metre: float, height: float) -> str:
    lengths = np.outer(10.0 ** np.arange(7), [1, 2, 5]).ravel()
    metres = lengths[lengths * units_per_metre <= _SIDE / 5].max(initial=1.0)
    label = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
    return (
        f'<path fill="none" stroke="#222" stroke-width="8" d="M{_MARGIN} {height - 50:.0f}'
        f'v20h{metres * units_per_metre:.0f}v-20"/>'
        f'<text x="{_MARGIN + 20}" y="{height - 55:.0f}" font-size="64">{label}</text>'
    )


def _label(text: str, place: Floats, style: Style, shape: str) -> str:
    x, y = place
    if style.label_inside:
        return f'<text x="{x:.0f}" y="{y:.0f}" dy=".35em" fill="{style.categories[0].symbol.ink}">{escape(text)}</text>'
    raised = y - 4 * _MILLIMETRE if shape == "point" else y
    return f'<text class="haloed" x="{x:.0f}" y="{raised:.0f}">{escape(text)}</text>'


def _draw_labels(layer: Layer, style: Style, shapes: Any) -> str:
    if style.label_field is None or len(shapes) > _MOST_LABELS:
        return ""
    names = layer.frame[style.label_field]
    named = names.notna().to_numpy() & ~shapely.is_missing(shapes) & ~shapely.is_empty(shapes)
    places = shapely.get_coordinates(shapely.point_on_surface(shapes[named]))
    texts = (
        _label(str(name), place, style, str(layer.shape)) for name, place in zip(names.convert_dtypes()[named], places)
    )
    return f'<g class="labels">{"".join(texts)}</g>'


def _drawn_layers(layers: list[Layer]) -> list[tuple[Layer, Style]]:
    return [(layer, layer.style) for layer in layers if layer.style and layer.shape]


def _with_offsets(layer: Layer, style: Style, shapes: Any) -> Any:
    if style.offset_field is None:
        return shapes
    offsets = _MILLIMETRE * layer.frame[style.offset_field].to_numpy(float)
    return shapely.points(shapely.get_x(shapes) + offsets, shapely.get_y(shapes))


def map_svg(layers: list[Layer], description: str) -> str:
    """North up, with a scale bar."""
    drawn = _drawn_layers(layers)[::-1]
    if not drawn:
        return ""
    ground = ground_for(max((layer.frame for layer, _ in drawn), key=len).geometry, description)
    planes = [ground.to_plane(layer.frame.geometry) for layer, _ in drawn]
    west, south, east, north = geopandas.GeoSeries(np.concatenate(planes)).total_bounds
    scale = (_SIDE - 2 * _MARGIN) / max(east - west, north - south, 1.0)
    height = (north - south) * scale + 2.5 * _MARGIN
    origin = np.array([_SIDE / 2 - (east + west) / 2 * scale, _MARGIN + north * scale])
    placed = [shapely.transform(shapes, lambda xy: origin + xy * [scale, -scale]) for shapes in planes]
    placed = [_with_offsets(*pair, shapes) for pair, shapes in zip(drawn, placed)]
    body = "".join(draw(*pair, shapes) for draw in (_draw_layer, _draw_labels) for pair, shapes in zip(drawn, placed))
    return (
        f'<svg class="map" viewBox="0 0 {_SIDE} {height:.0f}" role="img" aria-label="{escape(description)}" '
        f'stroke-linecap="round" stroke-linejoin="round">{body}{_scale_bar(scale, height)}</svg>'
    )


def legend_html(layers: list[Layer]) -> str:
    samples = {
        "point": shapely.Point(50, 40),
        "line": shapely.LineString([(5, 40), (95, 40)]),
        "polygon": shapely.box(10, 10, 90, 70),
    }
    items = []
    for layer, style in _drawn_layers(layers):
        shape = str(layer.shape)
        present = [category for category in style.categories if _rows(layer.frame, style, category).any()]
        entries = [(item.label or layer.title, item.symbol) for item in present]
        for label, symbol in entries if len(entries) <= 8 else [(layer.title, entries[0][1])]:
            size = min(symbol.size, 3.6) if shape == "point" else 1.5 * symbol.size
            swatch = _draw(np.array([samples[shape]]), shape, symbol, size)
            items.append(f'<li><svg viewBox="0 0 100 80" aria-hidden="true">{swatch}</svg>{escape(label)}</li>')
    return f'<ul class="legend">{"".join(items)}</ul>'
