"""`tabuleiro solve steiner` and `solve pcst`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...solvers import prizes
from ...solvers.errors import InputError
from ...solvers.prizes.formats import read_pcst
from ...solvers.search import Outcome, Settings, Watch
from ...solvers.steiner import METHODS, Problem
from ...solvers.steiner.formats import read_problem
from ...solvers.steiner.problem import terminals_joined
from ..entry.methods import method_named


def _check_joined(problem: Problem, path: Path) -> None:
    if not terminals_joined(problem):
        raise InputError(
            "In {file}, no path joins all the terminals. Add the missing edges, or take out some terminals.",
            file=path.name,
        )


def _solve_pcst(path: Path, method: str, settings: Settings, watch: Watch) -> Outcome[Any]:
    problem = read_pcst(path)
    required = np.flatnonzero(problem.required)
    _check_joined(Problem(len(problem.prize), problem.tail, problem.head, problem.cost, required), path)
    outcome: Outcome[Any] = method_named(prizes.METHODS, method)(problem, settings, watch)
    root, edges = outcome.solution
    ends = np.column_stack([problem.tail, problem.head])[edges] + 1
    return replace(outcome, solution=ends.tolist() or [[root + 1, root + 1]])


def solve_file(file_format: str, path: Path, method: str, settings: Settings, watch: Watch) -> Outcome[Any]:
    if file_format == "pcst":
        return _solve_pcst(path, method, settings, watch)
    problem = read_problem(path)
    _check_joined(problem, path)
    outcome: Outcome[Any] = METHODS[method](problem, settings, watch)
    ends = np.column_stack([problem.tail, problem.head])[outcome.solution] + 1
    return replace(outcome, solution=ends.tolist())
