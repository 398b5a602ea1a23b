"""Discovery on synthetic folders laid out like QGIS's installs. Shell scripts stand for the interpreters."""

import json
import os
import sys
from pathlib import Path

import pytest

from tabuleiro.plugin.setup import interpreters
from tabuleiro.plugin.setup.commands import Commands
from tabuleiro.plugin.setup.interpreters import Computer, candidates, probe


@pytest.fixture
def put(tmp_path):
    def put(name, version=None, *, wide=True, lacks=(), first=""):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        facts = json.dumps({"version": version, "wide": wide, "lacks": list(lacks), "system": "synthetic"})
        path.write_text(f"#!/bin/sh\n{first}\necho '{facts}'\n" if version else f"#!/bin/sh\ntouch {tmp_path}/opened")
        path.chmod(0o755)
        return path

    yield put
    assert not (tmp_path / "opened").exists(), "something that is no interpreter was run"


@pytest.fixture
def discover(tmp_path):
    commands = Commands({"PATH": os.defpath}, tmp_path, tmp_path / "log", lambda: False)
    return lambda computer: list(filter(None, (probe(path, computer, commands) for path in candidates(computer))))


def test_windows_prefers_the_python_of_qgis(put, discover, tmp_path):
    qgis = put("Program Files/QGIS 3.40.5/bin/qgis-ltr-bin.exe")
    put("Program Files/QGIS 3.40.5/bin/pythonw.exe")
    put("Program Files/QGIS 3.40.5/bin/python-qgis-ltr.bat")
    own = put("Program Files/QGIS 3.40.5/apps/Python312/python.exe", (3, 12))
    put("Program Files/Python313/python.exe", (3, 13))
    best, other = discover(Computer("win32", qgis, own.parent, {"PROGRAMFILES": str(tmp_path / "Program Files")}))
    assert (best.path, best.fit, best.variables, best.libraries) == (own, True, {}, [str(qgis.parent)])
    assert (other.fit, other.libraries) == (True, [])


def test_windows_looks_past_python_3_9_a_32_bit_one_and_the_shop(put, discover, tmp_path):
    qgis = put("OSGeo4W/bin/qgis-bin.exe")
    own = put("OSGeo4W/apps/Python39/python.exe", (3, 9))
    shop = put("João/Local/Microsoft/WindowsApps/python.exe")
    put("João/Local/Programs/Python/Python313-32/python.exe", (3, 13), wide=False)
    put("João/Local/Programs/Python/Python38/python.exe", (3, 8))
    wanted = [put(f"João/Local/Programs/Python/Python3{minor}/python.exe", (3, minor)) for minor in (12, 11)]
    variables = {"LOCALAPPDATA": str(tmp_path / "João/Local"), "PATH": str(shop.parent)}
    found = discover(Computer("win32", qgis, own.parent, variables))
    assert found[0].path == own
    assert [python.path for python in found if python.fit] == wanted


def test_pythonhome_is_kept_only_for_a_python_that_needs_it(put, discover, tmp_path):
    qgis, prefix = put("QGIS/bin/qgis-bin.exe"), tmp_path / "QGIS/apps/Python312"
    put("QGIS/bin/python3.exe", (3, 12), first='[ -n "$PYTHONHOME" ] || exit 1')
    (python,) = discover(Computer("win32", qgis, prefix, {}))
    assert (python.fit, python.variables) == (True, {"PYTHONHOME": str(prefix)})


@pytest.mark.parametrize(("name", "version"), [("bin/python3", (3, 9)), ("python3.12", (3, 12))])
def test_macos_never_runs_the_engine_on_the_signed_python(put, discover, tmp_path, name, version):
    qgis = put("Applications/QGIS-LTR.app/Contents/MacOS/QGIS")
    own = put(f"Applications/QGIS-LTR.app/Contents/MacOS/{name}", version)
    stub = put("usr/bin/python3")
    computer = Computer("darwin", qgis, qgis.parent, {"PATH": str(stub.parent)}, tmp_path)
    assert [(python.path, python.fit) for python in discover(computer)] == [(own, False)]

    official = put("Library/Frameworks/Python.framework/Versions/3.13/bin/python3", (3, 13))
    homebrew = put("opt/homebrew/bin/python3.12", (3, 12))
    put("opt/homebrew/bin/python3.12-config")
    assert [python.path for python in discover(computer) if python.fit] == [official, homebrew]


def test_linux_tries_each_python_once_and_skips_broken_and_hanging_ones(put, discover, tmp_path, monkeypatch):
    monkeypatch.setattr(interpreters, "_PROBE_SECONDS", 1)
    (tmp_path / "usr/bin/python3").parent.mkdir(parents=True)
    (tmp_path / "usr/bin/python3").symlink_to(put("usr/bin/python3.10", (3, 10)))
    put("opt/python3.14", (3, 14), first="sleep 600")
    put("opt/python3.13", (3, 13), lacks=["ssl"])
    put("opt/python3.12", (3, 12))
    path = os.pathsep.join([str(tmp_path / "usr/bin"), str(tmp_path / "opt"), str(tmp_path / "gone"), "."])
    found = discover(Computer("linux", put("usr/bin/qgis"), tmp_path / "usr", {"PATH": path}))
    assert [(python.version[1], python.fit) for python in found] == [(10, False), (13, False), (12, True)]


def test_the_real_python_of_this_qgis_is_fit(discover):
    best = discover(Computer(variables={}))[0]
    assert (best.path, best.version, best.fit) == (Path(sys.base_prefix, "bin/python3"), sys.version_info[:2], True)
    assert best.target == f"linux-{os.uname().machine}-3.{sys.version_info.minor}"
