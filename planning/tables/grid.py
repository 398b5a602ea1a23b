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


def _are_names(cells: Sequence[Any]) -> bool:
    return all(isinstance(cell, str) and not cell.strip(" +-")[:1].isdigit() for cell in cells)


def header_position(rows: Sequence[Sequence[Any]]) -> int:
    """The fullest row of names at or above the first full row. Titles and notes are shorter."""
    filled = [[cell for cell in row if str(cell).strip()] for row in rows]
    widths = [len(cells) for cells in filled] or [0]
    wide = [at for at in range(widths.index(max(widths)) + 1) if widths[at] > max(widths) / 2]
    return max((at for at in wide if _are_names(filled[at])), key=widths.__getitem__, default=min(wide, default=0))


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
    if grid.empty:
        raise InputError("{file} has no rows. Choose another file.", file=file)
    headings = cell_texts(grid.iloc[0])
    if headings[0] and all(is_number(heading) for heading in headings if heading):
        raise InputError("{file} has no header. Add a first row with the name of each column.", file=file)
    cells = grid.to_numpy(object, copy=True)[1:]
    for column in cells.T:
        if pd.api.types.infer_dtype(column, skipna=False) == "string":
            column[:] = list(map(str.strip, column))
        else:
            column[:] = [cell.strip() if isinstance(cell, str) else cell for cell in column]
    filled = cells != ""
    repeats_header = (cells[:, 0] == headings[0]) if len(headings) > 1 else np.zeros(len(cells), np.bool_)
    repeats_header[repeats_header] = (cells[repeats_header] == headings).all(axis=1)
    cells[~filled] = None
    frame = pd.DataFrame(cells, grid.index[1:], unique_names(list(headings)), object)
    return frame.loc[filled.any(axis=1) & ~repeats_header, filled.any(axis=0) | (headings != "")]
