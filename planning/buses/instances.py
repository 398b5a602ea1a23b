"""`tabuleiro solve mdvsp`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from ...solvers.scheduling import METHODS
from ...solvers.scheduling.inp import read_inp
from ...solvers.search import Outcome, Settings, Watch


def solve_file(file_format: str, path: Path, method: str, settings: Settings, watch: Watch) -> Outcome[Any]:
    problem, position = read_inp(path)
    outcome: Outcome[Any] = METHODS[method](problem, settings, watch)
    blocks = [{"depot": depot + 1, "trips": (position[list(trips)] + 1).tolist()} for depot, trips in outcome.solution]
    return replace(outcome, solution=blocks)
