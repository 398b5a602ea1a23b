"""Which lines are on bridges or in tunnels."""

import re

import numpy as np
import pandas as pd

from ....solvers.arrays import Flags, Integers
from ...catalogue.language import tr
from ...catalogue.street_fields import likely_fields
from ...entry.monitor import Monitor
from ...opening.reading import find_field
from .words import FALSE_WORDS, TRUE_WORDS, word, words

GROUND = 0
_TUNNEL = "tunn?el|underground|subterraneo|souterrain"
_NO_TUNNEL = ("", "building_passage", "covered", "avalanche_protector", *FALSE_WORDS)  # these are at street level


def _level_words(column: pd.Series) -> pd.Series:
    text = words(column)
    return text.mask(text.isin(FALSE_WORDS), "").mask(text.isin(TRUE_WORDS), "1")


def _holds_levels(column: pd.Series) -> bool:
    """A field called level may as well rank the roads, but then most of them do not share one value."""
    text = _level_words(column)
    usual = text.value_counts(normalize=True)
    if all(re.fullmatch(r"(-?\d)?", level) for level in usual.index):
        return len(usual) > 1 and (usual.get("", 0) >= 0.5 or usual.iloc[0] >= 0.8 or set(usual.index) == {"", "1"})
    return usual.get("", 0) >= 0.5 and word(column.name) != "layer"  # in drawings, layers have names


def read_levels(frame: pd.DataFrame, chosen: str | None, file: str, monitor: Monitor) -> Integers:
    """A number for each row, which is the same for rows on the same level."""
    if chosen:
        fields = [find_field(frame, chosen, file)]
    else:
        fields = [name for name in likely_fields("level_field", frame.columns) if _holds_levels(frame[name])]
    if not fields:
        return np.full(len(frame), GROUND)
    if not chosen:
        monitor.note(tr("Bridges and tunnels are told apart by: {fields}.", fields=", ".join(fields)))
    columns = [_level_words(frame[name]) for name in fields]
    text = columns[0].str.cat(columns[1:], sep="|") if len(columns) > 1 else columns[0]
    by_use = sorted(text.value_counts().index, key=lambda level: level.strip("|") != "")
    return pd.Index(by_use).get_indexer(text)


def is_tunnel(column: pd.Series) -> Flags:
    """By a field that says whether a line is in a tunnel, or in what kind."""
    return ~words(column).isin(_NO_TUNNEL).to_numpy()


def read_tunnels(frame: pd.DataFrame, chosen: str | None, file: str) -> Flags:
    """The rows that a level field puts in a tunnel or below the ground."""
    underground = np.zeros(len(frame), np.bool_)
    for name in [find_field(frame, chosen, file)] if chosen else likely_fields("level_field", frame.columns):
        text = words(frame[name])
        if re.search(_TUNNEL, word(name)):
            underground |= is_tunnel(frame[name])
        else:
            underground |= text.isin([value for value in text.unique() if re.fullmatch(rf"-\d|{_TUNNEL}", value)])
    return underground
