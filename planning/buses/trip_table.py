"""One day's trips from a plain table with a row for each."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...solvers.arrays import Floats
from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..results.result import with_columns
from ..tables import Table, read_table
from ..tables.filtering import filter_rows
from ..tables.service_day import ends_the_evening
from ..tables.times import day_numbers
from .timetable import (
    AGENCY_NAMES,
    DAY,
    ROUTE_NAMES,
    VEHICLE_NAMES,
    Timetable,
    arrival_times,
    check_trip_count,
    clock_seconds,
    in_running_order,
    positions_in,
    refuse_repeats,
)
from .trip_rows import rows_to_schedule

_IDS = ("trip_id", "trip", "id", "viagem", "id_viagem")
_STARTS = ("start_time", "start", "departure_time", "departure", "depart", "partida", "saida", "inicio")
_ENDS = ("end_time", "end", "arrival_time", "arrival", "arrive", "chegada", "fim", "termino")
_SIDES = (
    ("from", "origin", "start", "origem", "inicio", "de"),
    ("to", "destination", "end", "dest", "destino", "fim", "para"),
)
_AXES = (("lon", "longitude", "lng", "long", "x"), ("lat", "latitude", "y"))
_STOP_WORDS = ("stop", "stop_id", "name", "terminal", "parada", "ponto")
_STOP_IDS = ("stop_id", "id", "stop", "code", "codigo", "name", "stop_name", "nome", "parada", "terminal")
_STOP_NAMES = ("stop_name", "name", "nome")
_LENGTHS = ("km", "length_km", "distance_km", "extensao_km", "distancia_km", "trip_km")
_PLAIN_LENGTHS = ("length", "distance", "extensao", "distancia")  # of use only with a unit in the heading
_LABELS = {
    "route": ROUTE_NAMES,
    "agency": AGENCY_NAMES,
    "vehicle_type": VEHICLE_NAMES,
    "block_today": ("block", "block_id", "bloco", "tabela"),
}


def _joined(words: Sequence[str], others: Sequence[str]) -> list[str]:
    pairs = [(word, other) for word in words for other in others]
    return [f"{word}_{other}" for word, other in pairs] + [f"{other}_{word}" for word, other in pairs]


def _stop_names(side: Sequence[str]) -> list[str]:
    return [*_joined(side, _STOP_WORDS), *(word for word in side if word not in (*_STARTS, *_ENDS))]


def _times(table: Table, monitor: Monitor) -> tuple[Floats, Floats]:
    """Where every time comes with a date, the hours go on from the first of those days."""
    columns = [
        table.require(None, [*names, *_joined(("hora", "horario", "hora_de"), names[5:])]) for names in (_STARTS, _ENDS)
    ]
    times, days = (np.array([read(table, column) for column in columns]) for read in (clock_seconds, day_numbers))
    if np.isfinite(days).all():
        times += (days - days.min()) * DAY
    else:
        times += DAY * (ends_the_evening(times[0] / 60, table.file, monitor.warn) & (times < DAY))
    if np.ptp(times[0]) > 2 * DAY:
        raise InputError("The trips of {file} start over more than two days. Keep those of one day.", file=table.file)
    return times[0], arrival_times(times[0], times[1], table, columns[1], monitor)


def _stops_by_coordinates(table: Table) -> tuple[Table, Any]:
    sides = []
    for side in _SIDES:
        x, y = (table.numbers(table.require(None, _joined(side, axis))) for axis in _AXES)
        name = table.find(None, _stop_names(side))
        sides.append(pd.DataFrame({"stop_name": table.texts(name) if name else "", "x": x, "y": y}, table.frame.index))
    calls = pd.concat(sides)
    _, rows, ends = np.unique(calls[["x", "y"]].to_numpy(), axis=0, return_index=True, return_inverse=True)
    stops = calls.iloc[rows].assign(stop_id=np.arange(1, len(rows) + 1).astype(str))
    return Table(stops, table.file), ends.reshape(2, -1)


def _stops_by_name(table: Table, options: Options) -> tuple[Table, Any]:
    stops = filter_rows(read_table(options["stops"], ("Point", "Polygon")), options["stops_filter"])
    columns = [table.require(None, _stop_names(side)) for side in _SIDES]
    stops.require(options["stops_id_field"], _STOP_IDS)
    fields = [field for name in _STOP_IDS if (field := stops.find(options["stops_id_field"], [name]))]
    key = max(fields, key=lambda field: pd.Index(table.keys(columns[0])).isin(stops.keys(field)).sum())
    refuse_repeats(stops, key, pd.Index(stops.keys(key)).duplicated())
    positions = [positions_in(stops.keys(key), table, column, stops.file, folded=True) for column in columns]
    used, ends = np.unique(positions, return_inverse=True)
    stops = stops.take(used)
    names = {"stop_id": stops.texts(key), "stop_name": stops.texts(stops.find(None, _STOP_NAMES) or key)}
    return Table(with_columns(stops.frame, names), stops.file, stops.mark), ends.reshape(2, -1)


def _labels(table: Table) -> dict[str, Any]:
    """Spellings of one agency that differ only in case or accents are one."""
    columns = {name: table.find(None, usual) for name, usual in _LABELS.items()}
    labels = {name: table.texts(column) if column else "" for name, column in columns.items()}
    return labels | {"agency_id": table.keys(columns["agency"]) if columns["agency"] else ""}


def _lengths(table: Table, options: Options) -> Floats | float:
    measured = [column for column in table.all_named(_PLAIN_LENGTHS) if table.unit(column)]
    column = table.find(None, [*_LENGTHS, *measured]) if options["range_km"] else None
    return table.amounts(column, unit="km") if column else np.nan


def read_trip_table(options: Options, monitor: Monitor) -> Timetable:
    table, day = rows_to_schedule(read_table(options["timetable"]), options, monitor)
    check_trip_count(len(table), table.file)
    start, end = _times(table, monitor)
    stops, ends = _stops_by_coordinates(table) if options["stops"] is None else _stops_by_name(table, options)
    id_column = table.find(None, _IDS)
    ids = table.texts(id_column) if id_column else np.arange(1, len(table) + 1).astype(str)
    trips = {"trip_id": ids, **_labels(table), "start": start, "end": end, "km": _lengths(table, options)}
    frame = pd.DataFrame({**trips, "origin": ends[0], "destination": ends[1]})
    if repeated := int(frame.duplicated().sum()):
        text = tr("Rows of {file} that repeat another, and each get a bus: {count:,}.", file=table.file, count=repeated)
        monitor.warn(text)
    return Timetable(in_running_order(frame), stops, day)
