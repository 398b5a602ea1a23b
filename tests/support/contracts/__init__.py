"""What the contract test needs to know of each solver. A module here lists its solver's cases in `CONTRACTS`."""

import importlib
import pkgutil
from collections.abc import Callable
from types import ModuleType
from typing import NamedTuple


class Contract(NamedTuple):
    name: str
    solver: ModuleType  # the package under solvers/
    small: Callable  # seed -> a feasible problem that brute force can solve
    large: Callable  # () -> a problem on which a search goes on for a while
    optimum: Callable  # (problem, solution) -> by brute force, the best objective that this solution's bound speaks of
    poor_bound: Callable | None  # problem -> (a poor solution, the bound that the solver proves when it starts there)
    maximising: bool = False
    methods: tuple[str, ...] = ()  # those that take such problems, if not all


def all_contracts():
    modules = [importlib.import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]
    return [contract for module in modules for contract in module.CONTRACTS]
