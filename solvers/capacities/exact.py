"""The model for HiGHS."""

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..covering.reach import within
from ..errors import InputError
from ..highs import Model
from ..location.exact import LARGEST_MODEL
from .flow import flow_assignment
from .problem import Assignment, Problem
from .searcher import cheapest_flow
from .tables import Tables


class Formulation:
    """Columns: whether each site is open, and the share of its customer that makes each allowed trip."""

    def __init__(self, problem: Problem, tables: Tables) -> None:
        self._problem = problem
        self._tables = tables
        allowed = within(tables.trips, tables.radius)
        if (trips := int(allowed.sum())) > LARGEST_MODEL:
            raise InputError(
                "This case is too large for the exact method: it has {trips:,} possible trips, and the limit is "
                "{limit:,}. Use the tabu method, or fewer candidates.",
                trips=trips,
                limit=LARGEST_MODEL,
            )
        self._site, self._customer = np.nonzero(allowed)
        self.unit = float(problem.weights.mean())  # of weight in the model
        self.costs = np.append(problem.opening, problem.trips[allowed] * problem.rates[self._customer])
        self.served = np.append(np.zeros(len(problem.kept)), problem.weights[self._customer] / self.unit)

    def model(self, costs: Floats, served: float) -> Model:
        """The plans that serve at least this weight."""
        problem = self._problem
        sites, customers = problem.trips.shape
        trips = len(self._site)
        ones = np.ones(trips)
        each = np.arange(trips)
        loads = sparse.coo_array((self.served[sites:], (self._site, each)), (sites, trips))
        blocks = [
            [None, sparse.coo_array((ones, (self._customer, each)), (customers, trips))],
            [sparse.coo_array((-ones, (each, self._site)), (trips, sites)), sparse.eye_array(trips)],
            [sparse.diags_array(-self._tables.capacity / self.unit), loads],
            [sparse.coo_array(np.ones((1, sites))), None],
            [None, sparse.coo_array(self.served[None, sites:])],
        ]
        everyone = np.full(customers, float(served >= problem.weights.sum()))
        least_served = 0.0 if everyone.all() else served / self.unit
        return Model(
            costs,
            sparse.block_array(blocks),
            np.concatenate([everyone, np.full(trips + sites, -np.inf), [problem.count or 0, least_served]]),
            np.concatenate([np.ones(customers), np.zeros(trips + sites), [problem.count or sites, np.inf]]),
            np.append(problem.kept, np.zeros(trips)),
            np.ones(sites + trips),
            (np.arange(sites + trips) < sites) | (not problem.split),
        )

    def values(self, assignment: Assignment) -> Floats:
        shares = np.zeros(self._problem.trips.shape)
        shares[assignment.site, assignment.customer] = assignment.weight / self._problem.weights[assignment.customer]
        return np.append(np.isin(np.arange(len(shares)), assignment.plan), shares[self._site, self._customer])

    def assignment(self, values: Floats) -> Assignment:
        sites = len(self._problem.kept)
        plan = np.flatnonzero(values[:sites] > 0.5)
        if self._problem.split:  # the flow has none of HiGHS's tolerances
            return flow_assignment(self._tables, cheapest_flow(self._tables, plan))
        made = values[sites:] > 0.5
        return Assignment(plan, self._customer[made], self._site[made], self._problem.weights[self._customer[made]])
