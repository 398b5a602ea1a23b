"""From the backbone tool's options to its result."""

import math
from dataclasses import replace

from ...solvers.search import Progress, Watch
from ...solvers.steiner.solve import SteinerOutcome, solve
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..monitor import Monitor, search_settings
from ..points import point_figures, rejected_layers
from ..results.result import Result, search_figures
from .design import Design, trace_design
from .layers import backbone_sketch, design_layers
from .model import Model, steiner_model
from .site import Site, load_site


def _watch(site: Site, model: Model, monitor: Monitor) -> Watch:
    watch = monitor.watch(lambda edges: backbone_sketch(site, model.segments[edges]))

    def report(progress: Progress) -> None:
        watch.report(progress._replace(objective=(progress.objective or 0.0) + model.constant))

    return replace(watch, report=report)


def _quality(cost: float, bound: float) -> str:
    if bound >= cost:
        return tr("No cheaper backbone is possible.")
    if bound < cost / 2:
        return tr("No backbone can cost less than {bound:,.0f}.", bound=math.floor(bound))
    share = math.ceil((cost / bound - 1) * 1e4) / 1e4
    return tr("It is at most {share:.2%} above the cheapest possible.", share=share)


def _summary(design: Design, outcome: SteinerOutcome, bound: float) -> list[str]:
    site = design.site
    summary = [
        tr(
            "The backbone joins {count:,} terminals with {km:,.2f} km along the streets, and costs {cost:,.2f}.",
            count=len(site.terminals),
            km=design.metres / 1000,
            cost=design.cost,
        ),
        _quality(design.cost, bound),
    ]
    if in_ducts := site.network.streets.length[design.segments] @ site.duct[design.segments]:
        summary.append(tr("{km:,.2f} km of it runs in existing ducts.", km=in_ducts / 1000))
    if round(site.drop_metres):
        summary.append(tr("The drops add {metres:,.0f} m of line.", metres=site.drop_metres))
    text = tr(
        "Reductions shrank the search from {junctions:,} junctions and {segments:,} segments to {nodes:,} and "
        "{edges:,}.",
        junctions=outcome.before.nodes,
        segments=outcome.before.edges,
        nodes=outcome.after.nodes,
        edges=outcome.after.edges,
    )
    return [*summary, text]


def run(options: Options, monitor: Monitor) -> Result:
    settings, site = search_settings(options), load_site(options, monitor)
    model = steiner_model(site)
    monitor.begin(tr("Searching"))
    outcome = solve(model.problem, settings, _watch(site, model, monitor), options["method"])
    design = trace_design(site, model.segments[outcome.solution])
    bound = max(0.0, design.cost - (outcome.objective - (outcome.bound or 0.0)))
    figures = {
        **search_figures(replace(outcome, objective=design.cost, bound=bound), settings.seed),
        "length_m": design.metres,
        "drops_m": site.drop_metres,
        **point_figures(site.terminals, site.sources),
    }
    layers = [*rejected_layers(site.terminals, site.sources), *design_layers(design), *site.network.notes]
    return Result("backbone", figures, _summary(design, outcome, bound), layers, credits=site.network.credits)
