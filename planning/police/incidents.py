"""From recorded incidents to the weight of each street."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Floats
from ...solvers.errors import InputError
from ...solvers.incidents.spreading import spread
from ...solvers.travel import plain_graph
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..points import Placed, place_points, split_network
from ..streets.network import Network

_STEPS = 10  # incidents within this fraction of the smoothing distance are spread together


class StreetWeights(NamedTuple):
    """By segment, and 0 on those that need no cover."""

    incidents: Floats  # adds up to the incidents' own weights; for sentences on the share of incidents
    total: Floats  # with the base weight; what the search covers


def place_incidents(network: Network, options: Options, monitor: Monitor) -> Placed | None:
    """The incidents on the streets that must be covered, or None if the user gave none.

    For a shift, `take` its rows: `tables.times.day_minutes(incidents.table, column)` reads times of day.
    """
    if options["incidents"] is None:
        return None
    incidents = place_points(network, options, "incidents", monitor, usable=network.must_cover)
    if not incidents.weight.any():
        raise InputError(
            "Every incident of {file} has a weight of 0. Choose another weight field.", file=incidents.table.file
        )
    if options.get("weight_field"):
        monitor.warn(tr("The streets have a weight field, so the incidents are counted but do not steer the plan."))
    return incidents


def _smoothed(network: Network, incidents: Placed, radius: float, monitor: Monitor) -> Floats:
    monitor.begin(tr("Smoothing the incidents along the streets"))
    steps = np.maximum(np.ceil(network.streets.length[incidents.segment] * _STEPS / radius), 1)
    position = (np.minimum(np.floor(incidents.position * steps), steps - 1) + 0.5) / steps
    split, (junctions,), parent = split_network(network, replace(incidents, position=position))
    amounts = np.bincount(junctions, incidents.weight, split.streets.junctions)
    by_piece, left = spread(plain_graph(split.streets), amounts, radius, split.must_cover, monitor.watch())
    count = len(network.lines)
    unspread = np.bincount(incidents.segment, incidents.weight * (left[junctions] > 0), count)
    return np.bincount(parent, by_piece, count) + unspread


def incident_weights(network: Network, incidents: Placed, options: Options, monitor: Monitor) -> StreetWeights:
    """The weights that any subset of the placed incidents gives. A weight field of the streets comes before them.

    Where the subset weighs nothing, as in a shift without incidents, the streets count by their length.
    """
    if options["smoothing"] and len(incidents):
        counted = _smoothed(network, incidents, options["smoothing"], monitor)
    else:
        counted = np.bincount(incidents.segment, incidents.weight, len(network.lines)).astype(np.float64)
    if options.get("weight_field") or not counted.any():
        return StreetWeights(counted, network.weight * network.must_cover)
    length = network.streets.length * network.must_cover
    base = counted.sum() * options["base_weight"] / 100 * length / (length.sum() or 1.0)
    return StreetWeights(counted, counted + base)
