"""Small problems of reach and of capacity, and their best plans by brute force."""

import itertools
import math

import numpy as np
from scipy.optimize import linprog

from support.naive_location import all_plans
from tabuleiro.solvers import capacities, covering

GOALS = ("cover", "fewest", "worst")


def covering_problem(seed, goal, sites=8, customers=12):
    random = np.random.default_rng(seed)
    trips = random.integers(1, 40, (sites, customers)).astype(np.float32)
    if goal != "worst":
        trips[trips > 160 / (sites + 4)] = np.inf
    weights, kept = random.integers(1, 9, customers) * 1.0, np.arange(sites) < seed % 2
    needed = 0.8 * weights.sum() if goal == "fewest" and seed % 3 == 0 else math.inf
    return covering.Problem(trips, weights, kept, goal, None if goal == "fewest" else 2 + sites // 8, needed)


def capacity_problem(seed, goal, sites=4, customers=6, *, split=False):
    random = np.random.default_rng(seed)
    trips = random.integers(1, 40, (sites, customers)).astype(np.float32)
    trips[trips > (28 if goal in ("cover", "fewest") else 40)] = np.inf
    weights = random.integers(1, 9, customers) * 1.0
    count = None if goal == "fewest" or (goal == "cost" and seed % 2) else 2 + sites // 8
    return capacities.Problem(
        trips,
        weights,
        np.arange(sites) < (seed % 3 == 0),
        goal,
        count,
        capacity=np.round(weights.sum() / (2 + sites // 8) * random.uniform(0.7, 1.3, sites)),
        opening=random.integers(0, 90, sites) * float(goal == "cost" and count is None),
        rates=weights,
        split=split,
    )


def _plans(problem):
    sized = type("Sized", (), {"opening": problem.kept, "kept": problem.kept, "count": problem.count})
    return [list(plan) for plan in all_plans(sized) if plan]


def _rank(problem, plan, trips, cost=0.0):
    """The shortfall and the objective, where lower is better, from each customer's trip."""
    served = problem.weights[np.isfinite(trips)].sum()
    if problem.goal == "cover":
        return 0, -served
    objective = {"fewest": len(plan), "worst": trips[np.isfinite(trips)].max(initial=0), "cost": cost}[problem.goal]
    return max(0, problem.target - served), objective


def covering_ranks(problem):
    return [_rank(problem, plan, problem.trips[plan].min(axis=0)) for plan in _plans(problem)]


def capacity_ranks(problem):
    """Each customer goes whole to a site, or to the extra one that stands for none."""
    sites, customers = problem.trips.shape
    trips_to = np.vstack([problem.trips, np.full(customers, np.inf)])
    ranks = set()
    for plan in _plans(problem):
        choices = np.array(list(itertools.product([*plan, sites], repeat=customers)))
        fits = np.all([(choices == site) @ problem.weights <= problem.capacity[site] for site in plan], axis=0)
        for trips in trips_to[choices[fits], np.arange(customers)]:
            cost = np.where(np.isfinite(trips), trips, 0) @ problem.rates + problem.opening[plan].sum()
            ranks.add(_rank(problem, plan, trips, cost))
    return ranks


def least_split_cost(problem):
    """The weight left unserved and the cost, by a linear model for each plan."""
    customers, ranks = len(problem.weights), []
    for plan in _plans(problem):
        rows = np.vstack([np.tile(np.eye(customers), len(plan)), np.kron(np.eye(len(plan)), np.ones(customers))])
        trips = problem.trips[plan].ravel().astype(float)
        sent = linprog(trips - 1e5, rows, np.append(problem.weights, problem.capacity[plan])).x
        ranks.append((round(problem.weights.sum() - sent.sum(), 6), trips @ sent + problem.opening[plan].sum()))
    return min(ranks)


def best_as_complete(ranks, shortfall):
    """The best objective of the plans that fall no shorter."""
    return abs(min(objective for short, objective in ranks if short <= shortfall + 1e-9))
