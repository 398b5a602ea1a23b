"""The layers and the chart of a division."""

from dataclasses import replace

import geopandas
import numpy as np
import pandas as pd
import shapely

from ..catalogue.language import tr
from ..results import style
from ..results.beside_today import beside_today
from ..results.charts import bar_chart
from ..results.result import Chart, Layer
from ..results.style import Category, Style, Symbol
from .assessment import Assessment, changed_pieces
from .drawing import colour_numbers
from .today import name_order

_COLOURS = (*style.PALETTE[:7], "#7b5aa6", "#8c6d31", "#7f8c8d", "#1b9e9e", "#b5bd00")
CENTRE = Symbol(style.BLACK, 2.6)
_USUAL_COLOURS = 7


def _aliases(side: Assessment, *fields: str) -> dict[str, str]:
    aliases = {
        "beat": tr("Beat"),
        "district": tr("District"),
        "load": tr("Load ({unit})", unit=side.case.loads.unit),
        "deviation_percent": tr("From the mean (%)"),
        "pieces": tr("Areas") if side.case.pieces.are_areas else tr("Segments"),
        "parts": tr("Separate parts"),
        "area_km2": tr("Area (km²)"),
        "mean_minutes": tr("Mean travel (minutes)"),
        "worst_minutes": tr("Longest travel (minutes)"),
        "centre": tr("Centre"),
        "minutes": tr("From the centre (minutes)"),
        "locked": tr("Locked"),
        "today_beat": tr("Today's beat"),
        "type": tr("Type"),
    }
    return {field: aliases[field] for field in fields}


def _colours(side: Assessment) -> list[str]:
    beat = side.division.beat[side.problem.links]
    neighbours = np.unique(beat[(beat[:, 0] != beat[:, 1]) & (beat.min(axis=1) >= 0)], axis=0)
    return [_COLOURS[number % len(_COLOURS)] for number in colour_numbers(side.polygons, neighbours, _USUAL_COLOURS)]


def _by_beat(side: Assessment, colours: list[str], symbol: Symbol) -> Style:
    categories = (
        Category(side.names[beat], side.names[beat], replace(symbol, color=colours[beat])) for beat in side.order
    )
    return Style(tuple(categories), "beat")


def _beat_frame(side: Assessment) -> geopandas.GeoDataFrame:
    pieces = side.case.pieces
    count = len(side.names)
    beat = side.division.beat
    reached = pd.DataFrame({"load": side.problem.load, "minutes": side.score.minutes})[side.reached]
    by_beat = reached.assign(travel=reached["load"] * reached["minutes"]).groupby(beat[side.reached])
    columns = {
        "beat": side.names,
        "load": side.score.loads,
        "deviation_percent": side.deviations.round(3),
        "mean_minutes": (by_beat["travel"].sum() / by_beat["load"].sum()).reindex(range(count)).round(3),
        "worst_minutes": by_beat["minutes"].max().reindex(range(count)).round(3),
        "pieces": np.bincount(beat[beat >= 0], minlength=count),
        "parts": side.score.parts,
        "area_km2": (shapely.area(side.polygons) / 1e6).round(3),
        "centre": pieces.network.junction_names(side.division.centres),
    }
    if pieces.districts is not None:
        commonest = [np.bincount(pieces.district[beat == index]).argmax() for index in range(count)]
        columns["district"] = [pieces.districts.names[district] for district in commonest]
    frame = geopandas.GeoDataFrame(columns, geometry=pieces.network.ground.from_plane(side.polygons))
    return frame.iloc[side.order].reset_index(drop=True)


def _centres_layer(side: Assessment) -> Layer:
    """The `type` lets the police tool read them as posts."""
    network = side.case.pieces.network
    centres = side.division.centres[side.order]
    columns = {"beat": np.array(side.names)[side.order], "centre": network.junction_names(centres), "type": "car"}
    frame = geopandas.GeoDataFrame(columns, geometry=network.junction_points(centres))
    return Layer("centres", tr("Centres"), frame, style.single(CENTRE), _aliases(side, *columns))


