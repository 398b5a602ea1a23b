"""What OpenStreetMap's tags say about a way, by the definitions of its wiki."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ....solvers.arrays import Integers
from ....solvers.profiles import BACKWARD, FORWARD, SHUT, Profile
from ...catalogue.language import tr
from ...entry.monitor import Monitor
from ..rules import way_traits
from .fields import default_traits
from .levels import is_tunnel
from .osm_access import ACCESS_KEYS, BUSWAYS, MOTORWAYS, ONEWAYS, PATHS, ROADS, allowed_ways, flow
from .speeds import parse_speeds
from .words import name_values, words

CREDIT = "© OpenStreetMap contributors (ODbL)"
HIGHWAYS = (*MOTORWAYS, *ROADS, *PATHS, *BUSWAYS)

_SPEED_KEYS = ("maxspeed", "maxspeed:forward", "maxspeed:backward")
_KIND_KEYS = ("footway", "path", "cycleway", "service", "area", "layer")
_TIMED_KEYS = tuple(f"{key}:conditional" for key in ("access", "vehicle", "motor_vehicle", "hgv", "oneway"))
SHOWN_TAGS = ("name", "highway", "oneway", "junction", "maxspeed", "access", "motor_vehicle", "bridge", "tunnel")
TAGS = tuple(dict.fromkeys([*SHOWN_TAGS, *ACCESS_KEYS, *_SPEED_KEYS, *_KIND_KEYS, *_TIMED_KEYS]))

_BESIDE_A_STREET = ("sidewalk", "crossing", "traffic_island", "link", "access_aisle")
_NOT_STREETS = ("parking_aisle", "driveway", "drive-through", "emergency_access", "parking", "slipway")
_LIST_ITEM = re.compile(r"""'([^']*)'|"([^"]*)"|([^\s,'"][^,]*)""")


def listed_values(value: Any) -> list[Any]:
    """osmnx gives an edge that it made of several ways a list of their values, which files hold as text."""
    if isinstance(value, (list, tuple, set, np.ndarray)):
        return list(value) or [None]
    if isinstance(value, str) and value.startswith("[") and value.endswith("]"):
        return ["".join(item).strip() for item in _LIST_ITEM.findall(value[1:-1])] or [None]
    return [value]


def _kinds_of_way(ways: pd.DataFrame) -> tuple[pd.DataFrame, Integers]:
    """The distinct sets of tags as words, and the number of each way's. A city has few.

    A kind with lists has several rows, so that each of the listed values is in one of them.
    """
    texts = pd.DataFrame({key: ways[key].astype("string") for key in TAGS[1:] if key in ways}, index=ways.index)
    kind = texts.assign(any=0).groupby(["any", *texts], dropna=False, sort=False).ngroup().to_numpy()
    rows = []
    numbers = []
    for number, values in enumerate(texts.iloc[np.unique(kind, return_index=True)[1]].to_numpy(object, na_value="")):
        lists = {key: listed_values(value) for key, value in zip(texts, values) if value}
        for place in range(max(map(len, lists.values()), default=1)):
            rows.append({key: items[place % len(items)] for key, items in lists.items()})
            numbers.append(number)
    table = pd.DataFrame(rows, index=numbers, columns=list(texts), dtype=object)
    table = pd.DataFrame({key: words(table[key]) for key in table}, index=table.index)
    return table.reindex(columns=list(TAGS[1:]), fill_value=""), kind


def _travel_only(tags: pd.DataFrame) -> pd.Series:
    highway = tags["highway"]
    travel_only = highway.isin(["cycleway", "bridleway", "track"]) | (tags["area"] == "yes")
    travel_only |= (highway == "service") & tags["service"].isin(_NOT_STREETS)
    for key in ("footway", "path", "cycleway"):
        travel_only |= highway.isin([*PATHS, *BUSWAYS]) & tags[key].isin(_BESIDE_A_STREET)
    return travel_only


def _tell_of_unread(tags: pd.DataFrame, monitor: Monitor) -> None:
    unknown = tags["oneway"][~tags["oneway"].isin([*ONEWAYS, ""])]
    if len(unknown):
        text = tr(
            "{count:,} way has a oneway tag that is not understood, and was ignored: {values}.",
            "{count:,} ways have a oneway tag that is not understood, and was ignored: {values}.",
            count=len(unknown),
            values=name_values(unknown),
        )
        monitor.warn(text)
    if timed := int((tags[list(_TIMED_KEYS)] != "").any(axis="columns").sum()):
        text = tr(
            "{count:,} way has other rules at certain times. Its usual rules were taken.",
            "{count:,} ways have other rules at certain times. Their usual rules were taken.",
            count=timed,
        )
        monitor.note(text)


def traits_from_tags(ways: pd.DataFrame, monitor: Monitor) -> pd.DataFrame:
    """`ways` has a column for any of TAGS. A row that stands for several ways allows only what all of them do."""
    tags, kind = _kinds_of_way(ways)
    firsts = np.flatnonzero(~tags.index.duplicated())
    _tell_of_unread(tags[["oneway", *_TIMED_KEYS]].iloc[firsts[kind]], monitor)
    rows = [frozenset(item for item in zip(ACCESS_KEYS, row) if item[1]) for row in tags[list(ACCESS_KEYS)].to_numpy()]
    known = {row: [allowed_ways(dict(row), profile) for profile in Profile] for row in set(rows)}
    allowed = np.bitwise_and.reduceat(np.array([known[row] for row in rows], np.int8), firsts)
    directions = [{FORWARD: 1, BACKWARD: -1}.get(flow(dict(rows[first]), Profile.CAR), 0) for first in firsts]
    public = (allowed[:, Profile.CAR] != SHUT) | (allowed[:, Profile.FOOT] != SHUT)
    speeds = np.fmin.reduce([parse_speeds(tags[key]).fillna(np.inf) for key in _SPEED_KEYS])
    by_kind = {
        **way_traits(allowed, directions),
        "speed": np.minimum.reduceat(speeds, firsts),
        "must_cover": public & ~np.logical_and.reduceat(_travel_only(tags).to_numpy(), firsts),
        "level": pd.factorize(pd.concat([pd.Series([""]), tags["layer"].replace("0", "")]))[0][1:][firsts],
        "underground": np.logical_and.reduceat(is_tunnel(tags["tunnel"]), firsts),
    }
    return default_traits(ways).assign(**{trait: values[kind] for trait, values in by_kind.items()})
