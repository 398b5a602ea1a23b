"""What the fields of a line layer say about each street."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..monitor import Monitor
from ..reading import find_field

_DIRECTIONS = {"ft": 1, "tf": -1, "b": 0, "1": 1, "-1": -1, "0": 0, "yes": 1, "no": 0, "": 0}
_TRUTHS = dict.fromkeys(["1", "true", "t", "yes", "y", "sim", "s", ""], True)
_TRUTHS |= dict.fromkeys(["0", "false", "f", "no", "n", "não", "nao"], False)
_NAME_FIELDS = ("name", "nome", "street", "logradouro", "via", "nom", "nombre")


def _words(column: pd.Series) -> pd.Series:
    return column.astype("string").fillna("").str.strip().str.casefold().str.removesuffix(".0")


def _translate(column: pd.Series, meanings: Mapping[str, Any], file: str) -> pd.Series:
    words = _words(column)
    unknown = words[~words.isin(list(meanings))]
    if len(unknown):
        raise InputError(
            "In {file}, {count:,} streets have a value in “{field}” that is not understood: {values}. "
            "Use only these: {known}.",
            file=file,
            count=len(unknown),
            field=column.name,
            values=", ".join(unknown.unique()[:5]),
            known=", ".join(filter(None, meanings)),
        )
    return words.map(meanings)


def amounts(column: pd.Series, file: str) -> pd.Series:
    """A field of numbers that are 0 or more, with NaN where it is empty."""
    if pd.api.types.is_numeric_dtype(column):
        numbers, given = column.astype("float64"), column.notna()
    else:
        words = _words(column)
        numbers, given = (
            pd.to_numeric(words.str.replace(",", "."), errors="coerce").astype("float64"),
            words != "",
        )
    bad = column[given & ~numbers.between(0, 1e15)]
    if len(bad):
        raise InputError(
            "In {file}, “{field}” is negative or not a number in {count:,} rows, such as {value}. "
            "Correct them, or choose another field.",
            file=file,
            field=column.name,
            count=len(bad),
            value=str(bad.iloc[0]),
        )
    return numbers


def traits_from_fields(frame: pd.DataFrame, options: Options, file: str, monitor: Monitor) -> dict[str, Any]:
    """The traits for which the user has named a field."""
    named = {
        trait: frame[find_field(frame, options[f"{trait}_field"], file)]
        for trait in ("length", "weight", "speed", "oneway", "motor")
        if options.get(f"{trait}_field")
    }
    traits: dict[str, Any] = {
        trait: amounts(named[trait], file) for trait in ("length", "weight", "speed") if trait in named
    }
    if "length" in traits and (empty := int(traits["length"].isna().sum())):
        monitor.warn(tr("{count:,} streets have an empty length, and were measured instead.", count=empty))
    if "weight" in traits and (empty := int(traits["weight"].isna().sum())):
        monitor.warn(tr("{count:,} streets have an empty weight, which counts as 0.", count=empty))
        traits["weight"] = traits["weight"].fillna(0.0)
    if "speed" in traits:
        traits["speed"] = traits["speed"].where(traits["speed"] > 0, np.inf)
    if "oneway" in named:
        traits["direction"] = _translate(named["oneway"], _DIRECTIONS, file)
    if "motor" in named:
        traits["motor"] = _translate(named["motor"], _TRUTHS, file)
    return traits


def default_traits(frame: pd.DataFrame) -> pd.DataFrame:
    """Two-way streets open to all, named from a field that is evidently the name."""
    fields = [column for name in _NAME_FIELDS for column in frame.columns if str(column).casefold() == name]
    name = frame[fields[0]].astype("string").fillna("").str.strip() if fields else ""
    traits = {
        "length": np.nan,
        "weight": np.nan,
        "direction": 0,
        "motor": True,
        "foot": True,
        "speed": np.inf,
    }
    return pd.DataFrame({**traits, "name": name}, index=frame.index)
