"""Streets from a networkx graph or a GraphML file, such as osmnx makes."""

from itertools import compress
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from ....solvers.arrays import Flags, Floats, Integers
from ....solvers.errors import InputError
from ...entry.monitor import Monitor
from ..rules import BARRIER_TRAITS
from .fields import default_traits
from .osm_access import stopped_profiles
from .osm_layer import warn_of_other_lines
from .osm_tags import TAGS, listed_values, traits_from_tags
from .words import TRUE_WORDS, word

_TURNED = {"forward": "backward", "backward": "forward"}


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


def _edge_tags(data: dict[str, Any], one_way: int) -> dict[str, str]:
    """An edge may run against the way that it was made of. Lists become text, as in a GraphML file."""
    turned = _TURNED if word(data.get("reversed")) in TRUE_WORDS else {}
    tags = {}
    for key in data.keys() & TAGS:
        values = listed_values(data[key])
        parts = [turned.get(part, part) for part in key.split(":")]
        tags[":".join(parts)] = str(values[0]) if len(values) == 1 else str([str(value) for value in values])
    return {**tags, "oneway": "yes" if one_way else "no"}


def _stopped_profiles(node: dict[str, Any]) -> int:
    return stopped_profiles(node) if word(node.get("barrier") or "") else 0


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
    courses = []
    ends = []
    unpaired: dict[tuple[int, int, bytes], list[int]] = {}
    for start, end, data in graph.edges(data=True):
        if not graph.is_directed() and str(data.get("from")) == str(end):
            start, end = end, start
        tail = number[start]
        head = number[end]
        course = _course(data, xy[tail], xy[head])
        if graph.is_directed() and (twins := unpaired.get((head, tail, course[::-1].tobytes()))):
            directions[twins.pop()] = 0
            continue
        unpaired.setdefault((tail, head, course.tobytes()), []).append(len(rows))
        rows.append({str(key): value for key, value in data.items() if key != "geometry"})
        courses.append(course)
        ends.append((tail, head))
        directions.append(int(graph.is_directed() or ("from" in data and word(data.get("oneway")) in TRUE_WORDS)))
    if not np.isfinite(np.vstack(courses)).all():
        raise ValueError("x, y")
    return rows, courses, ends, directions


def _are_streets(rows: list[dict[str, Any]]) -> Flags:
    """osmnx makes edges of all the ways in a file, and those of rivers and railways have no class."""
    classed = np.array([bool(word(listed_values(row.get("highway", ""))[0])) for row in rows])
    from_osm = np.array(["osmid" in row for row in rows])
    return classed | ~from_osm | ~classed.any()


def graph_streets(graph: Any, file: str, monitor: Monitor) -> tuple[geopandas.GeoDataFrame, pd.DataFrame, Integers]:
    """Segments, their traits and their ends. Directions come from which edges exist, not from tags."""
    try:
        segments: tuple[list[Any], ...] = _segments(graph)
        streets = _are_streets(segments[0])
        rows, courses, ends, directions = (list(compress(part, streets)) for part in segments)
        shown = [{key: listed_values(value)[0] for key, value in row.items()} for row in rows]
        table = pd.DataFrame(shown, index=range(len(rows)))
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
    warn_of_other_lines(streets, file, monitor)
    tags = pd.DataFrame([_edge_tags(row, direction) for row, direction in zip(rows, directions)], dtype=object)
    traits = traits_from_tags(tags, monitor).assign(name=default_traits(table)["name"])
    end_ids = np.array(ends).T
    stopped = np.array([_stopped_profiles(data) for _, data in graph.nodes(data=True)], np.uint8)
    return frame, traits.assign(**dict(zip(BARRIER_TRAITS, stopped[end_ids]))), end_ids.ravel()
