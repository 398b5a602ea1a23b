"""The map of a backbone."""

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
from .design import Design
from .quantities import quantities_layer
from .site import Site


def backbone_sketch(site: Site, segments: Integers) -> geopandas.GeoDataFrame:
    """The whole backbone as one feature, for the preview."""
    shapes = site.network.frame.geometry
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
        "distance_m": tr("Distance from the source (m)"),
    }
    frame = with_columns(frame, columns).sort_index(kind="stable").reset_index(drop=True)
    return Layer(name, title, frame, look, {column: names[column] for column in columns}, in_report=name == "sources")


def _backbone(design: Design) -> Layer:
    site, segments, sizing = design.site, design.segments, None
    duct, streets = site.duct[segments], site.network.streets
    columns = {
        "status": np.where(duct, "duct", "new").astype(object),
        "length_m": streets.length[segments].round(6),
        "cost": site.cost[segments].round(6),
    }
    if site.sources is not None:
        columns["terminals_served"] = design.served_by_segment
        columns["source"] = design.source[streets.tail[segments]] + 1
        sizing = Sizing("terminals_served", max(float(design.served_by_segment.max(initial=0)), 10.0), 2.0)
    width = 0.35 if sizing else 0.7
    categories = [Category("new", tr("New line"), Symbol(style.BLUE, width))]
    if duct.any():
        categories.append(Category("duct", tr("In existing ducts"), Symbol(style.GREEN, width)))
    look = Style(tuple(categories), "status", sizing)
    return _layer("backbone", tr("Backbone"), site.network.frame.iloc[segments], look, columns)


def _drops(site: Site) -> Layer:
    inputs = [site.terminals] if site.sources is None else [site.terminals, site.sources]
    feet = site.network.junction_points(np.concatenate([site.terminal_at, site.source_at]))
    ends = np.concatenate([shapely.get_coordinates(points.frame.geometry) for points in inputs])
    lines = shapely.linestrings(np.stack([ends, shapely.get_coordinates(feet)], axis=1))
    metres, count = np.concatenate([points.distance for points in inputs]), len(site.terminals)
    number = pd.Series(np.arange(1, len(lines) + 1), dtype="Int64")
    columns = {"terminal": number.where(number <= count)}
    if site.sources is not None:
        columns["source"] = (number - count).where(number > count)
    columns |= {"length_m": metres.round(6), "cost": (metres * site.drop_cost).round(6)}
    frame = geopandas.GeoDataFrame(geometry=lines, crs=feet.crs)
    return _layer("drops", tr("Drops"), frame, single(Symbol(style.ORANGE, 0.4)), columns)


def _from_source(design: Design, junctions: Integers, beyond: Any = 0.0) -> dict[str, Any]:
    if design.site.sources is None:
        return {}
    source = design.source[junctions]
    metres = design.site.sources.distance[source] + design.distance[junctions] + beyond
    return {"source": source + 1, "distance_m": metres.round(3)}


def _terminals(design: Design) -> Layer:
    terminals = design.site.terminals
    columns = {"terminal": np.arange(1, len(terminals) + 1), "drop_m": terminals.distance.round(3)}
    columns |= _from_source(design, design.site.terminal_at, terminals.distance)
    look = single(Symbol(style.ORANGE, 1.9 if len(terminals) <= 1000 else 1.0, outline=style.BLACK))
    return _layer("terminals", tr("Terminals"), terminals.frame, look, columns)


def _sources(design: Design, sources: Placed) -> Layer:
    site = design.site
    columns = {
        "source": np.arange(1, len(sources) + 1),
        "street": site.network.junction_names(site.source_at),
        "terminals_served": np.bincount(design.source[site.terminal_at], minlength=len(sources)),
    }
    look = single(Symbol(style.PINK, 4.0, "square", style.BLACK))
    return _layer("sources", tr("Sources"), sources.frame, look, columns)


def _branch_points(design: Design) -> Layer:
    network, junctions = design.site.network, np.flatnonzero(design.branches > 2)
    columns = {"branches": design.branches[junctions], "street": np.array(network.junction_names(junctions), object)}
    if design.site.sources is not None:
        columns |= {"terminals_served": design.served[junctions], **_from_source(design, junctions)}
    frame = geopandas.GeoDataFrame(geometry=network.junction_points(junctions))
    look = single(Symbol(style.WHITE, 1.3, outline=style.BLUE))
    return _layer("branch_points", tr("Branch points"), frame, look, columns)


def _streets(site: Site) -> Layer:
    status = np.select([~site.allowed, site.duct], ["forbidden", "duct"], "open")
    categories = (
        Category("open", tr("Streets"), Symbol(style.GREY, 0.15)),
        Category("duct", tr("Unused ducts"), Symbol(style.GREEN, 0.25, dashed=True)),
        Category("forbidden", tr("Forbidden"), Symbol(style.RED, 0.25, dashed=True)),
    )
    look = Style(tuple(category for category in categories if category.value in status), "status")
    return _layer("streets", tr("Streets"), site.network.frame, look, {"status": status})


def design_layers(design: Design) -> list[Layer]:
    site = design.site
    sources = [] if site.sources is None else [_sources(design, site.sources)]
    points = [*sources, _terminals(design), _branch_points(design)]
    return [*points, _drops(site), _backbone(design), _streets(site), quantities_layer(design)]
