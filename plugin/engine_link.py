"""Starts engine processes and relays their messages. It blocks, so call it from a background thread."""

from __future__ import annotations

import json
import queue
import shutil
import subprocess  # nosec B404  # a list of arguments, never a shell
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from ..planning.catalogue.language import language, tr
from .environment import PLUGIN_FOLDER, engine_environment, engine_python

Message = dict[str, Any]

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.5

_log: deque[str] = deque(maxlen=200)


class EngineError(Exception):
    """A run failed. The message is ready to show, and `option` names the input at fault, if one is."""

    def __init__(self, message: str, option: str | None = None) -> None:
        super().__init__(message)
        self.option = option


def read_lines(stream: IO[str], keep: Callable[[str], None]) -> None:
    """Pass on each line of a pipe, and then an empty one for its end."""
    with stream:
        for line in stream:
            keep(line)
    keep("")


def engine_log() -> str:
    """What the engines last wrote to standard error."""
    return "".join(list(_log))


class Engine:
    """One engine process, which does one job at a time."""

    def __init__(self) -> None:
        python = engine_python()
        if python is None:
            raise EngineError(
                tr(
                    "Tabuleiro's engine is not set up. Click “Set up” in the Tabuleiro panel, or run "
                    "“Set up or repair the engine” in the Processing toolbox (qgis_process run tabuleiro:setup)."
                )
            )
        self._pid: int | None = None  # on Windows, `process` is only the launcher
        self._folders: set[Path] = set()
        self._scratch = ""
        try:
            self.process = subprocess.Popen(  # nosec B603
                [str(python), "-X", "utf8", str(PLUGIN_FOLDER / "__main__.py"), "engine"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env=engine_environment(),
                encoding="utf-8",
                errors="replace",
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise EngineError(tr("The engine could not be started: {detail}", detail=str(error))) from None
        self._lines: queue.Queue[str] = queue.Queue()
        for stream, keep in ((self.process.stdout, self._lines.put), (self.process.stderr, _log.append)):
            threading.Thread(target=read_lines, args=(stream, keep), daemon=True).start()

    def send(self, message: Message) -> None:
        if self.process.stdin is not None:
            with suppress(OSError, ValueError):  # a dead engine is noticed by `receive`
                print(json.dumps(message), file=self.process.stdin, flush=True)

    def receive(self) -> Message | None:
        """The next message, or None if there is none yet."""
        try:
            line = self._lines.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            return None
        if line.endswith("\n"):
            message = json.loads(line)
            if message["event"] != "started":
                return message
            self._pid = message["pid"]
            self._folders = set(map(Path, message["folders"]))
            self._scratch = message["scratch"]
            return None
        self.close()
        raise EngineError(
            tr(
                "The engine stopped unexpectedly (code {code}), perhaps for lack of memory. Your project and "
                "earlier results are unharmed. Run the tool again.",
                code=self.process.returncode,
            )
        )

    def close(self) -> None:
        """End the process, and remove what it leaves half written if it was killed."""
        with suppress(OSError):
            if self.process.stdin is not None:
                self.process.stdin.close()
        try:
            self.process.wait(_GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        if self._scratch:
            shutil.rmtree(self._scratch, ignore_errors=True)
        for folder in self._folders:
            with suppress(OSError):
                for partial in folder.glob(f".*.{self._pid}.partial*"):
                    shutil.rmtree(partial, ignore_errors=True)


_lock = threading.Lock()
_idle: list[Engine] = []
_busy: set[Engine] = set()


def _borrow() -> Engine:
    with _lock:
        engine = _idle.pop() if _idle else None
        if engine is not None and engine.process.poll() is not None:
            engine.close()
            engine = None
        engine = engine or Engine()
        _busy.add(engine)
        return engine


def _give_back(engine: Engine, *, reusable: bool) -> None:
    """One engine stays warm, so that the next run starts at once."""
    with _lock:
        keep = reusable and engine in _busy and not _idle
        _busy.discard(engine)
        if keep:
            _idle.append(engine)
    if not keep:
        engine.close()


def running_engines() -> list[Engine]:
    with _lock:
        return [*_idle, *_busy]


def close_engines() -> None:
    with _lock:
        engines = [*_idle, *_busy]
        _idle.clear()
        _busy.clear()
    for engine in engines:
        engine.close()


def run_job(
    request: Message,
    on_event: Callable[[Message], None],
    cancelled: Callable[[], bool],
    stopped: Callable[[], bool] = lambda: False,
) -> Message | None:
    """Run a tool and return its "done" message. A stop keeps the best answer so far; a cancel returns None.

    Before the search there is nothing to keep, so a stop is a cancel: reading a large file cannot be interrupted.
    """
    engine = _borrow()
    ended = False
    spent = False
    asked_to_stop = False
    is_preparing = False
    try:
        engine.send({"command": "run", "language": language(), **request})
        while not cancelled():
            if stopped() and not asked_to_stop:
                engine.send({"command": "stop"})
                asked_to_stop = True
            if (message := engine.receive()) is None:
                if asked_to_stop and is_preparing:
                    break
                continue
            if message["event"] == "stage":
                is_preparing = message.get("preparing", False)
            ended = message["event"] in ("done", "cancelled", "error")
            spent = message.get("spent", False)
            if message["event"] == "error":
                raise EngineError(message["text"], message.get("option"))
            if ended:
                return message if message["event"] == "done" else None
            on_event(message)
        return None
    finally:
        _give_back(engine, reusable=ended and not spent)
