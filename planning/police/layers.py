"""The units and streets of a deployment, as a map."""

import numpy as np
import pandas as pd

from ...solvers.police.runs import row_sums
from ..catalogue.fleet import BUILT_IN, type_label
from ..catalogue.language import tr
from ..results import style
from ..results.result import Layer
from ..results.style import Category, Style, Symbol
from .assessment import Assessment

_UNIT_COLORS = ("#0b3c6f", "#7b2d8e", "#00664a", style.BLACK, "#8a5a00")


def _unit_style(assessment: Assessment, *, hollow: bool) -> Style:
    types = assessment.setting.types
    looks = [*BUILT_IN, *(group.name for group in types if group.name not in BUILT_IN)]

    def symbol(look: int) -> Symbol:
        shape, color = style.SHAPES[look % len(style.SHAPES)], _UNIT_COLORS[look % len(_UNIT_COLORS)]
        size = {"circle": 3.2, "square": 2.7}.get(shape, 4.2)
        return Symbol(style.WHITE, size * 0.8, shape, color) if hollow else Symbol(color, size, shape)

    names = [types[kind].name for kind in np.unique(assessment.units.kinds)]
    labels = [tr("{type} today", type=type_label(name)) if hollow else type_label(name) for name in names]
    return Style(tuple(Category(name, label, symbol(looks.index(name))) for name, label in zip(names, labels)), "type")


def units_layer(assessment: Assessment, *, hollow: bool = False) -> Layer:
    weights, setting = assessment.demand.weights, assessment.setting
    nothing = np.zeros(len(weights))
    frame = setting.unit_points(assessment.units).assign(
        street=setting.network.junction_names(assessment.units.junctions),
        covered_weight=row_sums(assessment.areas, np.append(weights, nothing)).round(6),
        sole_weight=row_sums(assessment.areas, np.append(weights * (assessment.counts[0] == 1), nothing)).round(6),
    )
    aliases = {
        "unit": tr("Unit"),
        "type": tr("Type"),
        "street": tr("Street"),
        "covered_weight": tr("Weight covered"),
        "sole_weight": tr("Weight that it alone covers"),
    }
    return Layer("units", tr("Units"), frame, _unit_style(assessment, hollow=hollow), aliases)


def _street_style(assessment: Assessment) -> Style:
    inner, outer = assessment.setting.reach[1:]
    categories = [Category("covered", tr("Within {minutes:g} min", minutes=inner), Symbol(style.SKY, 0.3))]
    if outer > inner:
        categories.append(Category("reached", tr("Within {minutes:g} min", minutes=outer), Symbol(style.ORANGE, 0.35)))
    if outer:
        categories.append(Category("unreached", tr("Beyond {minutes:g} min", minutes=outer), Symbol(style.RED, 0.7)))
    else:
        categories.append(
            Category("uncovered", tr("Beyond {minutes:g} min", minutes=inner), Symbol(style.ORANGE, 0.35))
        )
    if not assessment.setting.counted.all():
        categories.insert(0, Category("excluded", tr("Not to be covered"), Symbol(style.GREY, 0.2)))
    return Style(tuple(categories), "status")


def streets_layer(assessment: Assessment) -> Layer:
    setting, (inner, outer), served = assessment.setting, assessment.counts, assessment.nearest >= 0
    beyond = "unreached" if setting.reach.outer_minutes else "uncovered"
    columns = {
        "status": np.select([~setting.counted, inner > 0, outer > 0], ["excluded", "covered", "reached"], beyond),
        "nearest_unit": pd.Series(assessment.nearest + 1, dtype="Int64").where(served),
        "response_minutes": np.where(served, assessment.minutes, np.nan).round(3),
        "units_covering": inner,
        "street_weight": assessment.demand.weights,
    }
    if assessment.demand.incidents is not None:
        columns["incidents"] = assessment.demand.incidents
    aliases = {
        "status": tr("Status"),
        "nearest_unit": tr("Nearest unit"),
        "response_minutes": tr("Response (minutes)"),
        "units_covering": tr("Units covering"),
        "street_weight": tr("Weight"),
        "incidents": tr("Incidents"),
    }
    return Layer("streets", tr("Streets"), setting.network.street_frame(columns), _street_style(assessment), aliases)
