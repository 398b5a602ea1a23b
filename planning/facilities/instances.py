"""`tabuleiro solve uflp` and `solve pmedian`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from ...solvers.location.formats import read_pmedian, read_uflp
from ...solvers.location.methods import METHODS
from ...solvers.search import Outcome, Settings, Watch


def solve_file(file_format: str, path: Path, method: str, settings: Settings, watch: Watch) -> Outcome[Any]:
    problem = read_uflp(path) if file_format == "uflp" else read_pmedian(path, settings.threads, watch)
    outcome: Outcome[Any] = METHODS[method](problem, settings, watch)
    return replace(outcome, solution=(outcome.solution + 1).tolist())
