"""The figures of a study, as --json prints them."""

from typing import Any

import numpy as np
import pandas as pd

from ...solvers.arrays import Floats
from ..points import point_figures
from ..tables.clock.stamps import DAY_MINUTES, EPOCH_DAY
from .driving import SINGLE_SPEED, fit_form
from .fitting import timed_trips
from .study import Shares, Study, Trial

Figures = dict[str, Any]


def moments(minutes: Floats) -> Any:
    """As `datetime64[s]`, from minutes since the start of day 0."""
    return np.round((minutes - EPOCH_DAY * DAY_MINUTES) * 60).astype(np.int64).astype("datetime64[s]")


def _moment(minutes: float) -> str:
    return str(moments(np.array([minutes]))[0]).replace("T", " ")[:16]


def _number(value: float) -> float | None:
    return None if pd.isna(value) else float(value)


def _shares(shares: Shares) -> Figures:
    return {
        "calls_with_arrival": shares.calls,
        "observed_on_time_share": shares.observed,
        "modelled_on_time_share": shares.modelled,
    }


def _what_happened(calls: pd.DataFrame) -> Figures:
    medians = {f"median_{name}_minutes": calls[name].median() for name in ("delay", "drive", "on_scene", "response")}
    figures = {**medians, "p90_response_minutes": calls["response"].quantile(0.9)}
    return {"calls": len(calls), **{key: _number(value) for key, value in figures.items()}}


def _trial_figures(study: Study, trial: Trial) -> Figures:
    def part(calls: pd.DataFrame, rank: int | None) -> Figures:
        figures = {**_what_happened(calls), **_shares(trial.shares(study.case.minutes, rank))}
        if not study.case.log.tells_departures:
            figures.update(median_delay_minutes=None, median_drive_minutes=None)
        return figures

    priorities = [
        {"priority": name, **part(trial.calls[trial.calls["priority"] == rank], rank)}
        for rank, name in enumerate(study.case.log.priorities)
    ]
    return {**part(trial.calls, None), "priorities": priorities}


def _travel_errors(trial: Trial, fitted_on: pd.DataFrame) -> Figures:
    """The mean absolute errors of the fit, and of the best single speed for the same trips."""
    km, minutes = timed_trips(trial.calls)
    if trial.fit.driving is None or not len(km):
        return {"travel_error_minutes": None, "single_speed_error_minutes": None}
    single_speed = fit_form(*timed_trips(fitted_on), SINGLE_SPEED)
    return {
        "travel_error_minutes": trial.fit.driving.error(km, minutes),
        "single_speed_error_minutes": single_speed.error(km, minutes),
    }


def _travel(study: Study) -> Figures | None:
    driving = study.whole.fit.driving
    if driving is None:
        return None
    return {
        "origins": study.origins,
        "trips": len(timed_trips(study.whole.calls)[0]),
        "start_minutes": driving.start,
        "minutes_per_km": driving.per_km,
        "minutes_per_root_km": driving.per_root_km,
        "stretch": study.whole.fit.stretch,
    }


def _test(study: Study) -> Figures | None:
    if study.test is None:
        return None
    earlier = study.whole.calls.iloc[: -len(study.test.calls)]
    start = _moment(study.test.calls["received"].iloc[0])
    return {"start": start, **_trial_figures(study, study.test), **_travel_errors(study.test, earlier)}


def study_figures(study: Study) -> Figures:
    case = study.case
    calls = study.whole.calls
    rates = study.whole.fit.rates
    return {
        **_trial_figures(study, study.whole),
        "calls_per_hour": rates.per_hour,
        "period": {
            "start": _moment(60.0 * rates.hours[0]),
            "end": _moment(60.0 * (rates.hours[-1] + 1)),
            "hours": len(rates.hours),
        },
        "left_out": case.log.left_out,
        "incomplete": {
            "no_place": len(calls) - len(case.placed),
            "no_arrival": int(calls["response"].isna().sum()),
            "stray_date": int((~rates.inside).sum()),
            "rows_out_of_order": case.log.disordered,
        },
        "travel": _travel(study),
        **_travel_errors(study.whole, calls),
        "test": _test(study),
        **point_figures(case.placed, case.posts),
        "model": study.whole.fit.model.as_json(),
    }
