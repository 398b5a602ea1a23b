"""Who may use a way or pass a barrier, by OpenStreetMap's access hierarchy. Tags come in lower case."""

import math
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from ....solvers.profiles import BACKWARD, BOTH_WAYS, FORWARD, SHUT, Profile

Tags = Mapping[str, str]

_MAIN = ("trunk", "primary", "secondary", "tertiary")
MOTORWAYS = ("motorway", "motorway_link")
_MINOR = ("unclassified", "residential", "living_street", "service", "road", "track")
ROADS = (*_MAIN, *(f"{road}_link" for road in _MAIN), *_MINOR)
PATHS = ("pedestrian", "footway", "path", "steps", "cycleway", "bridleway")
BUSWAYS = ("busway", "bus_guideway")
INDOORS = ("corridor", "elevator", "platform")  # no streets, but a graph for walking may hold them
UNUSABLE = ("construction", "proposed", "planned", "abandoned", "disused", "razed", "raceway", "escape", "no")


class Mode(NamedTuple):
    keys: tuple[str, ...]  # below `access`, from the general to the particular, which overrides it
    highways: tuple[str, ...]  # that it may use where no tag says otherwise
    contraflow: tuple[str, ...] = ()  # keys of a lane of its own, which may run against a one-way
    height: float = 0.0  # metres, of the smallest usual vehicle of its kind
    width: float = 0.0


_MOTOR = ("vehicle", "motor_vehicle")
_SIDES = ("", ":left", ":right", ":both")
_DRIVEN = (*MOTORWAYS, *ROADS)
_CAR_SIZE: dict[str, Any] = {"height": 1.6, "width": 1.7}
_HEAVY_SIZE: dict[str, Any] = {"height": 2.8, "width": 2.3}
MODES = {
    Profile.CAR: Mode((*_MOTOR, "motorcar"), _DRIVEN, **_CAR_SIZE),
    Profile.POLICE: Mode((*_MOTOR, "motorcar", "emergency"), _DRIVEN, **_CAR_SIZE),
    Profile.BUS: Mode(
        (*_MOTOR, "psv", "bus"), (*_DRIVEN, *BUSWAYS), tuple(f"busway{side}" for side in _SIDES), **_HEAVY_SIZE
    ),
    Profile.LORRY: Mode((*_MOTOR, "hgv"), _DRIVEN, **_HEAVY_SIZE),
    Profile.BICYCLE: Mode(
        ("vehicle", "bicycle"), (*ROADS, "cycleway", "path"), tuple(f"cycleway{side}" for side in _SIDES)
    ),
    Profile.FOOT: Mode(("foot",), (*ROADS, *PATHS, *INDOORS)),
}

ONEWAYS = {
    **dict.fromkeys(["yes", "true", "1"], FORWARD),
    **dict.fromkeys(["-1", "reverse"], BACKWARD),
    **dict.fromkeys(["no", "false", "0", "reversible", "alternating"], BOTH_WAYS),
}
_SUFFIXES = {FORWARD: "forward", BACKWARD: "backward"}
_OPEN = {"yes", "designated", "permissive", "destination", "customers", "official", "public", "discouraged", "local"}
_SHUT = {"no", "private", "permit", "restricted", "military", "agricultural", "forestry", "use_sidepath", "dismount"}
# Values that keep a way for one kind of traffic, and shut it to the rest.
_KEPT_FOR = {
    "emergency": Profile.POLICE,
    "psv": Profile.BUS,
    "bus": Profile.BUS,
    "delivery": Profile.LORRY,
    "hgv": Profile.LORRY,
}
_METRES_IN_A_FOOT = 0.3048
_LIMIT_UNITS = {"": 1.0, "t": 1.0, "m": 1.0, "kg": 0.001, "st": 0.9072, "lbs": 0.0004536, "ft": _METRES_IN_A_FOOT}
_LIGHTEST_LORRY = 3.5  # tonnes: `hgv` means anything heavier
_WEIGHT_KEYS = ("maxweight", "maxweightrating", "maxweightrating:hgv", "maxweight:hgv")

