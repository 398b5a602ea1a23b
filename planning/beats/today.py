"""Today's beats, and the names that new beats take from them."""

import re
from itertools import count as numbers_from
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.optimize import linear_sum_assignment

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.errors import InputError
from ..catalogue.beats import MOST_BEATS
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..tables import Table
from ..tables.flags import true_rows
from .pieces import Pieces
from .polygons import apart_from_streets, features_holding, read_shapes

_NAME_FIELDS = ("beat", "beat name", "beat id", "beat num", "setor", "sector", "name", "nome", "id")
_LOCK_FIELDS = ("locked",)
_NO_BEAT = ("0", "-1")  # codes for "outside every beat", if they hold next to no load
_NEXT_TO_NONE = 0.1  # of a beat's mean load


class TodaysBeats(NamedTuple):
    """Beats with locks come first and then the heaviest, so that those at the end are the ones to give up."""

    names: list[str]
    beat: Integers  # by piece, or -1
    locked: Flags


def name_order(name: str) -> list[Any]:
    """Sorts 2 before 10."""
    return [(0, int(part), "") if part.isdecimal() else (1, 0, part) for part in re.findall(r"\d{1,18}|\D+", name)]


def _source(pieces: Pieces, options: Options) -> tuple[Table, Integers, str | None]:
    """The table that names the beats, each piece's row in it or -1, and the field; with none, a row is a beat."""
    if options["today"] is None:
        return pieces.source, pieces.rows, pieces.source.find(options["today_field"])
    kinds = ("Polygon",) if pieces.are_areas else ("Polygon", "LineString")
    table, shapes = read_shapes(options["today"], kinds, pieces.network.ground)
    row = features_holding(shapes, pieces.shapes)
    if (row < 0).all():
        raise apart_from_streets(table.file)
    if shapely.get_dimensions(shapes).max() < 2:
        return table, row, table.require(options["today_field"], _NAME_FIELDS[:4])
    return table, row, table.find(options["today_field"], _NAME_FIELDS)


def _without_outside_code(names: Any, load: Floats, monitor: Monitor) -> Any:
    for code in _NO_BEAT:
        others = set(names) - {code, ""}
        if code in names and others and load[names == code].sum() < _NEXT_TO_NONE * load.sum() / len(others):
            monitor.note(tr("Today's beat “{name}” has next to no load, so it is taken to mean no beat.", name=code))
            names = np.where(names == code, "", names)
    return names


def read_today(pieces: Pieces, load: Floats, options: Options, monitor: Monitor) -> TodaysBeats | None:
    if options["today"] is None and not options["today_field"]:
        return None
    table, row, field = _source(pieces, options)
    texts = np.array([str(number) for number in table.frame.index], object)
    if field is not None:  # "North" and "NORTH" are one beat, spelt as it first is
        texts = pd.Series(table.texts(field)).groupby(table.keys(field)).transform("first").to_numpy(object)
    names = _without_outside_code(np.where(row >= 0, texts[row], ""), load, monitor)
    locked = true_rows(table, table.find(options["lock_field"], _LOCK_FIELDS))[row] & (names != "")
    beats = pd.DataFrame({"locked": locked, "load": load}).groupby(names).agg({"locked": "any", "load": "sum"})
    order = beats.drop(index="", errors="ignore").sort_values(["locked", "load"], ascending=False, kind="stable").index
    if not 0 < len(order) <= MOST_BEATS:
        raise InputError(
            "{file} must name from 1 to {limit:,} beats, and names {count:,}. Choose the field that holds their names "
            "with {option:today_field}.",
            file=table.file,
            limit=MOST_BEATS,
            count=len(order),
        )
    return TodaysBeats(order.tolist(), order.get_indexer(names), locked)


def name_beats(beat: Integers, northing: Floats, load: Floats, today: TodaysBeats | None) -> list[str]:
    """Each beat takes the name of today's that it most overlaps. Others get free numbers, from north to south."""
    names = np.full(len(northing), "", object)
    if today is not None:
        had_one = today.beat >= 0
        worth = load + 1e-6 * load.mean() + 2 * load.sum() * today.locked
        overlap = np.zeros((len(names), len(today.names)))
        np.add.at(overlap, (beat[had_one], today.beat[had_one]), worth[had_one])
        new, old = linear_sum_assignment(overlap, maximize=True)
        names[new] = np.array(today.names, object)[old]
    taken = set() if today is None else set(today.names)
    free = (str(number) for number in numbers_from(1) if str(number) not in taken)
    for index in np.argsort(-northing, kind="stable"):
        names[index] = names[index] or next(free)
    return names.tolist()
