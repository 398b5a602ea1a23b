"""What simulated calls add to a deployment's layers."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...solvers.response import Verdict
from ..catalogue.language import tr
from ..results.result import Layer
from ..results.style import Category, Style, Symbol

# From sure to hopeless, the streets change in lightness and width as well as in hue.
_BANDS = (
    ("high", 0.9, Symbol("#1f66ad", 0.24)),
    ("fair", 0.75, Symbol("#8ec1e6", 0.26)),
    ("poor", 0.5, Symbol("#f0a23c", 0.34)),
    ("low", 0.0, Symbol("#a50f15", 0.44)),
)


def with_unit_work(units: Layer, verdict: Verdict) -> Layer:
    frame = units.frame.assign(busy_share=verdict.unit_busy.round(4), calls_per_hour=verdict.unit_calls.round(4))
    aliases = {**units.aliases, "busy_share": tr("Time busy"), "calls_per_hour": tr("Calls per hour")}
    return replace(units, frame=frame, aliases=aliases)


def street_chances(verdict: Verdict, counted: np.ndarray) -> dict[str, Any]:
    """Columns by segment."""
    chance = verdict.street_chance
    band = np.select([chance >= least for _, least, _ in _BANDS], [name for name, _, _ in _BANDS], "")
    return {
        "on_time_share": np.where(counted, chance.round(4), np.nan),
        "timeliness": np.where(counted, band, "excluded"),
    }


def chance_style(others: list[Category]) -> Style:
    """`others` are the categories of streets that get no chance."""
    labels = (tr("In time: 90% or more"), tr("In time: 75 to 90%"), tr("In time: 50 to 75%"), tr("In time: under 50%"))
    bands = [Category(name, label, symbol) for (name, _, symbol), label in zip(_BANDS, labels)]
    return Style((*others, *bands), "timeliness")


def priority_layers(priorities: list[dict[str, Any]]) -> list[Layer]:
    """A table, unless calls have no priorities."""
    aliases = {
        "priority": tr("Priority"),
        "minutes": tr("Time to meet (minutes)"),
        "calls_share": tr("Of all calls"),
        "on_time_share": tr("In time"),
        "mean_response_minutes": tr("Mean response (minutes)"),
        "p90_response_minutes": tr("Nine in ten within (minutes)"),
        "wait_share": tr("Find no unit free"),
        "busy_share": tr("Of the fleet's time"),
    }
    blanks = dict.fromkeys(("mean_response_minutes", "p90_response_minutes"), tr("No unit has a way to these calls."))
    frame = pd.DataFrame(priorities, columns=list(aliases))
    return (
        [Layer("priorities", tr("Priorities"), frame, None, aliases, in_report=True, blanks=blanks)]
        if priorities
        else []
    )
