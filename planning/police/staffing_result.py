"""A week's staffing as figures, sentences, tables and charts."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...solvers.arrays import Integers
from ...solvers.response import WEEK_HOURS, Staffing, Targets, Tour, Week
from ..catalogue.cells import shown_share
from ..catalogue.language import tr
from ..catalogue.rosters import DAY_HOURS
from ..results.charts import bar_chart
from ..results.heat_chart import week_chart, weekday_names
from ..results.result import Chart, Layer, Result
from . import call_wording
from .call_layers import priority_layers
from .workload import Workload


class Roster(NamedTuple):
    workload: Workload
    targets: Targets
    tours: list[Tour]
    staffing: Staffing
    today: Integers | None  # the units on duty in each hour
    today_week: Week | None

    @property
    def busiest_hour(self) -> int:
        return int(self.workload.model.hourly_rates.argmax())


def _day(hour: int) -> str:
    return weekday_names()[hour // DAY_HOURS]


def _clock(hour: int) -> str:
    return f"{hour % DAY_HOURS:02}:00"


def _hours_layer(roster: Roster) -> Layer:
    staffing = roster.staffing
    nothing = np.full(WEEK_HOURS, np.nan)
    columns = {
        "day": (tr("Day"), [_day(hour) for hour in range(WEEK_HOURS)]),
        "hour": (tr("Hour"), np.arange(WEEK_HOURS) % DAY_HOURS),
        "calls_per_hour": (tr("Calls per hour"), roster.workload.model.hourly_rates.round(3)),
        "needed": (tr("Units needed"), staffing.needed),
        "on_duty": (tr("Units on duty"), staffing.on_duty),
        "on_time_share": (tr("In time"), staffing.week.on_time.round(4) if staffing.week else nothing),
        "busy_share": (tr("Time busy"), staffing.week.busy.round(4) if staffing.week else nothing),
    }
    if roster.today is not None:
        columns["today"] = (tr("Units today"), roster.today)
        columns["today_on_time_share"] = (
            tr("In time today"),
            roster.today_week.on_time.round(4) if roster.today_week else nothing,
        )
    frame = pd.DataFrame({name: values for name, (_, values) in columns.items()})
    aliases = {name: label for name, (label, _) in columns.items()}
    blanks = dict.fromkeys(aliases, tr("No call came in that hour, or the units cannot keep up."))
    return Layer("staffing", tr("Units for each hour"), frame, None, aliases, in_report=True, blanks=blanks)


def _roster_layer(roster: Roster) -> Layer:
    aliases = {"day": tr("Day"), "start": tr("Start"), "end": tr("End"), "hours": tr("Hours"), "units": tr("Units")}
    rows = [
        (_day(tour.start), _clock(tour.start), _clock(tour.start + tour.hours), tour.hours, int(units))
        for tour, units in zip(roster.tours, roster.staffing.tours)
        if units
    ]
    return Layer("roster", tr("Roster"), pd.DataFrame(rows, columns=list(aliases)), None, aliases, in_report=True)


def _charts(roster: Roster) -> list[Chart]:
    staffing = roster.staffing
    first = roster.busiest_hour // DAY_HOURS * DAY_HOURS
    sides = {tr("Needed"): staffing.needed, tr("Roster"): staffing.on_duty, tr("Today"): roster.today}
    bars = {name: units[first : first + DAY_HOURS].tolist() for name, units in sides.items() if units is not None}
    day = bar_chart([str(hour) for hour in range(DAY_HOURS)], bars, tr("Hour"), tr("Units"))
    week = Chart(tr("Units needed through the week"), week_chart(staffing.needed.astype(np.float64), tr("Units")))
    return [week, Chart(tr("Units on the busiest day, {day}", day=_day(first)), day)]


def _today_sentence(today: Integers, roster: Roster) -> str:
    values = {"hours": int(today.sum()), "short": int((today < roster.staffing.needed).sum())}
    text = tr("Today's numbers take {hours:,} unit-hours, and fall short in {short} of the 168 hours.", **values)
    if roster.today_week is None:
        return text + " " + tr("They cannot keep up with the calls.")
    share = shown_share(roster.today_week.overall.on_time_share)
    return text + " " + tr("At the best posts they reach {share:.1%} in time.", share=share)


def _sentences(roster: Roster) -> list[str]:
    staffing = roster.staffing
    week = staffing.week
    is_most = staffing.needed == staffing.needed.max()
    peak = roster.busiest_hour if is_most[roster.busiest_hour] else int(is_most.argmax())
    sentences = [
        tr(
            "The units needed run from {least:,} in the quietest hour to {most:,} on {day} at {clock}. The roster "
            "supplies them with {hours:,} unit-hours a week.",
            least=int(staffing.needed.min()),
            most=int(staffing.needed.max()),
            day=_day(peak),
            clock=_clock(peak),
            hours=int(staffing.on_duty.sum()),
        )
    ]
    if week is not None:
        words = call_wording.in_time_words(roster.workload, week.overall)
        sentences.append(tr("Over {weeks:,} simulated weeks with that roster, {share}.", weeks=week.weeks, share=words))
        sentences += call_wording.service_sentences(roster.workload, week.overall, week.by_priority)
    if roster.today is not None:
        sentences.append(_today_sentence(roster.today, roster))
    if staffing.added_hours:
        sentences.append(
            tr("Queues that spill into later hours add {hours:,} to the unit-hours.", hours=staffing.added_hours)
        )
    shares = ", ".join(dict.fromkeys(tr("{share:.4g}%", share=100 * share) for share in roster.targets.shares))
    sentences.append(
        tr(
            "Each hour is sized for {shares} of calls in time, with units busy at most {cap:.0%} of it. Units are "
            "taken to move to the best posts for their number. The map shows the busiest hour, {day} at {clock}.",
            shares=shares,
            cap=roster.targets.busy_cap,
            day=_day(roster.busiest_hour),
            clock=_clock(roster.busiest_hour),
        )
    )
    return [*sentences, *call_wording.assumption_sentences(roster.workload)]


def _figures(roster: Roster, tours: pd.DataFrame) -> dict[str, Any]:
    staffing = roster.staffing
    week = staffing.week
    figures = {
        "objective": int(staffing.on_duty.sum()),
        "feasible": week is not None and not week.missed.any(),
        "unit_hours": int(staffing.on_duty.sum()),
        "units_needed": staffing.needed.tolist(),
        "units_on_duty": staffing.on_duty.tolist(),
        "roster": tours.to_dict("records"),
        "calls_per_hour": float(roster.workload.model.per_hour),
        "overloaded": week is None,
        **call_wording.service_figures(week and week.overall),
        "priorities": call_wording.priority_figures(roster.workload, week.by_priority) if week else [],
    }
    if roster.today is not None:
        figures["today_roster"] = {
            "unit_hours": int(roster.today.sum()),
            "units_on_duty": roster.today.tolist(),
            **call_wording.service_figures(roster.today_week and roster.today_week.overall),
        }
    return figures


def add_staffing(result: Result, roster: Roster) -> None:
    """To the result of the busiest hour. Its own figures of calls move under `busiest_hour`, behind the week's."""
    tours = _roster_layer(roster)
    figures = _figures(roster, tours.frame)
    hourly = (
        "calls_per_hour",
        "priorities",
        "simulated_calls",
        "response_percentiles",
        *call_wording.service_figures(None),
    )
    busiest = {key: result.figures.pop(key) for key in hourly if key in result.figures}
    result.figures |= {**figures, "busiest_hour": {"hour": roster.busiest_hour, **busiest}}
    result.summary = _sentences(roster)
    others = [layer for layer in result.layers if layer.name != "priorities"]
    result.layers = [tours, *priority_layers(figures["priorities"]), *others, _hours_layer(roster)]
    result.charts = _charts(roster)
    if not figures["feasible"]:
        result.warnings.append(
            tr("In whole weeks some hours still miss the target. See the table of hours, and allow more start times.")
        )
