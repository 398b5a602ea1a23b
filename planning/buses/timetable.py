"""One day's trips, whether they came from a feed or a table."""

import datetime
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...solvers.arrays import Flags, Floats
from ...solvers.errors import InputError
from ...solvers.scheduling.problem import MOST_TRIPS
from ..catalogue.buses import service_day
from ..catalogue.folding import fold
from ..catalogue.language import tr
from ..entry.monitor import Monitor
from ..tables import Table
from ..tables.times import day_minutes

DAY = 86_400  # seconds
_LONGEST_OVERNIGHT = 6 * 3600

BUS = "bus"
TROLLEYBUS = "trolleybus"
ROUTE_NAMES = ("route", "route_id", "route_short_name", "line", "linha", "rota")
AGENCY_NAMES = (
    *("agency", "agency_id", "operator", "company", "empresa", "operadora", "consorcio"),
    *("agency_name", "operator_name", "company_name", "operador", "nome_empresa"),
)
VEHICLE_NAMES = ("vehicle_type", "bus_type", "tipo_de_veiculo", "tipo_veiculo", "route_type")


@dataclass(frozen=True)
class Timetable:
    # Sorted by departure: trip_id, route, start and end in seconds, origin and destination as positions in `stops`.
    # Also agency, agency_id, vehicle_type and block_today, which are empty where nothing is known of them.
    trips: pd.DataFrame
    stops: Table  # where trips begin or end: stop_id, stop_name, and a point or coordinate columns
    day: int | None  # an ordinal
    routes: pd.DataFrame | None = None  # all of a feed's, scheduled or not


def in_running_order(trips: pd.DataFrame) -> pd.DataFrame:
    return trips.sort_values(["start", "end", "trip_id"], kind="stable").reset_index(drop=True)


def check_trip_count(count: float, file: str) -> None:
    if count > MOST_TRIPS:
        raise InputError(
            "{file} has {count:,.0f} trips on that day, and at most {limit:,} can be scheduled. Choose some of its "
            "routes.",
            file=file,
            count=count,
            limit=MOST_TRIPS,
        )


def day_text(day: int) -> str:
    return datetime.date.fromordinal(int(day)).isoformat()


def clock_text(seconds: float) -> str:
    """As in GTFS, hours go on past 24. A bus that leaves its depot before midnight has a negative time."""
    minutes, rest = divmod(abs(round(seconds)), 60)
    return f"{'-' if seconds < 0 else ''}{minutes // 60:02}:{minutes % 60:02}:{rest:02}"


def clock_seconds(table: Table, column: str) -> Floats:
    """Seconds after midnight. Every row must have a time."""
    seconds = np.round(60 * day_minutes(table, column))
    if np.isnan(seconds).any():
        raise InputError(
            "In {file}, row {row}, “{field}” is “{value}”, which is not a time. Write it as 07:30:00, or as 25:10:00 "
            "after midnight. Rows like this: {count:,}.",
            **table.fault(column, np.isnan(seconds)),
        )
    return seconds


def positions_in(known: Any, table: Table, column: str, other_file: str, *, folded: bool = False) -> Any:
    """Where each row's id is among the `known` ids of another file."""
    positions = pd.Index(known).get_indexer(table.keys(column) if folded else table.texts(column))
    if (positions < 0).any():
        raise InputError(
            "In {file}, row {row}, “{field}” is “{value}”, which {other} does not list. Add it there, or correct "
            "the row. Rows like this: {count:,}.",
            other=other_file,
            **table.fault(column, positions < 0),
        )
    return positions


def refuse_repeats(table: Table, column: str, repeated: Flags) -> None:
    if repeated.any():
        raise InputError(
            "In {file}, row {row}, “{field}” is “{value}” again. Give each row its own. Rows like this: {count:,}.",
            **table.fault(column, repeated),
        )


def listed(text: str) -> list[str]:
    """The items of a list that a user typed, or that Python printed."""
    return [item for part in re.split("[,;]", text.strip("[]() ")) if (item := part.strip(" '\""))]


def named_rows(keys: Any, name: str) -> Flags:
    """`keys` are rows of folded names. The first row that holds the name decides, so a name wins over an id."""
    return max(keys == fold(name), key=np.any)


def chosen_routes(wanted: str | None, file: str, *names: Any) -> Flags:
    """The rows that have one of the wanted routes in the first of the `names` arrays that holds it."""
    chosen = np.full(len(names[0]), wanted is None)
    keys = np.array([[fold(name) for name in column] for column in names], object)
    whole = wanted is not None and (keys == fold(wanted)).any()  # a name may hold a comma
    for route in [] if wanted is None else [wanted] if whole else listed(wanted) or [wanted]:
        matches = named_rows(keys, route)
        if not matches.any():
            raise InputError(
                "{file} has no route “{route}”. Choose among its routes: {names}.",
                file=file,
                route=route[:60],
                names=", ".join(list(dict.fromkeys(names[0]))[:40]),
            )
        chosen |= matches
    return chosen


def choose_day(trips_by_day: pd.Series, date: str | None, file: str) -> int:
    """The day that was asked for, or else the first of the busiest."""
    if trips_by_day.empty:
        raise InputError("In {file}, the chosen routes run on no day. Choose other routes.", file=file)
    day = service_day(date) if date else int(trips_by_day.idxmax())
    if day not in trips_by_day.index:
        raise InputError(
            "{file} has no service on {date}. It has trips between {first} and {last}: choose one of those days, or "
            "give no date to get the busiest, {busiest}.",
            file=file,
            date=day_text(day),
            first=day_text(trips_by_day.index.min()),
            last=day_text(trips_by_day.index.max()),
            busiest=day_text(trips_by_day.idxmax()),
        )
    return day


def arrival_times(start: Floats, end: Floats, table: Table, column: str, monitor: Monitor) -> Floats:
    """A trip from 23:40 to 00:20 ends on the next day. Any other that ends before it starts is a mistake."""
    overnight = (end < start) & (end + DAY >= start) & (end + DAY - start <= _LONGEST_OVERNIGHT)
    if (bad := (end < start) & ~overnight).any():
        raise InputError(
            "In {file}, row {row}, the trip ends at {value}, before it starts. Correct it, and write times after "
            "midnight as 25:10:00. Rows like this: {count:,}.",
            **table.fault(column, bad),
        )
    if overnight.any():
        monitor.warn(
            tr("Trips that end before they start were taken to pass midnight: {count:,}.", count=overnight.sum())
        )
    return end + DAY * overnight
