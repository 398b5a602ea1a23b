"""Cells and headings as text that can be compared."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..catalogue.folding import fold


def heading_key(heading: Any) -> str:
    """What "Hora de Saída" and "hora_de_saida" have in common."""
    return re.sub(r"[\W_]+", "", fold(str(heading)))


def _cell_text(cell: Any) -> str:
    # Spreadsheets and layers hold the id 12 as 12.0.
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell).strip()


def cell_key(text: str) -> str:
    """What two ways of writing one id have in common."""
    return text[:-2] if text.endswith(".0") and text[:-2].isdigit() else fold(text)


def cell_texts(column: pd.Series, *, folded: bool = False) -> Any:
    """An array with each cell as trimmed text, and "" where it is empty."""
    if not folded and pd.api.types.infer_dtype(column, skipna=True) == "string":  # as in any text file
        return np.array(list(map(str.strip, column.to_numpy(object, na_value=""))), object)
    try:
        codes, cells = pd.factorize(column)
    except TypeError:  # lists, as GeoJSON allows
        codes, cells = pd.factorize(column.map(str, na_action="ignore"))
    texts = map(_cell_text, cells.tolist())
    return np.array([*(map(cell_key, texts) if folded else texts), ""], object)[codes]
