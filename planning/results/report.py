"""A result as one HTML page that needs no other file and no network."""

from datetime import date
from html import escape

import numpy as np
import pandas as pd

from ..catalogue import TOOLS
from ..catalogue.cells import MOST_ROWS, Row, TextTable, text_table
from ..catalogue.input_texts import input_rows
from ..catalogue.language import RESOURCES, language, tr
from ..catalogue.views import shifts_of, shown_in, views_of
from .result import Layer, Result
from .svg_map import legend_html, map_svg


def _table_html(table: TextTable) -> str:
    kinds = [' class="number"' if numeric else "" for numeric in table.numeric]

    def line(tag: str, texts: list[str]) -> str:
        return "<tr>" + "".join(f"<{tag}{kind}>{escape(text)}</{tag}>" for text, kind in zip(texts, kinds)) + "</tr>"

    body = "".join(line("td", texts) for texts in table.rows)
    notes = "".join(f'<p class="note">{escape(note)}</p>' for note in table.notes)
    head = line("th", table.heads)
    return f"<h2>{escape(table.title)}</h2><table><thead>{head}</thead><tbody>{body}</tbody></table>{notes}"


def _first_rows(layer: Layer) -> list[Row]:
    fields = [field for field in layer.aliases if field in layer.frame.columns]
    rows = pd.DataFrame(layer.frame[fields]).head(MOST_ROWS).replace([np.inf, -np.inf], np.nan)
    return list(rows.astype(object).where(rows.notna(), None).to_dict("records"))


def _layer_tables(result: Result) -> list[TextTable]:
    described = [layer.described() for layer in result.layers]
    return [
        text_table(description, described, _first_rows(layer), len(layer.frame))
        for layer, description in zip(result.layers, described)
        if layer.in_report and len(layer.frame)
    ]


def _inputs(result: Result) -> str:
    rows = [list(row) for row in input_rows(TOOLS[result.tool], result.parameters)]
    return _table_html(TextTable(tr("Inputs"), [tr("Input"), tr("Value")], [False, False], rows, []))


def _readings(result: Result) -> str:
    items = "".join(f"<li>{escape(text)}</li>" for text in result.readings)
    return f"<h2>{escape(tr('What was read'))}</h2><ul>{items}</ul>" if items else ""


def _map(result: Result, names: list[str], heading: str, title: str) -> str:
    layers = [layer for layer in result.layers if layer.name in names]
    drawing = map_svg(layers, heading or title)
    caption = f"<h2>{escape(heading)}</h2>" if heading else ""
    return f"<figure>{caption}{drawing}{legend_html(layers)}</figure>" if drawing else ""


def _maps(result: Result, title: str) -> list[str]:
    """One for each shift, or else for each view, so that no map shows two things."""
    described = [layer.described() for layer in result.layers]
    shown = {tr("Shift {name}", name=shift): shown_in(described, shift=shift) for shift in shifts_of(described)}
    if not shown:
        shown = {"": shown_in(described), **{view: shown_in(described, view) for view in views_of(described)[1:]}}
    return [_map(result, names, heading, title) for heading, names in shown.items()]


def report_html(result: Result) -> str:
    title = tr(TOOLS[result.tool].title)
    today = date.today()
    made = tr("Made with Tabuleiro on {year}-{month:02}-{day:02}", year=today.year, month=today.month, day=today.day)
    maps = _maps(result, title)
    parts = [
        f"<h1>{escape(title)}</h1>",
        *(f'<p class="summary">{escape(sentence)}</p>' for sentence in result.summary),
        *maps[:1],
        *(f'<p class="warning">{escape(warning)}</p>' for warning in result.warnings),
        *map(_table_html, _layer_tables(result)),
        *(f"<figure><h2>{escape(chart.title)}</h2>{chart.svg}</figure>" for chart in result.charts),
        *maps[1:],
        _inputs(result),
        _readings(result),
        f"<footer>{escape(' · '.join([made, *result.credits]))}</footer>",
    ]
    return (
        f'<!DOCTYPE html><html lang="{language().replace("_", "-")}"><head><meta charset="utf-8">'
        f'<meta name="viewport" content="width=device-width, initial-scale=1"><title>{escape(title)}</title>'
        f"<style>{(RESOURCES / 'report.css').read_text(encoding='utf-8')}</style></head>"
        f"<body>{''.join(parts)}</body></html>"
    )
