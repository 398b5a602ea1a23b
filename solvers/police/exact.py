"""The integer model of Mendes and dos Santos on HiGHS, with this project's options added."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..errors import InputError
from ..highs import Model, solve_model
from ..search import Clock, Outcome, Settings, Watch
from .problem import Plan, Problem, checked_outcome, evaluate
from .runs import as_matrix, row_sums
from .tabu import solve_tabu

LARGEST_MODEL = 60_000_000  # pairs of a candidate and an element; HiGHS needs about 100 bytes for each


class _Formulation:
    """Columns: units sent to each candidate, units kept at each home, then for each segment whether it is
    covered, covered twice, and unreached. The last row limits the unreached.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.sites = np.concatenate([np.flatnonzero(problem.allowed), problem.fixed, problem.homes])
        self.segments = problem.coverage.segments
        self.units = len(self.sites)
        self.first_home = self.units - len(problem.homes)
        self.first_fixed = self.first_home - len(problem.fixed)

    def _sharing_rows(self) -> Any:
        """A row for each post (or candidate) and tied unit on it: a unit is sent only where none stands."""
        problem = self.problem
        sent = np.arange(self.first_fixed)
        spots = self.sites % problem.posts if problem.exclusive else self.sites
        at_spot = sparse.csr_array((np.ones(len(sent)), (spots[sent], sent)), (len(problem.allowed), self.units))
        tied = sparse.eye_array(self.units, format="csr")[self.first_fixed :]
        return sparse.vstack([at_spot[np.diff(at_spot.indptr) > 1], at_spot[spots[self.first_fixed :]] + tied])

    def model(self, misses: float) -> Model:
        problem = self.problem
        segments = self.segments
        reach = as_matrix(problem.coverage.covers, 2 * segments)[self.sites].T.tocsr()
        each = sparse.eye_array(segments)
        sharing = self._sharing_rows()
        types = sparse.csr_array(self.sites // problem.posts == np.arange(len(problem.fleet))[:, None])
        staying = sparse.csr_array([np.arange(self.units) >= self.first_home])
        rows = [
            ([reach[:segments], -each, -each, None], 0.0, np.inf),
            ([reach[segments:], None, None, each], problem.required, np.inf),
            ([types, None, None, None], problem.fleet, problem.fleet),
            ([sharing, None, None, None], 0.0, 1.0),
            ([staying, None, None, None], len(problem.homes) - problem.move_limit, np.inf),
            ([None, None, None, sparse.csr_array(np.ones((1, segments)))], 0.0, misses),
        ]
        heights = [next(block for block in blocks if block is not None).shape[0] for blocks, _, _ in rows]
        lower = np.zeros(self.units + 3 * segments)
        upper = np.ones(self.units + 3 * segments)
        lower[self.first_fixed : self.first_home] = 1.0
        upper[self.units + segments : -segments] = problem.backup > 0
        earnings = [
            np.zeros(self.units),
            problem.weights,
            problem.weights * problem.backup,
            np.zeros(segments),
        ]
        return Model(
            -np.concatenate(earnings),
            sparse.block_array([blocks for blocks, _, _ in rows], dtype=np.float64),
            np.concatenate([np.zeros(height) + low for height, (_, low, _) in zip(heights, rows)]),
            np.concatenate([np.zeros(height) + high for height, (_, _, high) in zip(heights, rows)]),
            lower,
            upper,
            np.arange(len(lower)) < self.units,
        )

    def plan(self, values: Floats) -> Plan:
        return self.sites[values[: self.units] > 0.5]

    def describe(self, values: Floats) -> tuple[float, Plan]:
        return evaluate(self.problem, self.plan(values)).objective, self.plan(values)


def solve_exact(problem: Problem, settings: Settings, watch: Watch) -> Outcome[Plan]:
    """The optimum, or the best plan and bound at the time limit."""
    clock = Clock(settings.time_limit)
    size = row_sums(problem.coverage.covers, np.ones(2 * problem.coverage.segments)).sum()
    if size > LARGEST_MODEL:
        raise InputError(
            "This city is too large for the exact method: its model has {size} million entries, and the limit "
            "is {limit} million. Use the tabu method.",
            size=round(size / 1e6),
            limit=LARGEST_MODEL // 10**6,
        )
    form = _Formulation(problem)
    model = form.model(problem.ideal.unreached)
    solved = solve_model(model, clock, watch, seed=settings.seed, describe=form.describe)
    plans = []
    if solved.infeasible:  # first find how few segments can be left unreached
        counting = (np.arange(len(model.costs)) >= len(model.costs) - form.segments).astype(np.float64)
        fewest = solve_model(replace(form.model(np.inf), costs=counting), clock, watch, seed=settings.seed)
        if fewest.values is not None:
            plans.append(form.plan(fewest.values))
            model = form.model(evaluate(problem, plans[0]).unreached)
            solved = solve_model(model, clock, watch, start=fewest.values, describe=form.describe)
    if solved.values is not None:
        plans.append(form.plan(solved.values))
    if not plans:  # stopped before HiGHS had any plan: a greedy one is better than none
        greedy = solve_tabu(problem, Settings(time_limit=0.0, seed=settings.seed, threads=1), Watch())
        return replace(greedy, seconds=clock.seconds)
    plan = min(plans, key=lambda plan: evaluate(problem, plan).rank)
    bound = problem.ideal.objective if solved.bound is None else min(-solved.bound, problem.ideal.objective)
    return checked_outcome(problem, plan, bound, clock)
