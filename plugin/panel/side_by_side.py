"""What a comparison says of its runs: their figures, and the inputs in which they differ."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...planning.catalogue.input_texts import input_text
from ...planning.catalogue.language import tr
from ...planning.catalogue.options import check_value
from ...planning.catalogue.parameters import Kind, Parameter, Tool
from ...planning.catalogue.presentations import presentation_of
from ...planning.catalogue.presentations.declaring import Best, Figure
from ..result_file import stored_record
from ..result_layers import Run

_NOT_COMPARED = ("threads", "start_from", "refresh")  # they say how an answer was reached, and nothing of the question


class Contender(NamedTuple):
    name: str
    figures: Mapping[str, Any]
    options: Mapping[str, Any]
    inputs: Mapping[str, Any]  # see run_options.describe_inputs


class FigureRow(NamedTuple):
    label: str
    texts: list[str]
    best: list[bool]


def contender(run: Run, shift: str) -> Contender:
    """Of a plan with shifts, it has the figures of one shift."""
    stored = stored_record(run.geopackage() or Path())
    by_shift = {figures["shift"]: figures for figures in stored["figures"].get("shifts") or ()}
    name = run.group.name()
    figures = stored["figures"]
    if by_shift:
        shift = shift if shift in by_shift else next(iter(by_shift))
        name = f"{name} ({tr('Shift {name}', name=shift)})"
        figures = {**by_shift[shift], "shift": shift}
    return Contender(name, figures, run.tool.with_defaults(stored["parameters"]), run.record.get("inputs", {}))


def _stated(parameter: Parameter, side: Contender) -> str:
    value = side.options[parameter.name]
    if value is None or not parameter.applies(side.options):
        return tr("Not set")
    source = side.inputs.get(parameter.name, {})
    parts = [
        source.get("name") or input_text(parameter, check_value(parameter, value)),
        source.get("filter"),
        tr("a selection") if source.get("selected") else "",
    ]
    return ", ".join(filter(None, parts))


def _input_texts(parameter: Parameter, sides: Sequence[Contender]) -> list[str]:
    """Layers of one name are numbered if their contents were not the same."""
    texts = [_stated(parameter, side) for side in sides]
    marks = [side.inputs.get(parameter.name, {}).get("mark") for side in sides]
    numbered = []
    for text, mark in zip(texts, marks):
        versions = list(dict.fromkeys(other for same, other in zip(texts, marks) if same == text and other))
        is_ambiguous = len(versions) > 1 and mark
        numbered.append(
            tr("{name}, version {number}", name=text, number=versions.index(mark) + 1) if is_ambiguous else text
        )
    return numbered


def differing_inputs(tool: Tool, sides: Sequence[Contender]) -> dict[str, list[str]]:
    """By option, each side's value in words."""
    compared = [item for item in tool.parameters if item.kind is not Kind.OUTPUT and item.name not in _NOT_COMPARED]
    texts = {item.name: _input_texts(item, sides) for item in compared}
    return {name: own for name, own in texts.items() if len(set(own)) > 1}


def _best(figure: Figure, sides: Sequence[Contender]) -> list[bool]:
    """Figures that read the same are equally good."""
    known = [(value, figure.text(side.figures)) for side in sides if (value := figure.value(side.figures)) is not None]
    if figure.best is None or len({text for _, text in known}) < 2:
        return [False] * len(sides)
    _, best = max(known) if figure.best is Best.HIGHEST else min(known)
    return [figure.text(side.figures) == best for side in sides]


def figure_rows(tool: Tool, sides: Sequence[Contender]) -> list[FigureRow]:
    """No side is marked as the best at a figure that does not mean the same in all."""
    differing = differing_inputs(tool, sides)
    same_shift = len({side.figures.get("shift") for side in sides}) == 1
    rows = []
    for figure in presentation_of(tool).figures:
        texts = [figure.text(side.figures) for side in sides]
        if any(texts):
            comparable = not figure.given or (same_shift and not set(figure.given) & set(differing))
            best = _best(figure, sides) if comparable else [False] * len(sides)
            rows.append(FigureRow(figure.label, [text or "–" for text in texts], best))
    return rows
