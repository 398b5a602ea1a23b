"""What the fields that a user has named say about each street."""

from dataclasses import replace
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..catalogue.street_fields import suggest_field
from ..catalogue.street_values import BOTH, CLOSED
from ..monitor import Monitor
from ..reading import find_field
from ..tables.numbers import decimal_mark, parse_numbers
from ..tables.words import cell_texts
from .directions import read_directions
from .draft import Draft, start_draft
from .levels import GROUND
from .speeds import read_speeds
from .words import FALSE_WORDS, TRUE_WORDS, name_values, words

_METRES_IN = {"ft": 0.3048, "km": 1000.0, "mi": 1609.344}


def default_traits(frame: pd.DataFrame) -> pd.DataFrame:
    """Two-way streets open to all, named from a field that is evidently the name."""
    field = suggest_field("name_field", frame.columns)
    traits = {"length": np.nan, "weight": np.nan, "direction": BOTH, "speed": np.inf, "level": GROUND}
    flags = dict.fromkeys(["motor", "foot", "must_cover"], True)
    return pd.DataFrame({**traits, **flags, "name": cell_texts(frame[field]) if field else ""}, index=frame.index)


def amounts(column: pd.Series, file: str) -> pd.Series:
    """A field of numbers that are 0 or more, with NaN where it is empty."""
    if pd.api.types.is_numeric_dtype(column):
        numbers, given = column.astype("float64"), column.notna()
    else:
        texts = cell_texts(column)
        numbers, given = pd.Series(parse_numbers(texts, decimal_mark(texts) or "."), column.index), texts != ""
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


def _motor_access(column: pd.Series, file: str) -> pd.Series:
    text = words(column)
    unknown = column[~text.isin([*TRUE_WORDS, *FALSE_WORDS, ""])]
    if len(unknown):
        raise InputError(
            "In {file}, {count:,} streets have a value in “{field}” that is not understood: {values}. "
            "Use true or false, yes or no, or 1 or 0.",
            file=file,
            count=len(unknown),
            field=column.name,
            values=name_values(unknown),
        )
    return ~text.isin(FALSE_WORDS)


def _check_length_unit(draft: Draft, monitor: Monitor) -> None:
    given = (draft.traits["length"] * draft.traits["share"]).to_numpy()
    if (total := np.nansum(given)) > 0:
        measured = shapely.length(draft.lines)[~np.isnan(given)].sum()
        for unit in [unit for unit, metres in _METRES_IN.items() if abs(measured / total / metres - 1) < 0.03]:
            text = tr(
                "“{field}” was read as metres, but seems to be in {unit}. Leave it out to have streets measured.",
                field=draft.amount_fields["length"],
                unit=unit,
            )
            monitor.warn(text)


def draft_with_fields(
    frame: geopandas.GeoDataFrame, traits: pd.DataFrame, end_ids: Any, options: Options, file: str, monitor: Monitor
) -> Draft:
    """A draft in which each field that the user has named overrides its trait."""
    named = {
        trait: find_field(frame, options[f"{trait}_field"], file)
        for trait in ("length", "weight", "speed", "oneway", "motor")
        if options[f"{trait}_field"]
    }
    amount_fields: dict[str, str] = {trait: named[trait] for trait in ("length", "weight") if trait in named}
    traits = traits.assign(**{trait: amounts(frame[name], file) for trait, name in amount_fields.items()})
    if "length" in named and (empty := int(traits["length"].isna().sum())):
        monitor.warn(tr("{count:,} streets have an empty length, and were measured instead.", count=empty))
    if "weight" in named and (empty := int(traits["weight"].isna().sum())):
        monitor.warn(tr("{count:,} streets have an empty weight, which counts as 0.", count=empty))
        traits["weight"] = traits["weight"].fillna(0.0)
    if "speed" in named:
        traits["speed"] = read_speeds(frame, named["speed"], options["speed_unit"], file, monitor)
    if "motor" in named:
        traits["motor"] = _motor_access(frame[named["motor"]], file)
    if "oneway" in named:
        direction = read_directions(frame[named["oneway"]], options["oneway_values"], file, monitor)
        traits["direction"] = direction.mask(direction == CLOSED, BOTH)
        traits["motor"] &= direction != CLOSED
    monitor.check()
    draft = replace(start_draft(frame, traits, file, end_ids), amount_fields=amount_fields)
    _check_length_unit(draft, monitor)
    return draft
