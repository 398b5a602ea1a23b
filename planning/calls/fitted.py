"""The model that a dispatch log gives, as a result keeps it and as other tools take it. Times are in minutes."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ...solvers.errors import InputError
from ..results.result import Result

Values = tuple[float, ...]


@dataclass(frozen=True)
class FittedPriority:
    """Each spread of durations is a list of equally likely values, in rising order."""

    name: str  # as in the field `priority` of the layer `calls`; "" where the log has no priorities
    share: float  # of all calls
    delays: Values  # from the call until the wheels roll, when a unit is free
    services: Values | None  # all the work on a call but the first unit's drive; None if the log has no end times
    pace: float = 1.0  # its drives take this many times the usual

    @property
    def mean_service(self) -> float | None:
        return None if self.services is None else float(np.mean(self.services))


@dataclass(frozen=True)
class FittedTravel:
    """The usual drive at each street distance. It runs straight between these points, and on beyond the last."""

    km: Values  # rising from 0
    minutes: Values
    scatter: Values  # equally likely factors, all above 0, by which a drive takes longer than usual


@dataclass(frozen=True)
class Fitted:
    per_hour: float  # the mean of `week`
    week: Values  # calls in each of the 168 hours from Monday 00:00
    weekly: bool  # false where the log was too short to tell weekdays apart, so that all days are alike in `week`
    priorities: tuple[FittedPriority, ...]  # the most urgent first
    travel: FittedTravel | None  # None where the log does not tell where units set out from

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


def _frozen(record: dict[str, Any]) -> dict[str, Any]:
    return {key: tuple(value) if isinstance(value, list) else value for key, value in record.items()}


def fitted_of(result: Result, file: str) -> Fitted:
    """The model in a result of the tool `calls`, which messages name as `file`."""
    if result.tool != "calls":
        raise InputError(
            "{file} is a result of the tool “{tool}”. Choose one that was made from a dispatch log.",
            file=file,
            tool=result.tool,
        )
    model = result.figures["model"]
    return Fitted(
        per_hour=model["per_hour"],
        week=tuple(model["week"]),
        weekly=model["weekly"],
        priorities=tuple(FittedPriority(**_frozen(priority)) for priority in model["priorities"]),
        travel=model["travel"] and FittedTravel(**_frozen(model["travel"])),
    )
