"""Builds the engine's own Python environment in the QGIS profile, with one click."""

from ..environment import engine_python
from .diagnosis import diagnostics
from .task import cancel_setup
from .widget import SetupWidget

__all__ = ["SetupWidget", "cancel_setup", "diagnostics", "engine_ready"]


def engine_ready() -> bool:
    """Looks at files only, so it is instant."""
    return engine_python() is not None
