"""Builds the engine's environment on one Python, and proves that it works."""

from __future__ import annotations

import json
import math
import time
from collections.abc import Callable
from pathlib import Path

from ...planning.catalogue import FIRST_TOOL
from ...planning.catalogue.language import tr
from ..environment import PLUGIN_FOLDER, RECORD, engine_folder, fingerprint, library_list, python_in
from .commands import Commands
from .interpreters import Interpreter
from .pip_sources import find_pip, install_command

Report = Callable[[str, float], None]

_USUAL_PACKAGES = 24
_USUAL_COMPILE_SECONDS = 30
_LIST_PACKAGES = "import importlib.metadata as m; print(*sorted(d.name + '==' + d.version for d in m.distributions()))"
_ADD_LIBRARIES = "import os; getattr(os, 'add_dll_directory', str)({!a})\n"


class Build:
    def __init__(self, base: Interpreter, wheels: Path | None, commands: Commands, report: Report) -> None:
        self._base = base
        self._wheels = wheels
        self._commands = commands
        self._report = report
        self._folder = engine_folder()
        self._python = python_in(self._folder)

    def run(self) -> None:
        self._report(tr("Preparing the engine's folder"), 0.04)
        self._commands.must([self._base.path, "-m", "venv", "--without-pip", self._folder], self._base.variables)
        self._install_libraries()
        self._compile()
        self._write_record()

    def _install_libraries(self) -> None:
        """A lock gives hashes, so pip refuses any other file and any library that the lock does not list."""
        base = self._base
        packages = next(self._folder.rglob("site-packages"))
        if base.libraries:
            lines = map(_ADD_LIBRARIES.format, base.libraries)
            (packages / "qgis_libraries.pth").write_text("".join(lines), encoding="ascii")
        install = install_command(find_pip(base, self._python, self._wheels, self._commands), self._wheels)
        self._commands.must(
            [*install, "-r", library_list(base.target)],
            base.variables,
            wheels=self._wheels,
            watch=lambda output: self._watch_pip(output, packages),
        )

    def _watch_pip(self, output: str, packages: Path) -> None:
        if names := output.partition("Installing collected packages:")[2].partition("\n")[0]:
            share = len(list(packages.glob("*.dist-info"))) / len(names.split(","))
            self._report(tr("Installing the libraries"), 0.4 + 0.2 * min(share, 1))
        else:
            share = output.count(".whl") / _USUAL_PACKAGES / (2 if ".whl.metadata" in output else 1)
            step = tr("Reading the libraries") if self._wheels else tr("Downloading the libraries")
            self._report(step, 0.05 + 0.35 * min(share, 1))

    def _compile(self) -> None:
        """The first tool's demo proves that the libraries work, and leaves its kernels compiled."""
        started = time.monotonic()

        def watch(_: str) -> None:
            left = math.exp((started - time.monotonic()) / _USUAL_COMPILE_SECONDS)
            self._report(tr("Compiling the search for this computer"), 1 - 0.4 * left)

        demo = [self._python, PLUGIN_FOLDER / "__main__.py", "demo", FIRST_TOOL.name, "--out", self._commands.folder]
        self._commands.must(demo, self._base.variables, watch=watch)

    def _write_record(self) -> None:
        base = self._base
        record = {
            "python": str(base.path.resolve()),
            "version": ".".join(map(str, base.version)),
            "target": base.target,
            "fingerprint": fingerprint(library_list(base.target)),
            "variables": base.variables,
            "packages": self._commands.must([self._python, "-c", _LIST_PACKAGES], base.variables).split(),
        }
        draft = self._commands.folder / RECORD
        draft.write_text(json.dumps(record, indent=1), encoding="utf-8")
        draft.replace(self._folder / RECORD)
