"""Which of a street layer's fields is likely meant. Only names count: an S/N field may as well mean paved."""

from __future__ import annotations

import re
from collections.abc import Iterable

from .folding import fold

# For each option, patterns of names without accents, case or separators; the likeliest first.
_NAMES = {
    "oneway_field": (
        r"traveldirection",  # as the streets tool writes it, with what the tags only imply
        r"(is|st|rd)?oneway(dir|direction|code|cd|flag|type|ind)?|onewaydire|1way",
        r"sentido(unico|via|davia|circ\w*|traf\w*|trans\w*|flux\w*)?|mao(unica|dedirecao|direcao)?",
        r"sens(unique|cir\w*|decir\w*)?|einbahn\w*|fahrtricht\w*|rijrichtng|sensounico",
        r"(traf|traffic|trav|travel|flow)dir(ection)?|dir(of)?trav(el)?|trafficflow",
        r"direction|direcao",
    ),
    "speed_field": (
        r"(max|posted|post)speed\w{0,4}|speed(lim|limit|lmt|max)\w{0,4}|(spd|sp)(lim|limit|lmt)",
        r"vel(ocidade|ocidad|oc)?(max|maxima|reg|via|kmh)?|limitevel\w*|vitesse(max)?|vitmax",
        r"speed(mph|kmh|kph)?|mph|kmh|kph",
    ),
    "motor_field": (r"motor(vehicle|vehic|ised|ized)?|motorcar",),
    "level_field": (
        r"(z|road|grade)?level|zlev|layer|nivel|niveau|possol|positionparrapportausol",
        r"(is)?(bridge|flyover|overpass|viaduct|tunnel)|ponte|viaduto|puente|pont|tunel",
    ),
    "name_field": (
        r"name|nome|nom|nombre",
        r"(full|street|st|road|rd|via)(name|label|all)|fullstname",
        r"street|logradouro|via|rua|calle|label|(nome|nom|nm|no)(log\w*|via|rua|rue\w?|voie|calle)",
        r"nlogra\w*|name1|(name|nome|nom|nombre)(de|da|del)?(street|road|rua|via|vial|calle|voie|rue|strada)",
        r"(st|str|rd|road|street)(nm|nam|name1)|strasse(nname)?|strname|straatnaam|sttnaam|gatunamn|vejnavn|odonyme",
        r"tenduong|nama(jalan|ruas)?|namobj|nazwa(ulicy)?|ulica|nazev|naziv|toponimo|toponym\w*|denominaci?\w*",
    ),
}


def likely_fields(option: str, fields: Iterable[str]) -> list[str]:
    """The fields whose names suit an option such as `oneway_field`, the likeliest first."""
    words = {field: re.sub(r"[\W_]", "", fold(str(field))) for field in fields}
    found = [
        field for pattern in _NAMES.get(option, ()) for field, word in words.items() if re.fullmatch(pattern, word)
    ]
    return list(dict.fromkeys(found))


def suggest_field(option: str, fields: Iterable[str]) -> str | None:
    """The likeliest field for `oneway_field`, `speed_field`, `motor_field` or `level_field`, if any."""
    return next(iter(likely_fields(option, fields)), None)
