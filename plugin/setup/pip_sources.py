"""Finds a pip to run, even for a Python that came without one. Nothing is installed into that Python."""

from __future__ import annotations

import shutil
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ...planning.catalogue.language import tr
from ..environment import engine_home
from .commands import Commands
from .failures import UnsuitablePythonError
from .interpreters import Interpreter

SYSTEM_WHEELS = Path("/usr/share/python-wheels")
DOWNLOADS = "downloads"

_BUNDLED = "import ensurepip, os; print(os.path.join(ensurepip.__path__[0], '_bundled'))"


def _from_apt(commands: Commands) -> Path:
    """Debian and Ubuntu ship pip apart. Anyone may download and unpack its package, with no password."""
    if shutil.which("apt-get") and commands.run(["apt-get", "download", "python3-pip-whl"], seconds=300).ok:
        for package in commands.folder.glob("python3-pip-whl*.deb"):
            commands.run(["dpkg-deb", "--extract", package, commands.folder / "apt"])
    return commands.folder / "apt" / "usr" / "share" / "python-wheels"


def _ways(base: Interpreter, python: Path, wheels: Path | None, commands: Commands) -> Iterator[list[object]]:
    def from_wheels(folder: Path) -> Iterator[list[object]]:
        for wheel in sorted(folder.glob("pip-*.whl"), reverse=True):
            with suppress(zipfile.BadZipFile), zipfile.ZipFile(wheel) as archive:
                archive.extractall(commands.folder / wheel.stem)
                yield [python, commands.folder / wheel.stem / "pip"]

    if (bundled := commands.run([base.path, "-c", _BUNDLED], base.variables)).ok:
        yield from from_wheels(Path(bundled.output.strip().rpartition("\n")[2]))
    yield from from_wheels(SYSTEM_WHEELS)
    if wheels:
        yield from from_wheels(wheels)
    yield [base.path, "-m", "pip", *(["--python", python] if python != base.path else [])]
    if not wheels:
        yield from from_wheels(_from_apt(commands))


def install_command(pip: list[object], wheels: Path | None) -> list[object]:
    """Finished downloads are kept for a retry. Modules are compiled when first used, since most never are."""
    source = ["--no-index", "--find-links", wheels.resolve().as_uri()] if wheels else ["--retries", "2"]
    quiet = ["--no-input", "--disable-pip-version-check", "--no-warn-script-location", "--progress-bar", "off"]
    cache = ["--cache-dir", engine_home() / DOWNLOADS]
    return [*pip, "install", "--only-binary", ":all:", "--no-compile", *cache, *quiet, *source]


def find_pip(base: Interpreter, python: Path, wheels: Path | None, commands: Commands) -> list[object]:
    """The start of a pip command that installs for `python`, which is `base` or an environment made from it."""
    for way in _ways(base, python, wheels, commands):
        if commands.run([*way, "--version"], base.variables).ok:
            return way
    raise UnsuitablePythonError(
        tr(
            "This Python has no pip, and none could be fetched. Check the connection, or ask your IT staff for the "
            "system package python3-pip, or install from a folder that also holds pip's wheel. Then try again."
        )
    )
