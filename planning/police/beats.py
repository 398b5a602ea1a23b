"""Each unit's beat: the streets that it gets to first, as a polygon with its workload."""

from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from ...solvers.arrays import Floats, Integers
from ..catalogue.language import tr
from ..results.result import Layer
from ..results.style import Symbol, single
from .assessment import Assessment

_MOST_SEEDS = 40_000
_FINEST_METRES = 40.0
_MARGIN_METRES = 150.0


def _one_per_cell(xy: Floats, size: float, *also: Integers) -> Integers:
    return np.flatnonzero(~pd.DataFrame(np.column_stack([xy // size, *also])).duplicated())


def _seeds(lines: Any, owners: Integers) -> tuple[Floats, Integers, float]:
    """Points along the streets, each with its unit, and their spacing."""
    spacing = max(_FINEST_METRES, shapely.length(lines).sum() / _MOST_SEEDS)
    xy, line = shapely.get_coordinates(shapely.segmentize(lines, spacing), return_index=True)
    within = line[1:] == line[:-1]
    middles, owner = ((xy[1:] + xy[:-1]) / 2)[within].round(1), owners[line[1:][within]]
    kept = _one_per_cell(middles, spacing, owner)
    kept = kept[_one_per_cell(middles[kept], 0.5)]
    # GEOS draws overlapping cells for points on an exact grid.
    jitter = np.random.default_rng(0).uniform(-0.2, 0.2, (len(kept), 2))
    return middles[kept] + jitter, owner[kept], spacing


def _polygons(lines: Any, owners: Integers, units: int) -> Any:
    """The ground nearest to each unit's streets, up to a margin around all streets. None for a unit with none."""
    beats = np.full(units, None)
    if not len(lines):
        return beats
    xy, owner, spacing = _seeds(lines, owners)
    margin = max(_MARGIN_METRES, spacing)
    city = shapely.union_all(shapely.buffer(shapely.points(xy[_one_per_cell(xy, margin)]), 1.5 * margin, quad_segs=2))
    city = city.buffer(margin, quad_segs=3).buffer(-1.2 * margin, quad_segs=3).simplify(margin / 8)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(xy), extend_to=city, ordered=True))
    for unit in np.unique(owner):
        own = cells[owner == unit] if len(xy) > 1 else [city]
        try:
            beat = shapely.coverage_union_all(own)
        except shapely.errors.GEOSException:  # rounding can leave neighbouring cells slightly at odds
            beat = shapely.union_all(shapely.make_valid(own))
        beat = shapely.make_valid(beat, method="structure")
        parts = shapely.get_parts(
            beat & shapely.make_valid(shapely.clip_by_rect(city, *beat.bounds), method="structure")
        )
        beats[unit] = shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon" and part.area])
    return beats


def beats_layer(assessment: Assessment) -> Layer:
    setting, units = assessment.setting, len(assessment.units.kinds)
    served = setting.counted & (assessment.nearest >= 0)
    owner, weight, minutes = assessment.nearest[served], assessment.demand.shown[served], assessment.minutes[served]
    load = pd.Series(np.bincount(owner, weight, units))
    columns = {
        **setting.unit_points(assessment.units)[["unit", "type"]],
        "post": setting.network.junction_names(assessment.units.junctions),
        "segments": np.bincount(owner, minlength=units),
        "street_km": np.bincount(owner, setting.streets.length[served] / 1000, units).round(3),
        "load_percent": (100 * load / (assessment.demand.shown.sum() or 1.0)).round(3),
        "mean_minutes": (np.bincount(owner, weight * minutes, units) / load.where(load > 0)).round(3),
        "worst_minutes": pd.Series(minutes).groupby(owner).max().reindex(range(units)).round(3),
    }
    shapes = setting.network.ground.from_plane(_polygons(setting.network.lines[served], owner, units))
    aliases = {
        "unit": tr("Unit"),
        "type": tr("Type"),
        "post": tr("Post"),
        "segments": tr("Segments"),
        "street_km": tr("Streets (km)"),
        "load_percent": tr("Weight (%)") if assessment.demand.incidents is None else tr("Incidents (%)"),
        "mean_minutes": tr("Mean response (minutes)"),
        "worst_minutes": tr("Worst response (minutes)"),
    }
    look = single(Symbol("#dfe5ea", 0.2, outline="#8a949c", opacity=0.35))
    return Layer("beats", tr("Beats"), geopandas.GeoDataFrame(columns, geometry=shapes), look, aliases, in_report=True)
