"""A log's own calls, at their own times and places, sent through the simulator with a fitted model."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...solvers.arrays import Floats, Integers
from ...solvers.response import Calls, Curve, response_minutes, simulate
from ...solvers.response.simulator import Run
from ..entry.monitor import Monitor
from .case import CAR, UNPLACED
from .fitted import Fitted
from .fitting import Fit

USUAL_SERVICE_MINUTES = 30.0  # as in the police tool, for a log without end times

_SIMULATED_CALLS = 200_000  # chance then moves a share by about a tenth of a point
_MOST_ROUNDS = 300
_SPARE_MINUTES = 720.0  # after the last call, in which the units may still finish their work
_LEAST_STRETCH = 1.01  # less is chance
_MOST_STRETCH = 1.15  # more means that the posts are wrong, which the comparison must show


def _minutes_table(km: Floats, model: Fitted) -> Floats:
    if model.travel is None:
        return (km / CAR.speed * 60).astype(np.float32)
    curve = Curve(np.array(model.travel.km), np.array(model.travel.minutes))
    return np.column_stack([curve(column).astype(np.float32) for column in km.T])


def _drawn(calls: pd.DataFrame, pool: Integers, model: Fitted, dice: np.random.Generator) -> Calls:
    """A call without a place takes that of another."""
    priority = calls["priority"].to_numpy(np.int32, copy=True)
    places = calls["place"].to_numpy()
    paces = np.array([kind.pace for kind in model.priorities])
    delay = np.empty(len(calls))
    service = dice.exponential(USUAL_SERVICE_MINUTES, len(calls))
    for rank, kind in enumerate(model.priorities):
        own = priority == rank
        delay[own] = dice.choice(kind.delays, own.sum())
        if kind.services is not None:
            service[own] = dice.choice(kind.services, own.sum())
    return Calls(
        time=calls["received"].to_numpy() - calls["received"].iloc[0],
        place=np.where(places == UNPLACED, dice.choice(pool, len(calls)), places),
        priority=priority,
        service=service,
        delay=delay,
        factor=paces[priority] * dice.choice(model.travel.scatter if model.travel else (1.0,), len(calls)),
        limit=np.zeros(len(calls)),
    )


def _overloaded(stream: Calls, units: int) -> bool:
    """A short log can hold more work than the units have time for, and still end before its queue is huge."""
    return bool(stream.service.sum() > units * (stream.time[-1] + _SPARE_MINUTES))


@dataclass(frozen=True)
class Replayer:
    """The calls that it is given have the column `place`."""

    km: Floats  # the table of `post_distances`
    pool: Integers  # the places of all the log's calls that have one
    monitor: Monitor

    def _rounds(self, calls: pd.DataFrame, model: Fitted) -> Iterator[tuple[Calls, Run]]:
        table = _minutes_table(self.km, model)
        dice = np.random.default_rng(0)
        for _ in range(min(-(-_SIMULATED_CALLS // len(calls)), _MOST_ROUNDS)):
            self.monitor.check()
            stream = _drawn(calls, self.pool, model, dice)
            yield stream, simulate(table, stream)

    def responses(self, calls: pd.DataFrame, model: Fitted) -> Floats | None:
        """Minutes, with a row for each round and a column for each call. None if the units cannot keep up."""
        rounds = []
        for stream, run in self._rounds(calls, model):
            if run.collapsed or _overloaded(stream, self.km.shape[1]):
                return None
            rounds.append(response_minutes(stream, run.answers))
        return np.array(rounds)

    def with_real_distances(self, calls: pd.DataFrame, fit: Fit) -> Fit:
        """Real units are also away on work that the log lacks, so their calls get one from farther off.

        The drives are stretched by as much as the real distances take longer than the simulated ones.
        """
        if fit.driving is None:
            return fit
        real = calls["km"].to_numpy(np.float64)
        simulated = []
        for stream, run in self._rounds(calls, fit.model):
            known = np.isfinite(real + run.answers.travel)
            if run.collapsed or not known.any():
                return fit
            simulated.append(fit.driving(self.km[stream.place[known], run.answers.unit[known]]).mean())
        stretch = float(fit.driving(real[np.isfinite(real)]).mean() / max(float(np.mean(simulated)), 1e-9))
        return fit.stretched(min(stretch, _MOST_STRETCH)) if stretch > _LEAST_STRETCH else fit
