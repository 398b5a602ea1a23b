"""Finding the table in a grid of cells that may also hold a title, empty rows and empty columns."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...solvers.errors import InputError
from .numbers import is_number
from .words import cell_texts

TOP_ROWS = 60  # the header is among so many
MOST_COLUMNS = 5000


def _has_number(cells: Sequence[Any]) -> bool:
    return any(not isinstance(cell, str) or is_number(cell.strip()) for cell in cells)


def header_position(rows: Sequence[Sequence[Any]]) -> int:
    """The first row that is about as full as any, unless a fuller row of names follows, as it does a title."""
    filled = [(at, cells) for at, row in enumerate(rows) if (cells := [cell for cell in row if str(cell).strip()])]
    widest = max((len(cells) for _, cells in filled), default=0)
    header, width = 0, 0
    for at, cells in filled:
        if width and (_has_number(cells) or len(cells) == width):
            break
        if len(cells) > max(width, widest / 2):
            header, width = at, len(cells)
    return header


def unique_names(headings: Sequence[Any]) -> list[str]:
    names: dict[str, None] = {}
    for position, heading in enumerate(headings, 1):
        name = " ".join(str(heading).split()) or f"column_{position}"
        while name in names:
            name += f"_{position}"
        names[name] = None
    return list(names)


def frame_from_grid(grid: pd.DataFrame, file: str) -> pd.DataFrame:
    """The rows under the header, which is the first of `grid`. Empty cells are "" in `grid`, and None after."""
    headings = cell_texts(grid.iloc[0])
    if all(is_number(heading) for heading in headings if heading):
        raise InputError("{file} has no header. Add a first row with the name of each column.", file=file)
    cells = grid.to_numpy(object, copy=True)[1:]
    for column in cells.T:
        column[:] = [cell.strip() if isinstance(cell, str) else cell for cell in column]
    filled = cells != ""
    repeats_header = (cells[:, 0] == headings[0]) if len(headings) > 1 else np.zeros(len(cells), np.bool_)
    repeats_header[repeats_header] = (cells[repeats_header] == headings).all(axis=1)
    cells[~filled] = None
    frame = pd.DataFrame(cells, grid.index[1:], unique_names(list(headings)), object)
    return frame.loc[filled.any(axis=1) & ~repeats_header, filled.any(axis=0) | (headings != "")]
