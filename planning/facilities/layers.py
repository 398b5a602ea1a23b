"""The map of a facilities plan."""

from dataclasses import replace
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from ...solvers.arrays import Flags, Floats
from ..catalogue.language import tr
from ..results import style
from ..results.result import Layer, with_columns
from ..results.style import Category, Sizing, Style, Symbol, single
from .allocation import BEYOND_LIMIT, NO_ROOM, NO_ROUTE, NO_WEIGHT, SERVED, TOO_FEW_SITES, Allocation
from .case import Case
from .catchments import catchment_layer, site_numbers
from .summary import unserved_reasons

SITE_SYMBOLS = {"opened": Symbol("#0b3c6f", 4.6, "diamond"), "existing": Symbol(style.BLACK, 3.4, "square")}
_MOST_LINES = 300  # more would hide the sites that they lead to
_CROWDED = 2000  # demand points; more than this would hide the map, so they are drawn small and their lines hidden
_FULLNESS = np.array(["roomy", "filling", "full"], object)
_FULL_FROM = (75, 95)  # percent
_UNSERVED = {
    TOO_FEW_SITES: Symbol(style.RED, 2.6),
    NO_ROOM: Symbol(style.RED, 3.0, "pentagon"),
    BEYOND_LIMIT: Symbol(style.RED, 3.4, "triangle"),
    NO_ROUTE: Symbol(style.RED, 2.4, "square"),
    NO_WEIGHT: Symbol(style.GREY, 1.4),
}


def _site_columns(case: Case, allocation: Allocation) -> dict[str, Any]:
    sites = case.sites
    plan = allocation.plan

    def for_all(values: Floats, closed: float) -> Floats:
        spread = np.full(len(sites.junctions), closed)
        spread[plan] = values
        return spread

    parts = allocation.parts
    load = allocation.loads.round(9)
    minutes = np.bincount(parts.site, parts.weight * parts.minutes, len(plan))
    longest = np.full(len(plan), np.nan)
    np.fmax.at(longest, parts.site[parts.weight > 0], parts.minutes[parts.weight > 0])
    places = for_all(np.arange(len(plan)), -1)
    streets = sites.names if case.network is None else case.network.junction_names(sites.junctions)
    columns = {
        "site": site_numbers(places),
        "role": np.select([sites.existing, places >= 0], ["existing", "opened"], "closed"),
        "place": [name or street for name, street in zip(sites.names, streets)],
        "load": for_all(load, 0.0),
        "mean_minutes": for_all(minutes / np.where(load > 0, load, np.nan), np.nan).round(3),
        "longest_minutes": for_all(longest, np.nan).round(3),
        "opening_cost": sites.opening,
        "travel_cost": for_all(minutes * case.travel_cost, 0.0).round(6),
    }
    return columns | (_fullness_columns(sites.capacity, columns["load"], places >= 0) if case.has_capacities else {})


def _fullness_columns(capacity: Floats, load: Floats, is_open: Flags) -> dict[str, Any]:
    room = np.where(np.isfinite(capacity), capacity, np.nan)
    share = np.divide(load, room, out=np.where(room == 0, 1.0, np.nan), where=room > 0)
    percent = np.where(is_open, np.floor(100 * share + 1e-6), np.nan)
    return {
        "site_capacity": room,
        "percent_full": percent,
        "fullness": _FULLNESS[np.digitize(np.nan_to_num(percent), _FULL_FROM)],
    }


def _fullness_style(opened: pd.DataFrame) -> Style:
    labels = (tr("Under 75% full"), tr("75% to 95% full"), tr("95% full or more"))
    categories = [
        Category(value, label, Symbol(color, 4.6, "diamond", outline=style.BLACK))
        for value, label, color in zip(_FULLNESS, labels, (style.SKY, style.YELLOW, style.ORANGE))
        if value in opened["fullness"].to_numpy()
    ]
    return Style(tuple(categories), "fullness", label_field="site")


