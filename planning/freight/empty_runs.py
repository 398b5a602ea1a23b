"""The runs that bring vehicles back, as a layer and as figures."""

from typing import Any, NamedTuple

import geopandas
import numpy as np
import pandas as pd

from ...solvers.netdesign.fleet import plan_fleet
from ...solvers.netdesign.problem import Score
from ...solvers.netdesign.returns import Returns
from ..catalogue.language import tr
from ..results.result import Layer
from ..results.style import Symbol, single
from .case import Case
from .layers import field_aliases


class Homecoming(NamedTuple):
    layer: Layer
    figures: dict[str, Any]


def bring_back(case: Case, returns: Returns, score: Score) -> Homecoming:
    problem = case.problem
    terminals = case.terminals
    fleet = plan_fleet(problem, returns, score.vehicles)
    like = returns.like[fleet.way]
    tail = returns.terminal[returns.tail[fleet.way]]
    head = returns.terminal[returns.head[fleet.way]]
    columns = {
        "from_terminal": terminals.names[tail],
        "to_terminal": terminals.names[head],
        **case.times_of(fleet.period, like),
        "vehicles_run": fleet.runs,
        "km": terminals.km_or_straight(tail, head).round(3),
        "cost": fleet.runs * returns.cost[fleet.way],
    }
    lines = terminals.street_lines(tail, head)
    frame = geopandas.GeoDataFrame(pd.DataFrame(columns), geometry=lines, crs=terminals.network.frame.crs)
    look = single(Symbol("#7b2d8e", 0.45, dashed=True))
    minutes = case.candidates.minutes
    running = np.flatnonzero(score.vehicles)
    driving = score.vehicles[running] @ minutes[problem.arcs.service[running]] + fleet.runs @ minutes[like]
    figures = {
        "empty_cost": score.empty,
        "empty_runs": int(fleet.runs.sum()),
        "empty_km": round(float(fleet.runs @ columns["km"]), 3),
        "fleet": fleet.size,
        "driving_hours": round(float(driving) / 60, 2),
    }
    return Homecoming(
        Layer("empty_runs", tr("Empty runs"), frame, look, field_aliases(columns), in_report=True), figures
    )
