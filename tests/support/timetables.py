"""Synthetic timetables."""

import numpy as np
import pandas as pd

from tabuleiro.solvers.scheduling.problem import Problem, Trips


def synthetic_day(trips, terminals, seed=0, minutes=(25, 70)):
    """Routes that go back and forth between two numbered terminals, more often at the two peaks. Times in seconds."""
    random = np.random.default_rng(seed)
    routes = max(1, trips // 60)
    ends = np.array([random.choice(terminals, 2, replace=False) for _ in range(routes)])
    route, way = random.integers(routes, size=trips), random.integers(2, size=trips)
    hours = [random.uniform(5, 23.5, trips), random.normal(7.5, 1, trips), random.normal(17.5, 1, trips)]
    start = np.round(np.choose(random.choice(3, trips, p=[0.7, 0.15, 0.15]), hours) * 60).astype(int) * 60
    end = start + random.integers(*minutes, size=routes)[route] * 60
    columns = {"route": route, "start": start, "end": end, "origin": ends[route, way]}
    return pd.DataFrame({**columns, "destination": ends[route, 1 - way]}).sort_values(["start", "end"])


def synthetic_problem(trips, depots, seed=0, *, terminals=6, bus_cost=1000.0, wait_cost=0.1, capacity=None):
    """A day on a plane 20 km wide. Empty runs go at 20 km/h, and one way round is a little longer than the other."""
    random = np.random.default_rng(seed)
    day = synthetic_day(trips, terminals, seed)
    places = random.uniform(0, 20, (terminals + depots, 2))
    km = np.hypot(*(places[:, None] - places).T) * random.uniform(1, 1.3, (len(places),) * 2)
    between = km[:terminals, :terminals].astype(np.float32)
    origin, destination = np.array(day["origin"]), np.array(day["destination"])
    times = np.array(day["start"], float), np.array(day["end"], float)
    return Problem(
        Trips(*times, origin, destination, np.ceil(between * 180), between * 5, wait_cost / 60),
        np.ascontiguousarray(bus_cost + 5 * km[terminals:, origin].T),
        np.ascontiguousarray(5 * km[destination, terminals:]),
        np.full(depots, trips) if capacity is None else np.array(capacity),
    )
