"""The process that works for QGIS: JSON lines in, JSON lines out. docs/architecture.md gives the messages.

It serves one job after another, so a second run finds the libraries and kernels loaded. It ends when its
input closes, which the system sees to however QGIS ends.
"""

import json
import os
import queue
import shutil
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import IO, Any

from ...solvers.errors import CancelledError, InputError
from ..catalogue import TOOLS
from ..catalogue.input_names import inputs_named
from ..catalogue.language import options_by_label, set_language, tr
from ..catalogue.parameters import Kind, OptionError
from .collecting import collect_seldom
from .warming import Warmer

Message = dict[str, Any]
Jobs = queue.Queue[tuple[Message, threading.Event]]

_IDLE_SECONDS = 3.0  # a planner who is filling in a form asks for a survey more often than this


def _take_pipes() -> tuple[IO[str], IO[str]]:
    """Keep the pipes for messages alone: whatever a library prints goes to standard error."""
    requests = os.fdopen(os.dup(0), encoding="utf-8")
    replies = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return requests, replies


@cache
def _scratch() -> str:
    """One folder for all temporary files, so that it can be removed however the engine ends."""
    tempfile.tempdir = tempfile.mkdtemp(prefix="tabuleiro-engine-")
    return tempfile.tempdir


def _listen(requests: IO[str], jobs: Jobs) -> None:
    stop = threading.Event()
    for line in requests:
        request = json.loads(line)
        if request["command"] == "stop":
            stop.set()
        else:
            stop = threading.Event()
            jobs.put((request, stop))
    if files := sys.modules.get(resolve_name("..results.files", __package__)):
        files.discard_partial_files()
    if _scratch.cache_info().currsize:
        shutil.rmtree(_scratch(), ignore_errors=True)
    os._exit(0)


def _outputs(request: Message) -> list[str | None]:
    if request["command"] != "run":
        return [request.get("to")]
    parameters = TOOLS[request["tool"]].parameters
    return [request["options"].get(item.name) for item in parameters if item.kind is Kind.OUTPUT]


def _run(request: Message, stop: threading.Event, send: Callable[[Message], None]) -> Message:
    set_language(request.get("language", "en"))
    folders = [str(Path(path).parent) for path in _outputs(request) if path]
    Path(_scratch()).mkdir(mode=0o700, exist_ok=True)  # the system may clear it while the engine waits
    send({"event": "started", "pid": os.getpid(), "folders": folders, "scratch": _scratch()})
    send({"event": "stage", "text": tr("Starting")})
    from .commands import COMMANDS
    from .monitor import Monitor
    from .running import explain

    monitor = Monitor(send, stop, previews=request.get("previews", False))
    layer_names = {request["options"][option]: name for option, name in request.get("names", {}).items()}
    try:
        with inputs_named(layer_names):
            return {"event": "done", **COMMANDS[request["command"]](request, monitor)}
    except (InputError, OptionError) as error:
        return {"event": "error", "text": explain(error), "option": getattr(error, "name", None)}
    except CancelledError:
        return {"event": "cancelled"}


def _if_spent() -> Message:
    """HiGHS cannot always be stopped. Only the end of this process then frees the core that it keeps busy."""
    highs = sys.modules.get(resolve_name("...solvers.highs", __package__))
    return {"spent": True} if highs and highs.is_still_running() else {}


def _next_job(jobs: Jobs, warmer: Warmer) -> tuple[Message, threading.Event]:
    try:
        job = jobs.get(timeout=_IDLE_SECONDS)
    except queue.Empty:
        warmer.resume()
        job = jobs.get()
    if job[0]["command"] == "run":
        warmer.pause()
    return job


def serve() -> None:
    collect_seldom()
    requests, replies = _take_pipes()
    sending = threading.Lock()

    def send(message: Message) -> None:
        with sending:
            print(json.dumps(message, default=lambda number: number.item()), file=replies, flush=True)

    jobs: Jobs = queue.Queue()
    warmer = Warmer()
    threading.Thread(target=_listen, args=(requests, jobs), daemon=True).start()
    while True:
        try:
            request, stop = _next_job(jobs, warmer)
            with options_by_label(TOOLS.get(request.get("tool", ""))):
                send({**_run(request, stop, send), **_if_spent()})
        except MemoryError:
            send({"event": "error", "text": tr("The computer ran out of memory. Try a smaller area.")})
        except OSError as error:
            traceback.print_exc()
            text = tr(
                "The engine could not read or write a file ({detail}). Free some disk space, then run the tool again.",
                detail=str(error),
            )
            send({"event": "error", "text": text})
        except Exception as error:
            traceback.print_exc()
            text = tr("Tabuleiro failed through a fault of its own: {detail}", detail=repr(error))
            send({"event": "error", "text": text})
