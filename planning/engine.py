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
from pathlib import Path
from typing import IO, Any

from ..solvers.errors import CancelledError, InputError
from .catalogue import TOOLS
from .catalogue.language import set_language, tr
from .catalogue.parameters import Kind, OptionError

Message = dict[str, Any]


def _take_pipes() -> tuple[IO[str], IO[str]]:
    """Keep the pipes for messages alone: whatever a library prints goes to standard error."""
    requests, replies = os.fdopen(os.dup(0), encoding="utf-8"), os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return requests, replies


@cache
def _scratch() -> str:
    """One folder for all temporary files, so that it can be removed however the engine ends."""
    tempfile.tempdir = tempfile.mkdtemp(prefix="tabuleiro-engine-")
    return tempfile.tempdir


def _listen(requests: IO[str], jobs: "queue.Queue[tuple[Message, threading.Event]]") -> None:
    stop = threading.Event()
    for line in requests:
        request = json.loads(line)
        if request["command"] == "stop":
            stop.set()
        else:
            stop = threading.Event()
            jobs.put((request, stop))
    if files := sys.modules.get(f"{__package__}.results.files"):
        files.discard_partial_files()
    if _scratch.cache_info().currsize:
        shutil.rmtree(_scratch(), ignore_errors=True)
    os._exit(0)


def _outputs(request: Message) -> list[str | None]:
    if request["command"] == "export":
        return [request["to"]]
    parameters = TOOLS[request["tool"]].parameters
    return [request["options"].get(item.name) for item in parameters if item.kind is Kind.OUTPUT]


def _run(request: Message, stop: threading.Event, send: Callable[[Message], None]) -> Message:
    set_language(request.get("language", "en"))
    folders = [str(Path(path).parent) for path in _outputs(request) if path]
    Path(_scratch()).mkdir(mode=0o700, exist_ok=True)  # the system may clear it while the engine waits
    send({"event": "started", "pid": os.getpid(), "folders": folders, "scratch": _scratch()})
    send({"event": "stage", "text": tr("Starting")})
    from .monitor import Monitor
    from .results.export import export_result
    from .results.geopackage import describe_layers
    from .running import explain, run_tool

    monitor = Monitor(send, stop, previews=request.get("previews", False))
    try:
        if request["command"] == "export":
            export_result(request["result"], request["to"], request["format"])
            return {"event": "done"}
        result = run_tool(TOOLS[request["tool"]], request["options"], monitor)
    except (InputError, OptionError) as error:
        return {"event": "error", "text": explain(error), "option": getattr(error, "name", None)}
    except CancelledError:
        return {"event": "cancelled"}
    return {
        "event": "done",
        "figures": result.as_json(),
        "summary": result.summary,
        "layers": describe_layers(result),
    }


def serve() -> None:
    requests, replies = _take_pipes()
    sending = threading.Lock()

    def send(message: Message) -> None:
        with sending:
            print(json.dumps(message, default=lambda number: number.item()), file=replies, flush=True)

    jobs: queue.Queue[tuple[Message, threading.Event]] = queue.Queue()
    threading.Thread(target=_listen, args=(requests, jobs), daemon=True).start()
    while True:
        try:
            send(_run(*jobs.get(), send))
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
