"""A division with all that is shown of it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.districting.problem import Division, Problem, Score, evaluate
from .case import Case
from .drawing import beat_polygons
from .today import name_order


@dataclass(frozen=True)
class Assessment:
    case: Case
    problem: Problem  # the case's, for as many beats as this division has
    division: Division
    names: list[str]
    score: Score
    polygons: Any  # in the ground plane

    @property
    def order(self) -> Integers:
        """The beats by name."""
        return np.array(sorted(range(len(self.names)), key=lambda beat: name_order(self.names[beat])))

    @property
    def piece_names(self) -> Any:
        """The name of each piece's beat, or None."""
        return np.array([*self.names, None], object)[self.division.beat]

    @property
    def unreached(self) -> Flags:
        return self.score.minutes >= self.problem.travel.longest

    @property
    def reached(self) -> Flags:
        return (self.division.beat >= 0) & ~self.unreached

    @property
    def deviations(self) -> Floats:
        """Of each beat's load from the mean, in percent."""
        return 100 * (self.score.loads / self.problem.mean_load - 1)

    @property
    def worst_deviation(self) -> float:
        return float(np.abs(self.deviations).max())

    @property
    def mean_minutes(self) -> float:
        load = self.problem.load * self.reached
        return float(load @ self.score.minutes / (load.sum() or 1.0))

    @property
    def worst_minutes(self) -> float:
        return float(self.score.minutes[self.reached].max(initial=0.0))


def assess(case: Case, division: Division, names: list[str], study_area: Any) -> Assessment:
    problem = replace(case.problem, count=len(names))
    polygons = beat_polygons(case.pieces, division.beat, len(names), study_area)
    return Assessment(case, problem, division, names, evaluate(problem, division), polygons)


def changed_pieces(today: Assessment, plan: Assessment) -> Flags:
    """Those that are in a beat today, and in one of another name in the plan."""
    return (today.division.beat >= 0) & (today.piece_names != plan.piece_names)


def changed_share(today: Assessment, plan: Assessment) -> float:
    load = plan.problem.load
    return float(load[changed_pieces(today, plan)].sum() / load.sum())
