"""What the panel shows of a search for posts while it runs."""

from ...solvers.police.problem import Plan, Problem, cover_counts
from ..catalogue.language import tr
from ..catalogue.presentations.declaring import SHARE
from ..entry.headline import Headline
from .case import Case, Demand


def calls_headline() -> Headline:
    """The guide's figure. The summary gives the simulated one."""
    return Headline(tr("Calls in time, estimated"), SHARE, rises=True)


def cover_headline(case: Case, demand: Demand, problem: Problem) -> Headline:
    """The summary's share. The objective also counts base weights and backup, and means little to a planner."""

    def covered_share(plan: Plan) -> float:
        within = cover_counts(problem.coverage.covers, plan, len(case.counted))[0] > 0
        return float(demand.shown[within & case.counted].sum() / (demand.shown.sum() or 1.0))

    if demand.incidents is not None:
        label = tr("Incidents covered")
    else:
        label = tr("Street length covered") if demand.by_length else tr("Weight covered")
    return Headline(label, SHARE, rises=True, of_solution=covered_share)
