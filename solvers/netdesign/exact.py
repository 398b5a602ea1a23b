"""Equations 1-5 as one model on HiGHS, over the space-time network where there are periods."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..errors import InputError
from ..highs import Model, solve_model
from ..search import Clock, Found, Outcome, Progress, Settings, Watch
from .bound import final_bound, full_load_bound
from .choices import Choices, list_choices
from .flows import best_flows, typical_rate
from .problem import Plan, Problem, better, evaluate, outcome_of, plan_from_parts, ranked
from .start import first_plan

MOST_FLOWS = 500_000


def whole_model(problem: Problem, choices: Choices, undelivered: float = 0.0) -> Model:
    """The variables are each arc's vehicles, each pair's share of its shipment, and the shares left behind."""
    arcs, volume = problem.arcs, problem.shipments.volume
    count, pairs, rows = len(arcs.tail), len(choices.leaves), len(choices.supply)
    arc, pair = np.repeat(np.arange(count), np.diff(choices.offsets)), np.arange(pairs)
    size = volume[choices.shipment[choices.leaves]]

    def matrix(values: Floats | float, row: Floats, column: Floats, shape: tuple[int, int]) -> sparse.csr_array:
        return sparse.csr_array((np.broadcast_to(values, len(row)), (row, column)), shape)

    moves = matrix(1.0, choices.leaves, pair, (rows, pairs)) - matrix(1.0, choices.enters, pair, (rows, pairs))
    stays = matrix(choices.supply, np.arange(rows), choices.shipment, (rows, len(volume)))
    filling = matrix(size / arcs.capacity[arc], arc, pair, (count, pairs))
    # A shipment's share on an arc is at most its vehicles: implied, but it tightens the relaxation.
    small = np.flatnonzero((size < arcs.capacity[arc]) & (arcs.fixed[arc] > 0))
    each = np.arange(len(small))
    blocks = [
        [None, moves, stays],
        [-sparse.eye_array(count), filling, None],
        [matrix(-1.0, each, arc[small], (len(small), count)), matrix(1.0, each, small, (len(small), pairs)), None],
        [None, None, sparse.csr_array(volume[None] / volume.mean())],
    ]
    enough = np.minimum(arcs.limit, np.ceil(volume.sum() / arcs.capacity))
    return Model(
        np.concatenate([arcs.fixed, arcs.unit[arc] * size, np.zeros(len(volume))]),
        sparse.block_array(blocks),
        np.concatenate([choices.supply, np.full(count + len(small) + 1, -np.inf)]),
        np.concatenate([choices.supply, np.zeros(count + len(small)), [undelivered / volume.mean()]]),
        np.zeros(count + pairs + len(volume)),
        np.concatenate([enough, np.ones(pairs), np.full(len(volume), float(undelivered > 0))]),
        np.concatenate([arcs.service >= 0, np.zeros(pairs + len(volume), np.bool_)]),
    )


def solve_exact(problem: Problem, settings: Settings, watch: Watch) -> Outcome[Plan]:
    clock = Clock(settings.time_limit)
    if (choices := list_choices(problem, 10 * MOST_FLOWS)) is None or len(choices.leaves) > MOST_FLOWS:
        raise InputError(
            "This case needs more than {limit:,} flow variables, too many for the exact method. Use the tabu method.",
            limit=MOST_FLOWS,
        )
    best = ranked(problem, first_plan(problem, watch))
    watch.report(Progress(0.0, clock.seconds, best.objective, best.solution))
    model = whole_model(problem, choices, evaluate(problem, best.solution).undelivered.sum())
    scale = min(1.0, typical_rate(problem) * problem.shipments.volume.mean())  # HiGHS takes tiny costs for 0

    def plan_of(values: Floats) -> Found:
        """HiGHS's vehicles, with their flows as paths. Even after a stop, this must finish."""
        vehicles = values[: len(problem.arcs.tail)].round() * (problem.arcs.service >= 0)
        return ranked(problem, best_flows(problem, plan_from_parts([]), vehicles, Watch(), Clock()))

    def describe(values: Floats) -> tuple[float, Plan]:
        nonlocal best
        best = better(best, plan_of(values))
        return best.objective, best.solution

    scaled = replace(model, costs=model.costs / scale)
    solved = solve_model(scaled, clock, watch, seed=settings.seed, describe=describe)
    final = best if solved.values is None else better(best, plan_of(solved.values))
    bound = final_bound(problem, final.solution, full_load_bound(problem, problem.shipments.volume))
    return outcome_of(problem, final.solution, max(bound, scale * (solved.bound or 0.0)), clock.seconds)
