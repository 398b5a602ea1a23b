"""A solver's method, by the name that a user gave."""

from collections.abc import Mapping

from ...solvers.errors import InputError
from ...solvers.search import Method, Problem, Solution


def method_named(methods: Mapping[str, Method[Problem, Solution]], name: str) -> Method[Problem, Solution]:
    if name not in methods:
        raise InputError("The published method does not answer this question. Choose tabu or exact.")
    return methods[name]
