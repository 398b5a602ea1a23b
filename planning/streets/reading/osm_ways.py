"""OpenStreetMap's ways, from a file or a server alike, cut into segments at shared nodes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from ....solvers.arrays import Floats, Integers
from ....solvers.errors import InputError
from ....solvers.profiles import SHUT, Profile
from ...catalogue.language import tr
from ...entry.monitor import Monitor
from ..rules import BARRIER_TRAITS, EVERYONE, line_ways, turn_parts
from .osm_access import stopped_profiles
from .osm_tags import HIGHWAYS, SHOWN_TAGS, TAGS, listed_values, traits_from_tags
from .osm_turns import CutWays, Member, Restriction, banned_turns, is_restriction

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
    barriers: dict[int, Mapping[str, str]] = field(default_factory=dict)  # the tags of such nodes, by id
    restrictions: dict[int, Restriction] = field(default_factory=dict)  # by id

    def add(self, way: int, tags: Mapping[str, str], nodes: list[int]) -> None:
        check_way_count(len(self.ids) + 1)
        self.ids.append(way)
        self.tags.append(tags)
        self.sizes.append(len(nodes))
        self.nodes += nodes


def locate(nodes: Iterable[int], known: Mapping[int, tuple[float, float]]) -> Floats:
    return np.array([known.get(node, (np.nan, np.nan)) for node in nodes], np.float64).reshape(-1, 2)


def _node_at(point: Mapping[str, float]) -> int:
    """An id for a node that a reply gives by its place alone, in OpenStreetMap's units of 1e-7 degrees."""
    return -(round((point["lat"] + 90) * 1e7) * 3_600_000_001 + round((point["lon"] + 180) * 1e7))


def _add_way(element: dict[str, Any], ways: Ways, known: dict[int, tuple[float, float]]) -> None:
    points = element.get("geometry", ())
    by_place = points and "nodes" not in element
    nodes = [_node_at(point) if point else 0 for point in points] if by_place else list(map(int, element["nodes"]))
    ways.add(int(element["id"]), element["tags"], nodes)
    known.update((node, (point["lon"], point["lat"])) for node, point in zip(nodes, points) if point)


def ways_from_elements(elements: Iterable[dict[str, Any]]) -> tuple[Ways, Floats]:
    """The streets of an Overpass reply, and the places of their nodes."""
    ways = Ways()
    known: dict[int, tuple[float, float]] = {}
    for element in elements:
        tags = element.get("tags", {})
        if element.get("visible") is False:
            continue
        if element["type"] == "node":
            known[element["id"]] = (element["lon"], element["lat"])
            if "barrier" in tags:
                ways.barriers[element["id"]] = tags
        elif element["type"] == "way" and not _WANTED.isdisjoint(listed_values(tags.get("highway"))):
            _add_way(element, ways, known)
        elif element["type"] == "relation" and is_restriction(tags):
            members = [Member(one["type"][0], int(one["ref"]), one["role"]) for one in element.get("members", ())]
            ways.restrictions[element["id"]] = Restriction(tags, members)
    return ways, locate(ways.nodes, known)


def _tag_table(tags: list[Mapping[str, str]]) -> pd.DataFrame:
    used = set(SHOWN_TAGS).union(*tags)
    return pd.DataFrame(tags, columns=[key for key in TAGS if key in used], dtype=object)


def _stopped_at(barriers: Mapping[int, Mapping[str, str]], node: Integers, users: Integers, arms: Integers) -> Integers:
    """For each place in each way, the set of profiles that a barrier stops there.

    `users` is the set that may use the way, and `arms` says how many of its stretches meet at the place.
    """
    stopped = np.zeros(len(node), np.uint8)
    marked = np.flatnonzero(np.isin(node, list(barriers)))
    nodes, member = np.unique(node[marked], return_inverse=True)
    at_node = np.array([stopped_profiles(barriers[number]) for number in nodes.tolist()], np.uint8)
    all_arms = np.bincount(member, arms[marked], len(nodes))
    matters = np.zeros(len(nodes), np.bool_)
    for profile in Profile:
        open_arms = np.bincount(member, arms[marked] * (users[marked] & profile.bit != 0), len(nodes))
        # A gate or bollard is often drawn on the junction with the one drive or path that it guards.
        at_node[(open_arms >= 2) & (all_arms - open_arms == 1)] &= EVERYONE - profile.bit
        matters |= (open_arms >= 2) & (at_node & profile.bit != 0)
    stopped[marked] = (at_node * matters)[member]
    return stopped


