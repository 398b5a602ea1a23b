"""Where units should stand so that the most calls are reached in time, when calls keep them busy."""

from ..police import Plan
from ..search import Method
from .calls import WEEK_HOURS, CallModel, Calls, Priority, draw_calls
from .judging import HISTOGRAM_EDGES, PERCENTILES, Service, Verdict, judge
from .limits import best_share, free_share, least_to_keep_up, most_posts
from .problem import Problem, Score, evaluate, new_problem
from .roster import Tour, fewest_tours, units_on_duty
from .simulator import Duty, in_time, response_minutes, simulate
from .staffing import Staffer, Staffing, Targets, Week
from .tabu import JudgedOutcome, search_plan, solve_tabu
from .travel_times import Curve, Travel

__all__ = [
    "HISTOGRAM_EDGES",
    "METHODS",
    "PERCENTILES",
    "WEEK_HOURS",
    "CallModel",
    "Calls",
    "Curve",
    "Duty",
    "JudgedOutcome",
    "Priority",
    "Problem",
    "Score",
    "Service",
    "Staffer",
    "Staffing",
    "Targets",
    "Tour",
    "Travel",
    "Verdict",
    "Week",
    "best_share",
    "draw_calls",
    "evaluate",
    "fewest_tours",
    "free_share",
    "in_time",
    "judge",
    "least_to_keep_up",
    "most_posts",
    "new_problem",
    "response_minutes",
    "search_plan",
    "simulate",
    "solve_tabu",
    "units_on_duty",
]

METHODS: dict[str, Method[Problem, Plan]] = {"tabu": solve_tabu}
