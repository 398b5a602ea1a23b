"""Each unit's beat: the streets that it gets to first, as a polygon with its workload."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from ...solvers.arrays import Flags, Floats, Integers
from ..catalogue.language import tr
from ..results.result import Layer
from ..results.style import BLACK, WHITE, Symbol, single
from ..streets.territories import (
    faces_between,
    merged_faces,
    outline_frame,
    street_outline,
    street_seeds,
    walls_between,
)
from .assessment import Assessment
from .case import Case

_MOST_SEEDS = 40_000  # keeps the drawing to about a second in any city
_SPECK_SHARE = 0.05  # of the mean beat's area: a detached piece that is smaller is not drawn
_BORDER = Symbol(WHITE, 0.5, outline=BLACK, opacity=0.0)  # unfilled, since the heat map lies under it


def _specks(faces: Any, owners: Integers, posts: Floats) -> Flags:
    """Such as the paths of a far park, which only a foot patrol can enter. A beat keeps its largest piece."""
    areas = shapely.area(faces)
    small = areas < _SPECK_SHARE * areas[owners >= 0].sum() / len(posts)
    largest = areas == pd.Series(areas).groupby(owners).transform("max").to_numpy()
    small[shapely.STRtree(faces).query(shapely.points(posts), "intersects")[1]] = False
    return small & ~largest & (owners >= 0)


def _absorbed(faces: Any, owners: Integers, specks: Flags) -> Integers:
    """Each speck goes to the owner of the largest face that it borders, or else of the nearest."""
    kept = np.flatnonzero(~specks & (owners >= 0))
    kept = kept[np.argsort(shapely.area(faces[kept]), kind="stable")]
    speck, near = shapely.STRtree(faces[kept]).query_nearest(faces[specks])
    largest = np.zeros(specks.sum(), np.int64)
    np.maximum.at(largest, speck, near)
    absorbed = owners.copy()
    absorbed[specks] = owners[kept[largest]]
    return absorbed


def _filled_outline(lines: Any) -> bytes:
    """In well-known binary, as a shape that is tested for points must not be shared between threads."""
    rings = shapely.get_exterior_ring(shapely.get_parts(street_outline(lines)))
    return bytes(shapely.union_all(shapely.polygons(rings)).wkb)


def _grounds(case: Case, served: Flags, owners: Integers, posts: Floats) -> Any:
    """Each unit's ground, with neither the specks nor the holes that would clutter a map of its borders."""
    lines = case.network.lines[served]
    if not len(lines):
        return np.full(len(posts), None)
    key = served.tobytes()
    with ThreadPoolExecutor(1) as pool:
        if key not in case.outlines:
            case.outlines[key] = pool.submit(_filled_outline, lines)
        seeds = street_seeds(lines, owners, _MOST_SEEDS)
        walls = walls_between(seeds, outline_frame(lines))
    outline = shapely.from_wkb(case.outlines[key].result())
    faces, inner = faces_between([outline.boundary, *walls.lines()])
    face_owners = np.where(shapely.contains_xy(outline, *inner.T), seeds.owners_at(inner), -1)
    return merged_faces(faces, _absorbed(faces, face_owners, _specks(faces, face_owners, posts)), len(posts))


def beats_layer(assessment: Assessment) -> Layer:
    case = assessment.case
    units = len(assessment.units.kinds)
    served = case.counted & (assessment.nearest >= 0)
    owner = assessment.nearest[served]
    weight = assessment.demand.shown[served]
    minutes = assessment.minutes[served]
    load = pd.Series(np.bincount(owner, weight, units))
    columns = {
        **case.unit_points(assessment.units)[["unit", "type"]],
        "post": case.network.junction_names(assessment.units.junctions),
        "segments": np.bincount(owner, minlength=units),
        "street_km": np.bincount(owner, case.streets.length[served] / 1000, units).round(3),
        "load_percent": (100 * load / (assessment.demand.shown.sum() or 1.0)).round(3),
        "mean_minutes": (np.bincount(owner, weight * minutes, units) / load.where(load > 0)).round(3),
        "worst_minutes": pd.Series(minutes).groupby(owner).max().reindex(range(units)).round(3),
    }
    posts = case.network.junction_xy[assessment.units.junctions]
    shapes = case.network.ground.from_plane(_grounds(case, served, owner, posts))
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
    if assessment.verdict is not None:
        columns["busy_share"] = assessment.verdict.unit_busy.round(4)
        aliases |= {
            "busy_share": tr("Time busy"),
            "mean_minutes": tr("Mean trip from the post (minutes)"),
            "worst_minutes": tr("Longest trip from the post (minutes)"),
        }
    blanks = {
        "post": tr("No street near it has a name."),
        "mean_minutes": tr("The unit is first to no street that has any weight."),
        "worst_minutes": tr("Another unit is first to every street."),
    }
    frame = geopandas.GeoDataFrame(columns, geometry=shapes)
    return Layer("beats", tr("Beats"), frame, single(_BORDER), aliases, in_report=True, blanks=blanks)
