"""A heat map as a few nested areas, which every viewer and printer draws alike."""

from typing import Any, NamedTuple

import geopandas
import numpy as np
import shapely
from scipy.ndimage import gaussian_filter

from ...solvers.arrays import Flags, Floats
from ..catalogue.language import tr
from ..streets.network import Network
from ..streets.vertices import dense_vertices
from .result import Layer
from .style import Category, Style, Symbol

# The percent of all incidents that each area holds. The colours darken evenly, so they keep their order in grey.
_COLORS = {75: "#fff1bf", 50: "#fdd585", 25: "#f7a656"}
_GREYS = {75: "#e6e6e6", 50: "#cdcdcd", 25: "#adadad"}  # for a map whose streets have warm colours of their own
_CELLS_ACROSS = 400
_LEAST_CELL_METRES = 20.0
_BLUR_CELLS = 5  # the kernel's standard deviation: a block in a town, a few in a city
_BORDER_CELLS = 4 * _BLUR_CELLS  # as far as the kernel reaches


class _Grid(NamedTuple):
    corner: Floats
    cell: float
    amounts: Floats  # by column and row


def _binned(lines: Any, amounts: Floats) -> _Grid:
    """Each line's amount, spread along it."""
    west, south, east, north = shapely.total_bounds(lines)
    cell = max(_LEAST_CELL_METRES, max(east - west, north - south) / _CELLS_ACROSS)
    xy, line = dense_vertices(lines, cell)
    corner = np.array([west, south]) - _BORDER_CELLS * cell
    places = ((xy - corner) // cell).astype(np.int64)
    binned = np.zeros(places.max(axis=0) + _BORDER_CELLS + 1)
    np.add.at(binned, tuple(places.T), (amounts / np.bincount(line, minlength=len(lines)).clip(1))[line])
    return _Grid(corner, cell, binned)


def _area(inside: Flags, grid: _Grid) -> Any:
    """The outline of some cells, with its steps rounded off."""
    edges = np.diff(inside.astype(np.int8), axis=1, prepend=0, append=0)
    column, first = np.nonzero(edges > 0)
    last = np.nonzero(edges < 0)[1]
    cells = shapely.union_all(shapely.box(column, first, column + 1, last))
    rounded = cells.simplify(0.8).buffer(2, quad_segs=4).buffer(-2.4, quad_segs=4).buffer(0.9, quad_segs=3)
    placed = shapely.transform(rounded.simplify(0.05), lambda xy: grid.corner + xy * grid.cell)
    return shapely.multipolygons(shapely.get_parts(placed))


def heat_layer(network: Network, incidents: Floats, *, grey: bool = False) -> Layer:
    """The densest ground that holds about a quarter, a half and three quarters of the incidents, given by segment."""
    busy = incidents > 0
    percents = list(_COLORS) if busy.any() else []
    areas = []
    if percents:
        grid = _binned(network.lines[busy], incidents[busy])
        density = gaussian_filter(grid.amounts, _BLUR_CELLS, mode="constant")
        densest_first = np.argsort(-density, axis=None)
        held = np.cumsum(grid.amounts.ravel()[densest_first])
        levels = density.ravel()[densest_first[np.searchsorted(held, held[-1] * np.array(percents) / 100)]]
        areas = [_area(density >= level, grid) for level in levels]
    frame = geopandas.GeoDataFrame({"held_percent": percents}, geometry=network.ground.from_plane(areas))
    categories = tuple(
        Category(percent, tr("Hottest {percent}% of incidents", percent=percent), Symbol(color, 0.0, outline=color))
        for percent, color in (_GREYS if grey else _COLORS).items()
    )
    aliases = {"held_percent": tr("Incidents inside (%)")}
    return Layer("heat", tr("Heat map of incidents"), frame, Style(categories, "held_percent"), aliases)
