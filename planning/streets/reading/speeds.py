"""Speed limits in km/h, from numbers and from text such as `30 mph`."""

import math
import re

import geopandas
import numpy as np
import pandas as pd
import shapely

from ....solvers.errors import InputError
from ...catalogue.language import tr
from ...entry.monitor import Monitor
from .words import name_values, words

MPH = 1.609344

_UNITS = {"km/h": 1.0, "kmh": 1.0, "kph": 1.0, "kmph": 1.0, "mph": MPH, "knots": 1.852}
_NUMBER = re.compile(rf"(?:[a-z-]+:zone:?)?(\d+(?:[.,]\d+)?) *({'|'.join(_UNITS)})?")
_NO_NUMBER = re.compile(r"|none|signals|variable|[a-z-]+:[a-z_:]+")
_WALKING = 6.0
_FASTEST = 300
# Rough outlines, in degrees, of where signs are in miles: the United States and Great Britain.
_MILES = shapely.from_wkt(
    "MULTIPOLYGON (((-125 48.3, -123.1 48.3, -123 49, -95 49, -84.5 46.5, -82.4 43, -83 42.34, -83.15 42.1, "
    "-79 42.8, -79.1 43.4, -74.7 45, -71 45, -69 47.4, -67 45, -79.5 24.3, -97.3 25.9, -106.4 31.74, -111 31.3, "
    "-117.2 32.54, -125 33, -125 48.3)), ((-168 54, -141 59, -141 72, -168 72, -168 54)), "
    "((-161 18, -154 18, -154 23, -161 23, -161 18)), "
    "((-6.5 49.8, 1.4 50.9, 2 53, -0.5 61, -8 58, -7.3 54.4, -5.6 54, -6.5 49.8)))"
)


def parse_speed(text: str, unit: float = 1.0) -> float:
    """The lowest limit in lower-case text: infinite where it sets none, NaN where it is not understood."""
    limits = []
    for part in map(str.strip, re.split("[;|]", text)):
        if (match := _NUMBER.fullmatch(part)) and (number := float(match[1].replace(",", "."))) <= _FASTEST:
            limits.append(number * _UNITS.get(match[2], unit) or math.inf)
        elif part == "walk" or _NO_NUMBER.fullmatch(part):
            limits.append(_WALKING if part == "walk" else math.inf)
    return min(limits, default=math.nan)


def parse_speeds(column: pd.Series, unit: float = 1.0) -> pd.Series:
    text = words(column)
    return text.map({value: parse_speed(value, unit) for value in text.unique()}).astype("float64")


def _in_miles(frame: geopandas.GeoDataFrame, field: str) -> bool:
    if re.search("mph|km|kph", field.lower()) or frame.crs is None or frame.crs.geodetic_crs is None:
        return "mph" in field.lower()
    numbers = pd.to_numeric(frame[field], errors="coerce")
    signed = numbers[numbers.between(1, _FASTEST)]
    return len(signed) > 0 and signed.max() <= 85 and _MILES.intersects(frame.geometry.iloc[:1].to_crs(4326).iloc[0])


def read_speeds(frame: geopandas.GeoDataFrame, field: str, unit: str, file: str, monitor: Monitor) -> pd.Series:
    miles = unit == "mph" or (unit == "auto" and _in_miles(frame, field))
    if miles and unit == "auto":
        monitor.warn(tr("“{field}” was read as miles per hour. If it holds km/h, set the speed unit.", field=field))
    speed = parse_speeds(frame[field], MPH if miles else 1.0)
    unknown = frame[field][speed.isna()]
    details = {"field": field, "count": len(unknown), "values": name_values(unknown)}
    if len(unknown) and not np.isfinite(speed).any():
        raise InputError("In {file}, “{field}” holds no speeds: {values}. Choose another field.", file=file, **details)
    if len(unknown):
        monitor.warn(
            tr(
                "{count:,} street has no limit, since its “{field}” is not a speed: {values}.",
                "{count:,} streets have no limit, since their “{field}” is not a speed: {values}.",
                **details,
            )
        )
    return speed.fillna(np.inf)
