"""The fields in which a saved layer of streets holds the rules of each profile. Each is written only where needed."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ....solvers.errors import InputError
from ....solvers.profiles import AS_USUAL, BACKWARD, BOTH_WAYS, FORWARD, SHUT, Profile
from ...catalogue.language import tr
from ..network import Network
from ..rules import BARRIER_TRAITS, VEHICLES, WAY_TRAITS, TurnPart, listed_bans, turn_parts
from .words import TRUE_WORDS, words

_WAYS = {AS_USUAL: "", SHUT: "closed", FORWARD: "FT", BACKWARD: "TF", BOTH_WAYS: "B"}
_WAY_FIELDS = {profile: f"{profile.name.lower()}_direction" for profile in WAY_TRAITS}
_BARRIER_FIELDS = ("from_barrier", "to_barrier")
_SETS = {"vehicles": VEHICLES, **{profile.name.lower(): profile.bit for profile in Profile}}
_TURN_PART = re.compile(r"(\d+) (\d+)/(\d+) (ft|tf) (.+)")


def rule_aliases() -> dict[str, str]:
    return {
        "police_direction": tr("Direction for police"),
        "bus_direction": tr("Direction for buses"),
        "lorry_direction": tr("Direction for lorries"),
        "bicycle_direction": tr("Direction for bicycles"),
        "foot_direction": tr("Direction on foot"),
        "from_barrier": tr("Barrier at the start stops"),
        "to_barrier": tr("Barrier at the end stops"),
        "banned_turns": tr("Banned turns"),
        "underground": tr("In a tunnel"),
    }


def _set_text(profiles: int) -> str:
    names = []
    for name, members in _SETS.items():
        if profiles & members == members:
            names.append(name)
            profiles -= members
    return ",".join(names)


def _part_text(part: TurnPart) -> str:
    way = _WAYS[BACKWARD if part.backward else FORWARD]
    return f"{part.turn} {part.step}/{part.steps} {way} {_set_text(part.profiles)}"


def _texts(values: Any, text: Callable[[Any], str]) -> pd.Series:
    codes, distinct = pd.factorize(values)
    return pd.Series(np.array([text(value) or None for value in distinct], object)[codes])


def rule_columns(network: Network) -> dict[str, Any]:
    streets = network.streets
    rules = streets.rules
    columns = {field: _texts(rules.ways[:, profile], _WAYS.__getitem__) for profile, field in _WAY_FIELDS.items()}
    for field, end in zip(_BARRIER_FIELDS, (streets.tail, streets.head)):
        columns[field] = _texts(rules.barriers[end], lambda profiles: _set_text(int(profiles)))
    parts = turn_parts(listed_bans(rules), len(streets.tail))
    columns["banned_turns"] = _texts(parts, lambda own: "; ".join(map(_part_text, own)))
    columns = {field: column for field, column in columns.items() if column.notna().any()}
    return {**columns, "underground": network.underground} if network.underground.any() else columns


def _read_set(text: str) -> int:
    return int(np.bitwise_or.reduce([0, *(_SETS[name] for name in re.findall(r"[^\s,;]+", text))]))


def _read_part(text: str) -> TurnPart:
    match = _TURN_PART.fullmatch(" ".join(text.split()))
    if not match or not 1 <= int(match[2]) <= int(match[3]) or int(match[3]) < 2:
        raise KeyError(text)
    return TurnPart(int(match[1]), int(match[2]), int(match[3]), match[4] == "tf", _read_set(match[5]))


def _read_parts(text: str) -> tuple[TurnPart, ...]:
    return tuple(_read_part(part) for part in text.split(";") if part.strip())


def _read_field(column: pd.Series, read: Callable[[str], Any], example: str, file: str) -> pd.Series:
    text = words(column)
    known = {}
    for value in text.unique():
        try:
            known[value] = read(value)
        except KeyError:
            raise InputError(
                "In {file}, “{field}” holds “{value}”, which is not understood. Empty it, or write it like this: "
                "{example}.",
                file=file,
                field=column.name,
                value=column[text == value].iloc[0],
                example=example,
            ) from None
    return text.map(known.__getitem__)


def rule_traits(frame: pd.DataFrame, file: str) -> dict[str, Any]:
    """From those of the fields that the layer has."""
    ways = {text.lower(): way for way, text in _WAYS.items()}
    readers: list[tuple[str, str, Callable[[str], Any], str]] = [
        *((field, WAY_TRAITS[who], ways.__getitem__, "FT, TF, B, closed") for who, field in _WAY_FIELDS.items()),
        *((field, trait, _read_set, "car,police,bus,lorry") for field, trait in zip(_BARRIER_FIELDS, BARRIER_TRAITS)),
        ("banned_turns", "turns", _read_parts, "7 1/2 FT vehicles"),
    ]
    traits = {
        trait: _read_field(frame[field], read, example, file)
        for field, trait, read, example in readers
        if field in frame
    }
    if "underground" in frame:
        traits["underground"] = words(frame["underground"]).isin(TRUE_WORDS)
    if any(trait in traits for trait in BARRIER_TRAITS):
        traits["drawn_as"] = frame.groupby(["from_junction", "to_junction", "segment_length_m"], dropna=False).ngroup()
    return traits
