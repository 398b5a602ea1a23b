"""Runs set-up's child processes, keeps their log, and ends them on a cancel."""

from __future__ import annotations

import os
import queue
import re
import signal
import subprocess  # nosec B404  # a list of arguments, never a shell
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ..engine_link import read_lines
from .failures import SetupCancelledError, explain

_POLL_SECONDS = 0.1


class Finished(NamedTuple):
    ok: bool
    output: str


def without_passwords(text: str) -> str:
    return re.sub(r"(://)[^/\s]+@", r"\1***@", text)


def _end(process: subprocess.Popen[str]) -> None:
    """With its children. On Windows, a virtual environment's launcher takes its child along."""
    with suppress(OSError):
        if process.poll() is None and os.name == "posix":
            os.killpg(process.pid, signal.SIGKILL)
        process.kill()
    process.wait()


class Commands:
    def __init__(self, variables: Mapping[str, str], folder: Path, log: Path, cancelled: Callable[[], bool]) -> None:
        self.variables = variables
        self.folder = folder
        self._log = log
        self._cancelled = cancelled

    def log(self, text: str) -> None:
        with suppress(OSError), self._log.open("a", encoding="utf-8") as file:  # a full disk must still be explained
            print(without_passwords(text.rstrip()), file=file)

    def run(
        self,
        command: Sequence[object],
        variables: Mapping[str, str] | None = None,
        *,
        watch: Callable[[str], None] = lambda output: None,
        seconds: float = float("inf"),
    ) -> Finished:
        """`watch` gets all the output so far, ten times a second or more."""
        arguments = [str(argument) for argument in command]
        self.log("> " + " ".join(argument.partition("\n")[0] for argument in arguments))
        try:
            process = subprocess.Popen(  # nosec B603
                arguments,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                cwd=self.folder,
                env={**self.variables, **(variables or {})},
                encoding="utf-8",
                errors="replace",
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            self.log(str(error))
            return Finished(False, str(error))
        try:
            return self._follow(process, watch, time.monotonic() + seconds)
        finally:
            _end(process)

    def must(
        self, command: Sequence[object], variables: Mapping[str, str], *, wheels: Path | None = None, **options: Any
    ) -> str:
        """The output of a command that has to work. `wheels` is the folder that it installs from, if any."""
        finished = self.run(command, variables, **options)
        if not finished.ok:
            raise explain(finished.output, wheels)
        return finished.output

    def _follow(self, process: subprocess.Popen[str], watch: Callable[[str], None], deadline: float) -> Finished:
        lines: queue.Queue[str] = queue.Queue()
        threading.Thread(target=read_lines, args=(process.stdout, lines.put), daemon=True).start()
        output = ""
        while time.monotonic() < deadline:
            if self._cancelled():
                raise SetupCancelledError
            with suppress(queue.Empty):
                if not (line := lines.get(timeout=_POLL_SECONDS)):
                    break
                self.log(line)
                output += without_passwords(line)
            watch(output)
        else:
            return Finished(False, output)
        if (code := process.wait()) < 0:
            output += f"signal {-code}"
        self.log(f"exit code {code}")
        return Finished(code == 0, output)
