"""The unit that a heading names, as in `cost (R$/km)`, `Peso [t]` or `duration_min`."""

import re
from typing import NamedTuple

from ..catalogue.folding import fold


class Unit(NamedTuple):
    kind: str  # "length", "time", "mass", "volume", "speed", "per length" and so on; "" for one that is not known
    size: float  # in metres, minutes, tonnes, cubic metres or km/h, or per one of them


_NAMES = {
    Unit("length", 1.0): "m meter meters metre metres metro metros",
    Unit("length", 1000.0): "km kms kilometer kilometers kilometre kilometres quilometro quilometros",
    Unit("length", 0.3048): "ft foot feet pe pes",
    Unit("length", 0.9144): "yd yard yards",
    Unit("length", 1609.344): "mi mile miles milha milhas",
    Unit("time", 1 / 60_000): "ms millisecond milliseconds milissegundos",
    Unit("time", 1 / 60): "s sec secs seg segs second seconds segundo segundos",
    Unit("time", 1.0): "min mins minute minutes minuto minutos",
    Unit("time", 60.0): "h hr hrs hour hours hora horas",
    Unit("time", 1440.0): "d day days dia dias",
    Unit("time", 10_080.0): "week weeks semana semanas",
    Unit("mass", 1.0): "t ton tons tonne tonnes tonelada toneladas",
    Unit("mass", 0.001): "kg kgs kilo kilos kilogram kilograms quilo quilos",
    Unit("mass", 1e-6): "g gram grams grama gramas",
    Unit("mass", 0.00045359237): "lb lbs pound pounds",
    Unit("volume", 1.0): "m3 cbm",
    Unit("volume", 0.001): "l litre litres liter liters litro litros",
    Unit("volume", 0.028316846592): "ft3 cuft",
    Unit("speed", 1.0): "kmh kph",
    Unit("speed", 1.609344): "mph",
}
_UNITS = {name: unit for unit, names in _NAMES.items() for name in names.split()}
_MULTIPLES = {
    r"thousands?|milhar(?:es)?|mil|^k$|(?:[x×]|in|em) ?1[.,]?000|1[.,]?000s|'?000s?|k(?=[$€£])|(?<=[$€£])k": 1e3,
    r"millions?|milhao|milhoes|mn|(?<=r\$ )mi": 1e6,
    r"cents?|centavos?": 0.01,
}
_CURRENCY = re.compile(r"(?:r|us)?\$|[€£]|\b(?:brl|usd|eur|gbp|reais|real|dollars?|euros?)\b")
_FILLERS = re.compile(r"\b(?:in|em|de|of)\b")
_PER = re.compile(r"/|\b(?:per|por)\b")
_BRACKETS = re.compile(r"[(\[]([^)\]]*)")
_SUFFIX = re.compile(r"[\s_]+(?:(?:in|em)[\s_]+)?((?:(?:per|por)[\s_]+)?[^\W_]+)$|\s*((?:\S*[$€£])?/\s*\w+)$", re.I)
# pop_m counts men and cost_min is a least cost, so a short ending is a unit only after a word that it can measure.
_MEASURED = {
    "length": "length|compr|dist|extens",
    "time": "dura|time|tempo|transit|prazo",
    "mass": "weight|peso|capaci|carga|load|quanti|demand|volume",
    "volume": "volume|capaci",
}
_SURE_ENDINGS = ("km", "kg", "m3", "ft", "lb", "lbs", "ton", "tons", "kmh", "kph", "mph")


def unit_named(text: str) -> Unit | None:
    """None where the text names no measure, as with a bare currency or a year."""
    words = _CURRENCY.sub(" ", _without_multiple(fold(text))[0].replace("_", " "))
    above, *below = (_FILLERS.sub(" ", part).strip(" .") for part in _PER.split(words))
    if not below:
        return _UNITS.get(above)
    count, name = re.fullmatch(r"(\d{0,6}) ?(.*)", below[0]).groups()  # type: ignore[union-attr]
    top = _UNITS.get(above)
    bottom = _UNITS.get(name.removesuffix(" linear").removeprefix("linear "))
    if bottom is None or len(below) > 1 or not int(count or 1):
        return Unit("", 1.0)
    size = bottom.size * int(count or 1)
    if top is None:
        return Unit(f"per {bottom.kind}", 1 / size)
    if (top.kind, bottom.kind) == ("length", "time"):
        return Unit("speed", top.size / size * 60 / 1000)
    return Unit(f"{top.kind} per {bottom.kind}", top.size / size)


def _without_multiple(text: str) -> tuple[str, float]:
    for pattern, multiple in _MULTIPLES.items():
        found = re.search(rf"(?<![a-z\d])(?:{pattern})(?![a-z\d])", text)
        if found and not _PER.search(text[: found.start()]):
            return text[: found.start()] + text[found.end() :], multiple
    return text, 1.0


def _is_unit_ending(stem: str, ending: str) -> bool:
    unit = unit_named(ending)
    if unit is None or not unit.kind:
        return False
    measured = re.search(_MEASURED.get(unit.kind, ""), fold(stem))
    return bool(measured or fold(ending) in _SURE_ENDINGS)


def split_heading(heading: str) -> tuple[str, str | None]:
    """A heading's name, and what follows in brackets or as an ending that is a unit."""
    if brackets := _BRACKETS.search(heading):
        notes = _BRACKETS.findall(heading)
        return heading[: brackets.start()], next((note for note in notes if unit_named(note)), notes[0]).strip()
    ending = _SUFFIX.search(heading)
    if ending and _is_unit_ending(heading[: ending.start()], ending[1] or ending[2]):
        return heading[: ending.start()], (ending[1] or ending[2]).replace("_", " ")
    return heading, None


def heading_multiple(heading: str) -> float:
    """1,000 for a heading such as `population (thousands)` or `custo (R$ mil)`; usually 1."""
    return _without_multiple(fold(split_heading(heading)[1] or ""))[1]


def heading_unit(heading: str) -> Unit | None:
    return unit_named(split_heading(heading)[1] or "")


def unit_text(heading: str) -> str | None:
    """The heading's own words for its unit, if it names a measure, a currency or a multiple."""
    text = split_heading(heading)[1] or ""
    is_unit = unit_named(text) or _CURRENCY.search(fold(text)) or heading_multiple(heading) != 1
    return text if is_unit else None


def unknown_note(heading: str) -> str | None:
    """Words in the heading's brackets that name no known unit, though they may mean one."""
    text = split_heading(heading)[1] or ""
    return text if unit_text(heading) is None and any(map(str.isalpha, text)) else None
