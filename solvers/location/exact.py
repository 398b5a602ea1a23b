"""The exact method: HiGHS on the strong formulation, over the sites that the Lagrangian bound leaves."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, Integers
from ..errors import InputError
from ..highs import Model, Solved, solve_model
from ..search import Clock, Outcome, Settings, Watch
from .problem import ROUNDING, Plan, Problem, checked_outcome, evaluate
from .tables import build_tables
from .tabu import BOUND_SHARE, greedy_core, search_core

LARGEST_MODEL = 1_000_000  # allowed trips; HiGHS needs about 2 KB for each
_START_MOVES = 2000  # of the tabu search, whose plan lets the bound rule more sites out


class Formulation:
    """Columns: whether each of `sites` is open, each allowed trip is made, and each customer is unserved."""

    def __init__(self, problem: Problem, sites: Integers) -> None:
        self._problem = problem
        self._sites = sites
        trips = sum(int(np.isfinite(problem.costs[site]).sum()) for site in sites)
        if trips > LARGEST_MODEL:
            raise InputError(
                "This case is too large for the exact method: it has {trips:,} possible trips, and the limit is "
                "{limit:,}. Use the tabu method, or fewer candidates.",
                trips=trips,
                limit=LARGEST_MODEL,
            )
        self._costs = problem.costs[sites].astype(np.float64)
        self._site, self._customer = np.nonzero(np.isfinite(self._costs))
        self.unserved_weight = np.concatenate([np.zeros(len(sites) + trips), problem.weights / problem.weights.mean()])

    def model(self, unserved: float) -> Model:
        """The cheapest plan that leaves at most this weight unserved."""
        problem = self._problem
        (sites, customers) = self._costs.shape
        trips = len(self._site)
        ones = np.ones(trips)
        each = np.arange(trips)
        blocks = [
            [None, sparse.coo_array((ones, (self._customer, each)), (customers, trips)), sparse.eye_array(customers)],
            [sparse.coo_array((-ones, (each, self._site)), (trips, sites)), sparse.eye_array(trips), None],
            [sparse.coo_array(np.ones((1, sites))), None, None],
            [None, None, sparse.coo_array(self.unserved_weight[None, -customers:])],
        ]
        room = unserved / problem.weights.mean()
        whole = np.arange(sites + trips + customers) < sites
        whole[-customers:] = unserved > 0
        return Model(
            np.concatenate(
                [problem.opening[self._sites], self._costs[self._site, self._customer], np.zeros(customers)]
            ),
            sparse.block_array(blocks),
            np.concatenate([np.ones(customers), np.full(trips, -np.inf), [problem.count or 0, 0.0]]),
            np.concatenate([np.ones(customers), np.zeros(trips), [problem.count or sites, room]]),
            np.concatenate([problem.kept[self._sites], np.zeros(trips + customers)]),
            np.concatenate([np.ones(sites + trips), np.full(customers, float(unserved > 0))]),
            whole,
        )

    def values(self, plan: Plan) -> Floats:
        is_open = np.isin(self._sites, plan)
        offered = np.where(is_open[:, None], self._costs, np.inf)
        made = is_open[self._site] & (offered.argmin(axis=0)[self._customer] == self._site)
        return np.concatenate([is_open, made, np.isinf(offered.min(axis=0))]).astype(np.float64)

    def plan(self, values: Floats) -> Plan:
        return self._sites[values[: len(self._sites)] > 0.5]


def solve_exact(problem: Problem, settings: Settings, watch: Watch) -> Outcome[Plan]:
    """The optimum, or the best plan and bound at the time limit."""
    clock = Clock(settings.time_limit)
    tables = build_tables(problem, settings.threads, watch)
    core = greedy_core(problem, tables, settings, watch)
    core.tighten(clock, BOUND_SHARE)
    search_core(core, replace(settings, iterations=_START_MOVES), watch, clock)
    plan = core.plan
    bound = core.cost_bound(tables, clock)
    if bound >= evaluate(problem, plan).cost * (1 - ROUNDING) and core.proves(core.best):
        return checked_outcome(problem, plan, bound, clock)
    if watch.stop.is_set() or clock.left == 0:
        return checked_outcome(problem, plan, bound, clock)
    hopeful = core.relaxation.hopeful_sites(sum(core.best.rank), core.best.solution)
    form = Formulation(problem, core.sites[hopeful])

    def improve(model: Model, plan: Plan) -> tuple[Plan, Solved]:
        plans = [plan]

        def describe(values: Floats) -> tuple[float, Plan]:
            plans.append(form.plan(values))
            return evaluate(problem, plans[-1]).cost, plans[-1]

        solved = solve_model(model, clock, watch, seed=settings.seed, start=form.values(plan), describe=describe)
        if solved.values is not None:
            plans.append(form.plan(solved.values))
        plan = min(plans, key=lambda plan: evaluate(problem, plan))
        return plan, solved

    if core.best.rank[0]:  # first find how little can be left unserved
        plan, solved = improve(replace(form.model(np.inf), costs=form.unserved_weight), plan)
        if not solved.optimal:
            return checked_outcome(problem, plan, bound, clock)
    plan, solved = improve(form.model(evaluate(problem, plan).unserved), plan)
    return checked_outcome(problem, plan, max(bound, solved.bound or 0.0), clock)
