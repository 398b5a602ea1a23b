"""A result as one HTML page that needs no other file and no network."""

from collections.abc import Iterable, Sequence
from datetime import date
from html import escape
from typing import Any

import pandas as pd

from ..catalogue import TOOLS
from ..catalogue.fleet import parse_fleet, type_label
from ..catalogue.language import RESOURCES, language, tr
from ..catalogue.parameters import Kind, Parameter
from ..reading import source_name
from .result import Layer, Result
from .svg_map import legend_html, map_svg

_MOST_ROWS = 200


def _decimals(column: pd.Series) -> int | None:
    """How many a column of numbers needs; None for any other column."""
    if not pd.api.types.is_numeric_dtype(column) or pd.api.types.is_bool_dtype(column):
        return None
    sizes = column.dropna().astype(float).abs()
    return 0 if (sizes % 1 == 0).all() or sizes.median() >= 100 else 1 if sizes.max() > 1 else 2


def _cell(value: Any, decimals: int | None) -> str:
    if pd.isna(value):
        return "<td></td>"
    if pd.api.types.is_bool(value):
        return f"<td>{tr('Yes') if value else tr('No')}</td>"
    if decimals is not None:
        return f'<td class="number">{tr("{value:,.{decimals}f}", value=value, decimals=decimals)}</td>'
    return f"<td>{escape(str(value))}</td>"


def _table(heads: Sequence[str], rows: Iterable[Sequence[Any]], decimals: Sequence[int | None]) -> str:
    kinds = ["" if places is None else ' class="number"' for places in decimals]
    head = "".join(f"<th{kind}>{escape(text)}</th>" for text, kind in zip(heads, kinds))
    body = "".join(f"<tr>{''.join(map(_cell, row, decimals))}</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _layer_table(layer: Layer, layers: Sequence[Layer]) -> str:
    """A field's codes are shown in the words of any legend that is drawn from a field of that name."""
    fields = [field for field in layer.aliases if field in layer.frame.columns]
    rows = pd.DataFrame(layer.frame[fields]).head(_MOST_ROWS)
    for style in [other.style for other in (layer, *layers) if other.style and other.style.field in fields]:
        names = style.value_names()
        rows[style.field] = [names.get(value, value) for value in rows[style.field]]
    decimals = [_decimals(rows[field]) for field in fields]
    table = _table([layer.aliases[field] for field in fields], rows.itertuples(index=False), decimals)
    if len(layer.frame) > _MOST_ROWS:
        note = tr(
            "The first {shown} of {count:,} rows. The GeoPackage has all.",
            shown=_MOST_ROWS,
            count=len(layer.frame),
        )
        table += f"<p>{escape(note)}</p>"
    return f"<h2>{escape(layer.title)}</h2>{table}"


def _input_text(parameter: Parameter, value: Any) -> str:
    if parameter.kind in (Kind.LAYER, Kind.FILE):
        return source_name(value)  # a report is passed around, and folders are private
    if parameter.kind is Kind.CHOICE:
        return tr(dict(parameter.choices).get(value, value))
    if parameter.kind is Kind.FLEET:
        return "; ".join(
            tr("{name}: {units:,} at {speed:g} km/h", name=type_label(name), units=units, speed=speed)
            for name, units, speed, _ in parse_fleet(value)
            if units
        )
    if parameter.kind is Kind.FLAG:
        return tr("Yes") if value else tr("No")
    return tr("{value:.10g}", value=value) if isinstance(value, float) else str(value)


def _inputs(result: Result) -> str:
    rows = [
        (tr(parameter.label), _input_text(parameter, result.parameters[parameter.name]))
        for parameter in TOOLS[result.tool].parameters
        if parameter.name in result.parameters and parameter.kind is not Kind.OUTPUT
        if not parameter.shown_when or result.parameters.get(parameter.shown_when[0]) in parameter.shown_when[1]
        if not (parameter.advanced and result.parameters[parameter.name] == parameter.default)
    ]
    return f"<h2>{escape(tr('Inputs'))}</h2>{_table([tr('Input'), tr('Value')], rows, [None, None])}"


def report_html(result: Result) -> str:
    title = tr(TOOLS[result.tool].title)
    today = date.today()
    made = tr("Made with Tabuleiro on {year}-{month:02}-{day:02}", year=today.year, month=today.month, day=today.day)
    parts = [
        f"<h1>{escape(title)}</h1>",
        *(f'<p class="summary">{escape(sentence)}</p>' for sentence in result.summary),
        *(f'<p class="warning">{escape(warning)}</p>' for warning in result.warnings),
        f"<figure>{map_svg(result.layers, title)}{legend_html(result.layers)}</figure>",
        *(f"<h2>{escape(chart.title)}</h2><figure>{chart.svg}</figure>" for chart in result.charts),
        *(_layer_table(layer, result.layers) for layer in result.layers if layer.in_report and len(layer.frame)),
        _inputs(result),
        f"<footer>{escape(' · '.join([made, *result.credits]))}</footer>",
    ]
    return (
        f'<!DOCTYPE html><html lang="{language().replace("_", "-")}"><head><meta charset="utf-8">'
        f'<meta name="viewport" content="width=device-width, initial-scale=1"><title>{escape(title)}</title>'
        f"<style>{(RESOURCES / 'report.css').read_text(encoding='utf-8')}</style></head>"
        f"<body>{''.join(parts)}</body></html>"
    )
