"""The figure that the chart of a search follows: the one that the result's first sentence will give."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...solvers.search import Progress


@dataclass(frozen=True)
class Headline:
    label: str  # translated
    form: str  # a template of `value`, such as presentations.declaring.SHARE
    rises: bool = False  # more is better
    of_solution: Callable[[Any], float] | None = None  # without it, the figure is the objective
    scale: float = 1.0  # turns a total into a mean

    def value(self, progress: Progress) -> float | None:
        """None if the report tells nothing new of it."""
        value = progress.objective
        if self.of_solution:
            value = None if progress.solution is None else self.of_solution(progress.solution)
        return self.scale * float(value) if value is not None and math.isfinite(value) else None

    def described(self, value: float) -> dict[str, Any]:
        return {"label": self.label, "form": self.form, "rises": self.rises, "value": value}
