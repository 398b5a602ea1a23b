"""At each stage of a real run, the engine is killed, the disk fills or the user cancels."""

import os
import resource
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

import pytest
from qgis.core import QgsVectorLayer

from support import ROOT
from tabuleiro.planning.catalogue.options import SAMPLE
from tabuleiro.plugin.engine_link import EngineError, close_engines, run_job, running_engines

STREETS = f"{SAMPLE}/coquimbo.gpkg|layername=streets"
WRITING = "Writing the result"


def request(folder, cars=3, **options):
    files = {"out": str(folder / "plan.gpkg"), "report": str(folder / "plan.html")}
    search = {"units": f"car={cars}", "minutes": 1, "iterations": 20, "threads": 1}
    return {"tool": "police", "options": {"streets": STREETS, **files, **search, **options}}


def run(job, on_event=lambda event: None):
    return run_job(job, on_event, lambda: False)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def units_in(folder):
    with closing(sqlite3.connect(folder / "plan.gpkg")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        return database.execute("SELECT count(*) FROM units").fetchone()[0]


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def has_ended(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    return True


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    """The folder of a whole result with two units, and the stages that led to it."""
    folder, events = tmp_path_factory.mktemp("first"), []
    run(request(folder, cars=2), events.append)
    stages = list(dict.fromkeys(event["text"] for event in events if event["event"] == "stage"))
    assert len(stages) >= 4
    return folder, stages[: stages.index(WRITING) + 1]


@pytest.fixture
def folder(first_run, tmp_path, monkeypatch):
    close_engines()
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    yield Path(shutil.copytree(first_run[0], tmp_path / "planos de março"))
    close_engines()
    assert list(temporary.iterdir()) == []


def run_with_fault(folder, stage, fault):
    """Returns the job's outcome or error, and its process. While writing, the fault waits for a half-written file."""
    struck, cancelled = [], threading.Event()

    def on_event(event):
        if event["event"] == "stage" and event["text"] == stage and not struck:
            wait_until(lambda: stage != WRITING or list(folder.glob(".*partial*")))
            (engine,) = running_engines()
            struck.append(engine.process)
            fault(engine.process, cancelled)

    try:
        return run_job(request(folder), on_event, cancelled.is_set), *struck
    except EngineError as error:
        return error, *struck


def test_a_killed_engine_is_explained_and_leaves_earlier_output_whole(first_run, folder):
    for stage in first_run[1]:
        outcome, process = run_with_fault(folder, stage, lambda process, _: process.kill())
        assert "stopped unexpectedly" in str(outcome), stage
        assert has_ended(process.pid)
        assert contents(folder) == contents(first_run[0]), stage
    run(request(folder))
    assert units_in(folder) == 3


def test_a_cancel_ends_the_engine_and_leaves_earlier_output_whole(first_run, folder):
    for stage in first_run[1]:
        outcome, process = run_with_fault(folder, stage, lambda _, cancelled: cancelled.set())
        assert (outcome, has_ended(process.pid), running_engines()) == (None, True, []), stage
        assert contents(folder) == contents(first_run[0]), stage


def test_a_full_disk_is_explained_and_leaves_earlier_output_whole(first_run, folder):
    def leave_room(process, size):  # the system then fails every write past that size, as on a full disk
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    for number, stage in enumerate(first_run[1]):
        outcome, process = run_with_fault(folder, stage, lambda process, _, n=number: leave_room(process, n * 100_000))
        assert "some disk space" in str(outcome), stage
        assert contents(folder) == contents(first_run[0]), stage
        leave_room(process, resource.RLIM_INFINITY)
    run(request(folder))
    assert units_in(folder) == 3


def test_the_engine_ends_when_qgis_is_killed(first_run, folder):
    host = f"""
import importlib, os, sys
sys.path.insert(0, {str(folder.parent)!r})
link = importlib.import_module("tabuleiro.plugin.engine_link")
def on_event(event):
    if event.get("text") == {WRITING!r}:
        print(link.running_engines()[0].process.pid, flush=True)
link.run_job({request(folder)!r}, on_event, lambda: False)
"""
    (folder.parent / "tabuleiro").symlink_to(ROOT)
    start = "from qgis.core import QgsApplication; app = QgsApplication([], False)"
    variables = {**os.environ, "TMPDIR": tempfile.tempdir}
    with subprocess.Popen([sys.executable, "-c", start + host], stdout=subprocess.PIPE, env=variables) as qgis:
        engine = int(qgis.stdout.readline())
        wait_until(lambda: list(folder.glob(".*partial*")))
        qgis.kill()
    wait_until(lambda: has_ended(engine))
    assert contents(folder) == contents(first_run[0])


def test_two_jobs_at_once_may_even_share_their_output(folder):
    with ThreadPoolExecutor() as pool:
        outcomes = list(pool.map(run, [request(folder, cars=3), request(folder, cars=4)]))
    assert [outcome["event"] for outcome in outcomes] == ["done", "done"]
    assert units_in(folder) in (3, 4)
    assert sorted(contents(folder)) == ["plan.gpkg", "plan.html"]
    assert len(running_engines()) == 1


def test_a_geopackage_that_qgis_holds_open_is_rewritten_whole(folder):
    held = QgsVectorLayer(f"{folder}/plan.gpkg|layername=units")
    assert held.startEditing()
    assert len(list(held.getFeatures())) == 2
    run(request(folder))
    held.rollBack()
    del held
    assert units_in(folder) == 3
