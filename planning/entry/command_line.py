"""The `tabuleiro` command. The heavy libraries are imported late, so that help and typing errors are quick."""

import gc
import json
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from ...solvers.errors import CancelledError, InputError
from ..catalogue import TOOLS
from ..catalogue.language import tr
from ..catalogue.options import check_options
from ..catalogue.parameters import OptionError
from .arguments import build_parser
from .collecting import collect_seldom

if TYPE_CHECKING:
    from .monitor import Event, Monitor

BAD_INPUT = 2
INTERRUPTED = 130


def _best_so_far(event: "Event") -> str:
    best = event["objective"]
    if best is not None and abs(best) <= 1:  # a share, of which tenths say little
        return tr("best so far {objective:.3f}", objective=best)
    return "" if best is None else tr("best so far {objective:,.1f}", objective=best)


class _Printer:
    """Shows a run's events on standard error."""

    def __init__(self) -> None:
        self._next = 0.0

    def __call__(self, event: "Event") -> None:
        if event["event"] == "warning":
            print(tr("Warning: {text}", text=event["text"]), file=sys.stderr)
        elif "text" in event:
            print(event["text"], file=sys.stderr)
            self._next = time.monotonic() + 2.0
        elif event["event"] == "progress" and time.monotonic() >= self._next:
            self._next = time.monotonic() + 2.0
            print(f"  {event['fraction']:4.0%}  {_best_so_far(event)}", file=sys.stderr)


@contextmanager
def _stopping_on_interrupt(stop: threading.Event) -> Iterator[None]:
    """The first Ctrl+C stops the search and keeps its best answer; the second ends the program."""

    def on_interrupt(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    usual = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def _answer(command: str, given: dict[str, Any], monitor: "Monitor") -> tuple[dict[str, Any], list[str]]:
    """The JSON object and the lines of the summary."""
    if command == "demo":
        from .demo import run_demo

        result, files = run_demo(TOOLS[given["tool"]], Path(given["out"]), monitor)
    elif command == "solve":
        from .instances import solve_instance

        result = solve_instance(given.pop("format"), given.pop("file"), given, monitor)
        files = []
    else:
        from .running import run_tool

        check_options(TOOLS[command], given)
        if not given["out"]:
            raise OptionError("out", tr("Say where to write the result, as in --out plan.gpkg."))
        result = run_tool(TOOLS[command], given, monitor)
        files = [Path(given[name]) for name in ("out", "report") if given[name]]
    return result.as_json(), [*result.summary, *(tr("Wrote {file}", file=str(file)) for file in files)]


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a console's code page may lack a street's letters
    given = vars(build_parser().parse_args(arguments))
    command = given.pop("command")
    as_json = given.pop("json")
    from .monitor import Monitor
    from .notices import explain

    monitor = Monitor(_Printer())
    try:
        with _stopping_on_interrupt(monitor.stop):
            figures, lines = _answer(command, given, monitor)
    except (InputError, OptionError) as error:
        print(f"tabuleiro: {explain(error)}", file=sys.stderr)
        return BAD_INPUT
    except (CancelledError, KeyboardInterrupt):
        print(f"tabuleiro: {tr('Stopped before there was a result.')}", file=sys.stderr)
        return INTERRUPTED
    print(json.dumps(figures) if as_json else "\n".join(lines))
    return 0


def run() -> NoReturn:
    """The program's entry. It does not wait for a solver's thread that was left behind after a stop."""
    collect_seldom()
    code = main()
    if any(not thread.daemon for thread in threading.enumerate() if thread is not threading.main_thread()):
        sys.stdout.flush()
        os._exit(code)
    gc.freeze()  # or Python would search all that was imported for cycles on its way out
    sys.exit(code)
