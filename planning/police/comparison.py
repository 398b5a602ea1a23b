"""A plan beside today's deployment."""

from dataclasses import replace
from typing import Any

import geopandas
import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from ...solvers.arrays import Floats
from ..catalogue.language import tr
from ..results import style
from ..results.beside_today import beside_today
from ..results.result import Layer
from ..results.style import Category, Style, Symbol
from .assessment import Assessment
from .layers import streets_layer, units_layer

_CLEAR_CHANGE = 0.1  # in the chance of a timely answer
_ANY_MOVE = 1e9  # makes the pairing move as few units as it can, and only then as short a way


def _moves(today: Assessment, plan: Assessment) -> Layer:
    """An arrow for each unit that changes post, pairing units of a type."""
    network = plan.case.network
    pairs = [np.empty((2, 0), np.int64)]
    for kind in np.unique(today.units.kinds):
        old, new = (np.flatnonzero(side.units.kinds == kind) for side in (today, plan))
        starts = today.units.junctions[old]
        ends = plan.units.junctions[new]
        moving = starts[:, None] != ends
        distance = cdist(network.junction_xy[starts], network.junction_xy[ends])
        rows, columns = linear_sum_assignment(distance + _ANY_MOVE * moving)
        pairs.append(np.array([old[rows], new[columns]])[:, moving[rows, columns]])
    old, new = np.concatenate(pairs, axis=1)
    starts = today.units.junctions[old]
    ends = plan.units.junctions[new]
    arrows = shapely.linestrings(np.stack([network.junction_xy[starts], network.junction_xy[ends]], axis=1))
    columns = {
        "unit": new + 1,
        "type": [plan.case.types[kind].name for kind in plan.units.kinds[new]],
        "old_post": network.junction_names(starts),
        "new_post": network.junction_names(ends),
        "metres": shapely.length(arrows).round().astype(np.int64),
    }
    aliases = {"unit": tr("Unit"), "type": tr("Type"), "old_post": tr("From"), "new_post": tr("To")}
    frame = geopandas.GeoDataFrame(columns, geometry=network.ground.from_plane(arrows))
    look = style.single(Symbol(style.BLACK, 0.4, arrow=True))
    return Layer("moves", tr("Moves"), frame, look, {**aliases, "metres": tr("Distance (m)")}, in_report=True)


def _gains(today: Assessment, plan: Assessment) -> tuple[Floats, str, str]:
    """By segment, the gain in the goal's own terms, and the words for a gain and for a loss."""
    if plan.case.goal == "calls" and plan.verdict and today.verdict:
        gain = (plan.verdict.street_chance - today.verdict.street_chance) * plan.case.counted
        return gain, tr("In time more often, by 10 points or more"), tr("In time less often, by 10 points or more")
    return plan.covered.astype(np.float64) - today.covered, tr("Cover gained"), tr("Cover lost")


def _changes(today: Assessment, plan: Assessment) -> Layer:
    gain, gained, lost = _gains(today, plan)
    columns = {
        "change": np.select([gain >= _CLEAR_CHANGE, gain <= -_CLEAR_CHANGE], ["gained", "lost"], ""),
        "minutes_today": np.where(today.nearest >= 0, today.minutes, np.nan).round(3),
        "minutes_planned": np.where(plan.nearest >= 0, plan.minutes, np.nan).round(3),
    }
    frame = plan.case.network.street_frame(columns)
    categories = (
        Category("gained", gained, Symbol(style.BLUE, 0.3)),
        Category("lost", lost, Symbol(style.ORANGE, 0.55)),
    )
    aliases = {"change": tr("Change"), "minutes_today": tr("Today (minutes)"), "minutes_planned": tr("Plan (minutes)")}
    changed = frame[frame["change"] != ""].reset_index(drop=True)
    return Layer("changes", tr("Streets gained and lost"), changed, Style(categories, "change"), aliases)


def _call_measures(side: Assessment) -> dict[str, Any]:
    if side.demand.workload is None:
        return {}
    service = side.verdict and side.verdict.overall
    return {
        tr("Calls in time (%)"): service and 100 * service.on_time_share,
        tr("Mean response to a call (minutes)"): service and service.mean_response_minutes,
        tr("Nine calls in ten within (minutes)"): service and service.p90_response_minutes,
        tr("Time that units are busy (%)"): service and 100 * service.busy_share,
    }


def _side_by_side(today: Assessment, plan: Assessment) -> Layer:
    def measures(side: Assessment) -> dict[str, Any]:
        return {
            tr("Units"): len(side.units.kinds),
            **_call_measures(side),
            tr("Covered (%)"): 100 * side.share(side.covered),
            tr("Covered twice (%)"): 100 * side.share(side.counts[0] > 1),
            tr("Streets covered (km)"): side.case.streets.length[side.covered].sum() / 1000,
            tr("Segments unreached"): side.score.unreached,
            tr("Mean response (minutes)"): side.mean_minutes,
            tr("Worst response (minutes)"): side.worst_minutes,
        }

    why_blank = tr("No unit has a way to some streets, or the units cannot keep up.")
    return beside_today(measures(today), measures(plan), 6, why_blank)


def comparison_layers(today: Assessment, plan: Assessment) -> list[Layer]:
    """They go between the plan's units and its streets."""
    return [
        replace(units_layer(today, hollow=True), name="today_units", title=tr("Today's posts")),
        _side_by_side(today, plan),
        _moves(today, plan),
        _changes(today, plan),
        replace(streets_layer(today), name="today_streets", title=tr("Streets today"), visible=False),
    ]
