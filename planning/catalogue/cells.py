"""A result's table as text. The report and the printed page both use it, so that they agree."""

from __future__ import annotations

import statistics
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from .language import tr
from .views import Described

Row = Mapping[str, Any]  # None stands for an empty cell

MOST_ROWS = 200
BLANK = "–"
_MEASURE = "measure"  # a table with this field has one measure in each row, and not in each column
_NEARLY_ALL = 0.999


class TextTable(NamedTuple):
    title: str
    heads: list[str]
    numeric: list[bool]  # by column
    rows: list[list[str]]
    notes: list[str]  # why cells are empty, and how many rows were left out


def shown_share(share: float) -> float:
    """For a percentage with one decimal, so that 100.0% is only said of everything."""
    return _NEARLY_ALL if _NEARLY_ALL < share < 1 - 1e-9 else share


def is_number(value: Any) -> bool:
    return isinstance(value, (int, float)) and not isinstance(value, bool)


def is_share(field: str) -> bool:
    """Such a field runs from 0 to 1, and is printed as a percentage."""
    return field.endswith("_share")


def decimals_for(values: Sequence[Any], label: str) -> int:
    """How many the numbers among some values need. A percentage has one, as in a summary."""
    sizes = [abs(value) for value in values if is_number(value)]
    if "%" in label:
        return 1
    if all(size % 1 == 0 for size in sizes) or min(statistics.median(sizes), max(sizes) / 10) >= 100:
        return 0
    return 1 if max(sizes) > 1 else 2


def cell_text(value: Any, decimals: int, label: str) -> str:
    if value is None or value == "":
        return BLANK
    if isinstance(value, bool):
        return tr("Yes") if value else tr("No")
    if not is_number(value):
        return str(value)
    if "%" in label and value > 100 * _NEARLY_ALL:
        value = 100 * shown_share(value / 100)
    return tr("{value:,.{decimals}f}", value=value, decimals=decimals)


def value_names(layers: Sequence[Described], field: str) -> dict[str, str]:
    """The words for a field's codes, from any legend that is drawn from a field of that name. The first prevails."""
    styles = [layer["style"] for layer in layers if layer["style"] and layer["style"]["field"] == field]
    categories = [item for style in reversed(styles) for item in style["categories"]]
    return {item["value"]: item["label"] for item in categories if isinstance(item["value"], str) and item["label"]}


def _worded(value: Any, field: str, names: Mapping[str, str]) -> Any:
    if is_share(field) and is_number(value):
        return tr("{value:.1%}", value=shown_share(value))
    return names.get(value, value)


def _by_column(rows: Sequence[Row], aliases: Mapping[str, str]) -> list[list[str]]:
    decimals = {field: decimals_for([row[field] for row in rows], label) for field, label in aliases.items()}
    return [[cell_text(row[field], decimals[field], label) for field, label in aliases.items()] for row in rows]


def _by_row(rows: Sequence[Row], aliases: Mapping[str, str]) -> list[list[str]]:
    lines = []
    for row in rows:
        values = [row[field] for field in aliases]
        label = str(row[_MEASURE])
        lines.append([cell_text(value, decimals_for(values, label), label) for value in values])
    return lines


def _blank_notes(layer: Described, aliases: Mapping[str, str], lines: Sequence[Sequence[str]]) -> list[str]:
    labels_by_reason: dict[str, list[str]] = {}
    for place, (field, label) in enumerate(aliases.items()):
        if any(line[place] == BLANK for line in lines):
            reason = layer.get("blanks", {}).get(field) or tr("There is none, or it does not apply.")
            labels_by_reason.setdefault(reason, []).append(label)
    return [
        tr("A dash under {columns}: {reason}", columns=", ".join(f"“{label}”" for label in labels), reason=reason)
        for reason, labels in labels_by_reason.items()
    ]


def text_table(layer: Described, layers: Sequence[Described], rows: Sequence[Row], count: int) -> TextTable:
    """The aliased fields of a layer that has `count` rows, of which the first `rows` are given."""
    aliases = {field: label for field, label in layer["aliases"].items() if field in rows[0]}
    names = {field: value_names([layer, *layers], field) for field in aliases}
    worded = [{field: _worded(row[field], field, names[field]) for field in aliases} for row in rows]
    lines = _by_row(worded, aliases) if _MEASURE in aliases else _by_column(worded, aliases)
    notes = _blank_notes(layer, aliases, lines)
    if count > len(rows):
        notes.append(tr("The first {shown} of {count:,} rows. The GeoPackage has all.", shown=len(rows), count=count))
    numeric = [any(is_number(row[field]) for row in rows) for field in aliases]
    return TextTable(layer["title"], list(aliases.values()), numeric, lines, notes)


def minute_words(minutes: float) -> str:
    return tr("{count:g} minute", "{count:g} minutes", count=minutes)
