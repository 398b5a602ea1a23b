"""Plans to start from."""

import numpy as np

from ..arrays import Floats
from ..search import Clock, Found, Watch
from .flows import FlowModel, deliver_most
from .problem import Plan, Problem, better, evaluate, plan_from_parts, ranked
from .routing import send_the_rest

_SCALINGS = 6


def first_plan(problem: Problem, watch: Watch) -> Plan:
    """A greedy plan, or where that leaves something behind, one that delivers all that can be delivered."""
    plan = send_the_rest(problem, plan_from_parts([]), watch)
    return plan if evaluate(problem, plan).feasible else deliver_most(problem, plan, watch)


def scale_slopes(problem: Problem, best: Found, usage: Floats | None, watch: Watch, clock: Clock) -> Found:
    """Slope scaling: spread each fixed cost over the arc's last load, and find the flows again.

    The first slopes favour the arcs that the bound's relaxation uses.
    """
    arcs, plan = problem.arcs, best.solution
    model = FlowModel(problem, arcs.limit, watch)
    slope = arcs.fixed / arcs.capacity / (1.0 if usage is None else np.clip(usage, 0.01, 1.0))
    for _ in range(_SCALINGS):
        if clock.left <= 0:
            break
        plan = model.solve(plan, slope, clock)
        best, score = better(best, ranked(problem, plan)), evaluate(problem, plan)
        runs = score.vehicles > 0
        slope[runs] = (arcs.fixed * score.vehicles)[runs] / score.load[runs]
    return best
