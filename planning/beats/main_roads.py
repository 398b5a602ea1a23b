"""The roads that make good borders, because everyone knows them."""

import re

import numpy as np

from ...solvers.arrays import Flags
from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..streets.network import Network
from ..streets.reading.words import name_values, word, words
from ..tables import Table

_CLASS_FIELDS = (
    "highway",
    "fclass",
    "road class",
    "street class",
    "functional class",
    "class",
    "classe",
    "hierarquia",
    "classificacao",
    "jerarquia",
)
_MAIN = re.compile(
    r"motorway|trunk|primary|secondary|highway|freeway|expressway|interstate|arterial|major|principal|primaria"
    r"|rodovia|expressa|estrutural|transito rapido|autopista|autoroute"
)


def main_roads(network: Network, file: str, options: Options, monitor: Monitor) -> Flags:
    """By segment. There are none where the streets have no class."""
    table = Table(network.frame, file)
    listed = options["main_roads"]
    field = (
        table.require(options["class_field"], _CLASS_FIELDS)
        if listed
        else table.find(options["class_field"], _CLASS_FIELDS)
    )
    if field is None:
        return np.zeros(len(table), np.bool_)
    classes = words(table.frame[field])
    if listed:
        wanted = [word(text) for text in re.split("[,;]", listed) if text.strip()]
        if unknown := [text for text in wanted if text not in set(classes)]:
            raise InputError(
                "No street has the class “{name}”. The field “{field}” holds {values}.",
                name=unknown[0],
                field=field,
                values=name_values(table.frame[field]),
            )
    else:
        wanted = [text for text in set(classes) if _MAIN.search(text)]
    if not wanted:
        text = tr(
            "No class in “{field}” is known as a main road. For borders along main roads, name them with "
            "{option:main_roads}. The field holds {values}.",
            field=field,
            values=name_values(table.frame[field]),
        )
        (monitor.warn if options["class_field"] else monitor.note)(text)
    return classes.isin(wanted).to_numpy()