def _pieces_layer(side: Assessment, colours: list[str], today: Assessment | None) -> Layer:
    pieces = side.case.pieces
    columns = {
        "beat": side.piece_names,
        "load": side.problem.load,
        "minutes": np.where(side.reached, side.score.minutes, np.nan).round(4),
        "locked": pd.array(side.problem.today.locked, "boolean"),
    }
    if today is not None:
        columns["today_beat"] = today.piece_names
    frame = pieces.frame(columns)
    frame["locked"] = frame["locked"].fillna(False).astype(bool)
    aliases = _aliases(side, *columns)
    if pieces.are_areas:
        return Layer("areas", tr("Areas"), frame, _by_beat(side, colours, Symbol("", 0.15, opacity=0.45)), aliases)
    return Layer("streets", tr("Streets"), frame, _by_beat(side, colours, Symbol("", 0.25)), aliases)


def division_layers(side: Assessment, today: Assessment | None) -> list[Layer]:
    """The centres, the beats, and the streets or areas, which show through the beats so that edits can be seen."""
    colours = _colours(side)
    frame = _beat_frame(side)
    look = replace(_by_beat(side, colours, Symbol("", 0.5, outline=style.BLACK, opacity=0.2)), label_field="beat")
    beats = Layer("beats", tr("Beats"), frame, look, _aliases(side, *frame.columns.drop("geometry")), in_report=True)
    return [_centres_layer(side), beats, _pieces_layer(side, colours, today)]


def _changes_layer(today: Assessment, plan: Assessment) -> Layer:
    pieces = plan.case.pieces
    columns = {"beat": plan.piece_names, "today_beat": today.piece_names, "load": plan.problem.load}
    frame = pieces.frame(
        {name: np.where(changed_pieces(today, plan), values, None) for name, values in columns.items()}
    )
    frame = frame[frame["beat"].notna()].astype({"load": float}).reset_index(drop=True)
    look = style.single(Symbol(style.BLACK, 0.2, opacity=0.3) if pieces.are_areas else Symbol(style.BLACK, 0.4))
    return Layer("changes", tr("Given to another beat"), frame, look, _aliases(plan, *columns), visible=False)


def _side_by_side(today: Assessment, plan: Assessment) -> Layer:
    def measures(side: Assessment) -> dict[str, float]:
        return {
            tr("Beats"): len(side.names),
            tr("Heaviest load"): side.score.loads.max(),
            tr("Lightest load"): side.score.loads.min(),
            tr("Farthest load from the mean (%)"): side.worst_deviation,
            tr("Mean travel (minutes)"): side.mean_minutes,
            tr("Longest travel (minutes)"): side.worst_minutes,
            tr("Beats in several parts"): (side.score.parts > 1).sum(),
        }

    return beside_today(measures(today), measures(plan), 3)


def comparison_layers(today: Assessment, plan: Assessment) -> list[Layer]:
    """They go above the plan's beats."""
    frame = _beat_frame(today)
    look = style.single(Symbol(style.WHITE, 0.6, outline=style.RED, opacity=0.0), label_field="beat")
    aliases = _aliases(today, *frame.columns.drop("geometry"))
    return [
        _side_by_side(today, plan),
        Layer("today_beats", tr("Today's beats"), frame, look, aliases, visible=False, in_report=True),
        _changes_layer(today, plan),
    ]


def load_chart(plan: Assessment, today: Assessment | None) -> Chart:
    sides = {tr("Plan"): plan} if today is None else {tr("Plan"): plan, tr("Today"): today}
    names = sorted({name for side in sides.values() for name in side.names}, key=name_order)
    series = {
        title: pd.Series(side.score.loads, side.names).reindex(names, fill_value=0.0).tolist()
        for title, side in sides.items()
    }
    return Chart(tr("Load of each beat"), bar_chart(names, series, tr("Beat"), _aliases(plan, "load")["load"]))
