"""The plan beside today's sites alone, and beside other numbers of sites."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...solvers.errors import CancelledError
from ...solvers.search import Progress, Settings
from ..catalogue.cells import shown_share
from ..catalogue.language import tr
from ..entry.monitor import Monitor
from ..results.charts import curve_chart
from ..results.result import Chart, Layer
from .allocation import Allocation
from .case import Case
from .solving import solve_for_count

Figures = dict[str, Any]

_CURVE_SHARES = (0.25, 0.5, 0.75, 1.25, 1.5)  # of the plan's new sites
_TIME_SHARE = 0.2  # of the main search's time, for each other number of sites
_LEAST_SECONDS = 1.0


def _side_settings(settings: Settings, seconds: float) -> Settings:
    is_repeatable = settings.iterations is not None and settings.time_limit is None
    return settings if is_repeatable else replace(settings, time_limit=max(_LEAST_SECONDS, _TIME_SHARE * seconds))


def _curve_counts(case: Case, planned: int) -> list[int]:
    existing = int(case.sites.existing.sum())
    counts = {planned - 1, planned + 1, *(existing + round(share * (planned - existing)) for share in _CURVE_SHARES)}
    return sorted(count for count in counts if max(1, existing) <= count <= len(case.sites.junctions))


def other_plans(
    case: Case, problem: Any, planned: Figures, settings: Settings, monitor: Monitor, *, with_curve: bool
) -> dict[int, Allocation]:
    """By number of sites: today's sites, and the plans of the curve that were done before any stop."""
    plans = {}
    counts = [int(case.sites.existing.sum()), *(_curve_counts(case, planned["sites"]) if with_curve else [])]
    counts = [count for count in dict.fromkeys(counts) if count and count != planned["sites"]]
    if with_curve:
        monitor.stage(tr("Trying other numbers of sites"))
    watch = monitor.watch()
    side = _side_settings(settings, planned["seconds"])
    for done, count in enumerate(counts):
        watch.report(Progress(done / len(counts), planned["seconds"]))
        try:
            watch.check()
            plans[count] = solve_for_count(case, problem, count, side, watch.silent())
        except CancelledError:
            break
    return dict(sorted(plans.items()))


def today_sentence(today: Figures, planned: Figures) -> str:
    return tr(
        "Today's sites alone serve {before:.1%} of the demand, with an average trip of {mean:,.1f} minutes and a "
        "longest of {longest:,.1f}. The plan serves {after:.1%}.",
        before=shown_share(today["served_share"]),
        mean=today["mean_minutes"],
        longest=today["longest_minutes"],
        after=shown_share(planned["served_share"]),
    )


def _rows(plans: dict[int, Figures]) -> pd.DataFrame:
    frame = pd.DataFrame(plans.values())
    frame["served_percent"] = 100 * frame["served_share"]
    frame["cost"] = frame["total_opening_cost"] + frame["total_travel_cost"]
    return frame


def _labels() -> dict[str, str]:
    return {
        "sites": tr("Open sites"),
        "served_percent": tr("Demand served (%)"),
        "mean_minutes": tr("Average trip (minutes)"),
        "longest_minutes": tr("Longest trip (minutes)"),
        "cost": tr("Cost"),
    }


def comparison_layer(case: Case, plans: dict[int, Figures], planned: int) -> Layer:
    frame = _rows(plans)[list(_labels())].round(2)
    notes = {int(case.sites.existing.sum()): tr("Today"), planned: tr("The plan")}
    frame.insert(1, "note", [notes.get(count, "") for count in plans])
    aliases = {**_labels(), "note": tr("Note")}
    if case.goal != "cost" or case.count is not None:
        del aliases["cost"]
    return Layer("numbers_of_sites", tr("By number of sites"), frame, aliases=aliases, in_report=True)


def goal_chart(case: Case, plans: dict[int, Figures], planned: int) -> Chart:
    """Where some are unserved, serving more comes before any other goal, so that is what is drawn."""
    rows = _rows(plans)
    field = {"cost": "cost" if case.count is None else "mean_minutes", "worst": "longest_minutes"}.get(case.goal)
    if field is None or np.ptp(rows["served_percent"]) > 1e-9:
        field = "served_percent"
    title = tr("By number of sites; the plan is the filled dot")
    across = rows["sites"].tolist()
    is_plan = [count == planned for count in across]
    return curve_chart(title, across, rows[field].tolist(), is_plan, tr("Open sites"), _labels()[field])
