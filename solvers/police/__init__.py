"""Where units should stand so that the most weight is covered, if every unit is always free."""

from ..search import Method, Outcome, Settings, Watch
from .bound import least_unreached, upper_bound
from .coverage import Coverage, Reach, assemble_coverage, cover_sets, police_traveller, standing_room
from .exact import solve_exact
from .fleet_size import fleet_curve, fleet_of_size, reaching_fleet, smallest_fleet
from .problem import Plan, Problem, Score, broken_rules, check_rules, cover_counts, evaluate, score_of_counts
from .published import solve_published
from .runs import Runs, join_runs, row_sums, take_rows
from .tabu import search_plan, search_roughly, solve_tabu
from .thinning import thin_posts

__all__ = [
    "METHODS",
    "Coverage",
    "Plan",
    "Problem",
    "Reach",
    "Runs",
    "Score",
    "assemble_coverage",
    "broken_rules",
    "check_rules",
    "cover_counts",
    "cover_sets",
    "evaluate",
    "fleet_curve",
    "fleet_of_size",
    "join_runs",
    "least_unreached",
    "police_traveller",
    "reaching_fleet",
    "row_sums",
    "score_of_counts",
    "search_plan",
    "search_roughly",
    "smallest_fleet",
    "standing_room",
    "take_rows",
    "thin_posts",
    "upper_bound",
]


def _tabu(problem: Problem, settings: Settings, watch: Watch) -> Outcome[Plan]:
    return solve_tabu(problem, settings, watch, problem.start)


def _published(problem: Problem, settings: Settings, watch: Watch) -> Outcome[Plan]:
    if problem.streets is None or problem.motorised is None:
        raise ValueError("The published method needs the problem's `streets` and `motorised`.")
    return solve_published(problem, settings, watch, problem.streets, problem.motorised)


METHODS: dict[str, Method[Problem, Plan]] = {"tabu": _tabu, "published": _published, "exact": solve_exact}
