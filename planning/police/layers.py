"""The map of a police plan."""

from collections.abc import Sequence

import geopandas
import numpy as np
import pandas as pd

from ...solvers.police.coverage import Reach
from ...solvers.police.problem import Plan, Problem, cover_counts
from ...solvers.police.runs import row_sums, take_rows
from ..catalogue.fleet import BUILT_IN, UnitGroup, type_label
from ..catalogue.language import tr
from ..results import style
from ..results.result import Layer
from ..results.style import Category, Style, Symbol
from ..streets.network import Network
from .response import first_response

_UNIT_COLORS = ("#0b3c6f", "#7b2d8e", "#00664a", style.BLACK, "#8a5a00")


def unit_points(network: Network, problem: Problem, fleet: Sequence[UnitGroup], plan: Plan) -> geopandas.GeoDataFrame:
    names = [fleet[kind].name for kind in plan // problem.posts]
    points = network.junction_points(problem.coverage.posts[plan % problem.posts])
    return geopandas.GeoDataFrame({"unit": np.arange(1, len(plan) + 1), "type": names}, geometry=points)


def _unit_style(fleet: Sequence[UnitGroup]) -> Style:
    looks = [*BUILT_IN, *(group.name for group in fleet if group.name not in BUILT_IN)]

    def symbol(look: int) -> Symbol:
        shape = style.SHAPES[look % len(style.SHAPES)]
        return Symbol(_UNIT_COLORS[look % len(_UNIT_COLORS)], {"circle": 3.6, "square": 3.0}.get(shape, 4.6), shape)

    names = [group.name for group in fleet if group.units]
    return Style(tuple(Category(name, type_label(name), symbol(looks.index(name))) for name in names), "type")


def _street_style(reach: Reach) -> Style:
    inner, outer = reach.minutes, reach.outer_minutes
    categories = (
        Category("covered", tr("Within {minutes:g} min", minutes=inner), Symbol(style.SKY, 0.3)),
        Category("reached", tr("Within {minutes:g} min", minutes=outer), Symbol(style.ORANGE, 0.4)),
        Category("unreached", tr("Beyond {minutes:g} min", minutes=outer), Symbol(style.RED, 0.7)),
    )
    return Style(categories, "status")


def plan_layers(
    network: Network, problem: Problem, fleet: Sequence[UnitGroup], reach: Reach, plan: Plan
) -> list[Layer]:
    inner, outer = cover_counts(problem.coverage, plan)
    junctions = problem.coverage.posts[plan % problem.posts]
    response = first_response(network.streets, reach.types, plan // problem.posts, junctions)
    areas = take_rows(problem.coverage.covers, plan)
    nothing = np.zeros(len(inner))
    units = unit_points(network, problem, fleet, plan).assign(
        street=network.junction_names(junctions),
        covered_weight=row_sums(areas, np.concatenate([problem.weights, nothing])).round(6),
        sole_weight=row_sums(areas, np.concatenate([problem.weights * (inner == 1), nothing])).round(6),
    )
    streets = network.street_frame(
        {
            "status": np.select([inner > 0, outer > 0], ["covered", "reached"], "unreached"),
            "nearest_unit": pd.Series(response.unit + 1, dtype="Int64").where(response.unit >= 0),
            "response_minutes": np.where(response.unit >= 0, response.minutes, np.nan).round(3),
            "units_covering": inner,
            "street_weight": problem.weights,
        }
    )
    unit_fields = {
        "unit": tr("Unit"),
        "type": tr("Type"),
        "street": tr("Street"),
        "covered_weight": tr("Weight covered"),
        "sole_weight": tr("Weight that it alone covers"),
    }
    street_fields = {
        "status": tr("Status"),
        "nearest_unit": tr("Nearest unit"),
        "response_minutes": tr("Response (minutes)"),
        "units_covering": tr("Units covering"),
        "street_weight": tr("Weight"),
    }
    return [
        Layer("units", tr("Units"), units, _unit_style(fleet), unit_fields, in_report=True),
        Layer("streets", tr("Streets"), streets, _street_style(reach), street_fields),
    ]
