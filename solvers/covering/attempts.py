"""Whether so many sites can serve the needed weight within a radius."""

from functools import cached_property

import numpy as np
from scipy import sparse

from .. import location
from ..arrays import Floats, Integers
from ..errors import InputError
from ..highs import Model, solve_model
from ..location.core import Core
from ..location.problem import Plan, plain_problem
from ..location.tables import build_tables
from ..location.tabu import BOUND_SHARE, greedy_core, search_core
from ..search import Stall, Watch, run_rounds
from .bound import CountBound
from .levels import Attempt, Budget
from .problem import Problem
from .reach import Reach, for_everyone, lists_of, reach_within
from .weighting import Covers, CoverSearch

LARGEST_MODEL = 5_000_000  # pairs within the radius; HiGHS needs about 200 bytes for each
_COVER_MOVES = 3000  # for each unit of effort, where everyone must be served
_SHARE_MOVES = 300  # and where only a share must: those moves are slower


def missed_weight_problem(problem: Problem, reach: Reach, count: int) -> location.Problem:
    """A p-median problem on the sites and customers of `reach`, whose cost is the weight that is out of reach."""
    missed = np.where(reach.matrix.toarray(), 0.0, problem.weights[reach.customers])
    return plain_problem(missed, count=count)


class Question:
    """One radius, asked for any number of sites. Plans may have fewer sites than were allowed."""

    def __init__(self, problem: Problem, radius: float, budget: Budget) -> None:
        self.radius = radius
        self._problem = problem
        self._budget = budget
        self._kept = np.flatnonzero(problem.kept)
        reach = reach_within(problem, radius)
        weights = problem.weights[reach.customers]
        self._servable = reach.settled + float(weights.sum())
        self._needs_everyone = problem.shortfall(self._servable - weights.min(initial=np.inf)) > 0
        self._reach = for_everyone(reach) if self._needs_everyone and len(weights) else reach

    @cached_property
    def _covers(self) -> Covers:
        return Covers(lists_of(self._reach.matrix), lists_of(self._reach.matrix.T))

    @cached_property
    def _bound(self) -> CountBound:
        return CountBound(self._covers)

    def _found(self, chosen: Integers) -> Attempt[Plan]:
        return Attempt(np.union1d(self._kept, self._reach.sites[chosen]))

    def _if_enough(self, chosen: Integers) -> Attempt[Plan]:
        served = self._reach.customers[np.unique(self._reach.matrix[chosen].indices)]
        is_short = self._problem.shortfall(self._reach.settled + self._problem.weights[served].sum())
        return Attempt() if is_short else self._found(chosen)

    def _plain_answer(self, free: int) -> Attempt[Plan] | None:
        """The answer, where it takes no search. `free` sites may open beside the kept ones."""
        if not self._problem.shortfall(self._reach.settled):
            return Attempt(self._kept)
        if free == 0 or self._problem.shortfall(self._servable):
            return Attempt(impossible=True)
        return self._found(np.arange(len(self._reach.sites))) if free >= len(self._reach.sites) else None

    def _search_for_everyone(self, free: int, start: Plan, effort: int) -> Attempt[Plan]:
        budget = self._budget
        if self._bound.least_sites(free, budget.halted) > free:
            return Attempt(impossible=True)
        settings = budget.part(effort * _COVER_MOVES)
        begun = np.flatnonzero(np.isin(self._reach.sites, start))
        searches = [CoverSearch(self._covers, begun, free, settings.seed, stream) for stream in range(settings.threads)]
        found, moves = run_rounds(
            searches, settings, budget.quiet, budget.clock, Stall(1), lambda found: found.objective == 0
        )
        budget.iterations += moves
        return Attempt() if found.objective else self._found(found.solution)

    def _is_out_of_reach(self, core: Core) -> bool:
        return self._problem.shortfall(self._servable - core.bound) > 0

    def _search_for_share(self, free: int, effort: int) -> Attempt[Plan]:
        budget = self._budget
        settings = budget.part(effort * _SHARE_MOVES)
        missed = missed_weight_problem(self._problem, self._reach, free)
        core = greedy_core(missed, build_tables(missed, settings.threads, Watch()), settings, budget.quiet)

        def is_settled() -> bool:
            return self._is_out_of_reach(core) or self._if_enough(core.plan).solution is not None

        core.tighten(budget.clock, BOUND_SHARE, is_settled=is_settled)
        if effort and not is_settled():
            budget.iterations += search_core(core, settings, budget.quiet, budget.clock)
        budget.iterations += 1
        # Costs are rounded down, so a plan that is proven best may miss the share by less than its bound shows.
        impossible = self._is_out_of_reach(core) or core.proves(core.best)
        attempt = self._if_enough(core.plan)
        return Attempt(impossible=impossible) if attempt.solution is None else attempt

    def search(self, count: int, start: Plan, effort: int) -> Attempt[Plan]:
        free = count - len(self._kept)
        if (answer := self._plain_answer(free)) is not None:
            return answer
        if self._needs_everyone:
            return self._search_for_everyone(free, start, effort)
        return self._search_for_share(free, effort)

    def _model(self, free: int) -> Model:
        """The columns are the sites and then the share of each customer that is missed."""
        sites, customers = self._reach.matrix.shape
        weights: Floats = self._problem.weights[self._reach.customers]
        spare = 0.0 if self._needs_everyone else max(0.0, self._servable - self._problem.target)
        blocks = [
            [self._reach.matrix.T.astype(np.float64), sparse.eye_array(customers)],
            [sparse.coo_array(np.ones((1, sites))), None],
            [None, sparse.coo_array(weights[None] / weights.mean())],
        ]
        return Model(
            costs=np.zeros(sites + customers),
            matrix=sparse.block_array(blocks),
            row_lower=np.append(np.ones(customers), [0.0, 0.0]),
            row_upper=np.append(np.full(customers, np.inf), [free, spare / weights.mean()]),
            lower=np.zeros(sites + customers),
            upper=np.append(np.ones(sites), np.full(customers, float(spare > 0))),
            integer=np.arange(sites + customers) < sites,
        )

    def prove(self, count: int, start: Plan, effort: int) -> Attempt[Plan]:
        """As `search`, but HiGHS settles what that leaves open."""
        budget = self._budget
        attempt = self.search(count, start, effort)
        if attempt.solution is not None or attempt.impossible or budget.halted():
            return attempt
        if self._reach.matrix.nnz > LARGEST_MODEL:
            raise InputError(
                "This case is too large for the exact method: it has {trips:,} possible trips, and the limit is "
                "{limit:,}. Use the tabu method, or fewer candidates.",
                trips=self._reach.matrix.nnz,
                limit=LARGEST_MODEL,
            )
        model = self._model(count - len(self._kept))
        solved = solve_model(model, budget.clock, budget.quiet, seed=budget.settings.seed)
        if solved.values is None:
            return Attempt(impossible=solved.infeasible)
        chosen = np.flatnonzero(solved.values[: len(self._reach.sites)] > 0.5)
        return self._found(chosen) if self._needs_everyone else self._if_enough(chosen)
