"""The map of a backbone."""

from collections.abc import Sequence
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from ...solvers.arrays import Integers
from ..catalogue.language import tr
from ..points import Placed
from ..results import style
from ..results.result import Layer, with_columns
from ..results.style import Category, Sizing, Style, Symbol, single
from .case import Case
from .design import Design
from .quantities import quantities_layer
from .wishes import Wishes

NEW_LINE = Symbol(style.BLUE, 0.7)


def backbone_sketch(case: Case, segments: Integers) -> geopandas.GeoDataFrame:
    """The whole backbone as one feature, for the preview."""
    shapes = case.network.frame.geometry
    lines = [shapely.line_merge(shapely.multilinestrings(np.asarray(shapes.array[segments])))] if len(segments) else []
    return geopandas.GeoDataFrame(geometry=lines, crs=shapes.crs)


def _layer(name: str, title: str, frame: pd.DataFrame, look: Style, columns: dict[str, Any]) -> Layer:
    names = {
        "status": tr("Status"),
        "length_m": tr("Length (m)"),
        "cost": tr("Cost"),
        "terminal": tr("Terminal"),
        "source": tr("Source"),
        "street": tr("Street"),
        "branches": tr("Branches"),
        "terminals_served": tr("Terminals served"),
        "drop_m": tr("Drop (m)"),
        "stage": tr("Stage"),
        "terminal_value": tr("Value"),
        "distance_m": tr("Distance from the source (m)"),
    }
    frame = with_columns(frame, columns).sort_index(kind="stable").reset_index(drop=True)
    return Layer(name, title, frame, look, {column: names[column] for column in columns}, in_report=name == "sources")


def _backbone(design: Design, stages: Sequence[Design]) -> Layer:
    case = design.case
    segments = design.segments
    sizing = None
    duct = case.duct[segments]
    streets = case.network.streets
    columns = {
        "status": np.where(duct, "duct", "new").astype(object),
        "length_m": streets.length[segments].round(6),
        "cost": case.cost[segments].round(6),
    }
    if stages:
        columns["stage"] = 1 + np.sum([~np.isin(segments, stage.segments) for stage in stages], axis=0)
    if case.sources is not None:
        columns["terminals_served"] = design.served_by_segment
        columns["source"] = design.source[streets.tail[segments]] + 1
        sizing = Sizing("terminals_served", max(float(design.served_by_segment.max(initial=0)), 10.0), 2.0)
    width = NEW_LINE.size / 2 if sizing else NEW_LINE.size
    categories = [Category("new", tr("New line"), Symbol(NEW_LINE.color, width))]
    if duct.any():
        categories.append(Category("duct", tr("In existing ducts"), Symbol(style.GREEN, width)))
    look = Style(tuple(categories), "status", sizing)
    return _layer("backbone", tr("Backbone"), case.network.frame.iloc[segments], look, columns)


def _drops(design: Design) -> Layer:
    case = design.case
    inputs = [case.terminals] if case.sources is None else [case.terminals, case.sources]
    feet = case.network.junction_points(np.concatenate([case.terminal_at, case.source_at]))
    ends = np.concatenate([shapely.get_coordinates(points.frame.geometry) for points in inputs])
    lines = shapely.linestrings(np.stack([ends, shapely.get_coordinates(feet)], axis=1))
    metres = np.concatenate([points.distance for points in inputs])
    count = len(case.terminals)
    number = pd.Series(np.arange(1, len(lines) + 1), dtype="Int64")
    columns = {"terminal": number.where(number <= count)}
    if case.sources is not None:
        columns["source"] = (number - count).where(number > count)
    columns |= {"length_m": metres.round(6), "cost": (metres * case.drop_cost).round(6)}
    built = np.append(design.joined, np.ones(len(case.source_at), np.bool_))
    frame = geopandas.GeoDataFrame(geometry=lines[built], crs=feet.crs)
    columns = {name: values[built] for name, values in columns.items()}
    return _layer("drops", tr("Drops"), frame, single(Symbol(style.ORANGE, 0.4)), columns)


