"""The calls that keep units busy."""

from dataclasses import replace
from typing import NamedTuple

from ...solvers.response import CallModel

_LIKELY_BUSY_SHARE = 0.4


def likely_units(model: CallModel) -> int:
    """About how many units these calls take to be reached in time."""
    return round(model.per_hour * model.mean_service / 60 / _LIKELY_BUSY_SHARE)


class Workload(NamedTuple):
    model: CallModel
    names: tuple[str, ...]  # of its priorities; one empty name where calls have none
    source: str = ""  # a sentence on where the rate comes from, unless the user gave it
    time_share: float = 1.0  # of the week, for which this rate holds

    def at_rate(self, per_hour: float) -> "Workload":
        """The same kinds of call, at a steady rate."""
        return self._replace(model=replace(self.model, per_hour=per_hour, week=None))