_MODE_KEYS = tuple(dict.fromkeys(key for mode in MODES.values() for key in mode.keys))
_LANE_KEYS = tuple(key for mode in MODES.values() for key in mode.contraflow)
ACCESS_KEYS = (
    *("highway", "junction", "service", "motorroad", "oneway", *_WEIGHT_KEYS),
    *("maxheight", "maxheight:physical", "maxwidth", "impassable", "smoothness"),
    *(f"{key}{suffix}" for key in ("access", *_MODE_KEYS) for suffix in ("", ":forward", ":backward")),
    *(f"oneway:{key}" for key in _MODE_KEYS),
    *(f"{key}{suffix}" for key in _LANE_KEYS for suffix in ("", ":oneway")),
    *(f"lanes:{key}:{suffix}" for key in ("psv", "bus") for suffix in _SUFFIXES.values()),
)

_OPENINGS = ("no", "entrance", "arch", "coupure", "kerb", "cattle_grid", "height_restrictor", "spikes")
_GATES = ("gate", "lift_gate", "swing_gate", "sliding_gate", "sliding_beam", "bump_gate", "hampshire_gate")
_CHECKPOINTS = ("toll_booth", "border_control", "checkpoint", "sally_port")
_STILES = ("stile", "horse_stile", "turnstile", "full-height_turnstile", "kissing_gate")
_UNMOTORISED = (Profile.BICYCLE, Profile.FOOT)  # who passes a bollard, a block, a chain or any barrier not named here
_PASSED_BY: dict[str, tuple[Profile, ...]] = {
    **dict.fromkeys([*_OPENINGS, *_GATES, *_CHECKPOINTS], tuple(Profile)),
    **dict.fromkeys(["bus_trap", "sump_buster"], (Profile.BUS, *_UNMOTORISED)),
    **dict.fromkeys(_STILES, (Profile.FOOT,)),
    **dict.fromkeys(["wall", "fence", "hedge", "retaining_wall", "city_wall", "ditch"], ()),
}


@lru_cache(maxsize=4096)
def _verdict(value: str, profile: Profile) -> bool | None:
    """None where the value says nothing. A list such as `agricultural;destination` is open if any of it is."""
    parts = {part.strip() for part in value.split(";")}
    if parts & _OPEN or any(_KEPT_FOR.get(part) == profile for part in parts):
        return True
    return False if parts & _SHUT or parts & _KEPT_FOR.keys() else None


@lru_cache(maxsize=4096)
def _limit(value: str) -> float:
    """In tonnes or metres. Infinite where there is none, or it is not understood."""
    if feet := re.fullmatch(r"""(\d+) ?' ?(?:(\d+) ?")?""", value):
        return (int(feet[1]) + int(feet[2] or 0) / 12) * _METRES_IN_A_FOOT or math.inf
    amount = re.fullmatch(r"(\d+(?:[.,]\d+)?) ?([a-z]*)", value)
    if amount is None or amount[2] not in _LIMIT_UNITS:
        return math.inf
    return float(amount[1].replace(",", ".")) * _LIMIT_UNITS[amount[2]] or math.inf


def _fits(tags: Tags, profile: Profile) -> bool:
    """Whether the profile can get through at all, whatever it is allowed."""
    mode = MODES[profile]
    if tags.get("impassable") == "yes" or (tags.get("smoothness") == "impassable" and profile != Profile.FOOT):
        return False
    if profile == Profile.LORRY and any(_limit(tags.get(key, "")) <= _LIGHTEST_LORRY for key in _WEIGHT_KEYS):
        return False
    height = min(_limit(tags.get(key, "")) for key in ("maxheight", "maxheight:physical"))
    return height >= mode.height and _limit(tags.get("maxwidth", "")) >= mode.width


