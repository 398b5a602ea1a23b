"""The steps of a set-up. It blocks, so call it from a background thread."""

from __future__ import annotations

import errno
import shutil
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from qgis.PyQt.QtCore import QLockFile

from ...planning.catalogue.language import tr
from ..engine_link import close_engines
from ..environment import RECORD, clean_environment, earlier_pythons, engine_folder, engine_home, lock_file
from .building import Build, Report
from .commands import Commands
from .failures import NEEDED_MB, SetupError, UnsuitablePythonError, disk_full, no_python
from .fetching import FETCHED_PYTHON, fetch_python
from .interpreters import Computer, Interpreter, candidates, each_once, fetched, probe
from .pip_sources import DOWNLOADS

LOG = "setup.log"


@dataclass(frozen=True)
class Choices:
    """A folder of wheels in place of the internet, and an interpreter in place of the search for one."""

    wheels: Path | None = None
    python: Path | None = None


def _remove(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)


def _has_lock(python: Interpreter) -> bool:
    return lock_file(python.target).is_file()


class Installer:
    """`report` gets the name of the step and the share of the whole that is done."""

    def __init__(
        self,
        choices: Choices,
        report: Report,
        cancelled: Callable[[], bool],
        computer: Computer | None = None,
    ) -> None:
        self._choices = choices
        self._report = report
        self._computer = computer or Computer()
        self._failures: list[SetupError] = []
        self._home = engine_home()
        self._folder = engine_folder()
        self._scratch = self._home / "scratch"
        variables = {
            **clean_environment(),
            **dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(self._scratch)),
            "PYTHONUTF8": "1",
            "PYTHONUNBUFFERED": "1",
            "PIP_USER": "0",
            "PIP_REQUIRE_VIRTUALENV": "0",
        }
        self._commands = Commands(variables, self._scratch, self._home / LOG, cancelled)

    def run(self) -> None:
        """Raises `SetupError` or `SetupCancelledError`, and then leaves nothing half made."""
        lock = QLockFile(str(self._home / "setup.lock"))
        lock.setStaleLockTime(0)  # stale only when its process has gone
        try:
            self._home.mkdir(parents=True, exist_ok=True)
            if not lock.tryLock(0) and lock.error() == QLockFile.LockError.LockFailedError:
                raise SetupError(tr("Set-up is already running, perhaps in another QGIS window. Wait for it to end."))
            self._run_alone()
        except OSError as error:
            if error.errno == errno.ENOSPC:
                raise disk_full() from None
            message = tr(
                "{folder} cannot be written ({detail}). Check its permissions, then try again.",
                folder=str(self._home),
                detail=error.strerror,
            )
            raise SetupError(message) from None
        finally:
            lock.unlock()

    def _run_alone(self) -> None:
        (self._home / LOG).write_text(time.strftime("Set-up of %Y-%m-%d %H:%M\n"), encoding="utf-8")
        self._clear_unfinished()
        try:
            self._scratch.mkdir(exist_ok=True)
            self._check()
            self._replace_engine()
        except SetupError as error:
            self._commands.log(str(error))
            raise
        finally:
            self._clear_unfinished()
        for folder in [*self._home.glob("engine-*"), self._home / DOWNLOADS]:
            if folder != self._folder:
                _remove(folder)

    def _clear_unfinished(self) -> None:
        """An engine that was set aside for a repair comes back if the repair did not finish."""
        _remove(self._scratch)
        if not (self._folder / RECORD).exists():
            _remove(self._folder)
            if (aside := self._folder.with_suffix(".old")).exists():
                aside.rename(self._folder)

    def _check(self) -> None:
        wheels = self._choices.wheels
        if wheels and not any(wheels.glob("*.whl")):
            raise SetupError(tr("{folder} holds no wheels (.whl files). Choose another folder.", folder=str(wheels)))
        if shutil.disk_usage(self._home).free < NEEDED_MB * 1e6:
            raise disk_full()

    def _replace_engine(self) -> None:
        """If every Python fails, the first failure is told: it is that of the most promising one."""
        self._report(tr("Looking for Python"), 0)
        for python in [self._chosen_python(self._choices.python)] if self._choices.python else self._pythons():
            self._make_room()
            try:
                Build(python, self._choices.wheels, self._commands, self._report).run()
            except UnsuitablePythonError as error:
                self._note_failure(error)
            else:
                return
        raise self._failures[0] if self._failures else no_python()

    def _note_failure(self, error: SetupError) -> None:
        self._failures.append(error)
        self._commands.log(str(error))
        self._report(tr("Looking for another Python"), 0)

    def _make_room(self) -> None:
        """A whole engine is set aside, and what a failed Python left is removed."""
        if (self._folder / RECORD).exists():
            close_engines()
            _remove(self._folder.with_suffix(".old"))
            self._folder.rename(self._folder.with_suffix(".old"))
        _remove(self._folder)

    def _probe(self, paths: list[Path]) -> Iterator[Interpreter]:
        return filter(None, (probe(path, self._computer, self._commands) for path in paths))

    def _chosen_python(self, path: Path) -> Interpreter:
        if (python := probe(path, self._computer, self._commands)) and python.fit:
            return python
        raise SetupError(
            tr("{file} is not a full 64-bit Python 3.11 or newer. Choose another, or none.", file=str(path))
        )

    def _pythons(self) -> Iterator[Interpreter]:
        """Those that have a lock, then uv's, and last those on which no version of the libraries was tested."""
        paths = each_once([*fetched(self._home / "python"), *candidates(self._computer), *earlier_pythons()])
        found = []
        for python in self._probe(paths):
            found.append(python)
            if python.fit and _has_lock(python):
                yield python
        if found and not self._choices.wheels:
            yield from (python for python in self._fetch(found[0]) if python.fit and python not in found)
        yield from (python for python in found if python.fit and not _has_lock(python))

    def _fetch(self, helper: Interpreter) -> Iterator[Interpreter]:
        """A network may block this download alone, so its failure ends nothing."""
        self._report(tr("Downloading Python {version}", version=FETCHED_PYTHON), 0.02)
        try:
            fetch_python(helper, self._home / "python", self._commands)
        except SetupError as error:
            self._note_failure(error)
        return self._probe(each_once(fetched(self._home / "python")))
