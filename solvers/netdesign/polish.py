"""Polishing: HiGHS chooses the best mix of the paths that good plans have used."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..highs import Model, solve_model
from ..search import Clock, Found, Watch
from .flows import best_flows, typical_rate
from .problem import Part, Plan, Problem, better, evaluate, plan_from_parts, ranked

_MOST_UNDECIDED = 40  # arcs on which the plans differ; HiGHS takes too long over more
_MOST_PATHS = 3000


def _path_model(problem: Problem, paths: list[Part], fewest: Floats, most: Floats) -> Model:
    """The variables are each path's share of its shipment, and then the vehicles of the arcs that may run."""
    arcs, volume, plan = problem.arcs, problem.shipments.volume, plan_from_parts(paths)
    used, path, count = np.flatnonzero(most), plan.part_of_step, len(paths)
    shipment = plan.shipment[path]
    shares = sparse.csr_array((np.ones(count), (plan.shipment, np.arange(count))), (len(volume), count))
    filling = sparse.csr_array((volume[shipment] / arcs.capacity[plan.arcs], (plan.arcs, path)), (len(most), count))
    # A shipment's share on an arc is at most its vehicles: implied, but it tightens the relaxation.
    undecided = (fewest[plan.arcs] == 0) & (most[plan.arcs] > 0)
    pairs, pair = np.unique((plan.arcs.astype(np.int64) * len(volume) + shipment)[undecided], return_inverse=True)
    riding = sparse.csr_array((np.ones(len(pair)), (pair, path[undecided])), (len(pairs), count))
    vehicles = sparse.eye_array(len(most), format="csr")[:, used]
    rates = np.bincount(path, arcs.unit[plan.arcs], count)
    limits = len(used) + len(pairs)
    return Model(
        np.concatenate([rates * volume[plan.shipment], arcs.fixed[used]]) / (typical_rate(problem) * volume.mean()),
        sparse.block_array(
            [[shares, None], [filling[used], -vehicles[used]], [riding, -vehicles[pairs // len(volume)]]]
        ),
        np.concatenate([np.ones(len(volume)), np.full(limits, -np.inf)]),
        np.concatenate([np.ones(len(volume)), np.zeros(limits)]),
        np.concatenate([np.zeros(count), fewest[used]]),
        np.concatenate([np.ones(count), most[used]]),
        np.arange(count + len(used)) >= count,
    )


def reflow(problem: Problem, found: Found, watch: Watch, clock: Clock) -> Found:
    """The same vehicles with their best flows."""
    plan = best_flows(problem, found.solution, evaluate(problem, found.solution).vehicles, watch, clock)
    return better(found, ranked(problem, plan))


def recombine(problem: Problem, best: Found, others: Sequence[Plan], watch: Watch, clock: Clock) -> Found:
    """Vehicles that all the plans have are kept, and HiGHS decides on the rest."""
    fewest = most = vehicles = evaluate(problem, best.solution).vehicles
    paths = dict.fromkeys(part._replace(amount=1.0) for part in best.solution.parts())
    for other in others:
        theirs = evaluate(problem, other).vehicles
        low, high = np.minimum(fewest, theirs), np.maximum(most, theirs)
        if np.count_nonzero(low < high) <= _MOST_UNDECIDED and len(paths) <= _MOST_PATHS:
            fewest, most = low, high
            paths.update(dict.fromkeys(part._replace(amount=1.0) for part in other.parts()))
    if best.rank[0] or (fewest == most).all() or clock.left <= 0:
        return best
    model = _path_model(problem, list(paths), fewest, most)
    start = np.zeros(len(model.costs))
    column = {path: index for index, path in enumerate(paths)}
    for part in best.solution.parts():
        start[column[part._replace(amount=1.0)]] += part.amount / problem.shipments.volume[part.shipment]
    start[len(paths) :] = vehicles[most > 0]
    values = solve_model(model, clock, Watch(stop=watch.stop), start=start).values
    if values is None:
        return best
    vehicles = np.zeros(len(most))
    vehicles[most > 0] = values[len(paths) :].round()
    return better(best, ranked(problem, best_flows(problem, plan_from_parts([]), vehicles, watch, clock)))