def _site_layers(case: Case, allocation: Allocation) -> list[Layer]:
    candidates = with_columns(case.sites.frame, _site_columns(case, allocation))
    aliases = {
        "site": tr("Site"),
        "role": tr("Role"),
        "place": tr("Place"),
        "load": tr("Demand served"),
        "mean_minutes": tr("Average trip (minutes)"),
        "longest_minutes": tr("Longest trip (minutes)"),
        "opening_cost": tr("Opening cost"),
        "travel_cost": tr("Travel cost"),
    }
    if case.has_capacities:
        aliases |= {"site_capacity": tr("Capacity"), "percent_full": tr("Full (%)")}
    roles = [Category("opened", tr("New site"), SITE_SYMBOLS["opened"])]
    if case.sites.existing.any():
        roles.insert(0, Category("existing", tr("Existing site"), SITE_SYMBOLS["existing"]))
    closed = Category(
        "closed", tr("Not chosen"), Symbol(style.WHITE, 0.8 if case.at_junctions else 1.8, outline="#555555")
    )
    opened = candidates.iloc[allocation.plan].reset_index(drop=True)
    look = _fullness_style(opened) if case.has_capacities else Style(tuple(roles), "role", label_field="site")
    return [
        Layer("sites", tr("Open sites"), opened, look, aliases, in_report=True),
        Layer(
            "candidates",
            tr("Candidates"),
            candidates,
            Style((closed, *roles), "role"),
            aliases,
            visible=not case.at_junctions,
        ),
    ]


def _demand_layer(case: Case, allocation: Allocation) -> Layer:
    reasons = unserved_reasons(case)
    crowded = len(case.demand) > _CROWDED
    columns = {
        "point": np.arange(1, len(case.demand) + 1),
        "site": site_numbers(allocation.site),
        "minutes": allocation.minutes.round(6),
        "demand_weight": allocation.weight,
        "status": allocation.status,
        "explanation": [reasons.get(status, "") for status in allocation.status],
        "street_distance": case.demand.distance.round(1),
    }
    aliases = {
        "point": tr("Demand point"),
        "site": tr("Site"),
        "minutes": tr("Trip (minutes)"),
        "demand_weight": tr("Weight"),
        "status": tr("Status"),
        "explanation": tr("Explanation"),
        "street_distance": tr("Distance to the street (metres)"),
    }
    if case.has_capacities:
        columns["unserved_weight"] = allocation.unserved.round(6)
        aliases["unserved_weight"] = tr("Weight not served")
    categories = [Category(SERVED, tr("Served demand"), Symbol("#4a4f55", 0.6 if crowded else 1.0, opacity=0.75))] + [
        Category(status, reason, _UNSERVED[status]) for status, reason in reasons.items() if status in allocation.status
    ]
    # Sizes by weight would shrink the unserved points too, and those must stand out.
    sizing = Sizing("demand_weight", float(allocation.weight.max()), 1.2 if crowded else 2.6)
    look = Style(tuple(categories), "status", None if allocation.unserved_weight else sizing)
    frame = with_columns(case.demand.frame, columns)
    return Layer("demand", tr("Demand"), frame, look, aliases)


def _line_layer(case: Case, allocation: Allocation, demand: Layer) -> Layer:
    """Straight lines from each demand point to its site."""
    parts = allocation.parts
    fields = {
        "point": parts.point + 1,
        "site": site_numbers(parts.site),
        "minutes": parts.minutes.round(6),
        "demand_weight": parts.weight.round(9),
    }
    starts = case.demand.frame.geometry.to_numpy()[parts.point]
    ends = case.sites.frame.geometry.to_numpy()[allocation.plan[parts.site]]
    frame = geopandas.GeoDataFrame(fields, geometry=shapely.shortest_line(starts, ends), crs=case.demand.frame.crs)
    look = single(Symbol(style.BLACK, 0.15, opacity=0.45))
    aliases = {field: demand.aliases[field] for field in fields}
    is_shown = len(case.demand) <= (_CROWDED if case.has_capacities else _MOST_LINES)  # full sites bend catchments
    return Layer("allocation", tr("Allocation lines"), frame, look, aliases, visible=is_shown)


def _table_if_unplaced(layer: Layer) -> Layer:
    """With the planner's own travel times, an input need not say where its rows are."""
    return (
        layer if layer.shape else replace(layer, frame=pd.DataFrame(layer.frame.drop(columns="geometry")), style=None)
    )


def plan_layers(case: Case, allocation: Allocation) -> list[Layer]:
    demand = _demand_layer(case, allocation)
    lines = _line_layer(case, allocation, demand)
    layers = [*_site_layers(case, allocation), demand, lines]
    return [*(layers if case.network else map(_table_if_unplaced, layers)), catchment_layer(case, allocation)]
