"""Compiles every tool's search while the engine is idle, so that no first run has to wait for that.

It happens in a process of its own: numba compiles one kernel at a time, and a job would have to queue behind a thread.
"""

import hashlib
import os
import subprocess  # nosec B404  # a list of arguments, never a shell
import sys
import threading
from pathlib import Path
from typing import NoReturn

from ..catalogue import TOOLS
from ..catalogue.options import demo_options
from .collecting import collect_seldom

_PACKAGE = Path(__file__).parents[2]
_LOWEST_PRIORITY = 19
_MOST_SECONDS = 0.5  # of each demo's search


class Warmer:
    """The process ends when its input closes, and so with the engine. What it has compiled by then is kept."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._is_done = os.environ.get("TABULEIRO_COMPILE_AHEAD") == "0"

    def resume(self) -> None:
        if self._is_done or self._process is not None:
            return
        flags = getattr(subprocess, "CREATE_NO_WINDOW", 0) | getattr(subprocess, "IDLE_PRIORITY_CLASS", 0)
        command = [sys.executable, str(_PACKAGE / "__main__.py"), "compile-ahead"]
        try:
            self._process = subprocess.Popen(command, stdin=subprocess.PIPE, creationflags=flags)  # nosec B603
        except OSError:
            self._is_done = True

    def pause(self) -> None:
        if self._process is None:
            return
        self._is_done = self._process.poll() is not None
        self._process.communicate()
        self._process = None


def _mark(tool: str) -> Path:
    """A file that says that this tool was compiled as the sources now are."""
    import numba

    from ...solvers.compiling import cache_root, source_digest

    digests = [source_digest(file.parent) for file in sorted((_PACKAGE / "solvers").rglob("__init__.py"))]
    digest = hashlib.sha256(repr((digests, sys.version, str(_PACKAGE), numba.__version__)).encode()).hexdigest()[:16]
    return cache_root() / "kernels" / f"{tool}-{digest}.done"


def compile_tool(name: str) -> None:
    """A tool's demo, run briefly, uses the kernels that its usual questions do."""
    if (mark := _mark(name)).exists():
        return
    from .monitor import Monitor
    from .running import run_tool

    options = demo_options(TOOLS[name])
    run_tool(TOOLS[name], options | ({"time_limit": _MOST_SECONDS} if "time_limit" in options else {}), Monitor())
    mark.parent.mkdir(parents=True, exist_ok=True)
    mark.touch()


def _end_with_input(descriptor: int) -> NoReturn:
    os.read(descriptor, 1)
    os._exit(0)


def compile_ahead() -> NoReturn:
    if hasattr(os, "nice"):
        os.nice(_LOWEST_PRIORITY)
    collect_seldom()
    engine = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # on Windows, loading a library waits for any read of standard input
    threading.Thread(target=_end_with_input, args=(engine,), daemon=True).start()
    for name in sorted(TOOLS, key=lambda name: name != "police"):
        compile_tool(name)
    os._exit(0)
