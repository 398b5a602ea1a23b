"""The map of a facilities plan."""

from typing import Any

import geopandas
import numpy as np
import shapely

from ...solvers.arrays import Floats
from ..catalogue.language import tr
from ..results import style
from ..results.result import Layer, with_columns
from ..results.style import Category, Sizing, Style, Symbol, single
from .allocation import BEYOND_LIMIT, NO_ROUTE, NO_WEIGHT, SERVED, TOO_FEW_SITES, Allocation
from .case import Case
from .catchments import catchment_layer, site_numbers
from .summary import unserved_reasons

_CROWDED = 2000  # demand points; more than this would hide the map, so they are drawn small and their lines hidden
_UNSERVED = {
    TOO_FEW_SITES: Symbol(style.RED, 2.6),
    BEYOND_LIMIT: Symbol(style.RED, 3.4, "triangle"),
    NO_ROUTE: Symbol(style.RED, 2.4, "square"),
    NO_WEIGHT: Symbol(style.GREY, 1.4),
}


def _site_columns(case: Case, allocation: Allocation) -> dict[str, Any]:
    sites, plan = case.sites, allocation.plan

    def for_all(values: Floats, closed: float) -> Floats:
        spread = np.full(len(sites.junctions), closed)
        spread[plan] = values
        return spread

    load, minutes = allocation.by_site(allocation.weight), allocation.by_site(allocation.weight * allocation.minutes)
    counted, longest = allocation.served & (allocation.weight > 0), np.full(len(plan), np.nan)
    np.fmax.at(longest, allocation.site[counted], allocation.minutes[counted])
    places, streets = for_all(np.arange(len(plan)), -1), case.network.junction_names(sites.junctions)
    return {
        "site": site_numbers(places),
        "role": np.select([sites.existing, places >= 0], ["existing", "opened"], "closed"),
        "place": [name or street for name, street in zip(sites.names, streets)],
        "load": for_all(load, 0.0),
        "mean_minutes": for_all(minutes / np.where(load > 0, load, np.nan), np.nan).round(3),
        "longest_minutes": for_all(longest, np.nan).round(3),
        "opening_cost": sites.opening,
        "travel_cost": for_all(minutes * case.travel_cost, 0.0).round(6),
    }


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
    roles = [Category("opened", tr("New site"), Symbol("#0b3c6f", 4.6, "diamond"))]
    if case.sites.existing.any():
        roles.insert(0, Category("existing", tr("Existing site"), Symbol(style.BLACK, 3.4, "square")))
    closed = Category(
        "closed", tr("Not chosen"), Symbol(style.WHITE, 0.8 if case.at_junctions else 1.8, outline="#555555")
    )
    opened = candidates.iloc[allocation.plan].reset_index(drop=True)
    return [
        Layer(
            "sites", tr("Open sites"), opened, Style(tuple(roles), "role", label_field="site"), aliases, in_report=True
        ),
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
    reasons, crowded = unserved_reasons(case), len(case.demand) > _CROWDED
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
    served, fields = allocation.served, ["point", "site", "minutes", "demand_weight"]
    starts = shapely.get_coordinates(case.demand.frame.geometry.to_numpy()[served])
    ends = shapely.get_coordinates(case.sites.frame.geometry.to_numpy()[allocation.plan[allocation.site[served]]])
    frame = geopandas.GeoDataFrame(
        demand.frame.loc[served, fields].reset_index(drop=True),
        geometry=shapely.linestrings(np.stack([starts, ends], axis=1)),
        crs=case.network.ground.crs,
    )
    look = single(Symbol(style.BLACK, 0.15, opacity=0.45))
    aliases = {field: demand.aliases[field] for field in fields}
    return Layer("allocation", tr("Allocation lines"), frame, look, aliases, visible=len(case.demand) <= _CROWDED)


def plan_layers(case: Case, allocation: Allocation) -> list[Layer]:
    demand = _demand_layer(case, allocation)
    lines = _line_layer(case, allocation, demand)
    return [*_site_layers(case, allocation), demand, lines, catchment_layer(case, allocation)]