def _open_by_kind(tags: Tags, profile: Profile) -> bool:
    highway = tags.get("highway", "")
    if highway not in (*MOTORWAYS, *PATHS, *BUSWAYS, *INDOORS):
        highway = "road"
    if not profile.motorised:
        return highway in MODES[profile].highways and tags.get("motorroad") != "yes"
    if tags.get("service") == "emergency_access":
        return profile == Profile.POLICE
    is_kept_for_it = profile in (Profile.POLICE, Profile.BUS) and _KEPT_FOR.get(tags.get("access", "")) == profile
    return highway in MODES[profile].highways or is_kept_for_it


def _is_open(tags: Tags, profile: Profile, suffix: str) -> bool:
    """In one direction, whatever the one-way tags say."""
    if profile == Profile.POLICE and tags.get("service") == "emergency_access":
        tags = {"emergency": "yes", **tags}
    # A general access tag can shut a way, but does not let cars on a footway or walkers on a motorway.
    public = _verdict(tags.get(f"access:{suffix}") or tags.get("access", ""), profile) is not False
    is_open = public and _open_by_kind(tags, profile)
    for key in MODES[profile].keys:
        for value in (tags.get(key, ""), tags.get(f"{key}:{suffix}", "")):
            if (verdict := _verdict(value, profile)) is not None:
                is_open = verdict
    return is_open


def _has_lane_against(tags: Tags, profile: Profile, against: int) -> bool:
    for key in MODES[profile].contraflow:
        if tags.get(key, "").startswith("opposite") or ONEWAYS.get(tags.get(f"{key}:oneway", ""), SHUT) & against:
            return True
    counts = [tags.get(f"lanes:{key}:{_SUFFIXES[against]}", "") for key in MODES[profile].keys]
    return any(count not in ("", "0") for count in counts)


def flow(tags: Tags, profile: Profile) -> int:
    """The ways that the one-way tags leave to a profile. The plain `oneway` binds vehicles alone."""
    ways = BOTH_WAYS
    if profile != Profile.FOOT:
        implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
        ways = ONEWAYS.get(tags.get("oneway", ""), FORWARD if implied else BOTH_WAYS)
    if ways != BOTH_WAYS and _has_lane_against(tags, profile, BOTH_WAYS - ways):
        ways = BOTH_WAYS
    for key in MODES[profile].keys:
        ways = ONEWAYS.get(tags.get(f"oneway:{key}", ""), ways)
        for way, suffix in _SUFFIXES.items():
            if _verdict(tags.get(f"{key}:{suffix}", ""), profile):
                ways |= way
    return ways


def allowed_ways(tags: Tags, profile: Profile) -> int:
    """The ways in which a profile may use a way."""
    if tags.get("highway") in UNUSABLE or (tags.get("highway") == "steps" and profile.motorised):
        return SHUT
    if not _fits(tags, profile):
        return SHUT
    return flow(tags, profile) & sum(way for way, suffix in _SUFFIXES.items() if _is_open(tags, profile, suffix))


def _passes(tags: Tags, profile: Profile) -> bool:
    kind = "gate" if tags.get("bollard") == "rising" else tags["barrier"]
    passes = profile in _PASSED_BY.get(kind, _UNMOTORISED) and tags.get("locked") != "yes"
    general = tags.get("access", "")
    # Leave to enter, as in `access=destination`, moves no bollard. A tag for the profile's own mode does.
    if _verdict(general, profile) is False:
        passes = False
    elif _KEPT_FOR.get(general) == profile:
        passes = True
    for key in MODES[profile].keys:
        if (verdict := _verdict(tags.get(key, ""), profile)) is not None:
            passes = verdict
    return passes and _fits(tags, profile)


def stopped_profiles(node_tags: Tags) -> int:
    """The set of profiles that a node's barrier stops. Its tags may come in any letter case."""
    tags = {key: str(value).strip().lower() for key, value in node_tags.items()}
    return sum(profile.bit for profile in Profile if not _passes(tags, profile))
