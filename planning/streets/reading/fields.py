"""What the fields that a user has named say about each street."""

from dataclasses import replace
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from ....solvers.errors import InputError
from ....solvers.profiles import AS_USUAL, SHUT, usual_ways
from ...catalogue.language import tr
from ...catalogue.options import Options
from ...catalogue.street_fields import suggest_field
from ...catalogue.street_values import BOTH, CLOSED
from ...entry.monitor import Monitor
from ...opening.journal import reading_of
from ...opening.reading import find_field
from ...tables.numbers import decimal_mark, parse_numbers
from ...tables.words import cell_texts
from ..draft import Draft, start_draft
from ..rules import WAY_TRAITS
from .directions import read_directions
from .levels import GROUND
from .speeds import read_speeds
from .words import FALSE_WORDS, TRUE_WORDS, name_values, words

_METRES_IN = {"ft": 0.3048, "km": 1000.0, "mi": 1609.344}
# Measured lengths differ a little from drawn ones. These differences are too large for that.
_FAR_IN_ALL = 1.2  # times
_FAR_FOR_A_LINE = 2.0
_FAR_METRES = 20.0
_FAR_SHARE = 0.01  # of the length
_MOTOR_TRAITS = [trait for profile, trait in WAY_TRAITS.items() if profile.motorised]


def default_traits(frame: pd.DataFrame) -> pd.DataFrame:
    """Two-way streets open to all, named from a field that is evidently the name."""
    field = suggest_field("name_field", frame.columns)
    traits = {"length": np.nan, "weight": np.nan, "direction": BOTH, "speed": np.inf, "level": GROUND}
    flags = dict.fromkeys(["motor", "foot", "must_cover"], True)
    return pd.DataFrame({**traits, **flags, "name": cell_texts(frame[field]) if field else ""}, index=frame.index)


def amounts(column: pd.Series, file: str) -> pd.Series:
    """A field of numbers that are 0 or more, with NaN where it is empty."""
    if pd.api.types.is_numeric_dtype(column):
        numbers = column.astype("float64")
        given = column.notna()
    else:
        texts = cell_texts(column)
        numbers = pd.Series(parse_numbers(texts, decimal_mark(texts) or "."), column.index)
        given = texts != ""
    bad = column[given & ~numbers.between(0, 1e15)]
    if len(bad):
        raise InputError(
            "In {file}, “{field}” is negative or not a number in {count:,} row: {value}. Correct it, or "
            "choose another field.",
            "In {file}, “{field}” is negative or not a number in {count:,} rows, such as {value}. Correct "
            "them, or choose another field.",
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
            "In {file}, {count:,} street has a value in “{field}” that is not understood: {values}. Use "
            "true or false, yes or no, or 1 or 0.",
            "In {file}, {count:,} streets have a value in “{field}” that is not understood: {values}. Use "
            "true or false, yes or no, or 1 or 0.",
            file=file,
            count=len(unknown),
            field=column.name,
            values=name_values(unknown),
        )
    return ~text.isin(FALSE_WORDS)


def _check_lengths(draft: Draft, monitor: Monitor) -> None:
    given = (draft.traits["length"] * draft.traits["share"]).to_numpy()
    drawn = shapely.length(draft.lines)[~np.isnan(given)]
    given = given[~np.isnan(given)]
    if not given.sum():
        return
    field = draft.amount_fields["length"]
    ratio = drawn.sum() / given.sum()
    longer = np.maximum(given, drawn)
    far = longer > np.maximum(_FAR_FOR_A_LINE * np.minimum(given, drawn), np.minimum(given, drawn) + _FAR_METRES)
    if unit := next((unit for unit, metres in _METRES_IN.items() if abs(ratio / metres - 1) < 0.03), None):
        text = tr(
            "“{field}” was read as metres, but seems to be in {unit}. Leave it out to have streets measured.",
            field=field,
            unit=unit,
        )
        monitor.warn(text)
    elif not 1 / _FAR_IN_ALL <= ratio <= _FAR_IN_ALL or longer[far].sum() > _FAR_SHARE * longer.sum():
        text = tr(
            "The lengths in “{field}” are far from those of the lines: {given:,.1f} km in all against {drawn:,.1f} km "
            "as drawn. Lines with under half or over twice their drawn length: {far:,}. Leave the field out to have "
            "streets measured.",
            field=field,
            given=given.sum() / 1000,
            drawn=drawn.sum() / 1000,
            far=int(far.sum()),
        )
        monitor.warn(text)


