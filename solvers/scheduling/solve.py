"""The way in to all three methods."""

from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..search import Clock, Outcome, Settings, Watch
from .exact import MOST_EXACT_TRIPS, run_exact, too_large
from .problem import Blocks, Problem, blocks_of, evaluate
from .published import run_published
from .relaxation import relax
from .slices import finish
from .tabu import run_tabu


class Answer(NamedTuple):
    outcome: Outcome[Blocks]
    least_fleet: int  # no schedule has fewer buses


def solve_schedule(problem: Problem, method: str, settings: Settings, watch: Watch) -> Answer:
    """The relaxation always runs to its end, whatever the limits. Progress reports carry a `Schedule`."""
    if method == "exact" and problem.size > MOST_EXACT_TRIPS:
        raise too_large()
    clock = Clock(settings.time_limit)
    relaxation = finish(relax(problem), watch)
    if method == "tabu":
        solved, _ = run_tabu(relaxation, settings, watch, clock)
    else:
        solved = (run_exact if method == "exact" else run_published)(relaxation, settings, watch, clock)
    blocks = blocks_of(solved.schedule)
    cost, faults = evaluate(problem, blocks)
    if faults and solved.bound >= relaxation.penalty * (1 - 1e-9):
        raise InputError(
            "No schedule exists: the depots that can serve some trips hold too few buses, or none can. Raise their "
            "capacities, or let more depots serve those trips."
        )
    bound = cost if not faults and np.isclose(solved.bound, cost, rtol=1e-9, atol=1e-9) else solved.bound
    return Answer(Outcome(blocks, cost, not faults, bound, clock.seconds, solved.iterations), relaxation.least_fleet)
