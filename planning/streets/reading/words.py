"""A field's values as plain words, whatever their type, letter case and accents."""

import re

import numpy as np
import pandas as pd

from ...catalogue.folding import fold

SHAPEFILE_LETTERS = 10  # of a field's name
TRUE_WORDS = ("1", "true", "t", "yes", "y", "sim", "s", "si", "oui", "ja", "verdadeiro", "v")
FALSE_WORDS = ("0", "false", "f", "no", "n", "nao", "non", "nein", "falso")


def word(value: object) -> str:
    text = re.sub(r"[.,]0+$", "", fold(str(value)).replace("\N{MINUS SIGN}", "-"))
    return "" if text in ("null", "<null>", "nan") else text


def words(column: pd.Series) -> pd.Series:
    """An empty value gives an empty word."""
    codes, values = pd.factorize(column.astype("string"))
    return pd.Series(np.array([*map(word, values), ""], object)[codes], column.index, object, column.name)


def name_values(column: pd.Series) -> str:
    """The commonest values with their counts, for a message."""
    counts = column.astype("string").str.strip().value_counts()
    named = [f"{value[:30]} ({count})" for value, count in counts.head(8).items()]
    return ", ".join(named + ["…"] * (len(counts) > 8))