def _users(allowed: Integers) -> Integers:
    return (allowed != SHUT) @ np.array([profile.bit for profile in Profile])


def _parted_ends(end_ids: Integers, stopped: Integers) -> Integers:
    """Streets do not meet at a barrier that stops everyone, so what lies behind it is a piece of its own."""
    parted = stopped == EVERYONE
    end_ids[parted] = end_ids.max() + 1 + np.arange(parted.sum())
    return end_ids


def _nodes_in_order(ways: Ways, places: Floats, chosen: Integers) -> tuple[Integers, Integers, Floats]:
    """The way, node and place of each point of the chosen ways. A node that comes twice in a row counts once."""
    sizes = np.array(ways.sizes, np.int64)
    way = np.repeat(np.arange(len(chosen)), sizes[chosen])
    position = np.arange(len(way)) + (np.cumsum(sizes)[chosen] - np.cumsum(sizes[chosen]))[way]
    node = np.array(ways.nodes, np.int64)[position]
    fresh = (np.diff(way, prepend=-1) != 0) | (np.diff(node, prepend=0) != 0)
    return way[fresh], node[fresh], places[position[fresh]]


def _steps(way: Integers, places: Floats, file: str, monitor: Monitor) -> Integers:
    """The points from which a way goes on to the next. A node with no place breaks its way there."""
    located = np.isfinite(places[:, 0] + places[:, 1])
    steps = np.flatnonzero((way[:-1] == way[1:]) & located[:-1] & located[1:])
    if not len(steps):
        raise InputError("{file} holds no streets. Choose an extract that covers the city.", file=file)
    if cut := len(np.unique(way[~located])):
        monitor.note(
            tr(
                "{count:,} way runs past the edge of the extract, and ends there.",
                "{count:,} ways run past the edge of the extract, and end there.",
                count=cut,
            )
        )
    return steps


def cut_ways(
    ways: Ways, places: Floats, file: str, monitor: Monitor
) -> tuple[geopandas.GeoDataFrame, pd.DataFrame, Integers]:
    """Segments, their traits, and the node ids of their ends. Ways are cut where they meet, and at barriers."""
    # In order of id and once each, so that the same streets give the same network however they came.
    ids, chosen = np.unique(np.array(ways.ids, np.int64), return_index=True)
    way, node, places = _nodes_in_order(ways, places, chosen)
    steps = _steps(way, places, file, monitor)
    table = _tag_table([ways.tags[index] for index in chosen])
    traits = traits_from_tags(table, monitor)
    allowed = line_ways(traits)
    arms = np.bincount(np.append(steps, steps + 1), minlength=len(node))
    stopped = _stopped_at(ways.barriers, node, _users(allowed)[way], arms)

    is_junction = pd.Series(node).duplicated(keep=False).to_numpy() | (stopped != 0)
    starts = is_junction[steps] | (np.diff(steps, prepend=-2) > 1)
    first = steps[starts]
    last = steps[np.append(starts[1:], True)] + 1
    vertices = np.insert(steps, np.append(np.flatnonzero(starts)[1:], len(steps)), last)
    lines = shapely.linestrings(places[vertices], indices=np.repeat(np.arange(len(first)), last - first + 1))

    traits = traits.iloc[way[first]].reset_index(drop=True)
    traits = traits.assign(**dict(zip(BARRIER_TRAITS, (stopped[first], stopped[last]))))
    if ways.restrictions:
        cut = CutWays(ids[way[first]], node[first], node[last], allowed[way[first]])
        traits["turns"] = turn_parts(banned_turns(ways.restrictions.values(), cut, monitor), len(first))
    shown = pd.concat([pd.Series(ids, name="osm_id"), table[list(SHOWN_TAGS)].astype("string")], axis="columns")
    frame = geopandas.GeoDataFrame(shown.iloc[way[first]].reset_index(drop=True), geometry=lines, crs=4326)
    ends = np.append(first, last)
    return frame, traits, _parted_ends(node[ends], stopped[ends])
