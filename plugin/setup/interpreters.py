"""Finds Python interpreters. `sys.executable` is QGIS itself on Windows and macOS, so each is tried by running it."""

from __future__ import annotations

import json
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from .commands import Commands

OLDEST = (3, 11)

_NAME = re.compile(r"python(3(\.\d+)?)?(\.exe)?", re.IGNORECASE)
_PROBE_SECONDS = 30

# Any Python 3 can run this. With -S it sees what a virtual environment will: none of QGIS's start-up hooks.
_PROBE = """# probe
import importlib, json, os, sys, sysconfig
for folder in sys.argv[1:]:
    getattr(os, "add_dll_directory", str)(folder)
lacks = []
for name in ("ctypes", "sqlite3", "ssl", "venv", "zlib"):
    try:
        importlib.import_module(name)
    except ImportError:
        lacks.append(name)
if os.name == "nt":  # the build counts, since Windows on Arm runs QGIS's Intel Python too
    system = "windows-" + sysconfig.get_platform().rpartition("-")[2]
else:
    system = sys.platform + "-" + os.uname().machine
print(json.dumps({"version": sys.version_info[:2], "wide": sys.maxsize > 2**32, "lacks": lacks, "system": system}))
"""


@dataclass(frozen=True)
class Computer:
    """Where QGIS runs. `prefix` is the home of the Python inside it."""

    platform: str = sys.platform
    executable: Path = Path(sys.executable or "")
    prefix: Path = Path(sys.base_prefix)
    variables: Mapping[str, str] = field(default_factory=lambda: os.environ)
    root: Path = Path("/")


@dataclass(frozen=True)
class Interpreter:
    path: Path
    version: tuple[int, ...]
    fit: bool  # can run the engine; any other can still fetch one that does
    variables: dict[str, str]
    libraries: list[str]  # folders of DLLs that its standard library needs
    system: str = ""

    @property
    def target(self) -> str:
        """The name of its lock."""
        return f"{self.system}-{self.version[0]}.{self.version[1]}"


def _bundle(computer: Computer) -> Path | None:
    """QGIS.app, on macOS."""
    return next((folder for folder in computer.executable.parents if folder.suffix == ".app"), None)


def _places(computer: Computer) -> Iterator[tuple[Path, str]]:
    """Folders and patterns within them, QGIS's own first."""
    if computer.platform == "win32":
        yield computer.prefix, "python.exe"
        yield computer.executable.parent.parent, "apps/Python3*/python.exe"
        yield computer.executable.parent, "python*.exe"
        for name, pattern in (("LOCALAPPDATA", "Programs/Python/Python3*"), ("PROGRAMFILES", "Python3*")):
            if name in computer.variables:
                yield Path(computer.variables[name]), f"{pattern}/python.exe"
    elif computer.platform == "darwin":
        yield computer.root, "Library/Frameworks/Python.framework/Versions/3*/bin/python3"
        for manager in ("opt/homebrew", "usr/local", "opt/local"):
            yield computer.root / manager / "bin", "python3*"
        if bundle := _bundle(computer):
            yield bundle / "Contents" / "MacOS", "bin/python*"
            yield bundle / "Contents" / "MacOS", "python*"
    else:
        yield computer.prefix / "bin", "python3"
        yield computer.prefix / "bin", "python3.*"
    for folder in filter(None, computer.variables.get("PATH", "").split(os.pathsep)):
        # Windows and macOS keep stubs here, which open a shop or an installer when run.
        stub = "WindowsApps" in folder or (computer.platform == "darwin" and Path(folder) == computer.root / "usr/bin")
        if Path(folder).is_absolute() and not stub:
            yield Path(folder), "python*"


def _newest_first(paths: Iterable[Path]) -> list[Path]:
    return sorted(paths, key=lambda path: [int(number) for number in re.findall(r"[0-9]+", str(path))], reverse=True)


def fetched(folder: Path) -> list[Path]:
    """The interpreters that uv has put in a folder."""
    return _newest_first([*folder.glob("*/python.exe"), *folder.glob("*/bin/python3")])


def candidates(computer: Computer) -> list[Path]:
    found = []
    for folder, pattern in _places(computer):
        with suppress(OSError):
            paths = _newest_first(folder.glob(pattern))
            found += [path for path in paths if _NAME.fullmatch(path.name) and path.is_file()]
    return each_once(found)


def each_once(paths: Iterable[Path]) -> list[Path]:
    """Of several names for one file, the first."""
    firsts: dict[Path, Path] = {}
    for path in paths:
        firsts.setdefault(path.resolve(), path)
    return list(firsts.values())


def probe(path: Path, computer: Computer, commands: Commands) -> Interpreter | None:
    """Run a candidate without PYTHONHOME, and then with QGIS's, which some of QGIS's own cannot start without."""
    installation = computer.executable.parent.parent
    in_osgeo = computer.platform == "win32" and installation in path.parents
    libraries = [str(computer.executable.parent)] if in_osgeo else []
    # macOS lets the signed Python in QGIS.app load no compiled package that QGIS did not sign.
    signed = computer.platform == "darwin" and _bundle(computer) in path.parents
    for variables in ({}, {"PYTHONHOME": str(computer.prefix)}):
        run = commands.run([path, "-S", "-c", _PROBE, *libraries], variables, seconds=_PROBE_SECONDS)
        with suppress(ValueError, KeyError, TypeError):
            facts = json.loads(run.output.strip().rpartition("\n")[2])
            version = tuple(facts["version"])
            fit = version >= OLDEST and facts["wide"] and not facts["lacks"] and not signed
            return Interpreter(path, version, fit, variables, libraries, facts["system"])
    return None
