"""The planner's own table of travel times, matched by id to the demand and the sites."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...solvers.arrays import Floats, Integers
from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..opening.journal import reading_of
from ..points import Placed
from ..points.off_streets import points_off_streets, read_off_streets
from ..tables import Table, read_table
from ..tables.units import split_heading, unit_named
from ..tables.words import cell_key
from .trips import check_pairs

_ORIGINS = ("origin", "origin_id", "from", "from_id", "demand", "demand_id", "client", "origem", "de", "id_origem")
_DESTINATIONS = ("destination", "destination_id", "to", "to_id", "site", "site_id", "facility", "destino", "para")
_TIMES = (
    *("minutes", "travel_time", "travel_time_p50", "time", "duration", "minutos", "tempo", "duracao"),
    *("cost", "total_cost", "custo"),
)
_IDS = ("id", "code", "codigo", "name", "nome")


class Times(NamedTuple):
    minutes: Floats  # by site and demand point; infinite where there is no trip
    inputs: dict[str, Placed]  # by option, like the next
    numbers: dict[str, Integers]  # of each input's rows in `minutes`


class _Grid(NamedTuple):
    minutes: Floats  # by site and demand point
    site_names: list[str]
    demand_keys: Any  # None where the rows have no ids
    id_heading: str = ""


def _from_pairs(table: Table, origin: str, destination: str) -> _Grid:
    column, origins = pd.factorize(table.keys(origin))
    row, destinations = pd.factorize(table.keys(destination))
    check_pairs(len(destinations), len(origins))
    given = table.amounts(table.require(None, _TIMES), empty=np.inf, unit="min")
    minutes = np.full((len(destinations), len(origins)), np.inf)
    minutes[row, column] = given
    if (twice := minutes[row, column] != given).any():
        raise InputError(
            "{file} gives two different times for the trip from “{value}” in row {row}. Keep one.",
            **table.fault(origin, twice),
        )
    return _Grid(minutes, list(table.texts(destination)[np.unique(row, return_index=True)[1]]), origins, origin)


def _headings_name_units(sites: list[str]) -> bool:
    """The letter in "Station (S)" is a part of its name, unless every site has the same."""
    notes = [split_heading(site)[1] or "" for site in sites]
    units = [note for note in notes if unit_named(note)]
    return len(units) == len(notes) and (max(map(len, units)) > 1 or len(set(units)) == 1)


def _from_matrix(table: Table, demand: Table) -> _Grid:
    """The first column holds ids if it is text, or is named as ids are or as a field of the demand is."""
    first = table.columns[0]
    is_unnamed = not first.strip() or first.lower().startswith(("unnamed", "column_"))
    has_ids = is_unnamed or first == table.named([*_IDS, *_ORIGINS, *demand.columns]) or not table.is_numeric(first)
    columns = table.columns[has_ids:]
    if not columns:
        raise InputError(
            "{file} holds no travel times. Give it a column for each site, or the columns origin, destination and "
            "minutes.",
            file=table.file,
        )
    unit = "min" if _headings_name_units(columns) else None
    minutes = np.array([table.unrecorded().amounts(column, empty=np.inf, unit=unit) for column in columns])
    return _Grid(minutes, columns, table.keys(first), first) if has_ids else _Grid(minutes, columns, None)


def _places(points: Placed, chosen: str | None, keys: Any, file: str, *, may_go_by_order: bool) -> Integers | None:
    """Where each row's id is among the table's keys, by the chosen column or else the one that holds most of them."""
    known = pd.Series(np.arange(len(keys)), keys)
    if known.index.has_duplicates:
        raise InputError(
            "{file} has the id “{value}” twice. Keep one.", file=file, value=keys[known.index.duplicated().argmax()]
        )
    table = points.table
    named = table.all_named([chosen] if chosen else _IDS)
    # Any column of small numbers would pass for ids that only count.
    columns = named if chosen or _is_counting(keys) else list(dict.fromkeys([*named, *table.columns]))
    found = {column: known.reindex(table.keys(column)).to_numpy() for column in columns}
    column = max(columns, key=lambda column: len(set(found[column][np.isfinite(found[column])])), default=None)
    if column is not None and np.isfinite(found[column]).all():
        table.find(column, role="id")
        return found[column].astype(np.int64)
    if may_go_by_order and not chosen:
        return None
    if column is None or np.isnan(found[column]).all():
        raise InputError(
            "No field of {points} holds the ids that {file} uses, such as “{value}”. Add one, or choose it as the id "
            "field.",
            points=table.file,
            file=file,
            value=keys[0],
        )
    raise InputError(
        "In {file}, row {row}, “{field}” is “{value}”, which has no travel times in {times}. Add them, or filter the "
        "row out. Rows like this: {count:,}.",
        times=file,
        **table.fault(column, np.isnan(found[column])),
    )


def _is_counting(keys: Any) -> bool:
    """Whether the ids are only the positions, as in a bare matrix."""
    return any(list(keys) == [str(first + place) for place in range(len(keys))] for first in (0, 1))


def _matched(
    points: Placed, chosen: str | None, keys: Any, size: int, file: str, monitor: Monitor, *, is_alone: bool = True
) -> Integers:
    is_bare = keys is None or _is_counting(keys)
    may_go_by_order = is_bare and is_alone and len(points) == size
    if keys is None and not may_go_by_order:
        raise InputError(
            "{file} has {rows:,} rows and no ids, but {points} has {count:,}. Add a first column of ids.",
            file=file,
            rows=size,
            points=points.table.file,
            count=len(points),
        )
    if (
        keys is not None
        and (places := _places(points, chosen, keys, file, may_go_by_order=may_go_by_order)) is not None
    ):
        return places
    monitor.warn(tr("The rows of {points} were matched to {file} by their order.", points=points.table.file, file=file))
    return np.arange(size)


def read_times(options: Options, monitor: Monitor, usual_weights: Iterable[str]) -> Times:
    """Without a layer of candidates, every site of the table that does not exist yet is one."""
    monitor.begin(tr("Finding the travel times"))
    inputs = {"demand": read_off_streets(options, "demand", monitor, usual_weights)}
    table = read_table(options["travel_times"], reading=reading_of("travel_times"))
    origin = table.named(_ORIGINS) and table.named(_DESTINATIONS) and table.find(None, _ORIGINS)
    grid = (
        _from_pairs(table, origin, table.require(None, _DESTINATIONS))
        if origin
        else _from_matrix(table, inputs["demand"].table)
    )
    crs = inputs["demand"].frame.crs
    id_field = options["demand_id_field"] or inputs["demand"].table.named([grid.id_heading])
    columns = _matched(inputs["demand"], id_field, grid.demand_keys, grid.minutes.shape[1], table.file, monitor)
    numbers = {"demand": np.arange(len(columns))}
    keys = np.array([cell_key(name) for name in grid.site_names], object)
    layers = [name for name in ("existing", "candidates") if options[name] is not None]
    for name in layers:
        inputs[name] = read_off_streets(options, name, monitor, crs=crs)
        is_alone = layers == ["candidates"]
        numbers[name] = _matched(
            inputs[name], options[f"{name}_id_field"], keys, len(keys), table.file, monitor, is_alone=is_alone
        )
    if "candidates" not in inputs:
        numbers["candidates"] = np.setdiff1d(np.arange(len(keys)), numbers.get("existing", []))
        names = pd.DataFrame({"name": np.array(grid.site_names, object)[numbers["candidates"]]})
        inputs["candidates"] = points_off_streets(replace(table.unrecorded(), frame=names), "candidates", crs=crs)
    return Times(grid.minutes[:, columns], inputs, numbers)
