"""The fewest hours of duty that supply the units needed in each hour of a week."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Integers
from ..highs import Model, solve_model
from ..search import Clock, Watch
from .calls import WEEK_HOURS

_SECONDS = 5.0  # the model is nearly a network, and HiGHS seldom needs a tenth of this


class Tour(NamedTuple):
    """A stretch of duty. One that runs past the week's end goes on at its start."""

    start: int  # in hours from Monday 00:00
    hours: int


def _on_duty(tours: Sequence[Tour]) -> Flags:
    """By hour and tour."""
    starts, lengths = np.array(tours).T
    return (np.arange(WEEK_HOURS)[:, None] - starts) % WEEK_HOURS < lengths


def units_on_duty(tours: Sequence[Tour], counts: Integers) -> Integers:
    return _on_duty(tours) @ counts


def fewest_tours(tours: Sequence[Tour], needed: Integers) -> Integers:
    """The units on each tour. Of rosters with equal hours, it is that with the fewest tours."""
    tie_break = 1 / (1 + needed.sum())  # all the tours together then cost less than one hour
    model = Model(
        costs=np.array([tour.hours + tie_break for tour in tours]),
        matrix=_on_duty(tours).astype(np.float64),
        row_lower=needed.astype(np.float64),
        row_upper=np.full(WEEK_HOURS, np.inf),
        lower=np.zeros(len(tours)),
        upper=np.full(len(tours), float(needed.max())),
        integer=np.ones(len(tours), np.bool_),
    )
    solved = solve_model(model, Clock(_SECONDS), Watch(), start=model.upper)
    if solved.values is None:
        raise ValueError("The tours leave some hour of the week without a unit.")
    return np.round(solved.values).astype(np.int64)
