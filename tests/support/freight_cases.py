"""Synthetic freight problems, for tests and benchmarks."""

from dataclasses import replace

import numpy as np

from tabuleiro.solvers.netdesign.dispatch.problem import Dispatch
from tabuleiro.solvers.netdesign.network import Services, Shipments, Weights
from tabuleiro.solvers.netdesign.problem import new_problem

RULES = {
    "weights": {"weighed": True},
    "whole shipments": {"whole": True},
    "one transfer": {"most_transfers": 1},
    "returns": {"returning": True},
    "all together": {"weighed": True, "whole": True, "most_transfers": 1, "returning": True},
}


def under_rules(problem, seed, *, weighed=False, **rules):
    """Weights are such that some loads fill a vehicle by volume and others by weight."""
    density = np.random.default_rng(seed).uniform(0, 0.6, len(problem.sources))
    weights = Weights(density * problem.shipments.volume, 0.24 * problem.services.capacity)
    return replace(problem, weights=weights if weighed else None, **rules)


def random_dispatch(seed, services=20, destinations=200):
    """Services lead to terminals on a plane, from which a unit pays the distance to its destination.

    The seed also draws how tight the capacities are and how much the fixed costs matter.
    """
    random = np.random.default_rng(seed)
    terminals, ends = random.uniform(-50, 50, (services, 2)), random.uniform(-50, 50, (destinations, 2))
    rates = 0.3 * np.hypot(*terminals.T)[:, None] + np.linalg.norm(terminals[:, None] - ends, axis=2)
    volume = random.integers(5, 36, destinations).astype(float)
    capacity = np.ceil(random.uniform(0.5, 1.5, services) * volume.sum() / services * random.uniform(1.2, 4))
    fixed = capacity * random.uniform(0.7, 1.3, services) * random.uniform(8, 40)
    rates = np.vstack([rates, random.uniform(60, 140, destinations)])
    return Dispatch(fixed, capacity, np.ones(services), np.zeros(services), rates, volume)


def carrier(seed, terminals, periods, shipments):
    """Any number of trucks may run between any two terminals. Shipments fill 2 to 30% of one."""
    random = np.random.default_rng(seed)
    places = random.uniform(0, 100, (terminals, 2))
    distance = np.linalg.norm(places[:, None] - places, axis=2)
    duration = np.ceil(distance / (50 if periods > 10 else 100)).astype(int)
    tail, head = np.nonzero(distance)
    km, each = distance[tail, head], np.ones(len(tail))
    services = Services(tail, head, 100 * each, 50 + 2 * km, 0.005 * km, np.inf * each, duration[tail, head])
    pair = random.integers(len(tail), size=shipments)
    window = np.minimum(services.duration[pair] + random.integers(1, 6, shipments), periods - 1)
    ready = random.integers(periods - window)
    loads = Shipments(tail[pair], head[pair], random.integers(2, 31, shipments), ready, ready + window)
    return new_problem(terminals, services, loads, periods, 0.05)


def tangle(seed, periods=1):
    """Anything at all: parallel and free services, tight and fractional capacities, loads of several vehicles."""
    random = np.random.default_rng(seed)
    terminals, count, loads = random.integers(2, 6), random.integers(2, 13), random.integers(1, 7)
    tail = np.concatenate([np.arange(terminals), random.integers(terminals, size=count)])
    head = np.concatenate([np.roll(np.arange(terminals), 1), random.integers(terminals, size=count)])
    count += terminals
    services = Services(
        tail,
        head,
        random.choice([2.5, 4, 10, 30], count),
        random.choice([0, 5, 20, 40], count),
        random.integers(0, 5, count),
        random.choice([1, 1, 2, np.inf], count),
        random.integers(1, 3, count),
    )
    origin = random.integers(terminals, size=loads)
    destination = (origin + random.integers(1, terminals, loads)) % terminals
    ready = random.integers(min(periods, 3), size=loads)
    due = periods - 1 - random.integers(min(periods, 2), size=loads)
    shipments = Shipments(origin, destination, random.integers(1, 100, loads) / 10, ready, due)
    problem = new_problem(terminals, services, shipments, periods, 0.5)
    in_time = ready + problem.guide.least_time[destination, origin] <= due
    return problem.only(in_time) if in_time.any() else tangle(seed + 100_000, periods)
