"""From some of a log's calls to the model of them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...solvers.arrays import Flags, Floats
from ..tables.weekly import Rates, weekly_rates
from .driving import Driving, fit_driving
from .fitted import Fitted, FittedPriority, FittedTravel, Values
from .log import Log
from .origins import FEWEST_TRIPS

_SPREAD_VALUES = 100
_FEWEST_OF_A_PRIORITY = 10  # times; a priority with fewer takes the spread of all calls
_QUIET_SHARE = 1 / 3  # of calls; those that came when the fewest others were open
_CHANCE_ERRORS = 2.0
_CURVE_KM = (0.0, 0.1, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 16.0)
_LEAST_FACTOR = 0.01
_LEAST_USUAL_MINUTES = 0.1  # a shorter usual drive gives no meaningful factor


class Fit(NamedTuple):
    model: Fitted
    rates: Rates
    driving: Driving | None
    stretch: float = 1.0  # see `stretched`

    def stretched(self, stretch: float) -> "Fit":
        """With every drive so many times longer, for units that come from farther away than the simulator's do."""
        travel = self.model.travel
        travel = travel and replace(travel, scatter=tuple(round(stretch * factor, 4) for factor in travel.scatter))
        return self._replace(model=replace(self.model, travel=travel), stretch=stretch)


def equally_likely(samples: Floats) -> Values:
    """The means of equal slices of the sorted samples, which keep the mean of even a long tail."""
    samples = np.sort(samples)
    count = min(len(samples), _SPREAD_VALUES)
    sums = np.interp(
        np.linspace(0, len(samples), count + 1), np.arange(len(samples) + 1), np.append(0, samples.cumsum())
    )
    return tuple(np.sort(np.diff(sums) * count / len(samples)).round(4).tolist())


def _open_calls(calls: pd.DataFrame) -> Floats:
    """How many earlier calls were not yet cleared when each came."""
    lengths = calls["cleared"].fillna(calls["response"]).fillna(0)
    ends = np.sort(calls["received"] + lengths)
    return np.arange(len(calls)) - np.searchsorted(ends, calls["received"], side="left")


def unhindered(log: Log) -> Flags:
    """The calls that did not wait for a free unit. The simulator adds that wait, so delays must not hold it.

    A log that names units shows who waited. In any other, the calls of quiet moments stand in, if they were faster.
    """
    calls = log.calls
    if "unit" in log.columns:
        return ~calls["held"].to_numpy()
    load = _open_calls(calls)
    quiet = load <= np.quantile(load, _QUIET_SHARE)
    delays = calls["delay" if log.tells_departures else "response"]
    sides = delays[quiet], delays[~quiet]
    chance = _CHANCE_ERRORS * np.hypot(*(side.sem() for side in sides))
    return quiet if sides[0].mean() + chance < sides[1].mean() else np.ones(len(calls), np.bool_)


def _spread(values: pd.Series, own: Flags, preferred: Flags) -> Values | None:
    """From the narrowest choice of calls that has enough of them."""
    known = values.notna().to_numpy()
    for rows in (own & preferred, own, preferred):
        if (rows & known).sum() >= _FEWEST_OF_A_PRIORITY:
            return equally_likely(values.to_numpy()[rows & known])
    return equally_likely(values.to_numpy()[known]) if known.any() else None


def timed_trips(calls: pd.DataFrame) -> tuple[Floats, Floats]:
    """The kilometres and minutes of the drives of which both are known."""
    trips = calls[np.isfinite(calls["km"] + calls["drive"])]
    return trips["km"].to_numpy(np.float64), trips["drive"].to_numpy()


def _factors(calls: pd.DataFrame, driving: Driving) -> pd.Series:
    """By call, how many times longer than usual its drive took. NaN where that is unknown."""
    usual = driving(calls["km"].where(np.isfinite(calls["km"] + calls["drive"])).to_numpy(np.float64))
    telling = usual >= min(_LEAST_USUAL_MINUTES, np.nanmax(usual))
    return (calls["drive"] / np.where(telling, usual, np.nan)).clip(lower=_LEAST_FACTOR)


def _pace(factors: pd.Series) -> float:
    """The median factor of one priority, where it differs from 1 by more than chance."""
    count = factors.count()
    if count < FEWEST_TRIPS:
        return 1.0
    low, median, high = factors.quantile([0.25, 0.5, 0.75])
    error = (high - low) / np.sqrt(count)  # about the standard error of a median
    return round(float(median), 4) if abs(median - 1) > _CHANCE_ERRORS * error else 1.0


def _travel(calls: pd.DataFrame, driving: Driving | None, ranks: int) -> tuple[FittedTravel | None, list[float]]:
    """The travel of all calls, and the pace of each priority."""
    if driving is None:
        return None, [1.0] * ranks
    factors = _factors(calls, driving)
    rank = calls["priority"].to_numpy()
    paces = [_pace(factors[rank == one]) for one in range(ranks)]
    scatter = equally_likely((factors / np.array(paces)[rank]).dropna().to_numpy())
    return FittedTravel(_CURVE_KM, tuple(driving(np.array(_CURVE_KM)).round(4).tolist()), scatter), paces


def fit_calls(calls: pd.DataFrame, priorities: list[str]) -> Fit:
    """`calls` are some of a log's, with the columns `km` and `unhindered` added."""
    rates = weekly_rates(calls["received"].to_numpy())
    km, minutes = timed_trips(calls)
    driving = fit_driving(km, minutes) if len(km) >= FEWEST_TRIPS and minutes.any() else None
    arrived = calls["response"].notna().to_numpy()
    delays = calls["delay"].where(arrived) if arrived.any() else calls["delay"]
    # The simulator drives to every call, so one that no unit reached gives up a usual drive too.
    drives = calls["drive"].fillna(calls["drive"].median()).fillna(0)
    services = (calls["work"] - drives).clip(lower=0)
    travel, paces = _travel(calls, driving, len(priorities))
    fitted = []
    for rank, name in enumerate(priorities):
        own = (calls["priority"] == rank).to_numpy()
        own_delays = _spread(delays, own, calls["unhindered"].to_numpy()) or (0.0,)
        own_services = _spread(services, own, np.ones(len(calls), np.bool_))
        fitted.append(FittedPriority(name, float(own.mean()), own_delays, own_services, paces[rank]))
    week = tuple(rates.week.round(6).tolist())
    return Fit(Fitted(float(np.mean(week)), week, rates.weekly, tuple(fitted), travel), rates, driving)
