"""OpenStreetMap's ways, from a file or a server alike, cut into segments at shared nodes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from ...solvers.arrays import Floats, Integers
from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..monitor import Monitor
from .osm_tags import HIGHWAYS, SHOWN_TAGS, TAGS, traits_from_tags

MOST_WAYS = 1_500_000
_WANTED = frozenset(HIGHWAYS)


def check_way_count(count: int) -> None:
    if count > MOST_WAYS:
        raise InputError("There are more than {limit:,} streets. Choose a smaller area.", limit=MOST_WAYS)


@dataclass
class Ways:
    ids: list[int] = field(default_factory=list)
    tags: list[Mapping[str, str]] = field(default_factory=list)
    sizes: list[int] = field(default_factory=list)
    nodes: list[int] = field(default_factory=list)  # of one way after another

    def add(self, way: int, tags: Mapping[str, str], nodes: list[int]) -> None:
        check_way_count(len(self.ids) + 1)
        self.ids.append(way)
        self.tags.append(tags)
        self.sizes.append(len(nodes))
        self.nodes += nodes


def locate(nodes: Iterable[int], known: Mapping[int, tuple[float, float]]) -> Floats:
    return np.array([known.get(node, (np.nan, np.nan)) for node in nodes], np.float64).reshape(-1, 2)


def ways_from_elements(elements: list[dict[str, Any]]) -> tuple[Ways, Floats]:
    """The streets of an Overpass reply, and the places of their nodes."""
    ways, known = Ways(), {}
    for element in elements:
        if element["type"] == "node":
            known[element["id"]] = (element["lon"], element["lat"])
        elif element["type"] == "way" and element.get("tags", {}).get("highway") in _WANTED:
            ways.add(int(element["id"]), element["tags"], list(map(int, element["nodes"])))
            points = zip(element["nodes"], element.get("geometry", ()))
            known.update((node, (point["lon"], point["lat"])) for node, point in points if point)
    return ways, locate(ways.nodes, known)


def cut_ways(
    ways: Ways, places: Floats, file: str, monitor: Monitor
) -> tuple[geopandas.GeoDataFrame, pd.DataFrame, Integers]:
    """Segments, their traits, and the node ids of their ends. A node with no place breaks its way there."""
    # In order of id and once each, so that the same streets give the same network however they came.
    ids, chosen = np.unique(np.array(ways.ids, np.int64), return_index=True)
    sizes = np.array(ways.sizes, np.int64)
    way = np.repeat(np.arange(len(ids)), sizes[chosen])
    position = np.arange(len(way)) + (np.cumsum(sizes)[chosen] - np.cumsum(sizes[chosen]))[way]
    node = np.array(ways.nodes, np.int64)[position]
    fresh = (np.diff(way, prepend=-1) != 0) | (np.diff(node, prepend=0) != 0)
    way, node, places = way[fresh], node[fresh], places[position[fresh]]

    located = np.isfinite(places).all(axis=1)
    steps = np.flatnonzero((way[:-1] == way[1:]) & located[:-1] & located[1:])
    if not len(steps):
        raise InputError("{file} holds no streets. Choose an extract that covers the city.", file=file)
    if cut := len(np.unique(way[~located])):
        monitor.note(tr("{count:,} ways run past the edge of the extract, and end there.", count=cut))
    starts = pd.Series(node).duplicated(keep=False).to_numpy()[steps] | (np.diff(steps, prepend=-2) > 1)
    first, last = steps[starts], steps[np.append(starts[1:], True)] + 1
    vertices = np.insert(steps, np.append(np.flatnonzero(starts)[1:], len(steps)), last)
    lines = shapely.linestrings(places[vertices], indices=np.repeat(np.arange(len(first)), last - first + 1))

    table = pd.DataFrame([ways.tags[index] for index in chosen], columns=list(TAGS), dtype=object)
    traits = traits_from_tags(table, monitor).iloc[way[first]].reset_index(drop=True)
    shown = pd.concat([pd.Series(ids, name="osm_id"), table[list(SHOWN_TAGS)].astype("string")], axis="columns")
    frame = geopandas.GeoDataFrame(shown.iloc[way[first]].reset_index(drop=True), geometry=lines, crs=4326)
    return frame, traits, np.concatenate([node[first], node[last]])
