"""The whole study of a log: a fit on all its calls, and a test of a fit on the earlier ones against the later."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...solvers.arrays import Floats
from ...solvers.response.calls import TOLERANCE
from ..catalogue.language import tr
from ..entry.monitor import Monitor
from .case import UNPLACED, Case, post_distances
from .fitting import Fit, fit_calls, unhindered
from .origins import first_trips
from .replay import Replayer

FEWEST_TO_TEST = 60  # calls, of which a third are kept for the test


class Shares(NamedTuple):
    """Of the calls with an arrival, those that were in time."""

    calls: int
    observed: float | None
    modelled: float | None

    @property
    def gap(self) -> float:
        """In points; 0 where either is unknown."""
        return 0.0 if self.observed is None or self.modelled is None else 100 * (self.modelled - self.observed)


@dataclass(frozen=True)
class Trial:
    """Some calls beside a model of them."""

    calls: pd.DataFrame
    fit: Fit
    replayed: Floats | None  # see `Replayer.responses`

    def shares(self, minutes: float, rank: int | None = None) -> Shares:
        counted = self.calls["response"].notna().to_numpy()
        if rank is not None:
            counted = counted & (self.calls["priority"] == rank).to_numpy()
        if not counted.any():
            return Shares(0, None, None)
        limit = minutes * TOLERANCE
        modelled = None if self.replayed is None else float((self.replayed[:, counted] <= limit).mean())
        return Shares(int(counted.sum()), float((self.calls["response"][counted] <= limit).mean()), modelled)


@dataclass(frozen=True)
class Study:
    case: Case
    whole: Trial
    test: Trial | None  # the later calls, with a model of the earlier
    origins: str  # see `Trips.source`

    @property
    def check(self) -> Trial:
        """The fairest comparison that the log allows."""
        return self.test or self.whole


def study_log(case: Case, monitor: Monitor) -> Study:
    monitor.begin(tr("Fitting the model"))
    log = case.log
    table = None if case.posts is None else post_distances(case, case.posts, monitor)
    trips = first_trips(case, table, monitor)
    free = unhindered(log)
    # Without a time of departure, a drive holds the call's wait too.
    km = trips.km if log.tells_departures else np.where(free, trips.km, np.nan)
    calls = log.calls.assign(km=km, unhindered=free, place=case.places)
    pool = case.places[case.places != UNPLACED]

    def trial(fitted_on: pd.DataFrame, tried_on: pd.DataFrame) -> Trial:
        fit = fit_calls(fitted_on, log.priorities)
        if table is None:
            return Trial(tried_on, fit, None)
        replayer = Replayer(table, pool, monitor)
        if trips.source != "nearest":  # those distances are assumed, and not observed
            fit = replayer.with_real_distances(fitted_on, fit)
        return Trial(tried_on, fit, replayer.responses(tried_on, fit.model))

    cut = 2 * len(calls) // 3
    test = trial(calls.iloc[:cut], calls.iloc[cut:]) if len(calls) >= FEWEST_TO_TEST else None
    return Study(case, trial(calls, calls), test, trips.source)
