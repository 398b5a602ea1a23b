"""Capacitated fixed-charge network design, static or over a space-time network."""

from .methods import METHODS
from .problem import Problem, evaluate

__all__ = ["METHODS", "Problem", "evaluate"]
