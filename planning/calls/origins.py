"""How far each call's first unit drove, which needs to be known where it set out from.

A guess at that is believed only if the log bears it out: longer trips must have taken longer.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.errors import InputError
from ...solvers.response import Calls, simulate
from ..entry.monitor import Monitor
from ..points import Placed
from ..tables.words import cell_key
from .case import UNPLACED, Case, place_columns

FEWEST_TRIPS = 20

_NO_POST = -1
_LEAST_CORRELATION = 0.3  # of ranks; roaming units give about 0.1, and engines in their stations over 0.5
_CHANCE_ERRORS = 2.5  # standard errors by which a correlation must also exceed nothing
_MOST_SEARCHES = 2000  # from the log's own positions of units; each needs a search of the streets
_MOST_NAME_COLUMNS = 30
_DETOUR = 3.0  # a search from a unit's position stops at this many times the straight line, plus a kilometre
_ORIGIN_SNAP_METRES = 100.0


class Trips(NamedTuple):
    km: Floats  # by call; NaN where unknown
    source: str  # "positions", "names", "nearest", or "" where none is known


def _agreement(km: Floats, drive: Floats) -> float:
    """The rank correlation of distance and time, or 0 where it is too weak to be believed."""
    known = np.isfinite(km + drive)
    if known.sum() < FEWEST_TRIPS or not (np.ptp(km[known]) and np.ptp(drive[known])):
        return 0.0
    correlation = float(np.corrcoef([pd.Series(values[known]).rank() for values in (km, drive)])[0, 1])
    return correlation if correlation >= max(_LEAST_CORRELATION, _CHANCE_ERRORS / np.sqrt(known.sum())) else 0.0


def _from_positions(case: Case, timed: Flags, monitor: Monitor) -> Floats:
    calls = case.log.calls.reset_index(drop=True)
    km = np.full(len(calls), np.nan)
    known = calls.loc[timed, ["origin_x", "origin_y"]].dropna()
    if known.empty:
        return km
    with suppress(InputError):  # none lies on the streets
        sample = known.iloc[:: len(known) // _MOST_SEARCHES + 1]
        origins = place_columns(case.network, case.log, sample, _ORIGIN_SNAP_METRES, Monitor(stop=monitor.stop))
        for call, junction in zip(origins.table.frame.index, case.starts(origins)):
            monitor.check()
            segment = case.segments[case.places[[call]]]
            ends = case.network.junction_xy[[junction, case.network.streets.tail[segment[0]]]]
            km[call] = case.km_from(junction, segment, _DETOUR * np.linalg.norm(ends[0] - ends[1]) / 1000 + 1)[0]
    return km


def _number(name: str) -> str:
    """E03, "Station 3" and 3 have the same."""
    numbers = re.findall(r"\d+", name)
    return numbers[0].lstrip("0") or "0" if len(numbers) == 1 else name


def _matches(names: Any, post_names: Any) -> Iterator[tuple[Flags, Integers]]:
    """For each family of names, such as E01 to E44: which names belong to it, and the post of every name."""
    keys = [cell_key(name) for name in names]
    whole = {name: post for post, name in reversed(list(enumerate(post_names))) if name}
    numbered = {_number(name): post for name, post in whole.items()}
    posts = np.array([whole.get(key, numbered.get(_number(key), _NO_POST)) for key in keys])
    families = np.array(["=" if key in whole else re.sub(r"\d+", "#", key) for key in keys])
    for family in np.unique(families[posts != _NO_POST]):
        yield (families == family) & (posts != _NO_POST), posts


def _by_names(case: Case, posts: Placed, table: Floats, drive: Floats) -> Floats:
    """Tries each column of the posts as their names, and keeps the one that explains the most drives."""
    best = np.full(len(drive), np.nan)
    best_score = 0.0
    for role in [role for role in ("station", "unit") if role in case.log.columns]:
        codes, names = pd.factorize(case.log.calls[role].to_numpy())
        for column in posts.table.columns[:_MOST_NAME_COLUMNS]:
            km = np.full(len(drive), np.nan)
            score = 0.0
            for members, post in _matches(names, posts.table.keys(column)):
                own = np.flatnonzero(members[codes] & np.isfinite(drive))
                distances = table[case.places[own], post[codes[own]]]
                if agreement := _agreement(distances, drive[own]):
                    km[own] = distances
                    score += agreement**2 * len(own)
            if score > best_score:
                best = km
                best_score = score
                posts.table.reading.take_column("name", column)
    return best


def _from_nearest(case: Case, table: Floats) -> Floats:
    """From the nearest post, for the calls at which it must have had a free unit, given how long calls lasted."""
    calls = case.log.calls
    start = (calls["received"] + calls["sent"].fillna(0)).to_numpy()
    order = np.argsort(start, kind="stable")
    order = order[case.places[order] != UNPLACED]
    busy = (calls["cleared"] - calls["sent"]).fillna(0).to_numpy()[order]
    nothing = np.zeros(len(order))
    ranks = np.zeros(len(order), np.int32)
    stream = Calls(start[order] - start[order[0]], case.places[order], ranks, busy, nothing, nothing, nothing)
    run = simulate(table, stream)
    nearest = table.min(axis=1)[stream.place]
    sure = (run.answers.unit >= 0) & (table[stream.place, run.answers.unit] == nearest) & (run.answers.wait == 0)
    km = np.full(len(calls), np.nan)
    km[order[sure]] = nearest[sure]
    return km


def first_trips(case: Case, table: Floats | None, monitor: Monitor) -> Trips:
    """`table` is that of `post_distances`, if there are posts."""
    drive = np.where(case.places == UNPLACED, np.nan, case.log.calls["drive"])

    def guesses() -> Iterator[Trips]:
        yield Trips(_from_positions(case, np.isfinite(drive), monitor), "positions")
        if case.posts is not None and table is not None:
            yield Trips(_by_names(case, case.posts, table, drive), "names")
            yield Trips(_from_nearest(case, table), "nearest")

    unknown = Trips(np.full(len(drive), np.nan), "")
    return next((trips for trips in guesses() if _agreement(trips.km, drive)), unknown)
