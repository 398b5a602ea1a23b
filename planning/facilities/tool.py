"""From the facilities tool's options to its result."""

from dataclasses import replace

import geopandas
import numpy as np

from ...solvers.errors import InputError
from ...solvers.location.methods import METHODS
from ...solvers.location.problem import Plan, Problem
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..monitor import Monitor, search_settings
from ..points import point_figures, rejected_layers
from ..results.result import Result, search_figures
from .allocation import allocate, without_idle_sites
from .case import Case, load_case
from .layers import plan_layers
from .summary import plan_figures, plan_summary, plan_warnings


def build_problem(case: Case, threads: int, monitor: Monitor) -> Problem:
    """A customer is all the demand at one junction. Those with no weight, or that no site could serve, are left out."""
    sites = case.sites
    weights = np.bincount(case.demand_junctions, case.demand.weight, case.network.streets.junctions)
    customers = np.flatnonzero((weights > 0) & (case.trips.catchments(sites.junctions).site >= 0))
    if not len(customers):
        raise InputError(
            "No demand of {file} can be served from any candidate. Allow a longer trip, add candidates, or check "
            "that the streets join them in this travel mode and direction.",
            file=case.demand.table.file,
        )
    monitor.begin(tr("Finding the travel times"))
    rates = weights[customers] * case.travel_cost
    costs = case.trips.cost_table(sites.junctions, customers, rates, threads, monitor.watch())
    return Problem(costs, sites.opening, weights[customers], sites.existing, case.count)


def run(options: Options, monitor: Monitor) -> Result:
    case, settings = load_case(options, monitor), search_settings(options)
    problem = build_problem(case, settings.threads, monitor)

    def preview(plan: Plan) -> geopandas.GeoDataFrame:
        kinds = np.where(case.sites.existing[plan], "existing", "opened")
        return geopandas.GeoDataFrame({"type": kinds}, geometry=case.sites.frame.geometry.array[plan])

    monitor.begin(tr("Searching"))
    outcome = METHODS[options["method"]](problem, settings, monitor.watch(preview))
    del problem  # its table is the largest thing in memory, and the layers need room

    allocation = without_idle_sites(case, allocate(case, outcome.solution))
    figures = plan_figures(case, allocation)
    cost = figures["total_opening_cost"] + figures["total_travel_cost"]
    bound = min(outcome.bound or 0.0, cost)
    outcome = replace(outcome, objective=cost, bound=bound, feasible=allocation.unserved_weight == 0)
    figures = {**search_figures(outcome, settings.seed), **figures, **point_figures(*case.inputs)}
    for text in plan_warnings(case, allocation):
        monitor.warn(text)
    layers = [*plan_layers(case, allocation), *rejected_layers(*case.inputs), *case.network.notes]
    return Result("facilities", figures, plan_summary(case, figures), layers, credits=case.network.credits)
