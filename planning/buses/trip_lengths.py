"""How far a bus goes on each trip, which only a range makes it necessary to know."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyproj

from ...solvers.arrays import Floats
from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from .feed import Feed, column
from .places import Places

_EARTH = pyproj.Geod(ellps="WGS84")


def _rows_of(
    feed: Feed, file: str, key: str, wanted: pd.Series, names: Sequence[str], monitor: Monitor
) -> pd.DataFrame:
    """The rows with a wanted `key`, in the order of the first of the `names`. A name that ends in _id is text."""
    parts = [pd.DataFrame(columns=[key, *names])]
    for part in feed.parts(file) if file in feed.members and len(wanted) else ():
        monitor.check()
        part = part.take(pd.Index(part.texts(column(part, key))).isin(wanted))
        read = {name: part.texts if name.endswith("_id") else part.numbers_or_nan for name in (key, *names)}
        parts.append(pd.DataFrame({name: reader(column(part, name)) for name, reader in read.items()}))
    return pd.concat(parts[1:] or parts).sort_values([key, names[0]])


def _line_lengths(line: pd.Series, lon: pd.Series, lat: pd.Series) -> pd.Series:
    """Kilometres by line, from its points in order. Points that have no place on Earth are passed over."""
    x, y = lon.to_numpy(float), lat.to_numpy(float)
    placed = (np.abs(x) <= 180) & (np.abs(y) <= 90) & ((x != 0) | (y != 0))
    x, y, lines = x[placed], y[placed], line.to_numpy()[placed]
    steps = pd.Series(_EARTH.inv(x[:-1], y[:-1], x[1:], y[1:])[2] / 1000, lines[1:], float)
    lengths = steps[lines[1:] == lines[:-1]].groupby(level=0).sum()
    return lengths[lengths > 0]


def _along_shapes(feed: Feed, shapes: pd.Series, monitor: Monitor) -> pd.Series:
    names = ("shape_pt_sequence", "shape_pt_lon", "shape_pt_lat")
    points = _rows_of(feed, "shapes.txt", "shape_id", shapes[shapes != ""], names, monitor)
    return shapes.map(_line_lengths(points["shape_id"], points["shape_pt_lon"], points["shape_pt_lat"]))


def _from_stop_to_stop(feed: Feed, trip_ids: pd.Series, monitor: Monitor) -> pd.Series:
    calls = _rows_of(feed, "stop_times.txt", "trip_id", trip_ids, ("stop_sequence", "stop_id"), monitor)
    stops = _rows_of(feed, "stops.txt", "stop_id", calls["stop_id"], ("stop_lon", "stop_lat"), monitor)
    calls = calls.merge(stops.drop_duplicates("stop_id"), "left", "stop_id")
    return trip_ids.map(_line_lengths(calls["trip_id"], calls["stop_lon"], calls["stop_lat"])).fillna(0.0)


def _from_end_to_end(trips: pd.DataFrame, places: Places) -> Floats:
    km = np.hypot(*(places.xy[trips["origin"]] - places.xy[trips["destination"]]).T) / 1000
    if (km == 0).any():
        raise InputError(
            "The trip “{trip}” ends where it starts, so its length cannot be estimated. Give the timetable a column "
            "km, or limit the hours and not the kilometres.",
            trip=trips["trip_id"].iloc[km.argmin()],
        )
    return km


def trip_lengths(trips: pd.DataFrame, feed: Feed | None, places: Places, options: Options, monitor: Monitor) -> Floats:
    """Kilometres: as a table gives them or a feed draws them, or else estimated from straight lines."""
    km = np.array(trips["km"] if feed is None else _along_shapes(feed, trips["shape_id"], monitor), float)
    unknown = trips[np.isnan(km)]
    if len(unknown):
        straight = (
            _from_end_to_end(unknown, places) if feed is None else _from_stop_to_stop(feed, unknown["trip_id"], monitor)
        )
        km[np.isnan(km)] = options["detour_factor"] * np.asarray(straight)
        text = tr(
            "Trips with no shape or length: {count:,}. Each was estimated as {factor:g} times the straight lines "
            "between its stops, and the range depends on that.",
            count=len(unknown),
            factor=options["detour_factor"],
        )
        monitor.warn(text)
    return km
