"""The Python functions, one for each tool of the catalogue."""

import inspect
import threading
from collections.abc import Callable
from typing import Any

from ...solvers.errors import InputError
from ..catalogue.parameters import OptionError, Tool
from ..results.result import Result
from .monitor import Event, Monitor
from .running import run_tool


def tool_function(tool: Tool) -> Callable[..., Result]:
    def function(
        streets: Any = None,
        *,
        progress: Callable[[Event], None] = lambda event: None,
        stop: threading.Event | None = None,
        **options: Any,
    ) -> Result:
        signature.bind(streets, **options)  # a misspelt keyword is a TypeError, as with any function
        try:
            return run_tool(tool, {"streets": streets, **options}, Monitor(progress, stop))
        except OptionError as error:
            raise InputError("{message}", message=str(error)) from None

    first, progress, stop, _ = inspect.signature(function).parameters.values()
    keywords = [
        inspect.Parameter(item.name, inspect.Parameter.KEYWORD_ONLY, default=item.default)
        for item in tool.parameters
        if item.name != first.name
    ]
    signature = inspect.Signature([first, *keywords, progress, stop], return_annotation=Result)
    function.__dict__["__signature__"] = signature
    function.__name__ = function.__qualname__ = tool.name
    function.__doc__ = "\n".join([tool.help, "", *(f"{item.name}: {item.help}" for item in tool.parameters)])
    return function
