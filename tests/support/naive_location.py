"""Small location problems, and their plans by brute force."""

import itertools

import numpy as np

from tabuleiro.solvers.location.problem import Problem, plain_problem


def random_problem(seed, sites=8, customers=12):
    """Either question, with ties, fractions, free sites, kept sites and trips that are not allowed."""
    random = np.random.default_rng(seed)
    sites, customers = random.integers(1, sites + 1), random.integers(1, customers + 1)
    weights = random.choice([1.0, 1.0, 2.0, 7.0, 900.0], customers)
    costs = random.integers(0, 20, (sites, customers)) * weights * random.choice([1.0, 0.37])
    costs[random.random(costs.shape) < random.choice([0.0, 0.3, 0.7])] = np.inf
    kept = random.random(sites) < random.choice([0.0, 0.25])
    count = int(random.integers(max(1, kept.sum()), max(kept.sum(), sites // 2 + 1) + 1)) if seed % 2 else None
    return Problem(costs, random.integers(0, 30, sites) * random.choice([0.0, 1.0, 40.5]), weights, kept, count)


def hard_problem(seed, size=60, count=None):
    """Costs with no geometry, which leave the bound well short."""
    random = np.random.default_rng(seed)
    return plain_problem(random.uniform(1000, 2000, (size, size)), random.uniform(900, 1100, size), count)


def naive_score(problem, plan):
    trips = [
        min((problem.costs[site, customer] for site in plan), default=np.inf)
        for customer in range(len(problem.weights))
    ]
    unserved = sum(weight for weight, trip in zip(problem.weights, trips) if trip == np.inf)
    return unserved, sum(trip for trip in trips if trip < np.inf) + sum(problem.opening[site] for site in plan)


def all_plans(problem):
    sites, kept = range(len(problem.opening)), set(np.flatnonzero(problem.kept))
    sizes = [problem.count] if problem.count else range(len(sites) + 1)
    return [plan for size in sizes for plan in itertools.combinations(sites, size) if kept <= set(plan)]
