"""The minutes that a drive takes, from its street kilometres."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from ...solvers.arrays import Floats

# Which terms a form has: a fixed start, minutes per kilometre, and minutes per square root of a kilometre.
SINGLE_SPEED = (False, True, False)
LINE = (True, True, False)
CURVE = (True, True, True)

_ROUNDS = 40
_EXACT_MINUTES = 0.01  # a smaller error weighs no more than this one
_MOST_TRIPS = 20_000  # more add nothing to three terms
_WORTHWHILE_GAIN = 0.02  # of the line's error; the curve is harder to explain
_FEWEST_FOR_CURVE = 150


class Driving(NamedTuple):
    start: float
    per_km: float
    per_root_km: float

    def __call__(self, km: Floats) -> Floats:
        return _terms(km) @ np.array(self)

    def error(self, km: Floats, minutes: Floats) -> float:
        """The mean absolute error, in minutes."""
        return float(np.abs(self(km) - minutes).mean())


def _terms(km: Floats) -> Floats:
    return np.column_stack([np.ones(len(km)), km, np.sqrt(km)])


def fit_form(km: Floats, minutes: Floats, form: tuple[bool, ...]) -> Driving:
    """The least absolute error, by reweighted least squares, so that a forgotten button does not bend the fit."""
    some = slice(None, None, len(km) // _MOST_TRIPS + 1)
    terms = _terms(km[some])[:, np.array(form)]
    minutes = minutes[some]
    weights = np.ones(len(minutes))
    factors = np.zeros(len(form))
    for _ in range(_ROUNDS):
        factors[np.array(form)] = found = nnls(terms * weights[:, None], minutes * weights)[0]
        weights = np.maximum(np.abs(terms @ found - minutes), _EXACT_MINUTES) ** -0.5
    return Driving(*factors.tolist())


def fit_driving(km: Floats, minutes: Floats) -> Driving:
    """A fixed start plus minutes per kilometre, unless a curve fitted on the earlier trips tests better on the rest."""
    form = LINE
    if len(km) >= _FEWEST_FOR_CURVE:
        cut = 2 * len(km) // 3
        line, curve = (fit_form(km[:cut], minutes[:cut], one).error(km[cut:], minutes[cut:]) for one in (LINE, CURVE))
        form = CURVE if curve < (1 - _WORTHWHILE_GAIN) * line - _EXACT_MINUTES else LINE
    return fit_form(km, minutes, form)
