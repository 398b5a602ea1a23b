"""The table that sets a plan's measures beside today's."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..catalogue.language import tr
from .result import Layer


def beside_today(today: Mapping[str, Any], plan: Mapping[str, Any], decimals: int, why_blank: str = "") -> Layer:
    rows = pd.DataFrame({"today": today, "plan": plan}, dtype=float).round(decimals).reset_index(names="measure")
    aliases = {"measure": tr("Measure"), "today": tr("Today"), "plan": tr("Plan")}
    blanks = dict.fromkeys(("today", "plan"), why_blank) if why_blank else {}
    return Layer("comparison", tr("Today and the plan"), rows, None, aliases, in_report=True, blanks=blanks)
