"""The locks agree with requirements.txt, and this very Python runs what users get."""

import importlib.metadata
import os
import platform
import re
import sys

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from support import ROOT

FOLDER = ROOT / "resources" / "locks"
LOCKS = sorted(FOLDER.glob("*-3.*.txt"))
_PIN = re.compile(r"([a-z0-9-]+)==(\S+)(?: \\\n    --hash=sha256:[0-9a-f]{64})+\n")


def pins(lock):
    """All but the first line must be pins with hashes, so no lock can name a server."""
    heading, _, body = lock.read_text(encoding="utf-8").partition("\n")
    assert "://" not in heading
    assert _PIN.sub("", body) == ""
    return {name: Version(version) for name, version in _PIN.findall(body)}


def test_every_system_has_a_lock_for_the_python_that_uv_fetches():
    systems = {"darwin-arm64", "darwin-x86_64", "linux-aarch64", "linux-x86_64", "windows-amd64"}
    assert {lock.name.removesuffix("-3.12.txt") for lock in FOLDER.glob("*-3.12.txt")} == systems
    assert list(pins(FOLDER / "uv.txt")) == ["uv"]


@pytest.mark.parametrize("lock", LOCKS, ids=lambda lock: lock.stem)
def test_a_lock_meets_the_requirements_with_final_releases(lock):
    locked = pins(lock)
    for needed in map(Requirement, (ROOT / "requirements.txt").read_text(encoding="utf-8").split()):
        assert needed.name in locked, "run `make lock`"
        assert locked[needed.name] in needed.specifier, "run `make lock`"
    assert [name for name, version in locked.items() if version.is_prerelease] == []


@pytest.mark.skipif("TABULEIRO_TEST_LOWEST" in os.environ, reason="this run is of the lowest versions")
def test_the_tests_run_on_the_locked_versions():
    lock = FOLDER / f"{platform.system()}-{platform.machine()}-3.{sys.version_info.minor}.txt".lower()
    if not lock.exists():
        pytest.skip(f"there is no {lock.name}")
    locked = pins(lock)
    assert {name: Version(importlib.metadata.version(name)) for name in locked} == locked
