"""From the freight tool's options to its result."""

from dataclasses import replace

from ...solvers.netdesign.methods import solve
from ...solvers.netdesign.problem import evaluate
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..monitor import Monitor, search_settings
from ..points import point_figures, rejected_layers
from ..results.result import Result, search_figures
from .case import load_case
from .layers import plan_layers, preview_lines
from .summary import plan_figures, plan_summary


def run(options: Options, monitor: Monitor) -> Result:
    case, settings = load_case(options, monitor), search_settings(options)
    monitor.begin(tr("Searching"))
    outcome = solve(case.problem, options["method"], settings, monitor.watch(lambda plan: preview_lines(case, plan)))

    placed, network = case.terminals.placed, case.terminals.network
    figures = plan_figures(case, evaluate(case.problem, outcome.solution))
    outcome = replace(outcome, feasible=not figures["undelivered"])
    figures = {**search_figures(outcome, settings.seed), **figures, **point_figures(placed)}
    layers = [*plan_layers(case, outcome.solution), *rejected_layers(placed), *network.notes]
    summary = plan_summary(case, figures, options)
    result = Result("freight", figures, summary, layers, credits=network.credits)
    if not outcome.feasible:
        text = tr(
            "{undelivered:,} shipments cannot be delivered in full, and a volume of {undelivered_volume:,.10g} stays "
            "behind. The table “Not delivered” gives the reasons.",
            **figures,
        )
        monitor.warn(text)
    if off_street := int(result["services"]["km"].isna().sum()):
        monitor.warn(tr("{count:,} services have no way along the streets, and are drawn straight.", count=off_street))
    return result
