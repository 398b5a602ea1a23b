"""Points that a table keeps in one column: as WKT, WKB or GeoJSON, or as a pair of numbers."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyproj
import shapely

from ...solvers.errors import InputError
from ..catalogue.folding import fold
from ..tables import Table
from .angles import angle

_USUAL_NAMES = ("wkt", "geometry", "geom", "the_geom", "geometria", "point", "location", "coordinates", "coordenadas")
_SAMPLE_ROWS = 50
# Whole numbers must be long, or the decimal 12,5 would be a pair.
_NUMBER = r"[-+−]?(?:\d{1,8}[.,]\d+|\d{5,8})"
_JOINT = r"(?:\s*[,;|/]\s*|\s+)"
_PAIRS = (
    re.compile(rf"({_NUMBER}){_JOINT}({_NUMBER})"),
    re.compile(r"([-+−]?\d{1,8}(?:\.\d+)?)(?:\s*;\s*|,\s+|,(?=-|\d+\.))([-+−]?\d{1,8}(?:\.\d+)?)"),
)
_BRACKETED = re.compile(r"[(\[]\s*([^()\[\]]{3,80}?)\s*[)\]]\W*$")  # perhaps after an address
_LABELLED = [
    re.compile(rf"\b(?:{names})\W{{1,5}}?({_NUMBER}|-?\d+)") for names in ("longitude|long|lon|lng", "latitude|lat")
]
_COMPASS_PAIR = re.compile(r"(.{2,30}[ns])[ ,;]+(.{2,30}[ewol])")
_SRID = re.compile(r"srid=(\d{1,6});", re.IGNORECASE)
_WKT = re.compile(r"(multi)?(point|linestring|polygon)|geometrycollection", re.IGNORECASE)
_WKB = re.compile(r"0[01][0-9a-fA-F]{40,}")


class Shapes(NamedTuple):
    shapes: Any  # None where a cell holds none
    unordered: Any  # true for a bare pair, which may have either coordinate first
    crs: pyproj.CRS | None


def _number(text: str) -> float:
    return float(text.replace(",", ".").replace("−", "-"))


def _shape(text: str) -> Any:
    """The shape of a cell that tells which coordinate is which."""
    text = _SRID.sub("", text)
    if _WKT.match(text):
        return shapely.from_wkt(text, on_invalid="ignore")
    if _WKB.fullmatch(text):
        return shapely.from_wkb(text, on_invalid="ignore")
    if text.startswith("{") and "coordinates" in text:
        return shapely.from_geojson(text.replace("'", '"'), on_invalid="ignore")
    text = fold(text)
    longitude, latitude = (pattern.search(text) for pattern in _LABELLED)
    if longitude and latitude:
        return shapely.Point(_number(longitude[1]), _number(latitude[1]))
    if pair := _COMPASS_PAIR.fullmatch(text.strip("()")):
        xy = [angle(pair[2]), angle(pair[1])]
        return shapely.Point(xy) if np.isfinite(xy).all() else None
    return None


def _pair(text: str) -> tuple[float, float]:
    inner = bracketed[1] if (bracketed := _BRACKETED.search(text[-100:])) else text
    pair = _PAIRS[0].fullmatch(inner) or _PAIRS[1].fullmatch(inner)
    return (_number(pair[1]), _number(pair[2])) if pair else (np.nan, np.nan)


def _declared_crs(cells: Any) -> pyproj.CRS | None:
    code = next((match[1] for cell in cells[:_SAMPLE_ROWS] if (match := _SRID.match(cell))), None)
    try:
        return pyproj.CRS(int(code)) if code else None
    except pyproj.exceptions.CRSError:
        return None


def column_shapes(table: Table, column: str) -> Shapes:
    codes, cells = pd.factorize(table.texts(column))
    pairs = np.array([(np.nan, np.nan) if _WKT.search(cell[:40]) or cell[:1] == "{" else _pair(cell) for cell in cells])
    unordered = np.isfinite(pairs[:, 0])
    shapes = shapely.points(pairs)
    for position in np.flatnonzero(~unordered):
        shapes[position] = _shape(cells[position])
    return Shapes(shapes[codes], unordered[codes], _declared_crs(cells))


def holds_shapes(table: Table, column: str) -> bool:
    """Whether most of the first filled cells do."""
    sample = table.take(np.flatnonzero(table.frame[column].notna())[:_SAMPLE_ROWS])
    if not len(sample) or table.is_numeric(column):
        return False
    shaped = ~shapely.is_missing(column_shapes(sample, column).shapes)
    return bool(2 * shaped.sum() > np.count_nonzero(sample.texts(column)))


def shape_column(table: Table) -> str | None:
    """The one column that holds shapes, whatever its name. Among several, a usual name decides."""
    columns = [column for column in table.columns if holds_shapes(table, column)]
    usual = [column for column in table.all_named(_USUAL_NAMES) if column in columns]
    if len(columns) > 1 and not usual:
        raise InputError(
            "{file} has points in several columns: {names}. Choose the one that is meant as its X field.",
            file=table.file,
            names=", ".join(columns[:40]),
        )
    taken = next(iter(usual or columns), None)
    table.reading.rivals["point"] = [column for column in columns if column != taken]
    return taken
