"""How well a deployment serves the city. Plans and today's posts are assessed alike, from the streets afresh."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.paths import nearest_sources
from ...solvers.police.coverage import cover_sets
from ...solvers.police.problem import Score, cover_counts, score_of_counts
from ...solvers.police.runs import Runs, join_runs, take_rows
from ...solvers.search import Watch, available_cores
from ...solvers.travel import travel_graph
from .setting import Demand, Deployment, Setting


@dataclass(frozen=True)
class Assessment:
    setting: Setting
    demand: Demand
    units: Deployment
    areas: Runs  # each unit's elements
    counts: Integers  # units within the inner limit, and within the outer, of each segment
    minutes: Floats  # by segment, until the first unit arrives; infinite where none can
    nearest: Integers  # that unit, or -1

    @cached_property
    def score(self) -> Score:
        return score_of_counts(self.counts, self.demand.weights, self.setting.required, self.setting.backup)

    @property
    def covered(self) -> Flags:
        return self.setting.counted & (self.counts[0] > 0)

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
        worst = float(self.minutes[self.setting.counted].max(initial=0.0))
        return worst if np.isfinite(worst) else None


def _first_response(setting: Setting, units: Deployment) -> tuple[Floats, Integers]:
    streets = setting.streets
    minutes, unit = np.full(streets.junctions, np.inf), np.full(streets.junctions, -1)
    for kind in np.unique(units.kinds):
        group, traveller = np.flatnonzero(units.kinds == kind), setting.reach.types[kind]
        found = nearest_sources(travel_graph(streets, traveller), units.junctions[group])
        sooner = found.distance / traveller.metres_per_minute < minutes
        minutes[sooner] = found.distance[sooner] / traveller.metres_per_minute
        unit[sooner] = group[found.source[sooner]]
    nearer_end = np.where(minutes[streets.tail] <= minutes[streets.head], streets.tail, streets.head)
    return minutes[nearer_end], unit[nearer_end]


def _areas(setting: Setting, units: Deployment) -> Runs:
    parts = []
    for kind in np.unique(units.kinds):
        reach = setting.reach._replace(types=(setting.reach.types[kind],))
        parts += cover_sets(setting.streets, reach, units.junctions[units.kinds == kind], available_cores(), Watch())
    return take_rows(join_runs(parts), np.argsort(np.argsort(units.kinds, kind="stable")))


def assess(setting: Setting, demand: Demand, units: Deployment) -> Assessment:
    areas = _areas(setting, units)
    counts = cover_counts(areas, np.arange(len(units.kinds)), len(setting.counted))
    return Assessment(setting, demand, units, areas, counts, *_first_response(setting, units))
