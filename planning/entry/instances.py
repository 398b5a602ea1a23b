"""`tabuleiro solve`: a search on a benchmark file, with no map.

A tool that lists `formats` has `planning/<name>/instances.py`, whose
`solve_file(format, path, method, settings, watch)` returns an `Outcome` with its solution in JSON's terms.
"""

from importlib import import_module
from pathlib import Path

from ..catalogue.common import SEARCH_OPTIONS
from ..catalogue.language import tr
from ..catalogue.options import Options, check_value
from ..opening.sources import existing_file
from ..results.result import Result, search_figures
from .arguments import FORMATS
from .monitor import Monitor, search_settings
from .notices import compile_notice
from .record import record_run


def solve_instance(file_format: str, file: str | Path, given: Options, monitor: Monitor) -> Result:
    options = {item.name: check_value(item, given.get(item.name)) for item in SEARCH_OPTIONS}
    tool = FORMATS[file_format]
    path = existing_file(str(file))
    solve_file = import_module(f"..{tool.name}.instances", __package__).solve_file
    monitor.begin_search(tr("Searching"))
    with compile_notice(monitor).installed():
        outcome = solve_file(file_format, path, options["method"], search_settings(options), monitor.watch())
    summary = [tr("Objective {value:,.10g} after {seconds:.1f} s.", value=outcome.objective, seconds=outcome.seconds)]
    if outcome.bound is not None:
        summary.append(tr("No solution is better than {bound:,.10g}.", bound=outcome.bound))
    if not outcome.feasible:
        monitor.warn(tr("The solution is not feasible."))
    figures = {**search_figures(outcome, options["seed"]), "solution": outcome.solution}
    if sizes := figures.get("reduction"):
        summary.append(tr("Before the reductions: {nodes:,} nodes and {edges:,} edges.", **sizes["before"]))
        summary.append(tr("After the reductions: {nodes:,} nodes and {edges:,} edges.", **sizes["after"]))
    result = Result(tool.name, figures, summary, [], warnings=monitor.warnings, parameters=options)
    record_run(result, options)
    return result
