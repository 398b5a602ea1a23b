"""The subproblem, its plain evaluation, and its model for HiGHS."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...arrays import Floats
from ...highs import Model

ROUNDING = 1e-9  # of a vehicle


class Dispatch(NamedTuple):
    """Which services leave, and how much for each destination goes on each. The rest is held."""

    fixed: Floats  # by service: f, for each vehicle
    capacity: Floats  # u, of one vehicle
    limit: Floats  # the most vehicles; 1 in the paper
    paid: Floats  # room that costs nothing more; 0 in the paper
    rates: Floats  # by service and destination: g, infinite where there is no way; a last row holds h
    volume: Floats  # by destination: R


def evaluate(dispatch: Dispatch, flow: Floats) -> float:
    """The cost of flows laid out like the rates, or infinity where they break a rule."""
    vehicles = np.ceil(np.maximum(0.0, flow[:-1].sum(axis=1) - dispatch.paid) / dispatch.capacity - 2 * ROUNDING)
    if (flow < 0).any() or (vehicles > dispatch.limit).any() or not np.allclose(flow.sum(axis=0), dispatch.volume):
        return np.inf
    return float(vehicles @ dispatch.fixed + flow[flow > 0] @ dispatch.rates[flow > 0])


def dispatch_model(dispatch: Dispatch) -> Model:
    """The variables are the vehicles and then the flows, held ones included."""
    services = len(dispatch.fixed)
    destinations = len(dispatch.volume)
    loads = sparse.kron(sparse.eye_array(services, services + 1), np.ones((1, destinations)))
    totals = sparse.kron(np.ones((1, services + 1)), sparse.eye_array(destinations))
    rates = dispatch.rates.ravel()
    return Model(
        np.concatenate([dispatch.fixed, np.where(np.isfinite(rates), rates, 0.0)]),
        sparse.block_array([[sparse.diags_array(-dispatch.capacity), loads], [None, totals]]),
        np.concatenate([np.full(services, -np.inf), dispatch.volume]),
        np.concatenate([dispatch.paid, dispatch.volume]),
        np.zeros(services + len(rates)),
        np.concatenate([dispatch.limit, np.where(np.isfinite(rates), np.inf, 0.0)]),
        np.arange(services + len(rates)) < services,
    )
