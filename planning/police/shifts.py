"""One plan for each period of the day."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..catalogue.cells import shown_share
from ..catalogue.fleet import fleet_words, parse_fleet
from ..catalogue.language import tr
from ..results.result import Chart, Layer, Result, with_columns
from .hold_out import hold_out_sentence, pooled_figures
from .shift_rows import incidents_by_shift
from .wording import different_fleets_sentence, free_units_sentence, today_words

__all__ = ["combined_result", "incidents_by_shift"]

_LATE_PERCENTILE = 90


def _shift_layers(index: int, name: str, result: Result) -> list[Layer]:
    """The first shift's layers keep their usual names and are shown; the others are numbered and hidden."""
    return [
        replace(
            layer,
            name=f"{layer.name}_{index + 1}" if index else layer.name,
            title=f"{layer.title} ({name})",
            frame=with_columns(layer.frame, {"shift": name}),
            visible=layer.visible and not index,
            shift=name,
            kind=layer.name,
        )
        for layer in result.layers
    ]


def _shift_table(results: dict[str, Result]) -> Layer:
    rows = [
        (name, plan.units, plan.incidents, 100 * plan.incidents_covered_share, plan.mean_minutes, plan.unreached)
        for name, plan in results.items()
    ]
    aliases = {
        "shift": tr("Shift"),
        "units": tr("Units"),
        "incidents": tr("Incidents"),
        "covered_percent": tr("Covered (%)"),
        "mean_minutes": tr("Mean response (minutes)"),
        "unreached": tr("Segments unreached"),
    }
    frame = pd.DataFrame(rows, columns=list(aliases))
    busy = {"calls_per_hour": tr("Calls per hour"), "on_time_share": tr("In time"), "busy_share": tr("Time busy")}
    if "calls_per_hour" in next(iter(results.values())).figures:
        frame = frame.assign(**{key: np.array([plan.figures[key] for plan in results.values()], float) for key in busy})
        aliases |= {**busy, "mean_minutes": tr("Mean trip from the nearest post (minutes)")}
    blanks = dict.fromkeys(busy, tr("So few units cannot keep up with the calls."))
    return Layer("shifts", tr("Shifts"), frame, None, aliases, in_report=True, blanks=blanks)


def _late_minutes(plans: Sequence[Result], calls: np.ndarray) -> float | None:
    """Of all shifts' calls together, from the percentiles of each."""
    tables = [plan.response_percentiles for plan in plans]
    if not all(tables):
        return None
    minutes = np.unique([list(table.values()) for table in tables])
    below = [np.interp(minutes, list(table.values()), list(map(int, table)), 0, 100) for table in tables]
    return float(np.interp(_LATE_PERCENTILE, np.average(below, axis=0, weights=calls), minutes))


def _call_figures(plans: Sequence[Result]) -> dict[str, Any]:
    """Each shift counts by its calls, and for the busy share by its units' time."""
    time = np.array([plan.time_share for plan in plans])
    calls = time * [plan.calls_per_hour for plan in plans]

    def mean(key: str, weights: np.ndarray) -> float | None:
        values = [plan.figures[key] for plan in plans]
        return None if None in values else float(np.average(values, weights=weights))

    figures: dict[str, Any] = {
        "calls_per_hour": float(calls.sum() / time.sum()),
        "overloaded": any(plan.overloaded for plan in plans),
        **{
            key: mean(key, calls)
            for key in ("on_time_share", "mean_response_minutes", "wait_share", "unreachable_share")
        },
        "busy_share": mean("busy_share", time * [plan.units for plan in plans]),
        "on_time_interval": None,
        "p90_response_minutes": None,
    }
    if not figures["overloaded"]:  # the shifts share their random numbers, so their errors do not cancel
        figures["on_time_interval"] = np.average([plan.on_time_interval for plan in plans], 0, calls).tolist()
        figures["p90_response_minutes"] = _late_minutes(plans, calls)
    return figures


def _figures(results: dict[str, Result], total_weight: float) -> dict[str, Any]:
    plans = list(results.values())
    figures = {key: sum(plan.figures[key] for plan in plans) for key in ("covered", "unreached", "seconds")}
    figures |= {
        "bound": None if any(plan.bound is None for plan in plans) else sum(plan.bound for plan in plans),
        "feasible": all(plan.feasible for plan in plans),
        "seed": plans[0].seed,
        "goal": plans[0].goal,
        "covered_share": figures["covered"] / total_weight,
    }
    if "calls_per_hour" in plans[0].figures:
        figures |= _call_figures(plans)
    tests = [plan.hold_out for plan in plans if "hold_out" in plan.figures]
    if tests and not figures.get("overloaded"):  # leaving out a shift that cannot keep up would flatter the rest
        figures["hold_out"] = pooled_figures(tests)
    objective = figures["on_time_share"] if figures["goal"] == "calls" else sum(plan.objective for plan in plans)
    return {
        "objective": objective,
        **figures,
        "shifts": [{"shift": name, **plan.figures} for name, plan in results.items()],
    }


def _shift_sentence(name: str, plan: Result) -> str:
    sentences = [plan.summary[0]]
    if plan.goal != "calls":
        sentences.append(tr("Its fleet is {fleet}.", fleet=fleet_words(parse_fleet(plan.fleet))))
    if "today" in plan.figures:
        sentences.append(today_words(plan.today))
        if plan.today["fleet"] != plan.fleet:
            sentences.append(different_fleets_sentence())
    if "cover_goal_share" in plan.figures:
        sentences.append(tr("The goal “cover” would give {share:.1%}.", share=shown_share(plan.cover_goal_share)))
    return tr("Shift {name}: {text}", name=name, text=" ".join(sentences))


def combined_result(results: dict[str, Result], total_weight: float, assumptions: Sequence[str] = ()) -> Result:
    """Under the covering goals, the objective and the bound are sums over the shifts. So is the count of unreached."""
    figures = _figures(results, total_weight)
    summary = [_shift_sentence(name, plan) for name, plan in results.items()]
    if figures["goal"] != "calls":
        summary.append(free_units_sentence())
    if figures.get("on_time_share") is not None:
        share = shown_share(figures["on_time_share"])
        summary.append(tr("Over all shifts, {share:.1%} of calls are reached in time.", share=share))
    summary += assumptions
    if "hold_out" in figures:
        summary.append(hold_out_sentence(figures["hold_out"], busy=figures["goal"] == "calls"))
    layers = [layer for index, item in enumerate(results.items()) for layer in _shift_layers(index, *item)]
    charts = [Chart(f"{chart.title} ({name})", chart.svg) for name, plan in results.items() for chart in plan.charts]
    return Result("police", figures, summary, [_shift_table(results), *layers], charts)
