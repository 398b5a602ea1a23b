"""Which column weighs the points, and how much of that weight was left out."""

import re
from collections.abc import Iterable

import numpy as np

from ...solvers.arrays import Floats
from ..catalogue.folding import fold
from ..catalogue.language import tr
from ..entry.monitor import Monitor
from ..tables import Table

# V0001 counts the residents in Brazil's census of 2022, and P1_001N and B01003 do so in the United States.
_PEOPLE = re.compile(
    r"(?<![a-z])(tot(al)?)?(pop(ul[a-z]*)?(tot(al)?)?|poblacion|habit[a-z]*|hab|inhabitants|residents?|residentes"
    r"|moradores|people|persons|pessoas|students|pupils|alunos|estudantes|matriculas|enrol[a-z]*|patients|pacientes"
    r"|customers|clientes|households|domicilios|familias|families|jobs|empregos|workers|trips|viagens|calls|chamadas"
    r"|demanda?|weight|peso)(?![a-z])|^(v0001|p1_001n|b01003_?001e?)$"
)
_RATIOS = re.compile(r"dens|pct|perc|%|share|rate|taxa|ratio|prop|medi|mean|avg|km|growth|cresc|[_ ](per|por)[_ ]")
_PARTS = re.compile(r"(?<![a-z])(m|f|h|male|female|men|women|masc|fem|homens|mulheres|under|over)(?![a-z])|\d[-_a]\d")
_COUNTS = re.compile(r"^(weight|peso|count|contagem|quantidade|qtde?|total|n)$|(^|[_ ])(count|qtde?)([_ ]|$)")
_SEVERITIES = re.compile(r"sever|gravidade|^ups$")
_NO_AMOUNTS = re.compile(
    r"(?<![a-z])(id|fid|gid|objectid|code|codigo|cod|cd|x|y|z|lat|lon|lng|long|row|index|name|nome)"
    r"(?![a-z])|latitud|longitud|geoid|geocod|easting|northing|shape_|^column_|^unnamed"
)
_QUALIFIERS = re.compile(r"(?<![a-z])(zip|cep|year|ano)(?![a-z])")  # no amounts, except in "Population Year 2020"
_MOST_NAMED = 8


def _words(column: str) -> str:
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z])", "_", column))


def _quoted(columns: list[str]) -> str:
    return ", ".join(f"“{column}”" for column in columns[:_MOST_NAMED])


def _may_be_an_amount(column: str) -> bool:
    words = _words(column)
    return not _NO_AMOUNTS.search(words) and bool(_PEOPLE.search(words) or not _QUALIFIERS.search(words))


def _counts_people_in_words(table: Table, column: str) -> bool:
    """As with cells like "900 hab"."""
    return bool(_PEOPLE.search(_words(column))) and all(cell[:1].isdigit() for cell in table.texts(column) if cell)


def weight_column(table: Table, name: str, chosen: str | None, usual: Iterable[str], monitor: Monitor) -> str | None:
    """The chosen column, or one with a `usual` name, or else the only one that counts people, such as POP2020.

    Without usual names a row is one event, and so weighs 1 unless a column is chosen. Likely columns that are passed
    over are named in the result.
    """
    usual = tuple(usual)
    column = table.find(chosen, usual, role="weight")
    if chosen:
        return column
    possible = [other for other in table.columns if _may_be_an_amount(other)]
    amounts = [other for other in possible if table.is_numeric(other)]
    people = [other for other in amounts if _PEOPLE.search(_words(other)) and not _RATIOS.search(_words(other))]
    wholes = [other for other in people if not _PARTS.search(_words(other)) or other.lower().startswith(("p1", "b0"))]
    if usual and column is None and len(wholes) == 1:
        column = table.find(wholes[0], role="weight")
    if column:
        rivals = [*table.reading.rivals.get("weight", []), *(other for other in wholes if other != column)]
        table.reading.rivals["weight"] = list(dict.fromkeys(rivals))
        monitor.note(tr("The points of {file} are weighted by “{field}”.", file=table.file, field=column))
        return column
    if usual:
        worded = [other for other in possible if _counts_people_in_words(table, other)]
        likely = list(dict.fromkeys([*people, *worded, *amounts]))
    else:
        likely = [other for other in amounts if _COUNTS.search(_words(other))]
    table.reading.rivals["weight"] = likely or [other for other in amounts if _SEVERITIES.search(_words(other))]
    if likely:
        text = tr(
            "Each row of {file} counts as 1, though it has numbers in {names}. To weigh the rows by a field, choose "
            "it with {option:{name}}.",
            file=table.file,
            names=_quoted(likely),
            name=f"{name}_weight_field",
        )
        monitor.warn(text)
    return None


def placed_weights(table: Table, column: str | None, monitor: Monitor) -> Floats:
    """The checked weights of the rows that count."""
    if column is None:
        return np.ones(len(table))
    weights = table.amounts(column, empty=np.nan)
    if empty := int(np.isnan(weights).sum()):
        text = tr(
            "{count:,} row of {file} has an empty “{field}”, which counts as 0.",
            "{count:,} rows of {file} have an empty “{field}”, which counts as 0.",
            count=empty,
            file=table.file,
            field=column,
        )
        monitor.warn(text)
    return np.nan_to_num(weights)


def rough_weights(table: Table, column: str) -> Floats:
    """For rows that are left out anyway, whose faults should stop nothing: a cell that is no amount weighs 0."""
    weights = table.numbers_or_nan(column, mark=".") * table.multiple(column)
    return np.where(np.isfinite(weights) & (weights > 0), weights, 0.0)