def _given_lengths(frame: geopandas.GeoDataFrame, field: str, file: str, monitor: Monitor) -> pd.Series:
    """NaN for those to measure. Many layers write 0 for a length that is not known."""
    length = amounts(frame[field], file)
    if empty := int(length.isna().sum()):
        text = tr(
            "{count:,} street has an empty length, and was measured instead.",
            "{count:,} streets have an empty length, and were measured instead.",
            count=empty,
        )
        monitor.warn(text)
    unknown = (length == 0) & (shapely.length(frame.geometry.to_numpy()) > 0)
    if unknown.any():
        text = tr(
            "{count:,} street has a length of 0 in “{field}”, and was measured instead.",
            "{count:,} streets have a length of 0 in “{field}”, and were measured instead.",
            count=int(unknown.sum()),
            field=field,
        )
        monitor.warn(text)
    return length.mask(unknown)


def _given_weights(column: pd.Series, file: str, monitor: Monitor) -> pd.Series:
    weight = amounts(column, file)
    if empty := int(weight.isna().sum()):
        text = tr(
            "{count:,} street has an empty weight, which counts as 0.",
            "{count:,} streets have an empty weight, which counts as 0.",
            count=empty,
        )
        monitor.warn(text)
    return weight.fillna(0.0)


def _override_motors(traits: pd.DataFrame, motor: pd.Series, direction: pd.Series) -> None:
    """Where a named field says something else than the tags or the saved layer, it speaks for all motor vehicles."""
    for trait in traits.columns.intersection(_MOTOR_TRAITS):
        turned = (direction != traits["direction"]) & ~traits[trait].isin([AS_USUAL, SHUT])
        ways = traits[trait].mask(turned, usual_ways(turned, direction))
        traits[trait] = ways.mask(motor != traits["motor"], AS_USUAL)
    traits["motor"] = motor
    traits["direction"] = direction


def without_oneway_tag(options: Options) -> Options:
    """For streets whose `oneway` tag is read anyway, with what other tags imply. Naming it must not lose that."""
    is_tag = (options["oneway_field"] or "").lower() == "oneway" and not options["oneway_values"]
    return {**options, "oneway_field": None} if is_tag else options


def draft_with_fields(
    frame: geopandas.GeoDataFrame, traits: pd.DataFrame, end_ids: Any, options: Options, file: str, monitor: Monitor
) -> Draft:
    """A draft in which each field that the user has named overrides its trait."""
    named = {
        trait: find_field(frame, options[f"{trait}_field"], file)
        for trait in ("length", "weight", "speed", "oneway", "motor", "name")
        if options.get(f"{trait}_field")
    }
    traits = traits.copy()
    if "length" in named:
        traits["length"] = _given_lengths(frame, named["length"], file, monitor)
    if "weight" in named:
        traits["weight"] = _given_weights(frame[named["weight"]], file, monitor)
    if "speed" in named:
        traits["speed"] = read_speeds(frame, named["speed"], options["speed_unit"], file, monitor)
    if "name" in named:
        traits["name"] = cell_texts(frame[named["name"]])
    if field := named.get("name") or suggest_field("name_field", frame.columns):
        reading_of("streets").take_column("name", field)
    motor = _motor_access(frame[named["motor"]], file) if "motor" in named else traits["motor"]
    direction = traits["direction"]
    if "oneway" in named:
        direction = read_directions(frame[named["oneway"]], options["oneway_values"], file, monitor)
    _override_motors(traits, motor & (direction != CLOSED), direction.mask(direction == CLOSED, BOTH))
    monitor.check()
    amount_fields: dict[str, str] = {trait: named[trait] for trait in ("length", "weight") if trait in named}
    draft = replace(start_draft(frame, traits, file, end_ids), amount_fields=amount_fields)
    _check_lengths(draft, monitor)
    return draft
