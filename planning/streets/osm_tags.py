"""What OpenStreetMap's tags say about a way, by the definitions of its wiki."""

import numpy as np
import pandas as pd

from ..catalogue.language import tr
from ..monitor import Monitor
from .fields import default_traits
from .speeds import parse_speeds
from .words import name_values, words

CREDIT = "© OpenStreetMap contributors (ODbL)"

_MAIN = ("motorway", "trunk", "primary", "secondary", "tertiary")
_ROADS = (*_MAIN, *(f"{road}_link" for road in _MAIN), "unclassified", "residential", "living_street", "service")
_NO_MOTORS = ("pedestrian", "footway", "path", "steps", "cycleway", "bridleway", "busway")
HIGHWAYS = (*_ROADS, "road", "track", *_NO_MOTORS)

# From the general to the particular, which overrides it.
_MOTOR_KEYS = ("vehicle", "motor_vehicle", "motorcar")
_ONEWAY_KEYS = ("oneway", "oneway:vehicle", "oneway:motor_vehicle", "oneway:motorcar")
_SPEED_KEYS = ("maxspeed", "maxspeed:forward", "maxspeed:backward")
_KIND_KEYS = ("footway", "path", "cycleway", "service", "area", "motorroad")
SHOWN_TAGS = ("name", "highway", "oneway", "junction", "maxspeed", "access", "motor_vehicle", "bridge", "tunnel")
TAGS = tuple(dict.fromkeys([*SHOWN_TAGS, "foot", "layer", *_MOTOR_KEYS, *_ONEWAY_KEYS, *_SPEED_KEYS, *_KIND_KEYS]))

_OPEN = {"yes", "designated", "permissive", "destination", "customers", "official", "public", "discouraged"}
_SHUT = {"no", "private", "permit", "military", "agricultural", "forestry", "delivery", "emergency", "psv", "bus"}
_ONEWAYS = {"yes": 1, "true": 1, "1": 1, "-1": -1, "reverse": -1}
_ONEWAYS |= dict.fromkeys(["no", "false", "0", "reversible", "alternating"], 0)
_BESIDE_A_STREET = ("sidewalk", "crossing", "traffic_island", "link", "access_aisle")
_NOT_STREETS = ("parking_aisle", "driveway", "drive-through", "emergency_access", "parking", "slipway")


def _access(tag: pd.Series, otherwise: pd.Series) -> pd.Series:
    """A list such as `agricultural;destination` is open if any of it is."""
    parts = {value: set(map(str.strip, value.split(";"))) for value in tag.unique()}
    opens, shuts = (tag.isin([value for value in parts if parts[value] & kind]) for kind in (_OPEN, _SHUT))
    return opens | (otherwise & ~shuts)


def _direction(tags: dict[str, pd.Series], monitor: Monitor) -> pd.Series:
    direction = (tags["junction"].isin(["roundabout", "circular"]) | (tags["highway"] == "motorway")).astype(int)
    for key in _ONEWAY_KEYS:
        direction = tags[key].map(_ONEWAYS).fillna(direction)
    unknown = tags["oneway"][~tags["oneway"].isin([*_ONEWAYS, ""])]
    if len(unknown):
        text = tr(
            "{count:,} ways have a oneway tag that is not understood, and was ignored: {values}.",
            count=len(unknown),
            values=name_values(unknown),
        )
        monitor.warn(text)
    return direction.astype(int)


def traits_from_tags(ways: pd.DataFrame, monitor: Monitor) -> pd.DataFrame:
    """`ways` has a column for any of TAGS."""
    tags = {key: words(column) for key, column in ways.reindex(columns=list(TAGS[1:])).items()}
    highway = tags["highway"]
    # A general access tag can shut a way, but does not let cars on a footway or walkers on a motorway.
    public = _access(tags["access"], pd.Series(True, ways.index))
    motor = public & ~highway.isin(_NO_MOTORS)
    for key in _MOTOR_KEYS:
        motor = _access(tags[key], motor)
    walkable = ~highway.isin(["motorway", "motorway_link", "busway"]) & (tags["motorroad"] != "yes")
    foot = _access(tags["foot"], public & walkable)
    motor &= highway != "steps"

    travel_only = highway.isin(["cycleway", "bridleway", "track"]) | (tags["area"] == "yes")
    travel_only |= (highway == "service") & tags["service"].isin(_NOT_STREETS)
    for key in ("footway", "path", "cycleway"):
        travel_only |= highway.isin(_NO_MOTORS) & tags[key].isin(_BESIDE_A_STREET)
    return default_traits(ways).assign(
        direction=_direction(tags, monitor),
        motor=motor,
        foot=foot,
        speed=np.fmin.reduce([parse_speeds(tags[key]).fillna(np.inf) for key in _SPEED_KEYS]),
        must_cover=(motor | foot) & ~travel_only,
        level=pd.factorize(tags["layer"].replace("0", ""))[0],
    )
