"""`tabuleiro solve steiner`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...solvers.errors import InputError
from ...solvers.search import Outcome, Settings, Watch
from ...solvers.steiner.formats import read_problem
from ...solvers.steiner.problem import terminals_joined
from ...solvers.steiner.solve import solve


def solve_file(_: str, path: Path, method: str, settings: Settings, watch: Watch) -> Outcome[Any]:
    problem = read_problem(path)
    if not terminals_joined(problem):
        raise InputError(
            "In {file}, no path joins all the terminals. Add the missing edges, or take out some terminals.",
            file=path.name,
        )
    outcome: Outcome[Any] = solve(problem, settings, watch, method)
    ends = np.column_stack([problem.tail, problem.head])[outcome.solution] + 1
    return replace(outcome, solution=ends.tolist())
