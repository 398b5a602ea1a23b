"""A map of where each of several results is better, or of where they differ."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import geopandas
import numpy as np
import pandas as pd
import shapely

from ...solvers.arrays import Floats, Integers
from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..catalogue.presentations.declaring import SIDE_COLORS, SIDE_LETTERS, Best, Measure
from ..opening.ground import Ground, ground_for
from ..opening.reading import read_layer
from . import style
from .geopackage import write_geopackage
from .result import Layer, Result
from .style import Category, Style, Symbol

_SAME_PLACE = 1.0  # metres
_TIE = "tie"
_SEVERAL = "several"


class Side(NamedTuple):
    """One of the results, by its name and the sources of its layers."""

    name: str
    layer: str
    markers: str | None = None


def _middles(shapes: Any) -> Any:
    is_line = shapely.get_dimensions(shapes) == 1
    middles = shapely.point_on_surface(shapes)
    middles[is_line] = shapely.line_interpolate_point(shapes[is_line], 0.5, normalized=True)
    return middles


def _matches(points: Any, shapes: Any) -> Integers:
    """For each point, the shape that lies there, or -1."""
    found = np.full(len(points), -1)
    asked, nearest = shapely.STRtree(shapes).query_nearest(points, max_distance=_SAME_PLACE, all_matches=False)
    found[asked] = nearest
    return found


def _winners(values: Floats, measure: Measure) -> Any:
    """`values` has a row for each side. Having no value, as where nobody arrives, is worse than any."""
    losses = np.nan_to_num(values if measure.best == Best.LOWEST else -values, nan=np.inf, posinf=np.inf)
    first, second = np.sort(losses, axis=0)[:2]
    return np.where(first + measure.margin < second, np.array(list(SIDE_LETTERS))[losses.argmin(axis=0)], _TIE)


def _where_better(frames: Sequence[geopandas.GeoDataFrame], measure: Measure, ground: Ground) -> geopandas.GeoDataFrame:
    points = _middles(ground.to_plane(frames[0].geometry))
    rows = np.array([_matches(points, ground.to_plane(frame.geometry)) for frame in frames])
    shared = (rows >= 0).all(axis=0)
    if not shared.any():
        raise InputError("These results share no place, so there is no map of where each is better.")
    values = np.array(
        [frame[measure.field].to_numpy(float, na_value=np.nan)[own[shared]] for frame, own in zip(frames, rows)]
    )
    columns = {f"value_{letter.lower()}": own for letter, own in zip(SIDE_LETTERS, values)}
    return geopandas.GeoDataFrame(
        {"side": _winners(values, measure), **columns}, geometry=frames[0].geometry.array[shared]
    )


def _straight_pieces(lines: Any) -> Any:
    """Each once, since routes that differ as a whole may share most of their way."""
    xy, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    ends = np.stack([xy[:-1], xy[1:]], axis=1)[line[:-1] == line[1:]]
    return shapely.linestrings(np.unique(ends, axis=0))


def _where_present(frames: Sequence[geopandas.GeoDataFrame], ground: Ground) -> geopandas.GeoDataFrame:
    pieces = [_straight_pieces(ground.to_plane(frame.geometry)) for frame in frames]
    parts = []
    for position, own in enumerate(pieces):
        middles = _middles(own)
        present = np.array([_matches(middles, other) >= 0 for other in pieces])
        count = present.sum(axis=0)
        side = np.select([count == 1, count == len(frames)], [SIDE_LETTERS[position], _TIE], _SEVERAL)
        is_first = ~present[:position].any(axis=0)
        parts.append(geopandas.GeoDataFrame({"side": side[is_first]}, geometry=ground.from_plane(own[is_first])))
    return pd.concat(parts, ignore_index=True)


def _categories(sides: Sequence[Side], measure: Measure, size: float) -> list[Category]:
    tie = tr("Much the same") if measure.field else tr("In all")
    categories = [
        Category(_TIE, tie, Symbol(style.GREY, size / 2)),
        Category(_SEVERAL, tr("In some"), Symbol(style.BLACK, size / 2)),
    ]
    for letter, color, _ in zip(SIDE_LETTERS, SIDE_COLORS, sides):
        label = tr("{letter} is better", letter=letter) if measure.field else tr("Only in {letter}", letter=letter)
        categories.append(Category(letter, label, Symbol(color, size)))
    return categories


def _extent_text(frame: geopandas.GeoDataFrame, ground: Ground) -> str:
    if frame.geom_type.str.contains("Line").all():
        return tr("{km:,.1f} km", km=shapely.length(ground.to_plane(frame.geometry)).sum() / 1000)
    return tr("{count:,} place", "{count:,} places", count=len(frame))


def _marker_layers(sides: Sequence[Side]) -> list[Layer]:
    layers = []
    for letter, color, shape, side in zip(SIDE_LETTERS, SIDE_COLORS, style.SHAPES, sides):
        if side.markers:
            frame = read_layer(side.markers, ("Point",))
            look = style.single(Symbol(color, 3.2, shape, style.BLACK))
            layers.append(Layer(f"points_{letter.lower()}", f"{letter}: {side.name}", frame, look))
    return layers


def compare_results(sides: Sequence[Side], measure: Measure, out: Path) -> Result:
    """Write the map. Its summary says how much falls to each side."""
    frames = [read_layer(side.layer, ()) for side in sides]
    drawn = next((frame for frame in frames if len(frame)), None)
    if drawn is None:
        raise InputError("These results share no place, so there is no map of where each is better.")
    ground = ground_for(drawn.geometry, sides[0].name)
    frame = _where_better(frames, measure, ground) if measure.field else _where_present(frames, ground)
    size = 2.0 if frame.geom_type.str.contains("Point").all() else 0.5
    categories = [item for item in _categories(sides, measure, size) if (frame["side"] == item.value).any()]
    summary = [
        f"{item.label}: {_extent_text(frame[frame['side'] == item.value], ground)}"
        for item in sorted(categories, key=lambda item: item.value)
    ]
    layer = Layer("comparison", measure.label, frame, Style(tuple(categories), "side"), {"side": tr("Result")})
    result = Result("comparison", {}, summary, [*_marker_layers(sides), layer])
    write_geopackage(result, out)
    return result
