"""From the locked wheels and an empty profile to a plan, through set-up and the engine link."""

import sys
from contextlib import suppress
from pathlib import Path

import pytest
from qgis.core import QgsApplication

from support.packages import real_wheels
from tabuleiro.planning.catalogue import FIRST_TOOL
from tabuleiro.planning.catalogue.options import demo_options
from tabuleiro.plugin import environment
from tabuleiro.plugin.engine_link import EngineError, close_engines, run_job, running_engines
from tabuleiro.plugin.setup.installer import Choices, Installer

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="tests/plugin does this in a real QGIS")


@pytest.fixture(scope="module", autouse=True)
def engine(tmp_path_factory):
    QgsApplication.qgisSettingsDirPath.return_value = str(tmp_path_factory.mktemp("perfil do João "))
    Installer(Choices(wheels=real_wheels()), lambda step, share: None, lambda: False).run()
    yield
    close_engines()


def request(folder, **options):
    options = {**demo_options(FIRST_TOOL), "out": str(folder / "plano de ação 東京.gpkg"), "threads": 2, **options}
    return {"tool": FIRST_TOOL.name, "options": options}


def long_search(folder):
    """Its events, and a function that says whether the search has begun."""
    events = []
    job = request(folder, iterations=None, time_limit=600)
    return job, events.append, lambda: any(event.get("objective") is not None for event in events)


def has_ended(pid):
    """Windows holds no process of that number, or only its exit code."""
    import _winapi

    with suppress(OSError):
        handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, pid)
        return _winapi.WaitForSingleObject(handle, 30_000) == _winapi.WAIT_OBJECT_0
    return True


def test_the_engine_has_exactly_the_locked_libraries():
    record = environment.engine_record()
    lock = environment.lock_file("windows-amd64-3.12").read_text(encoding="utf-8")
    installed = {package.lower().replace("_", "-") for package in record["packages"]}
    assert installed == {word for word in lock.split() if "==" in word}


def test_a_stop_keeps_the_plan_and_the_warm_engine_explains_bad_input(tmp_path):
    job, note, searching = long_search(tmp_path)
    assert run_job(job, note, lambda: False, searching)["figures"]["objective"] > 0
    assert Path(job["options"]["out"]).is_file()
    (warm,) = running_engines()
    with pytest.raises(EngineError, match="ruas de São João"):
        run_job(request(tmp_path, streets=str(tmp_path / "ruas de São João.gpkg")), note, lambda: False)
    assert running_engines() == [warm]


def test_a_cancel_ends_the_engine_behind_its_launcher(tmp_path):
    job, note, searching = long_search(tmp_path)
    pids = set()

    def cancelled():
        pids.update(engine._pid for engine in running_engines() if engine._pid)
        return searching()

    assert run_job(job, note, cancelled) is None
    assert [has_ended(pid) for pid in pids] == [True]
    assert list(tmp_path.iterdir()) == []
