"""The units and streets of a deployment, as a map."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...solvers.arrays import Floats, Integers
from ...solvers.police import row_sums
from ..catalogue.fleet import type_label
from ..catalogue.language import tr
from ..catalogue.markers import SMALL_MARKER, unit_markers
from ..results import style
from ..results.result import Layer
from ..results.style import Category, Style, Symbol
from .assessment import Assessment
from .call_layers import chance_style, street_chances, with_unit_work

_MOST_BADGES = 99  # more numbered markers than this would hide the map
_MARKER_STEP = 4.5  # millimetres: markers overlap a little, which shows that they belong together
# Streets differ in lightness and width as well as in hue, so that they stay apart in grey and for every reader.
_IN_TIME = Symbol("#2171b5", 0.28)
_LATE = Symbol("#a9b1b8", 0.2)
_UNREACHED = Symbol("#c1121f", 0.5)
_MANY_UNREACHED = Symbol("#7a0410", 0.18)  # thick lines pick out a few streets, but many would hide the map
_MANY = 0.2  # of the segments
_NOT_COUNTED = Symbol("#d5d9dc", 0.15, dashed=True)


def _unit_style(assessment: Assessment, *, hollow: bool) -> Style:
    types = assessment.case.types
    names = [types[kind].name for kind in np.unique(assessment.units.kinds)]
    numbered = not hollow and len(assessment.units.kinds) <= _MOST_BADGES
    markers = unit_markers([group.name for group in types])
    categories = []
    for name in names:
        small = replace(markers[name], size=SMALL_MARKER * markers[name].size)
        if hollow:
            label = tr("{type} today", type=type_label(name))
            categories.append(Category(name, label, replace(small, color=style.WHITE, outline=small.color)))
        else:
            categories.append(Category(name, type_label(name), markers[name] if numbered else small))
    return Style(tuple(categories), "type", label_field=None if hollow else "unit", label_inside=numbered)


def _marker_offsets(junctions: Integers) -> Floats:
    """Units that share a post stand in a row that is centred on it, so that each number can be read."""
    posts = pd.Series(junctions).groupby(junctions)
    return _MARKER_STEP * (posts.cumcount() - (posts.transform("size") - 1) / 2).to_numpy()


def units_layer(assessment: Assessment, *, hollow: bool = False) -> Layer:
    weights = assessment.demand.weights
    case = assessment.case
    nothing = np.zeros(len(weights))
    frame = case.unit_points(assessment.units).assign(
        street=case.network.junction_names(assessment.units.junctions),
        covered_weight=row_sums(assessment.areas, np.append(weights, nothing)).round(6),
        sole_weight=row_sums(assessment.areas, np.append(weights * (assessment.counts[0] == 1), nothing)).round(6),
    )
    aliases = {
        "unit": tr("Unit"),
        "type": tr("Type"),
        "street": tr("Post"),
        "covered_weight": tr("Weight covered"),
        "sole_weight": tr("Weight that it alone covers"),
    }
    unit_style = _unit_style(assessment, hollow=hollow)
    if unit_style.label_inside and (offsets := _marker_offsets(assessment.units.junctions)).any():
        frame = frame.assign(marker_offset=offsets)
        unit_style = replace(unit_style, offset_field="marker_offset")
    layer = Layer("units", tr("Units"), frame, unit_style, aliases)
    return layer if assessment.verdict is None else with_unit_work(layer, assessment.verdict)


def _street_style(assessment: Assessment) -> Style:
    inner, outer = assessment.case.reach[1:]
    excluded = [] if assessment.case.counted.all() else [Category("excluded", tr("Not to be covered"), _NOT_COUNTED)]
    if assessment.case.goal == "calls" and assessment.verdict is not None:
        return chance_style(excluded)
    categories = [Category("covered", tr("Within {minutes:g} min", minutes=inner), _IN_TIME)]
    if outer > inner:
        categories.insert(0, Category("reached", tr("Within {minutes:g} min", minutes=outer), _LATE))
    if outer:
        many = assessment.score.unreached > _MANY * len(assessment.minutes)
        symbol = _MANY_UNREACHED if many else _UNREACHED
        categories.append(Category("unreached", tr("Beyond {minutes:g} min", minutes=outer), symbol))
    else:
        categories.insert(0, Category("uncovered", tr("Beyond {minutes:g} min", minutes=inner), _LATE))
    return Style((*excluded, *categories), "status")


def streets_layer(assessment: Assessment) -> Layer:
    case = assessment.case
    inner, outer = assessment.counts
    served = assessment.nearest >= 0
    beyond = "unreached" if case.reach.outer_minutes else "uncovered"
    columns = {
        "status": np.select([~case.counted, inner > 0, outer > 0], ["excluded", "covered", "reached"], beyond),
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
    if assessment.verdict is not None:
        columns |= street_chances(assessment.verdict, case.counted)
        aliases |= {"on_time_share": tr("Chance of a timely answer"), "timeliness": tr("Band of that chance")}
    return Layer("streets", tr("Streets"), case.network.street_frame(columns), _street_style(assessment), aliases)
