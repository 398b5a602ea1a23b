"""Writes resources/locks: the engine's exact libraries, with hashes, for each system and Python that set-up supports.

Every lock keeps to the versions of the first, which `make test` runs, wherever those have a wheel. Versions that are
locked already stay, unless --upgrade is given. It needs uv in the Python that runs it.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[1]
LOCKS = ROOT / "resources" / "locks"

Package = dict[str, Any]  # an entry of a pylock.toml


class Release(NamedTuple):
    """A release of a system, in uv's terms."""

    platform: str
    macos: str = ""


class System(NamedTuple):
    name: str  # as the probe in plugin/setup/interpreters.py calls it
    oldest: Sequence[Release]  # the first of these for which every library has a wheel decides the versions
    newest: Release  # pip there may prefer other wheels of the same versions, so it decides the hashes
    pythons: Sequence[str] = ("3.11", "3.12", "3.13", "3.14")


def _linux(machine: str) -> System:
    return System(f"linux-{machine}", [Release(f"{machine}-manylinux_2_28")], Release(f"{machine}-manylinux_2_40"))


def _mac(name: str, platform: str) -> System:
    """pyogrio has no wheel for a macOS before 12."""
    return System(name, [Release(platform, version) for version in ("12.0", "13.0", "14.0")], Release(platform, "26.0"))


_WINDOWS = Release("x86_64-pc-windows-msvc")
SYSTEMS = (
    _linux("x86_64"),
    _linux("aarch64"),
    System("windows-amd64", [_WINDOWS], _WINDOWS),
    _mac("darwin-arm64", "aarch64-apple-darwin"),
    # numba's last release for Intel Macs has no wheel for Python 3.14.
    _mac("darwin-x86_64", "x86_64-apple-darwin")._replace(pythons=("3.11", "3.12", "3.13")),
)
_OLDEST_HELPER = "3.9"  # the Python of QGIS 3.22, which may have to fetch uv


class UnresolvedError(Exception):
    """uv's own explanation."""


def _compile(requirements: str, output: Path, options: Sequence[str], macos: str = "") -> str:
    """uv prefers the versions that the output file holds already."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "-", "--quiet", "--output-file", str(output), *options]
    command += ["--python", sys.executable, "--no-python-downloads", "--system-certs"]
    command += ["--only-binary", ":all:", "--prerelease", "disallow", "--no-header", "--no-annotate"]
    variables = {**os.environ, "MACOSX_DEPLOYMENT_TARGET": macos} if macos else None
    done = subprocess.run(command, input=requirements, env=variables, capture_output=True, encoding="utf-8")
    if done.returncode:
        raise UnresolvedError(done.stderr)
    return output.read_text(encoding="utf-8")


def _pins(requirements: str, preferred: str, options: Sequence[str], macos: str = "") -> str:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "pins.txt"
        output.write_text(preferred, encoding="utf-8")
        return _compile(requirements, output, options, macos)


def _packages(pins: str, options: Sequence[str], macos: str = "") -> list[Package]:
    with tempfile.TemporaryDirectory() as folder:
        return tomllib.loads(_compile(pins, Path(folder) / "pylock.toml", options, macos))["packages"]


def _target(release: Release, python: str) -> list[str]:
    return ["--python-platform", release.platform, "--python-version", python]


def _oldest_pins(system: System, python: str, preferred: str) -> tuple[Release, str]:
    requirements = (ROOT / "requirements.txt").read_text(encoding="utf-8")
    for release in system.oldest:
        try:
            return release, _pins(requirements, preferred, _target(release, python), release.macos)
        except UnresolvedError as error:
            if release is system.oldest[-1] or "unsatisfiable" not in str(error):
                raise UnresolvedError(f"{system.name}, Python {python}: {error}") from None
    raise UnresolvedError(f"{system.name} lists no release")


def _lock_text(packages: Sequence[Package], purpose: str) -> str:
    """Names, versions and hashes alone: the wheels come from whichever index pip is configured with."""
    lines = [f"# {purpose}. Written by `make lock`."]
    for package in packages:
        hashes = sorted(f"--hash=sha256:{wheel['hashes']['sha256']}" for wheel in package["wheels"])
        lines.append(" \\\n    ".join([f"{package['name']}=={package['version']}", *hashes]))
    return "\n".join(lines) + "\n"


def _locked(name: str) -> str:
    return (LOCKS / name).read_text(encoding="utf-8") if (LOCKS / name).exists() else ""


def make_locks(*, upgrade: bool) -> dict[str, str]:
    """The text of each lock, by the name of its file."""
    locks = {}
    tested = ""
    for system in SYSTEMS:
        for python in system.pythons:
            name = f"{system.name}-{python}.txt"
            own = "" if upgrade else _locked(name)
            release, pins = _oldest_pins(system, python, _merged(tested, own))
            tested = tested or pins
            packages = _packages(pins, _target(system.newest, python), system.newest.macos)
            since = f", macOS {release.macos} or newer" if release.macos else ""
            locks[name] = _lock_text(packages, f"The engine's libraries for {system.name}, Python {python}{since}")
    anywhere = ["--universal", "--python-version", _OLDEST_HELPER]
    pins = _pins("uv", "" if upgrade else _locked("uv.txt"), anywhere)
    locks["uv.txt"] = _lock_text(_packages(pins, anywhere), "uv, which fetches a Python where none will do")
    return locks


def _merged(first: str, second: str) -> str:
    """The pins of both, for uv to try in this order."""
    return "\n".join(line.split()[0] for line in (first + second).splitlines() if "==" in line)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--upgrade", action="store_true", help="take the newest versions that requirements.txt allows")
    try:
        locks = make_locks(upgrade=parser.parse_args().upgrade)
    except UnresolvedError as error:
        raise SystemExit(f"The locks are left as they were. {error}") from None
    LOCKS.mkdir(exist_ok=True)
    for old in LOCKS.glob("*.txt"):
        old.unlink()
    for name, text in locks.items():
        (LOCKS / name).write_bytes(text.encode())


if __name__ == "__main__":
    main()
