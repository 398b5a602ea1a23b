"""The pages that tell of a whole result: its map, figures, assumptions and tables."""

from __future__ import annotations

from collections.abc import Sequence

from ...planning.catalogue.cells import TextTable
from ...planning.catalogue.language import tr
from ...planning.catalogue.presentations import presentation_of
from ...planning.catalogue.views import shifts_of, views_of
from .lettering import BODY, HEADING, HEADLINE, NOTE
from .maps import add_legend, add_map, add_scale, clear_the_foot, legend_height
from .material import Material
from .sheet import GAP, LEFT, RIGHT, SIGNATURE_HEIGHT, WHOLE, Column, Sheet
from .tables import table_height, write_table

_LEAST_MAP_HEIGHT = 105.0  # millimetres; tables that would leave it less go on to the next page
_MOST_MAP_HEIGHT = 220.0


def _figures(material: Material, shift: str) -> TextTable:
    return TextTable(tr("Figures"), [], [False, True], material.figure_rows(shift), [])


def _fact_tables(material: Material) -> list[tuple[TextTable, Column]]:
    assumptions = TextTable(tr("Assumptions"), [], [False, False], material.assumption_rows(), [])
    filled = [table for table in (_figures(material, ""), assumptions) if table.rows]
    return list(zip(filled, (LEFT, RIGHT) if len(filled) > 1 else (WHOLE,)))


def _facts_height(tables: Sequence[tuple[TextTable, Column]]) -> float:
    return max((table_height(*placed) for placed in tables), default=0.0) + HEADING.line_height + 3 * GAP


def _write_facts(sheet: Sheet, tables: Sequence[tuple[TextTable, Column]]) -> None:
    """Side by side where the page has room for both, and else one after the other."""
    if _facts_height(tables) > sheet.room:
        for table, _ in tables:
            write_table(sheet, table)
        return
    top = sheet.top
    ends = [top]
    for table, column in tables:
        sheet.top = top
        write_table(sheet, table, column)
        ends.append(sheet.top)
    sheet.top = max(ends)


def _write_map(sheet: Sheet, material: Material, view: str, shift: str, room_below: float) -> None:
    layers = material.drawn(view, shift)
    if not layers:
        return
    height = min(max(sheet.room - legend_height(layers) - room_below, _LEAST_MAP_HEIGHT), _MOST_MAP_HEIGHT)
    sheet.need(height + legend_height(layers))
    item = add_map(sheet, layers, tr("Map"), WHOLE, height)
    clear_the_foot(item)
    add_scale(sheet, item)
    sheet.top += height
    add_legend(sheet, layers)


def _write_summary(sheet: Sheet, material: Material) -> None:
    first, *rest = material.record["summary"]
    if shifts_of(material.record["layers"]):
        sheet.write("\n".join([first, *rest]), BODY)  # each shift has its sentence, and none comes first
    else:
        sheet.write(first, HEADLINE)
        if rest:
            sheet.write(" ".join(rest), BODY)
    sheet.top += GAP / 2


def _write_remarks(sheet: Sheet, material: Material) -> None:
    if warnings := material.record["warnings"]:
        sheet.heading(tr("Warnings"))
        for warning in warnings:
            sheet.write(warning, BODY)
    if readings := material.record["figures"].get("inputs"):
        sheet.heading(tr("What was read"))
        for reading in readings:
            sheet.write(reading["text"], NOTE)


def _write_tables(sheet: Sheet, material: Material) -> None:
    for table in material.tables(""):
        write_table(sheet, table)


def _write_title(sheet: Sheet, material: Material, *details: str) -> None:
    heading = presentation_of(material.tool).heading or tr(material.tool.title)
    sheet.title(heading, material.name, details)


def shift_caption(shift: str) -> list[str]:
    return [tr("Shift {name}", name=shift)] if shift else []


def _write_single_plan(sheet: Sheet, material: Material) -> None:
    facts = _fact_tables(material)
    _write_map(sheet, material, "", "", _facts_height(facts) + SIGNATURE_HEIGHT)
    _write_facts(sheet, facts)
    is_signed = sheet.room >= SIGNATURE_HEIGHT  # or the lines would stand alone on a page
    if is_signed:
        sheet.sign()
    _write_tables(sheet, material)
    _write_remarks(sheet, material)
    if not is_signed:
        sheet.sign()
    for view in views_of(material.record["layers"])[1:]:
        _write_title(sheet, material, view)
        _write_map(sheet, material, view, "", 0.0)


def _write_shift(sheet: Sheet, material: Material, shift: str) -> None:
    tables = [table for table in (_figures(material, shift), *material.tables(shift)) if table.rows]
    _write_title(sheet, material, *shift_caption(shift))
    _write_map(sheet, material, "", shift, sum(_facts_height([(table, WHOLE)]) for table in tables))
    for table in tables:
        write_table(sheet, table)


def _write_shift_plans(sheet: Sheet, material: Material, shifts: Sequence[str]) -> None:
    """A page for the whole day, and then a map for each shift."""
    _write_tables(sheet, material)
    _write_facts(sheet, _fact_tables(material))
    _write_remarks(sheet, material)
    sheet.sign()
    for shift in shifts:
        _write_shift(sheet, material, shift)


def write_plan(sheet: Sheet, material: Material) -> None:
    _write_title(sheet, material)
    _write_summary(sheet, material)
    if shifts := shifts_of(material.record["layers"]):
        _write_shift_plans(sheet, material, shifts)
    else:
        _write_single_plan(sheet, material)
