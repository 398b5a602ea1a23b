"""The steps of a set-up. It blocks, so call it from a background thread."""

from __future__ import annotations

import errno
import json
import math
import shutil
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QLockFile

from ...planning.catalogue.language import tr
from ..engine_link import close_engines
from ..environment import PLUGIN_FOLDER, RECORD, REQUIREMENTS, clean_environment, engine_folder, engine_home, python_in
from .commands import Commands
from .failures import NEEDED_MB, SetupError, disk_full, explain, no_python
from .interpreters import Computer, Interpreter, candidates, fetched, probe
from .pip_sources import find_pip

LOG = "setup.log"

_FETCHED_PYTHON = "3.12"
_USUAL_PACKAGES = 24
_USUAL_COMPILE_SECONDS = 30
_LIST_PACKAGES = "import importlib.metadata as m; print(*sorted(d.name + '==' + d.version for d in m.distributions()))"
_ADD_LIBRARIES = "import os; getattr(os, 'add_dll_directory', str)({!a})\n"


@dataclass(frozen=True)
class Choices:
    """A folder of wheels in place of the internet, and an interpreter in place of the search for one."""

    wheels: Path | None = None
    python: Path | None = None


def _remove(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)


class Installer:
    """`report` gets the name of the step and the share of the whole that is done."""

    def __init__(
        self,
        choices: Choices,
        report: Callable[[str, float], None],
        cancelled: Callable[[], bool],
        computer: Computer | None = None,
    ) -> None:
        self._choices, self._report, self._computer = choices, report, computer or Computer()
        self._home, self._folder = engine_home(), engine_folder()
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
            self._replace_engine(self._interpreter())
        except SetupError as error:
            self._commands.log(str(error))
            raise
        finally:
            self._clear_unfinished()
        for folder in [*self._home.glob("engine-*"), self._home / "downloads"]:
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

    def _must(self, command: Sequence[object], variables: dict[str, str], **options: Any) -> str:
        finished = self._commands.run(command, variables, **options)
        if not finished.ok:
            raise explain(finished.output, self._choices.wheels)
        return finished.output

    def _interpreter(self) -> Interpreter:
        self._report(tr("Looking for Python"), 0)
        if chosen := self._choices.python:
            if (python := probe(chosen, self._computer, self._commands)) and python.fit:
                return python
            raise SetupError(
                tr("{file} is not a full 64-bit Python 3.11 or newer. Choose another, or none.", file=str(chosen))
            )
        unfit = []
        for path in [*fetched(self._home / "python"), *candidates(self._computer)]:
            if (python := probe(path, self._computer, self._commands)) and python.fit:
                return python
            unfit += [python] if python else []
        if self._choices.wheels or not unfit:
            raise no_python()
        return self._fetch_python(unfit[0])

    def _fetch_python(self, helper: Interpreter) -> Interpreter:
        """uv comes as a wheel, and knows where to get a Python that stands alone."""
        self._report(tr("Downloading Python {version}", version=_FETCHED_PYTHON), 0.02)
        pip = find_pip(helper, helper.path, None, self._commands)
        self._must([*self._pip_install(pip), "--target", self._scratch / "uv", "uv"], helper.variables)
        uv = next((file for file in (self._scratch / "uv").glob("*/uv*") if file.name in ("uv", "uv.exe")), "uv")
        variables = {
            "UV_PYTHON_INSTALL_DIR": str(self._home / "python"),
            "UV_PYTHON_INSTALL_BIN": "0",
            "UV_PYTHON_INSTALL_REGISTRY": "0",
            "UV_NO_CACHE": "1",
            "UV_SYSTEM_CERTS": "1",
        }
        self._must([uv, "python", "install", _FETCHED_PYTHON], variables)
        for path in fetched(self._home / "python"):
            if (python := probe(path, self._computer, self._commands)) and python.fit:
                return python
        raise no_python()

    def _pip_install(self, pip: list[object]) -> list[object]:
        """Finished downloads are kept for a retry. Modules are compiled when first used, since most never are."""
        wheels = self._choices.wheels
        source = ["--no-index", "--find-links", wheels.resolve().as_uri()] if wheels else ["--retries", "2"]
        quiet = ["--no-input", "--disable-pip-version-check", "--no-warn-script-location", "--progress-bar", "off"]
        cache = ["--cache-dir", self._home / "downloads"]
        return [*pip, "install", "--only-binary", ":all:", "--no-compile", *cache, *quiet, *source]

    def _replace_engine(self, base: Interpreter) -> None:
        if self._folder.exists():
            close_engines()
            _remove(self._folder.with_suffix(".old"))
            self._folder.rename(self._folder.with_suffix(".old"))
        python = python_in(self._folder)
        self._report(tr("Preparing the engine's folder"), 0.04)
        self._must([base.path, "-m", "venv", "--without-pip", self._folder], base.variables)
        packages = next(self._folder.rglob("site-packages"))
        if base.libraries:
            (packages / "qgis_libraries.pth").write_text("".join(map(_ADD_LIBRARIES.format, base.libraries)))
        pip = self._pip_install(find_pip(base, python, self._choices.wheels, self._commands))
        self._must([*pip, "-r", REQUIREMENTS], base.variables, watch=lambda text: self._watch_pip(text, packages))
        self._compile(python, base.variables)
        record = {
            "python": str(base.path.resolve()),
            "version": ".".join(map(str, base.version)),
            "variables": base.variables,
            "packages": self._must([python, "-c", _LIST_PACKAGES], base.variables).split(),
        }
        (self._scratch / RECORD).write_text(json.dumps(record, indent=1), encoding="utf-8")
        (self._scratch / RECORD).replace(self._folder / RECORD)

    def _watch_pip(self, output: str, packages: Path) -> None:
        if names := output.partition("Installing collected packages:")[2].partition("\n")[0]:
            share = len(list(packages.glob("*.dist-info"))) / len(names.split(","))
            self._report(tr("Installing the libraries"), 0.4 + 0.2 * min(share, 1))
        else:
            share = output.count(".whl") / _USUAL_PACKAGES / (2 if ".whl.metadata" in output else 1)
            step = tr("Reading the libraries") if self._choices.wheels else tr("Downloading the libraries")
            self._report(step, 0.05 + 0.35 * min(share, 1))

    def _compile(self, python: Path, variables: dict[str, str]) -> None:
        """The police demo proves that the libraries work, and leaves its kernels compiled."""
        started = time.monotonic()

        def watch(_: str) -> None:
            left = math.exp((started - time.monotonic()) / _USUAL_COMPILE_SECONDS)
            self._report(tr("Compiling the search for this computer"), 1 - 0.4 * left)

        demo = [python, PLUGIN_FOLDER / "__main__.py", "demo", "police", "--out", self._scratch]
        self._must(demo, variables, watch=watch)
