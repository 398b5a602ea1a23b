"""`tabuleiro solve uflp`, `pmedian`, `cpmp` and `pcentre`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...solvers import capacities, covering, location
from ...solvers.capacities.formats import read_cpmp
from ...solvers.location.formats import read_pmedian, read_uflp
from ...solvers.search import Outcome, Settings, Watch
from ..entry.methods import method_named


def _solve_cpmp(path: Path, method: str, settings: Settings, watch: Watch) -> Outcome[Any]:
    """The solution is each point's site, and 0 for a point that finds no room."""
    problem = read_cpmp(path)
    outcome: Outcome[Any] = method_named(capacities.METHODS, method)(problem, settings, watch)
    sites = np.zeros(len(problem.weights), np.int64)
    sites[outcome.solution.customer] = outcome.solution.site + 1
    return replace(outcome, solution=sites.tolist())


def solve_file(file_format: str, path: Path, method: str, settings: Settings, watch: Watch) -> Outcome[Any]:
    if file_format == "cpmp":
        return _solve_cpmp(path, method, settings, watch)
    problem = read_uflp(path) if file_format == "uflp" else read_pmedian(path, settings.threads, watch)
    outcome: Outcome[Any]
    if file_format == "pcentre":
        centres = covering.Problem(problem.costs, problem.weights, problem.kept, "worst", problem.count)
        outcome = method_named(covering.METHODS, method)(centres, settings, watch)
    else:
        outcome = location.METHODS[method](problem, settings, watch)
    return replace(outcome, solution=(outcome.solution + 1).tolist())
