"""How many more buses each range needs: a table, a curve and figures."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...solvers.scheduling.problem import Blocks, Problem, evaluate
from ...solvers.scheduling.ranges import needs_by_range
from ...solvers.scheduling.rules import Rules
from ...solvers.search import Outcome, Settings, Watch
from ..catalogue.buses import compared_ranges
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..results.charts import curve_chart
from ..results.result import Chart, Layer

_USUAL_SHARES = (0.6, 0.8, 1.2, 1.6)  # of the planner's range


class Curve(NamedTuple):
    in_km: bool  # or else in hours
    chosen: float
    table: pd.DataFrame  # range, buses, extra_buses, least_buses; the last row has no range

    def figures(self) -> dict[str, Any]:
        rows = self.table.astype(object).where(self.table.notna(), None)
        (own,) = rows[self.table["range"] == self.chosen].to_dict("records")
        return {
            "ranges": rows.to_dict("records"),
            "buses_without_range": rows["buses"].iloc[-1],
            "extra_buses": own["extra_buses"],
        }

    def _heading(self) -> str:
        return tr("Range (km)") if self.in_km else tr("Range (hours)")

    def layer(self) -> Layer:
        aliases = {
            "range": self._heading(),
            "buses": tr("Buses"),
            "extra_buses": tr("More than with no limit"),
            "least_buses": tr("No schedule has fewer than"),
        }
        blanks = {
            "range": tr("The row with no range is for buses that have no limit."),
            "buses": tr("Where no buses are given, some trip is beyond that range by itself, or time ran out."),
        }
        return Layer("ranges", tr("Buses by range"), self.table, aliases=aliases, in_report=True, blanks=blanks)

    def chart(self) -> Chart:
        rows = self.table.dropna()
        extra = rows["extra_buses"].tolist()
        chosen = (rows["range"] == self.chosen).tolist()
        title = tr("Extra buses for each range")
        return curve_chart(title, rows["range"].tolist(), extra, chosen, self._heading(), tr("Extra buses"))


def _with_range(rules: Rules, in_km: bool, value: float) -> Rules:
    return rules._replace(range_km=value) if in_km else rules._replace(range_time=3600 * value)


def _better(problem: Problem, outcome: Outcome[Blocks], blocks: Blocks) -> Outcome[Blocks]:
    score = evaluate(problem, blocks)
    if score.feasible and (score.cost < outcome.objective or not outcome.feasible):
        figures = {key: value for key, value in outcome.figures.items() if key != "rough"}
        return replace(outcome, solution=blocks, objective=score.cost, feasible=True, figures=figures)
    return outcome


def compare_ranges(
    problem: Problem, rules: Rules, outcome: Outcome[Blocks], options: Options, settings: Settings, watch: Watch
) -> tuple[Curve | None, Outcome[Blocks]]:
    """The curve, or None after a stop; and the outcome, which a plan for a shorter range may have bettered."""
    in_km = options["range_km"] is not None
    chosen = options["range_km" if in_km else "range_hours"]
    others = compared_ranges(options) or [float(f"{share * chosen:.2g}") for share in _USUAL_SHARES]
    values = [*sorted({chosen, *others}), np.inf]
    needs = needs_by_range(problem, [_with_range(rules, in_km, value) for value in values], settings, watch)
    if len(needs) < len(values):
        return None, outcome
    for need in needs[: values.index(chosen) + 1]:
        outcome = _better(problem, outcome, need.blocks) if need.blocks else outcome
    buses = pd.Series([len(need.blocks) if need.blocks else np.nan for need in needs], values)
    buses[chosen] = np.fmin(buses[chosen], len(outcome.solution))
    buses = buses.cummin()  # a plan for one range also does for every longer one
    least = pd.Series([need.least for need in needs], values).where(buses.notna())
    table = pd.DataFrame({"buses": buses, "extra_buses": buses - buses.iloc[-1], "least_buses": least}).astype("Int64")
    table.insert(0, "range", [*values[:-1], np.nan])
    return Curve(in_km, chosen, table.reset_index(drop=True)), outcome
