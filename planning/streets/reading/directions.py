"""The many ways in which a field says which way a street runs."""

import re

import pandas as pd

from ....solvers.errors import InputError
from ...catalogue.language import tr
from ...catalogue.street_values import BACKWARD, BOTH, CLOSED, FORWARD, parse_directions
from ...entry.monitor import Monitor
from .words import FALSE_WORDS, TRUE_WORDS, name_values, word, words

_SPELLINGS = {
    FORWARD: "ft f + +1 fromto forward forwards fwd with along positive direct sensdirect direto directo oneway 1way "
    "one ow unico unica maounica sentidounico sensunique unidirecional unidirectional indirection ab",
    BACKWARD: "tf t - -1 tofrom backward backwards bwd against negative reverse reversed inverse sensinverse inverso "
    "contrario oposto opposite inoppositedirection ba",
    BOTH: "b both bothways bothdirections twoway 2way two tw bi bidirectional bidirecional double doublesens duplo "
    "dupla maodupla sentidoduplo duplosentido ambos doble doblesentido reversible alternating",
    CLOSED: "closed fechado",
}
_MEANINGS = dict.fromkeys(TRUE_WORDS, FORWARD) | dict.fromkeys(FALSE_WORDS, BOTH)
_MEANINGS |= {spelling: meaning for meaning, spellings in _SPELLINGS.items() for spelling in spellings.split()}


def _usual_meanings(text: pd.Series, monitor: Monitor) -> dict[str, int]:
    spelling = {value: re.sub(r"(?<=\w)[\s_/-]+", "", value) for value in text.unique()}
    meanings = dict(_MEANINGS)
    used = set(spelling.values())
    if used & {"e", "w"}:  # then N and S are points of the compass
        del meanings["n"], meanings["s"]
    # F and T mean from and to, unless that would leave a town with hardly a two-way street.
    two_way = text.isin([value for value in spelling if meanings.get(spelling[value]) == BOTH])
    if used & {"t", "f"} and not used & {"ft", "tf"} and not two_way.any() and (text == "").mean() < 0.5:
        meanings |= {"t": FORWARD, "v": FORWARD, "f": BOTH}
        monitor.warn(
            tr(
                "In “{field}”, T and F were read as true (one-way) and false (two-way). If they mean to and from, "
                "give the one-way values F=forward,T=backward.",
                field=text.name,
            )
        )
    return {value: meanings[plain] for value, plain in spelling.items() if plain in meanings}


def read_directions(column: pd.Series, own_values: str | None, file: str, monitor: Monitor) -> pd.Series:
    """FORWARD, BACKWARD, BOTH or CLOSED for each row. The user's own values replace all usual ones."""
    text = words(column)
    if own_values:
        meanings = {word(value): meaning for value, meaning in parse_directions(own_values).items()}
    else:
        meanings = _usual_meanings(text, monitor)
    direction = text.map(meanings)
    empty = direction.isna() & (text == "")
    unknown = column[direction.isna() & ~empty]
    details = {"field": column.name, "count": len(unknown), "values": name_values(unknown)}
    if len(unknown) and direction.isna().all():
        raise InputError(
            "In {file}, no value of “{field}” is understood as a direction: {values}. Choose another field, or give "
            "the one-way values, as in 1=both,2=forward,3=backward.",
            file=file,
            **details,
        )
    if len(unknown):
        monitor.warn(
            tr(
                "{count:,} street was taken as two-way because its value in “{field}” is not understood: "
                "{values}. To say what it means, give the one-way values.",
                "{count:,} streets were taken as two-way because their value in “{field}” is not "
                "understood: {values}. To say what these mean, give the one-way values.",
                **details,
            )
        )
    if empty.any() and (direction == BOTH).any():  # elsewhere, empty is how the layer says two-way
        text = tr(
            "{count:,} street has no value in “{field}”, and was taken as two-way.",
            "{count:,} streets have no value in “{field}”, and were taken as two-way.",
            count=empty.sum(),
            field=column.name,
        )
        monitor.warn(text)
    return direction.fillna(BOTH).astype(int)
