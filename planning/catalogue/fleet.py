"""A police fleet as text: `car=20,foot=15,horse=2:10:foot`."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from .language import tr
from .typed_numbers import typed_number

MOST_UNITS = 20_000
MOST_TYPES = 12

BUILT_IN = {"car": (15.0, True), "motorcycle": (19.5, True), "foot": (7.5, False)}
_MODES = {"motor": True, "motorised": True, "motorized": True, "yes": True, "true": True, "sim": True}
_MODES |= {"foot": False, "no": False, "false": False, "não": False, "nao": False}


class UnitGroup(NamedTuple):
    name: str
    units: int
    speed: float  # km/h
    motorised: bool


def type_label(name: str) -> str:
    return {"car": tr("Car"), "motorcycle": tr("Motorcycle"), "foot": tr("Foot patrol")}.get(name, name)


def type_name(text: str) -> str:
    """The built-in type that a user's word means, or else the word itself."""
    words = {
        "carro": "car",
        "viatura": "car",
        "moto": "motorcycle",
        "motocicleta": "motorcycle",
        "a pé": "foot",
    }
    words |= {name: name for name in BUILT_IN} | {type_label(name).casefold(): name for name in BUILT_IN}
    return words.get(text.strip().casefold(), text.strip())


def _number(text: str) -> float:
    try:
        return typed_number(text)
    except ValueError:
        return math.nan


def _group(cells: Sequence[Any]) -> UnitGroup:
    name, count, speed, mode = (["" if cell is None else str(cell).strip() for cell in cells] + [""] * 4)[:4]
    name = type_name(name)
    if not name or len(cells) > 4 or re.search("[,;=:]", name) or not _number(count).is_integer():
        raise ValueError(
            tr(
                "“{text}” is not a type with a whole number of units. Write, for example, car=5,foot=3.",
                text=name,
            )
        )
    if name not in BUILT_IN and not (speed and mode):
        raise ValueError(
            tr(
                "The unit type “{name}” is unknown. Use car, motorcycle or foot, or give its speed in km/h and "
                "how it moves, as in {name}=2:12:motor or {name}=2:12:foot.",
                name=name,
            )
        )
    if _number(count) < 0:
        raise ValueError(tr("The number of “{name}” units is negative. Give 0 or more.", name=name))
    if speed and not 0.1 <= _number(speed) <= 300:
        raise ValueError(tr("The speed of “{name}” must be a number from 0.1 to 300 km/h.", name=name))
    if mode and mode.lower() not in _MODES:
        raise ValueError(tr("Say how “{name}” moves with motor or foot, not “{mode}”.", name=name, mode=mode))
    motorised = _MODES[mode.lower()] if mode else BUILT_IN[name][1]
    return UnitGroup(name, int(_number(count)), _number(speed) if speed else BUILT_IN[name][0], motorised)


def parse_fleet(value: Any) -> tuple[UnitGroup, ...]:
    """Read text, a mapping of names to counts or to (count, speed, motorised), or rows of all four."""
    rows: Sequence[Sequence[Any]]
    if isinstance(value, str):
        rows = [re.split("[=:]", part) for part in re.split("[,;]", value) if part.strip()]
    elif isinstance(value, Mapping):
        rows = [[name, *(rest if isinstance(rest, (list, tuple)) else [rest])] for name, rest in value.items()]
    elif isinstance(value, (list, tuple)):
        rows = [row if isinstance(row, (list, tuple)) else re.split("[=:]", str(row)) for row in value]
    else:
        rows = [[value]]
    fleet = tuple(_group(row) for row in rows)
    if len({group.name.casefold() for group in fleet}) < len(fleet):
        raise ValueError(tr("A unit type is listed twice. Give each type once."))
    if not any(group.units for group in fleet):
        raise ValueError(tr("The fleet has no units. Give at least one, as in car=5."))
    if sum(group.units for group in fleet) > MOST_UNITS or len(fleet) > MOST_TYPES:
        raise ValueError(
            tr(
                "A fleet may have at most {units:,} units of {types} types.",
                units=MOST_UNITS,
                types=MOST_TYPES,
            )
        )
    return fleet


def fleet_text(fleet: Sequence[UnitGroup]) -> str:
    def entry(group: UnitGroup) -> str:
        if BUILT_IN.get(group.name) == (group.speed, group.motorised):
            return f"{group.name}={group.units}"
        return f"{group.name}={group.units}:{group.speed:g}:{'motor' if group.motorised else 'foot'}"

    return ",".join(entry(group) for group in fleet)


def group_words(group: UnitGroup) -> str:
    count = group.units
    texts = {
        "car": tr("{count:,} car", "{count:,} cars", count=count),
        "motorcycle": tr("{count:,} motorcycle", "{count:,} motorcycles", count=count),
        "foot": tr("{count:,} foot patrol", "{count:,} foot patrols", count=count),
    }
    return texts.get(group.name) or tr(
        "{count:,} “{name}” unit", "{count:,} “{name}” units", count=count, name=group.name
    )


def fleet_words(fleet: Sequence[UnitGroup]) -> str:
    """For a sentence, as in "5 cars and 3 foot patrols"."""
    *others, last = [group_words(group) for group in fleet if group.units]
    return tr("{others} and {last}", others=", ".join(others), last=last) if others else last
