"""From the police tool's options to its result."""

import numpy as np

from ...solvers.errors import InputError
from ...solvers.police.coverage import WRONG_WAY, Reach, build_coverage
from ...solvers.police.exact import solve_exact
from ...solvers.police.problem import Problem, evaluate
from ...solvers.police.published import solve_published
from ...solvers.police.tabu import solve_tabu
from ...solvers.travel import Traveller
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..monitor import Monitor, search_settings
from ..results.result import Result, search_figures
from ..streets.loading import load_network
from .layers import plan_layers, unit_points


def run(options: Options, monitor: Monitor) -> Result:
    fleet, settings = [group for group in options["units"] if group.units], search_settings(options)
    network = load_network(options, monitor)
    weights = network.weight * network.must_cover
    if not weights.any():
        raise InputError("Every street has a weight of 0, so no plan is better than another. Choose another weight.")
    types = tuple(Traveller(group.speed, group.motorised, WRONG_WAY) for group in fleet)
    reach = Reach(types, options["minutes"], 2 * options["minutes"])
    monitor.begin(tr("Finding what each post covers"))
    posts = np.arange(network.streets.junctions)
    coverage = build_coverage(network.streets, reach, posts, settings.threads, monitor.watch())
    for group, room in zip(fleet, coverage.can_stand.reshape(len(fleet), -1).sum(axis=1)):
        if group.units > room:
            raise InputError(
                "There are {units:,} “{name}” units, but only {room:,} junctions where one may stand. "
                "Use fewer, or check which streets are open to them.",
                units=group.units,
                name=group.name,
                room=room,
            )
    counts = np.array([group.units for group in fleet])
    problem = Problem(coverage, weights, network.must_cover, counts, coverage.can_stand)

    monitor.begin(tr("Searching"))
    watch = monitor.watch(lambda plan: unit_points(network, problem, fleet, plan))
    if options["method"] == "published":
        motorised = np.array([group.motorised for group in fleet])
        outcome = solve_published(problem, settings, watch, network.streets, motorised)
    else:
        outcome = (solve_exact if options["method"] == "exact" else solve_tabu)(problem, settings, watch)

    score = evaluate(problem, outcome.solution)
    share = score.covered / weights.sum()
    summary = [
        tr(
            "{share:.1%} of the street weight is within {minutes:g} minutes of a unit.",
            share=np.floor(share * 1000 + 1e-9) / 1000,
            minutes=reach.minutes,
        )
    ]
    if score.unreached:
        text = tr(
            "This fleet does not reach {count:,} street segments within {minutes:g} minutes. They are shown in red.",
            count=score.unreached,
            minutes=reach.outer_minutes,
        )
        monitor.warn(text)
    else:
        summary.append(tr("Every street is within {minutes:g} minutes.", minutes=reach.outer_minutes))
    figures = {**search_figures(outcome, settings.seed), "covered_share": share, "unreached": score.unreached}
    layers = plan_layers(network, problem, fleet, reach, outcome.solution)
    return Result("police", figures, summary, [*layers, *network.notes], credits=network.credits)
