"""The layers and tables of a study."""

import geopandas
import numpy as np
import pandas as pd
import shapely

from ...solvers.response.calls import TOLERANCE, WEEK_HOURS
from ..catalogue.language import tr
from ..points import rejected_layers
from ..results import style
from ..results.heat_chart import weekday_names
from ..results.result import Layer
from ..results.style import Category, Sizing, Style, Symbol, single
from ..tables.weekly import week_hours
from .figures import Figures, moments
from .study import Study
from .wording import compared_groups, group_name

_CELLS_ACROSS = 24  # so that circles stay apart on a page
_CELL_STEP_METRES = 100
_LATE_PERCENTS = (0, 10, 25, 50, 75, 90)
_LATE_COLORS = ("#2c7bb6", "#abd9e9", "#fee090", "#fdae61", "#e0502d", "#99000d")


def _calls_layer(study: Study) -> Layer:
    case = study.case
    calls = study.whole.calls
    work = calls["work"].fillna(calls.groupby("priority")["work"].transform("mean")).fillna(calls["work"].mean())
    rows = case.placed.table.frame.index
    calls = calls.iloc[rows]
    status = (calls["response"] > case.minutes * TOLERANCE) + 2 * calls["response"].isna()
    columns = {
        "call": calls["id"].to_numpy(),
        "input_row": calls.index.to_numpy(),
        "received": moments(calls["received"].to_numpy()),
        "priority": np.array(case.log.priorities, object)[calls["priority"]],
        "status": np.array(["in_time", "late", "no_arrival"], object)[status],
        "response_minutes": calls["response"].to_numpy().round(2),
        "work_minutes": work.to_numpy()[rows].round(2),
    }
    categories = (
        Category("no_arrival", tr("No arrival"), Symbol(style.GREY, 1.4)),
        Category("in_time", tr("In time"), Symbol(style.BLUE, 1.4)),
        Category("late", tr("Late"), Symbol(style.RED, 1.4)),
    )
    aliases = {
        "call": tr("Call"),
        "input_row": tr("Row in the input"),
        "received": tr("Received"),
        "priority": tr("Priority"),
        "status": tr("Status"),
        "response_minutes": tr("Response (minutes)"),
        "work_minutes": tr("Work of all units (minutes)"),
    }
    frame = geopandas.GeoDataFrame(columns, geometry=case.placed.table.frame.geometry.array)
    return Layer("calls", tr("Calls"), frame, Style(categories, "status"), aliases, visible=not status.lt(2).any())


