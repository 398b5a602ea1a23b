"""Polishing: HiGHS chooses the best mix of the paths that good plans have used."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..highs import Model, solve_model
from ..search import Clock, Found, Watch
from .flows import best_flows, plan_from_shares, typical_rate
from .problem import Part, Plan, Problem, better, evaluate, plan_from_parts, ranked
from .returns import balance, with_returns

_MOST_UNDECIDED = 40  # arcs on which the plans differ; HiGHS takes too long over more
_MOST_PATHS = 3000


def _path_model(problem: Problem, paths: list[Part], fewest: Floats, most: Floats) -> Model:
    """The variables are each path's share of its shipment, and then the vehicles of the arcs that may run."""
    arcs = problem.arcs
    volume = problem.shipments.volume
    plan = plan_from_parts(paths)
    used = np.flatnonzero(most)
    path = plan.part_of_step
    count = len(paths)
    shipment = plan.shipment[path]
    shares = sparse.csr_array((np.ones(count), (plan.shipment, np.arange(count))), (len(volume), count))
    fillings = [
        sparse.csr_array((load[shipment] / capacity[plan.arcs], (plan.arcs, path)), (len(most), count))
        for load, capacity in problem.measures
    ]
    # A shipment's share on an arc is at most its vehicles: implied, but it tightens the relaxation.
    undecided = (fewest[plan.arcs] == 0) & (most[plan.arcs] > 0)
    pairs, pair = np.unique((plan.arcs.astype(np.int64) * len(volume) + shipment)[undecided], return_inverse=True)
    riding = sparse.csr_array((np.ones(len(pair)), (pair, path[undecided])), (len(pairs), count))
    vehicles = sparse.eye_array(len(most), format="csr")[:, used]
    rates = np.bincount(path, arcs.unit[plan.arcs], count)
    limits = len(fillings) * len(used) + len(pairs)
    scale = typical_rate(problem) * volume.mean()
    room = [[filling[used], -vehicles[used]] for filling in fillings]
    model = Model(
        np.concatenate([rates * volume[plan.shipment], arcs.fixed[used]]) / scale,
        sparse.block_array([[shares, None], *room, [riding, -vehicles[pairs // len(volume)]]]),
        np.concatenate([np.ones(len(volume)), np.full(limits, -np.inf)]),
        np.concatenate([np.ones(len(volume)), np.zeros(limits)]),
        np.concatenate([np.zeros(count), fewest[used]]),
        np.concatenate([np.ones(count), most[used]]),
        (np.arange(count + len(used)) >= count) | problem.whole,
    )
    return model if problem.returns is None else with_returns(model, problem.returns, arcs.service[used], count, scale)


def reflow(problem: Problem, found: Found, watch: Watch, clock: Clock) -> Found:
    """The same vehicles with their best flows."""
    if problem.whole:
        return found
    plan = best_flows(problem, found.solution, evaluate(problem, found.solution).vehicles, watch, clock)
    return better(found, ranked(problem, plan))


def recombine(problem: Problem, best: Found, others: Sequence[Plan], watch: Watch, clock: Clock) -> Found:
    """Vehicles that all the plans have are kept, and HiGHS decides on the rest."""
    fewest = most = vehicles = evaluate(problem, best.solution).vehicles
    paths = dict.fromkeys(part._replace(amount=1.0) for part in best.solution.parts())
    for other in others:
        theirs = evaluate(problem, other).vehicles
        low = np.minimum(fewest, theirs)
        high = np.maximum(most, theirs)
        if np.count_nonzero(low < high) <= _MOST_UNDECIDED and len(paths) <= _MOST_PATHS:
            fewest = low
            most = high
            paths.update(dict.fromkeys(part._replace(amount=1.0) for part in other.parts()))
    if best.rank[0] or (fewest == most).all() or clock.left <= 0:
        return best
    model = _path_model(problem, list(paths), fewest, most)
    start = np.zeros(len(model.costs))
    column = {path: index for index, path in enumerate(paths)}
    for part in best.solution.parts():
        start[column[part._replace(amount=1.0)]] += part.amount / problem.shipments.volume[part.shipment]
    counts = slice(len(paths), len(paths) + np.count_nonzero(most))
    start[counts] = vehicles[most > 0]
    if problem.returns is not None:
        start[counts.stop :] = balance(problem.returns, problem.arcs.service, vehicles).runs
    values = solve_model(model, clock, Watch(stop=watch.stop), start=start).values
    if values is None:
        return best
    if problem.whole:
        return better(best, ranked(problem, plan_from_shares(problem, list(paths), values[: len(paths)].round())))
    vehicles = np.zeros(len(most))
    vehicles[most > 0] = values[counts].round()
    return better(best, ranked(problem, best_flows(problem, plan_from_parts([]), vehicles, watch, clock)))