def _from_source(design: Design, junctions: Integers, beyond: Any = 0.0) -> dict[str, Any]:
    if design.case.sources is None:
        return {}
    source = design.source[junctions]
    metres = design.case.sources.distance[source] + design.distance[junctions] + beyond
    return {"source": source + 1, "distance_m": metres.round(3)}


def _terminals(design: Design, wishes: Wishes | None, stages: Sequence[Design]) -> Layer:
    terminals = design.case.terminals
    columns = {"terminal": np.arange(1, len(terminals) + 1), "drop_m": terminals.distance.round(3)}
    columns |= _from_source(design, design.case.terminal_at, terminals.distance)
    size = 1.9 if len(terminals) <= 1000 else 1.0
    symbol = Symbol(style.ORANGE, size, outline=style.BLACK)
    if wishes is None:
        return _layer("terminals", tr("Terminals"), terminals.frame, single(symbol), columns)
    if stages:
        columns["stage"] = 1 + np.sum([~stage.joined for stage in stages], axis=0)
    for name in {"source", "distance_m", "stage"} & set(columns):
        columns[name] = pd.Series(columns[name], dtype=float if name == "distance_m" else "Int64").where(design.joined)
    if wishes.goal != "all":
        columns["terminal_value"] = wishes.value
    columns["status"] = np.select([design.joined, wishes.beyond_reach], ["joined", "beyond_reach"], "not_joined")
    categories = (
        Category("not_joined", tr("Not joined"), Symbol(style.WHITE, size, outline="#555555")),
        Category("joined", tr("Joined"), symbol),
        Category("beyond_reach", tr("Beyond the reach of every source"), Symbol(style.RED, 1.4 * size, "triangle")),
    )
    look = Style(tuple(category for category in categories if category.value in columns["status"]), "status")
    return _layer("terminals", tr("Terminals"), terminals.frame, look, columns)


def _sources(design: Design, sources: Placed) -> Layer:
    case = design.case
    columns = {
        "source": np.arange(1, len(sources) + 1),
        "street": case.network.junction_names(case.source_at),
        "terminals_served": np.bincount(design.source[case.terminal_at[design.joined]], minlength=len(sources)),
    }
    look = single(Symbol(style.PINK, 4.0, "square", style.BLACK))
    return _layer("sources", tr("Sources"), sources.frame, look, columns)


def _branch_points(design: Design) -> Layer:
    network = design.case.network
    junctions = np.flatnonzero(design.branches > 2)
    columns = {"branches": design.branches[junctions], "street": np.array(network.junction_names(junctions), object)}
    if design.case.sources is not None:
        columns |= {"terminals_served": design.served[junctions], **_from_source(design, junctions)}
    frame = geopandas.GeoDataFrame(geometry=network.junction_points(junctions))
    look = single(Symbol(style.WHITE, 1.3, outline=style.BLUE))
    return _layer("branch_points", tr("Branch points"), frame, look, columns)


def _streets(case: Case) -> Layer:
    status = np.select([~case.allowed, case.duct], ["forbidden", "duct"], "open")
    categories = (
        Category("open", tr("Streets"), Symbol(style.GREY, 0.15)),
        Category("duct", tr("Unused ducts"), Symbol(style.GREEN, 0.25, dashed=True)),
        Category("forbidden", tr("Forbidden"), Symbol(style.RED, 0.25, dashed=True)),
    )
    look = Style(tuple(category for category in categories if category.value in status), "status")
    shown = np.ones(len(status), np.bool_) if case.ducts is None else ~case.ducts.is_join
    return _layer("streets", tr("Streets"), case.network.frame[shown], look, {"status": status[shown]})


def design_layers(design: Design, wishes: Wishes | None = None, stages: Sequence[Design] = ()) -> list[Layer]:
    case = design.case
    sources = [] if case.sources is None else [_sources(design, case.sources)]
    points = [*sources, _terminals(design, wishes, stages), _branch_points(design)]
    return [*points, _drops(design), _backbone(design, stages), _streets(case), quantities_layer(design)]