def _late_layer(study: Study) -> Layer:
    """A circle for each square of a grid: its size counts the calls, and its colour tells the share that was late."""
    case = study.case
    response = study.whole.calls["response"].to_numpy()[case.placed.table.frame.index]
    extent = np.ptp(case.placed.xy, axis=0).max()
    side = _CELL_STEP_METRES * max(np.ceil(extent / _CELLS_ACROSS / _CELL_STEP_METRES), 1)
    calls = pd.DataFrame(case.placed.xy // side).assign(late=response > case.minutes * TOLERANCE)
    cells = calls[np.isfinite(response)].groupby([0, 1])["late"].agg(calls="size", late_calls="sum").reset_index()
    percent = (100 * cells["late_calls"] / cells["calls"]).to_numpy(np.float64)
    frame = geopandas.GeoDataFrame(
        cells[["calls", "late_calls"]].assign(late_percent=percent, band=np.digitize(percent, _LATE_PERCENTS)),
        geometry=case.network.ground.from_plane(shapely.points((cells[[0, 1]].to_numpy() + 0.5) * side)),
    )
    bands = zip(_LATE_PERCENTS, (*_LATE_PERCENTS[1:], 100), _LATE_COLORS)
    categories = tuple(
        Category(band, tr("{low} to {high}% late", low=low, high=high), Symbol(color, 1.6))
        for band, (low, high, color) in enumerate(bands, 1)
    )
    aliases = {
        "calls": tr("Calls with an arrival"),
        "late_calls": tr("Late calls"),
        "late_percent": tr("Late (%)"),
        "band": tr("Share late"),
    }
    sizing = Sizing("calls", float(cells["calls"].to_numpy().max(initial=1)), 8.0)
    return Layer("late", tr("Where calls were late"), frame, Style(categories, "band", sizing), aliases)


def _priorities_table(figures: Figures) -> Layer:
    several = len(figures["priorities"]) > 1
    rows = [{**row, "group": group_name(row["priority"])} for row in figures["priorities"] if several]
    frame = pd.DataFrame([*rows, {**figures, "group": tr("All calls")}])
    frame["on_time_percent"] = 100 * frame["observed_on_time_share"].astype(float)
    aliases = {
        "group": tr("Priority"),
        "calls": tr("Calls"),
        "median_delay_minutes": tr("Median delay (minutes)"),
        "median_drive_minutes": tr("Median drive (minutes)"),
        "median_on_scene_minutes": tr("Median time on scene (minutes)"),
        "median_response_minutes": tr("Median response (minutes)"),
        "p90_response_minutes": tr("Nine in ten within (minutes)"),
        "on_time_percent": tr("In time (%)"),
    }
    frame = frame[list(aliases)].astype(dict.fromkeys(list(aliases)[2:], float))
    return Layer("priorities", tr("What happened, by priority"), frame, aliases=aliases, in_report=True)


def hour_rows(study: Study) -> pd.DataFrame:
    """The 168 hours from Monday 00:00. The observed rate is NaN in those that the log does not cover."""
    rates = study.whole.fit.rates
    hours = (study.whole.calls["received"].to_numpy()[rates.inside] // 60).astype(np.int64)
    calls, seen = (np.bincount(week_hours(some), minlength=WEEK_HOURS) for some in (hours, rates.hours))
    columns = {
        "weekday": np.repeat(weekday_names(), 24),
        "hour": np.arange(WEEK_HOURS) % 24,
        "calls": calls,
        "observed_per_hour": calls / np.where(seen, seen, np.nan),
        "fitted_per_hour": rates.week,
    }
    return pd.DataFrame(columns)


def _hours_table(study: Study) -> Layer:
    aliases = {
        "weekday": tr("Weekday"),
        "hour": tr("Hour"),
        "calls": tr("Calls"),
        "observed_per_hour": tr("Calls an hour"),
        "fitted_per_hour": tr("Calls an hour, fitted"),
    }
    return Layer("hours", tr("Calls in each hour of the week"), hour_rows(study), aliases=aliases)


def _comparison_tables(study: Study) -> list[Layer]:
    rows = [
        (name, shares.calls, 100 * (shares.observed or 0.0), 100 * (shares.modelled or 0.0))
        for name, shares in compared_groups(study).items()
    ]
    aliases = {
        "group": tr("Priority"),
        "calls": tr("Calls with an arrival"),
        "observed_percent": tr("In time, observed (%)"),
        "modelled_percent": tr("In time, modelled (%)"),
    }
    frame = pd.DataFrame(rows, columns=list(aliases))
    return [Layer("comparison", tr("Model beside reality"), frame, aliases=aliases, in_report=True)] if rows else []


def study_layers(study: Study, figures: Figures) -> list[Layer]:
    case = study.case
    posts = []
    if case.posts is not None:
        symbol = Symbol(style.BLACK, 2.6, "triangle")
        posts.append(Layer("today", tr("Today's posts"), case.posts.frame, single(symbol)))
    streets = geopandas.GeoDataFrame({"name": case.network.name}, geometry=case.network.frame.geometry.array)
    return [
        *posts,
        _late_layer(study),
        _calls_layer(study),
        Layer("streets", tr("Streets"), streets, single(Symbol(style.GREY, 0.15)), {"name": tr("Name")}),
        _priorities_table(figures),
        *_comparison_tables(study),
        _hours_table(study),
        *rejected_layers(case.posts),
        *case.network.notes,
    ]
