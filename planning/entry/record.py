"""What every result notes of its run, so that the run can be repeated."""

from ... import __version__
from ..catalogue.options import Options
from ..results.result import Result
from .monitor import search_settings


def record_run(result: Result, options: Options) -> None:
    """Add the version, and the threads that a search used: without the option, those depend on the computer."""
    result.figures["version"] = __version__
    if "threads" in options:
        threads = search_settings(options).threads
        result.figures["threads"] = threads
        result.parameters["threads"] = threads
