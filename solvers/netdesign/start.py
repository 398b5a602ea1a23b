"""Plans to start from."""

import numpy as np

from ..arrays import Floats
from ..search import Clock, Found, Watch
from .flows import FlowModel, deliver_most
from .problem import Plan, Problem, better, evaluate, plan_from_parts, ranked
from .routing import send_the_rest

_SCALINGS = 6
_HUB_CHANCE = 0.4
_DISCOUNT = 0.1


def first_plan(problem: Problem, watch: Watch) -> Plan:
    """A greedy plan, or where that leaves something behind and loads may be split, one that delivers all it can."""
    plan = send_the_rest(problem, plan_from_parts([]), watch)
    return plan if problem.whole or evaluate(problem, plan).feasible else deliver_most(problem, plan, watch)


def fresh_plan(problem: Problem, usage: Floats, dice: np.random.Generator) -> Plan:
    """A greedy plan in which the vehicles that the relaxation likes, and those of a random hub, seem cheap."""
    arcs = problem.arcs
    terminal = problem.guide.terminal
    hub = dice.integers(problem.terminals)
    at_hub = (terminal[arcs.tail] == hub) | (terminal[arcs.head] == hub)
    liked = usage > dice.uniform(0.05, 1.0, len(usage)) * dice.uniform()
    cheap = at_hub if dice.uniform() < _HUB_CHANCE else liked
    fixed = arcs.fixed * np.where(cheap, _DISCOUNT, 1.0) * dice.uniform(0.7, 1.3, len(usage))
    return send_the_rest(problem, plan_from_parts([]), Watch(), fixed)


def scale_slopes(problem: Problem, best: Found, usage: Floats | None, watch: Watch, clock: Clock) -> Found:
    """Slope scaling: spread each fixed cost over the arc's last load, and find the flows again.

    The first slopes favour the arcs that the bound's relaxation uses.
    """
    arcs = problem.arcs
    plan = best.solution
    model = FlowModel(problem, arcs.limit, watch)
    slope = arcs.fixed / arcs.capacity / (1.0 if usage is None else np.clip(usage, 0.01, 1.0))
    for _ in range(_SCALINGS):
        if clock.left <= 0:
            break
        plan = model.solve(plan, slope, clock)
        best = better(best, ranked(problem, plan))
        score = evaluate(problem, plan)
        runs = score.vehicles > 0
        slope[runs] = (arcs.fixed * score.vehicles)[runs] / score.load[runs]
    return best
