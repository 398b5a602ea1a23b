"""How well a deployment serves the city. Plans and today's posts are assessed alike, from the streets afresh."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.paths import nearest_sources
from ...solvers.police import Runs, Score, cover_counts, cover_sets, join_runs, score_of_counts, take_rows
from ...solvers.response import Verdict
from ...solvers.search import Watch, available_cores
from .case import Case, Demand, Deployment


@dataclass(frozen=True)
class Assessment:
    case: Case
    demand: Demand
    units: Deployment
    areas: Runs  # each unit's elements
    counts: Integers  # units within the inner limit, and within the outer, of each segment
    minutes: Floats  # by segment, until the first unit arrives; infinite where none can
    nearest: Integers  # that unit, or -1
    verdict: Verdict | None = None  # None without a workload, and for a fleet that cannot keep up with it

    @cached_property
    def score(self) -> Score:
        return score_of_counts(self.counts, self.demand.weights, self.case.required, self.case.backup)

    @property
    def covered(self) -> Flags:
        return self.case.counted & (self.counts[0] > 0)

    def share(self, segments: Flags) -> float:
        """Of the incidents, or else of the weight."""
        return float(self.demand.shown[segments].sum() / (self.demand.shown.sum() or 1.0))

    @property
    def mean_minutes(self) -> float | None:
        """By incident or weight, over the streets that a unit can get to."""
        weights = np.where(self.nearest >= 0, self.demand.shown, 0.0)
        return float(np.average(np.where(weights > 0, self.minutes, 0.0), weights=weights)) if weights.any() else None

    @property
    def worst_minutes(self) -> float | None:
        """None where some street has no way to it."""
        worst = float(self.minutes[self.case.counted].max(initial=0.0))
        return worst if np.isfinite(worst) else None


def _first_response(case: Case, units: Deployment) -> tuple[Floats, Integers]:
    streets = case.streets
    minutes = np.full(streets.junctions, np.inf)
    unit = np.full(streets.junctions, -1)
    for kind in np.unique(units.kinds):
        group = np.flatnonzero(units.kinds == kind)
        found = nearest_sources(case.travel.graphs[kind], units.junctions[group])
        trips = case.travel.trip_minutes(kind, found.distance)
        sooner = trips < minutes
        minutes[sooner] = trips[sooner]
        unit[sooner] = group[found.source[sooner]]
    nearer_end = np.where(minutes[streets.tail] <= minutes[streets.head], streets.tail, streets.head)
    return minutes[nearer_end], unit[nearer_end]


def _areas(case: Case, units: Deployment) -> Runs:
    parts = []
    for kind in np.unique(units.kinds):
        reach = case.reach._replace(types=(case.reach.types[kind],))
        parts += cover_sets(case.streets, reach, units.junctions[units.kinds == kind], available_cores(), Watch())
    return take_rows(join_runs(parts), np.argsort(np.argsort(units.kinds, kind="stable")))


def assess(
    case: Case, demand: Demand, units: Deployment, judged: Callable[[], Verdict | None] | None = None
) -> Assessment:
    """`judged` spares the simulation of calls, where that has been done."""
    verdict = None
    if demand.workload is not None:
        verdict = judged() if judged else case.judge(units, demand.workload.model)
    areas = _areas(case, units)
    counts = cover_counts(areas, np.arange(len(units.kinds)), len(case.counted))
    return Assessment(case, demand, units, areas, counts, *_first_response(case, units), verdict)
