"""The districts that beats must stay inside."""

from typing import Any

import numpy as np
import shapely

from ...solvers.arrays import Integers
from ..catalogue.language import tr
from ..entry.monitor import Monitor
from ..opening.ground import Ground
from ..tables import Table
from .pieces import Districts
from .polygons import apart_from_streets, features_holding, read_shapes, tiles_of

_NAME_FIELDS = ("district", "distrito", "precinct", "division", "name", "nome", "nombre", "nom", "id")


def _names(table: Table) -> Any:
    field = table.find(None, _NAME_FIELDS)
    numbers = np.array([str(row) for row in table.frame.index], object)
    return numbers if field is None else np.where(table.texts(field) == "", numbers, table.texts(field))


def read_districts(source: Any, shapes: Any, ground: Ground, monitor: Monitor) -> tuple[Districts | None, Integers]:
    """Those that hold any of these streets or areas, and the district of each, or -1."""
    if source is None:
        return None, np.zeros(len(shapes), np.int64)
    table, polygons = read_shapes(source, ("Polygon",), ground)
    feature = features_holding(polygons, shapes)
    used = np.unique(feature[feature >= 0])
    if not len(used):
        raise apart_from_streets(table.file)
    if outside := int((feature < 0).sum()):
        text = tr(
            "{count:,} street segment or area lies in no district of {file}, and gets no beat.",
            "{count:,} street segments or areas lie in no district of {file}, and get no beat.",
            count=outside,
            file=table.file,
        )
        monitor.warn(text)
    tiles = tiles_of(polygons[used])
    tiles[shapely.is_missing(tiles)] = shapely.Polygon()
    return Districts(_names(table)[used].tolist(), tiles), np.where(feature >= 0, np.searchsorted(used, feature), -1)
