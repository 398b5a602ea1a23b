"""Streets from a networkx graph or a GraphML file, such as osmnx makes."""

import re
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from ...solvers.arrays import Floats, Integers
from ...solvers.errors import InputError
from ..monitor import Monitor
from .osm_tags import traits_from_tags
from .words import TRUE_WORDS, word

_FIRST_OF_LIST = re.compile(r"""\[(?:'([^']*)'|"([^"]*)"|([^,\]]*))(?:,.*)?\]""")


def is_graph(source: Any) -> bool:
    return any(kind.__name__ == "Graph" and kind.__module__.startswith("networkx") for kind in type(source).__mro__)


def read_graphml(path: Path) -> Any:
    import networkx  # slow to import, and seldom needed

    try:
        return networkx.read_graphml(path, force_multigraph=True)
    except (networkx.NetworkXError, SyntaxError, ValueError, LookupError, TypeError, AttributeError, OSError) as error:
        raise InputError(
            "{file} cannot be read as GraphML. Save it again. ({detail})", file=path.name, detail=str(error)[:200]
        ) from None


def _plain(value: Any) -> Any:
    """An edge made of several ways has lists, which GraphML holds as text. The first item stands for them."""
    if isinstance(value, (list, tuple, set)):
        return next(iter(value), None)
    if isinstance(value, str) and (match := _FIRST_OF_LIST.fullmatch(value)):
        return match[1] or match[2] or match[3]
    return value


def _course(data: dict[str, Any], start: Floats, end: Floats) -> Floats:
    """An edge's vertices, from its first node exactly to its second."""
    shape = data.get("geometry") or None
    xy = shapely.get_coordinates(shapely.from_wkt(shape) if isinstance(shape, str) else shape)
    if len(xy) > 2 and np.hypot(*(xy[-1] - start)) < np.hypot(*(xy[0] - start)):
        xy = xy[::-1]
    return np.vstack([start, xy[1:-1], end])


def _segments(graph: Any) -> tuple[list[dict[str, Any]], list[Floats], list[tuple[int, int]], list[int]]:
    """An edge and its twin in the other direction make one two-way segment."""
    number = {node: index for index, node in enumerate(graph)}
    xy = np.array([(data["x"], data["y"]) for _, data in graph.nodes(data=True)], np.float64)
    rows: list[dict[str, Any]] = []
    directions: list[int] = []
    courses, ends = [], []
    unpaired: dict[tuple[int, int, bytes], list[int]] = {}
    for start, end, data in graph.edges(data=True):
        if not graph.is_directed() and str(data.get("from")) == str(end):
            start, end = end, start
        tail, head = number[start], number[end]
        course = _course(data, xy[tail], xy[head])
        if graph.is_directed() and (twins := unpaired.get((head, tail, course[::-1].tobytes()))):
            directions[twins.pop()] = 0
            continue
        unpaired.setdefault((tail, head, course.tobytes()), []).append(len(rows))
        rows.append({str(key): _plain(value) for key, value in data.items() if key != "geometry"})
        courses.append(course)
        ends.append((tail, head))
        directions.append(int(graph.is_directed() or ("from" in data and word(data.get("oneway")) in TRUE_WORDS)))
    if not np.isfinite(np.vstack(courses)).all():
        raise ValueError("x, y")
    return rows, courses, ends, directions


def graph_streets(graph: Any, file: str, monitor: Monitor) -> tuple[geopandas.GeoDataFrame, pd.DataFrame, Integers]:
    """Segments, their traits and their ends. Directions come from which edges exist, not from tags."""
    try:
        rows, courses, ends, directions = _segments(graph)
        table = pd.DataFrame(rows, index=range(len(rows)))
        table = table.astype({name: "string" for name in table if table[name].dtype == object})
        lines = [shapely.LineString(course) for course in courses]
        frame = geopandas.GeoDataFrame(table, geometry=lines, crs=graph.graph.get("crs", 4326))
    except (KeyError, ValueError, TypeError, RuntimeError, shapely.errors.ShapelyError) as error:
        raise InputError(
            "{file} is not a street graph. It needs edges, an x and a y for every node, and a crs unless these are "
            "degrees. ({detail})",
            file=file,
            detail=str(error)[:200],
        ) from None
    traits = traits_from_tags(table.drop(columns="oneway", errors="ignore"), monitor).assign(direction=directions)
    return frame, traits, np.array(ends).T.ravel()
