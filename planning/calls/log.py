"""From the rows of a dispatch log to its calls."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyproj

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..opening.journal import Reading, reading_of
from ..opening.reading import source_name
from ..points.coordinates import row_coordinates
from ..streets.network import Network
from ..tables import Table, read_table
from ..tables.filtering import filter_rows
from .columns import log_columns, without
from .kinds import cancelled, own_work, ranked_priorities
from .runs import Runs, read_runs

_SAME_CALL_MINUTES = 720  # some systems use an id again each day


@dataclass(frozen=True)
class Log:
    """`calls` has a row for each, in order of time, and NaN for what is unknown. Its index is the log's row.

    Of the call: `id`, `received` (minutes since day 0), `priority` (a rank), `x`, `y`, and `work` (of all its units).
    Of its first unit: `unit`, `station`, `origin_x`, `origin_y`; the minutes `delay`, `drive` and `on_scene`;
    `sent`, `response` and `cleared`, which count from `received`; and `held`, if it was on another call then.
    """

    calls: pd.DataFrame
    priorities: list[str]  # by rank
    columns: dict[str, str]  # by role
    crs: pyproj.CRS
    file: str
    reading: Reading
    left_out: dict[str, int]  # calls, by reason
    disordered: int  # rows
    own_work_minutes: float
    units: int  # how many the log names

    @property
    def tells_departures(self) -> bool:
        return "dispatched" in self.columns or "en_route" in self.columns


def _call_numbers(table: Table, columns: dict[str, str], received: Floats, xy: Floats) -> Integers:
    """Rows are of one call if they share an id; or, in a log of units without ids, a time and a place."""
    alone = np.arange(len(table))
    if "id" in columns:
        texts = table.texts(columns["id"])
        keys = np.where(texts == "", -1 - alone, pd.factorize(texts)[0])
    elif "unit" in columns:
        frame = pd.DataFrame(np.column_stack([received, xy]))
        keys = frame.groupby([0, 1, 2], dropna=False, sort=False).ngroup().to_numpy()
    else:
        return alone
    order = np.lexsort((received, keys))
    starts = (np.diff(keys[order]) != 0) | (np.diff(received[order]) > _SAME_CALL_MINUTES)
    numbers = np.empty(len(table), np.int64)
    numbers[order] = np.append(0, np.cumsum(starts))
    return numbers


def _departures(runs: Runs) -> Floats:
    """When the wheels rolled, as nearly as the log tells."""
    arrivals = np.isfinite(runs.arrived)
    for stage in (runs.en_route, runs.dispatched):
        known = np.isfinite(stage[arrivals] if arrivals.any() else stage)
        if 2 * known.sum() > len(known):
            return stage
    return np.zeros(len(runs.received))


def _held(units: Any, runs: Runs, sent: Floats) -> Flags:
    """The runs whose unit was still on its previous one when the call came."""
    codes = pd.factorize(units)[0]
    order = np.lexsort((runs.received + sent, codes))
    free_at = (runs.received + runs.cleared)[order]
    held = np.zeros(len(units), np.bool_)
    held[order[1:]] = (np.diff(codes[order]) == 0) & (free_at[:-1] > runs.received[order[1:]])
    return held & (units != "")


def _run_frame(table: Table, columns: dict[str, str], runs: Runs) -> pd.DataFrame:
    texts = {
        role: table.texts(columns[role]) if role in columns else np.full(len(table), "", object)
        for role in ("id", "priority", "unit", "station")
    }
    left = _departures(runs)
    sent = np.fmin.reduce([runs.dispatched, left, runs.arrived])
    frame = pd.DataFrame(texts, table.frame.index, dtype=object)
    for role in ("origin_x", "origin_y"):
        frame[role] = table.numbers_or_nan(columns[role], mark=".") if role in columns else np.nan
    return frame.assign(
        received=runs.received,
        sent=sent,
        delay=left,
        drive=runs.arrived - left,
        response=runs.arrived,
        on_scene=runs.cleared - runs.arrived,
        cleared=runs.cleared,
        work=runs.cleared - np.where(np.isnan(sent), runs.cleared, sent),  # none, where no unit was sent
        held=_held(texts["unit"], runs, sent),
    )


def _by_call(runs: pd.DataFrame, numbers: Integers) -> pd.DataFrame:
    """Each call takes the row of its first unit to arrive, and the earliest time at which any row received it."""
    groups = runs.groupby(numbers)
    order = np.lexsort((runs["received"] + runs["delay"], runs["received"] + runs["response"], numbers))
    calls = runs.iloc[order[np.diff(numbers[order], prepend=-1) != 0]]
    received = groups["received"].min().to_numpy()
    later = (calls["received"] - received).round(4)
    return calls.assign(
        **{name: calls[name] + later for name in ("sent", "delay", "response", "cleared")},
        **{name: groups[name].first().to_numpy() for name in ("x", "y")},
        received=received,
        work=groups["work"].sum(min_count=1).to_numpy(),
        rows=groups.size().to_numpy(),
        cancelled=groups["cancelled"].any().to_numpy() & calls["response"].isna(),
    )


def left_out_labels() -> dict[str, str]:
    return {
        "no_time": tr("without a readable time"),
        "own_work": tr("begun by officers themselves"),
        "cancelled": tr("cancelled before any unit arrived"),
    }


def _leave_out(calls: pd.DataFrame, table: Table) -> tuple[pd.DataFrame, dict[str, int]]:
    counts = {}
    calls = calls.assign(no_time=calls["received"].isna())
    for reason, label in left_out_labels().items():
        table.reading.leave_out(reason, label, calls["rows"][calls[reason]].sum())
        counts[reason] = int(calls[reason].sum())
        calls = calls[~calls[reason]].drop(columns=reason)
    if calls.empty:
        raise InputError(
            "No call of {file} is left: {counts}. Check its columns and the filter.",
            file=table.file,
            counts=reason_counts(counts),
        )
    return calls.sort_values("received", kind="stable"), counts


def reason_counts(counts: dict[str, int]) -> str:
    labels = left_out_labels().items()
    return "; ".join(tr("{count:,} {reason}", count=counts[key], reason=text) for key, text in labels if counts[key])


def read_log(network: Network, options: Options, monitor: Monitor) -> Log:
    """Only the columns that have a role leave this function, since logs hold names and addresses."""
    monitor.begin(tr("Reading {file}", file=source_name(options["log"])))
    table = filter_rows(read_table(options["log"], ("Point", "Polygon"), reading_of("log")), options["log_filter"])
    monitor.check()
    columns = log_columns(table, options)
    times = read_runs(table, columns)
    monitor.check()
    places = without(table, [columns[role] for role in ("origin_x", "origin_y") if role in columns])
    fields = options["log_x_field"], options["log_y_field"], options["log_crs"]
    xy, crs = row_coordinates(places, network.ground.crs, *fields, plane=network.ground.plane)
    runs = _run_frame(table, columns, times).assign(
        x=xy[:, 0],
        y=xy[:, 1],
        own_work=own_work(table, columns.get("own_work"), times.arrived),
        cancelled=cancelled(table, columns.get("outcome")),
    )
    everything = _by_call(runs, _call_numbers(table, columns, times.received, xy))
    calls, left_out = _leave_out(everything, table)
    labels, response = (calls[name].to_numpy() for name in ("priority", "response"))
    calls["priority"], names = ranked_priorities(labels, response, options["priority_order"], table.file, monitor)
    return Log(
        calls,
        names,
        columns,
        crs,
        table.file,
        table.reading,
        left_out,
        disordered=int(times.disordered.sum()),
        own_work_minutes=float(everything["work"][everything["own_work"]].sum()),
        units=len(set(runs["unit"].unique()) - {""}),
    )
