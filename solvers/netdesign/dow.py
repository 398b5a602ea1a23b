"""The `.dow` format of the Canad instances."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..errors import InputError
from ..text_files import read_text
from .network import Services, Shipments
from .problem import LARGEST_NUMBER, MOST_DEPARTURES, MOST_SHIPMENTS, MOST_TERMINALS, Problem, new_problem

MOST_MEGABYTES = 30


class Instance(NamedTuple):
    problem: Problem
    commodities: Integers  # each shipment's place in the file, since those with nothing to move are left out


def _read_lines(path: Path) -> list[tuple[int, list[str]]]:
    text = read_text(path, MOST_MEGABYTES)
    rows = text.splitlines()[: 2 * (MOST_DEPARTURES + MOST_SHIPMENTS) + 100]
    lines = [(number, row.split(maxsplit=8)) for number, row in enumerate(rows, 1) if row.strip()]
    return lines[1:] if lines and not lines[0][1][0].lstrip("+-").isdigit() else lines  # a title


def _numbers(file: str, lines: list[tuple[int, list[str]]], widths: range, whole: int, nodes: float) -> Floats:
    """A row for each line. Its first `whole` numbers are whole, from 1 to `nodes`."""
    table = np.empty((len(lines), widths[0]))
    for row, (number, words) in zip(table, lines):
        try:
            values = [float(word) for word in words]
        except ValueError:
            values = []
        if len(values) not in widths or not all(0 <= value <= LARGEST_NUMBER for value in values[: widths[0]]):
            raise InputError(
                "Line {line} of {file} should hold {count} numbers from 0 to 10¹². Correct it, or get the file again.",
                line=str(number),
                file=file,
                count=widths[0],
            )
        if not all(value.is_integer() and 1 <= value <= nodes for value in values[:whole]):
            raise InputError(
                "Line {line} of {file} has a node or a count that is not a whole number from 1 to {most:,.0f}. "
                "Correct it, or get the file again.",
                line=str(number),
                file=file,
                most=nodes,
            )
        row[:] = values[: widths[0]]
    return table


def read_dow(path: Path) -> Instance:
    lines = _read_lines(path)
    file = path.name
    if not lines:
        raise InputError("{file} holds no network. Name a .dow file.", file=file)
    nodes, arcs, commodities = map(int, _numbers(file, lines[:1], range(3, 4), 3, LARGEST_NUMBER)[0])
    if nodes > MOST_TERMINALS or arcs > MOST_DEPARTURES or commodities > MOST_SHIPMENTS:
        raise InputError(
            "{file} is past the limits of {nodes:,} nodes, {arcs:,} arcs and {commodities:,} commodities. "
            "Check its header, or use a smaller case.",
            file=file,
            nodes=MOST_TERMINALS,
            arcs=MOST_DEPARTURES,
            commodities=MOST_SHIPMENTS,
        )
    if len(lines) - 1 != arcs + commodities:
        raise InputError(
            "{file} announces {wanted:,} lines of arcs and commodities but has {found:,}. It may be cut off: "
            "get the file again, or correct its header.",
            file=file,
            wanted=arcs + commodities,
            found=len(lines) - 1,
        )
    tail, head, unit, capacity, fixed = _numbers(file, lines[1 : 1 + arcs], range(5, 8), 2, nodes).T
    origin, destination, volume = _numbers(file, lines[1 + arcs :], range(3, 4), 2, nodes).T
    services = Services(tail - 1, head - 1, capacity, fixed, unit, np.ones(arcs), np.ones(arcs))
    shipments = Shipments(origin - 1, destination - 1, volume, np.zeros(commodities), np.zeros(commodities))
    moves = (volume > 0) & (origin != destination)
    return Instance(new_problem(nodes, services, shipments).only(moves), np.flatnonzero(moves))
