"""What a result says of its inputs: the columns, units and filters used, and what was left out."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..catalogue.language import tr
from ..catalogue.options import Options
from ..catalogue.parameters import Kind, Parameter, Tool
from ..opening.journal import Journal, Reading
from ..opening.reading import source_name
from ..tables.units import unit_text
from ..tables.words import heading_key
from .result import Result

# By option: the `filter` that a layer has in QGIS, and whether only its `selected` features were passed on.
Subsets = Mapping[str, Mapping[str, Any]]

_NOTABLE_SHARE = 0.05  # of an input's weight; the summary says when more than this was left out
_MEANT_REASONS = (
    "filter",
    "duplicate",
    "total",
    "other_day",
    "other_route",
    "own_work",
    "cancelled",
)  # such rows were never meant to count
_MOST_NAMED = 8


def _role_labels() -> dict[str, str]:
    return {
        "capacity": tr("capacity"),
        "class": tr("class"),
        "cost": tr("cost"),
        "date": tr("date"),
        "day_type": tr("type of day"),
        "destination": tr("destination"),
        "due": tr("due period"),
        "duration": tr("duration"),
        "end_time": tr("end time"),
        "fixed_cost": tr("fixed cost"),
        "id": tr("id"),
        "length": tr("length"),
        "name": tr("name"),
        "oneway": tr("direction"),
        "opening_cost": tr("opening cost"),
        "origin": tr("origin"),
        "point": tr("point"),
        "ready": tr("ready period"),
        "route": tr("route"),
        "speed": tr("speed"),
        "start_time": tr("start time"),
        "time": tr("time"),
        "type": tr("type"),
        "unit_cost": tr("unit cost"),
        "vehicles": tr("vehicles"),
        "volume": tr("volume"),
        "weight": tr("weight"),
    }


def _role_label(role: str, reading: Reading) -> str:
    return reading.labels.get(role) or _role_labels().get(role) or role.replace("_", " ")


def _quoted(columns: list[str]) -> str:
    return ", ".join(f"“{column}”" for column in columns[:_MOST_NAMED])


def _add_chosen_fields(reading: Reading, layer: Parameter, tool: Tool, options: Options) -> None:
    """The fields that the user chose, where whatever read them did not note them."""
    taken = {heading_key(column) for column in reading.columns.values()}
    for field in tool.parameters:
        if field.kind is Kind.FIELD and field.parent == layer.name and options[field.name] and field.applies(options):
            role = field.name.removeprefix(f"{layer.name}_").removesuffix("_field")
            if role not in reading.columns and heading_key(options[field.name]) not in taken:
                reading.take_column(role, options[field.name], label=_role_labels().get(role) or tr(field.label))


def _rivals(reading: Reading, role: str) -> list[str]:
    return [column for column in reading.rivals.get(role, []) if column not in reading.columns.values()]


def _warn_of_rivals(reading: Reading, file: str) -> None:
    """Taking the wrong one of two amounts gives a wrong answer that looks right."""
    for role, column in reading.columns.items():
        if column in reading.amounts and (rivals := _rivals(reading, role)):
            text = tr(
                "In {file}, the {role} was taken from “{field}”, and not from {names}. Choose or rename the field if "
                "another is meant.",
                file=file,
                role=_role_label(role, reading),
                field=column,
                names=_quoted(rivals),
            )
            reading.warn(text)


def _column_text(column: dict[str, Any], reading: Reading) -> str:
    text = tr("“{field}” as {role}", field=column["column"], role=_role_label(column["role"], reading))
    if column["converted_to"]:
        return tr("{text}, converted to {unit}", text=text, unit=column["converted_to"])
    if column["unit"] and column["unit"] not in column["column"]:
        return tr("{text}, in {unit}", text=text, unit=column["unit"])
    return text


def _left_out_texts(reading: Reading) -> Iterator[str]:
    for explanation, rows, weight in reading.left_out.values():
        text = tr("{count:,} {reason}", count=rows, reason=explanation)
        yield text if weight is None else tr("{text} (weight {weight:,.10g})", text=text, weight=round(weight, 2))


def _sentences(entry: dict[str, Any], reading: Reading) -> Iterator[str]:
    file = f"{entry['file']} ({entry['sheet']})" if entry["sheet"] else entry["file"]
    if entry["rows"] is None:
        yield f"{file}."
    else:
        yield tr("{file}, {count:,} row.", "{file}, {count:,} rows.", file=file, count=entry["rows"])
    if entry["encoding"]:
        yield tr("Its text was read as {encoding}.", encoding=entry["encoding"])
    if entry["selection"]:
        yield tr("Only the selected features were used.")
    for text in filter(None, (entry["layer_filter"], entry["filter"])):
        yield tr("Filter: {filter}.", filter=text)
    if entry["columns"]:
        yield tr("Used: {list}.", list="; ".join(_column_text(column, reading) for column in entry["columns"]))
    if entry["passed_over"]:
        yield tr("Not used: {names}.", names=_quoted(entry["passed_over"]))
    if reading.left_out:
        yield tr("Left out: {list}.", list="; ".join(_left_out_texts(reading)))


def _entry(layer: Parameter, file: str, reading: Reading, subset: Mapping[str, Any]) -> dict[str, Any]:
    columns = [
        {
            "role": role,
            "column": column,
            "unit": reading.units.get(column) or unit_text(column),
            "converted_to": reading.conversions.get(column),
        }
        for role, column in reading.columns.items()
    ]
    entry = {
        "input": layer.name,
        "file": file,
        "sheet": reading.sheet,
        "encoding": reading.encoding,
        "rows": reading.rows,
        "selection": bool(subset.get("selected")),
        "layer_filter": subset.get("filter") or None,
        "filter": reading.filter,
        "columns": columns,
        "passed_over": list(dict.fromkeys(column for role in reading.rivals for column in _rivals(reading, role))),
        "weight": reading.weight,
        "left_out": [
            {"reason": reason, "rows": part.rows, "weight": part.weight} for reason, part in reading.left_out.items()
        ],
    }
    return {**entry, "text": f"{tr(layer.label)}: {' '.join(_sentences(entry, reading))}"}


def _lost_share(reading: Reading) -> float:
    """Of the weight that the user meant to count. Without weights, each row weighs 1."""
    lost = [part for reason, part in reading.left_out.items() if reason not in _MEANT_REASONS]
    if reading.weight is not None:
        return sum(part.weight or 0.0 for part in lost) / (reading.weight or 1.0)
    meant = (reading.rows or 0) - sum(part.rows for part in reading.left_out.values() if part not in lost)
    return sum(part.rows for part in lost) / max(meant, 1)


def describe_inputs(result: Result, tool: Tool, journal: Journal, subsets: Subsets) -> None:
    """Give the result its figure `inputs`, and say in its summary if much of an input does not count."""
    options = journal.options
    entries = []
    for layer in tool.parameters:
        if layer.kind not in (Kind.LAYER, Kind.FILE) or options[layer.name] is None:
            continue
        reading = journal.readings.get(layer.name, Reading())
        file = source_name(options[layer.name])
        _add_chosen_fields(reading, layer, tool, options)
        _warn_of_rivals(reading, file)
        entries.append(_entry(layer, file, reading, subsets.get(layer.name, {})))
        if (share := _lost_share(reading)) > _NOTABLE_SHARE:
            text = tr("These figures do not count the {share:.1%} of {file} that was left out.", share=share, file=file)
            result.summary.append(text)
    result.figures["inputs"] = entries
