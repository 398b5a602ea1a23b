"""At each stage of a real run, the engine is killed, the disk fills or the user cancels."""

import json
import resource
import shutil
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

import pytest
from qgis.core import QgsVectorLayer

from support import ROOT
from tabuleiro.plugin import engine_link
from tabuleiro.plugin.engine_link import EngineError, close_engines, run_job, running_engines

WRITING = "Writing the result"

# Holds the engine, with its file half written, for as long as the gate is shut: no run can outpace its fault.
GATE = """import os, sys, time
def wait(event, arguments):
    while event == "sqlite3.connect" and ".partial" in str(arguments[0]) and os.path.exists({!r}):
        time.sleep(0.01)
sys.addaudithook(wait)
"""


def write_town(path):
    """A synthetic grid of 10 by 10 junctions."""
    spots = [(x, y) for x in range(10) for y in range(10)]
    ends = [(a, b) for a in spots for b in ((a[0] + 1, a[1]), (a[0], a[1] + 1)) if b in spots]
    lines = [[[-42 + x / 500, -19 + y / 500] for x, y in pair] for pair in ends]
    features = [{"type": "Feature", "geometry": {"type": "LineString", "coordinates": line}} for line in lines]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def request(folder, cars=3):
    files = {"out": str(folder / "plan.gpkg"), "report": str(folder / "plan.html")}
    minutes = 1 + time.time() % 1e5 / 1e9  # new each time, or coverage in the cache folder would skip its stage
    search = {"units": f"car={cars}", "minutes": minutes, "iterations": 20, "threads": 1}
    return {"tool": "police", "options": {"streets": str(folder / "town.geojson"), **files, **search}}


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
        return Path(f"/proc/{pid}/stat").read_text(encoding="utf-8").rpartition(")")[2].split()[0] == "Z"
    return True


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    """The folder of a whole result with two units, and the stages that led to it."""
    folder, events = tmp_path_factory.mktemp("first"), []
    write_town(folder / "town.geojson")
    run(request(folder, cars=2), events.append)
    stages = list(dict.fromkeys(event["text"] for event in events if event["event"] == "stage"))
    assert len(stages) >= 4
    return folder, stages[: stages.index(WRITING) + 1]


@pytest.fixture
def folder(first_run, tmp_path, monkeypatch):
    close_engines()
    (temporary := tmp_path / "temporary").mkdir()
    (tmp_path / "sitecustomize.py").write_text(GATE.format(str(tmp_path / "gate")))
    variables = {**engine_link.engine_environment(), "PYTHONPATH": str(tmp_path), "TMPDIR": str(temporary)}
    monkeypatch.setattr(engine_link, "engine_environment", lambda: variables)
    yield Path(shutil.copytree(first_run[0], tmp_path / "planos de março"))
    close_engines()
    assert list(temporary.iterdir()) == []


def run_with_fault(folder, stage, fault):
    """Returns the job's outcome or error, and its process. While writing, the fault waits for a half-written file."""
    struck, cancelled = [], threading.Event()
    (folder.parent / "gate").touch()

    def on_event(event):
        if event["event"] == "stage" and event["text"] == stage and not struck:
            wait_until(lambda: stage != WRITING or list(folder.glob(".*partial*")))
            (engine,) = running_engines()
            struck.append(engine.process)
            fault(engine.process, cancelled)
        assert struck or event.get("text") != WRITING, f"the run skipped {stage}"

    try:
        return run_job(request(folder), on_event, cancelled.is_set), *struck
    except EngineError as error:
        return error, *struck
    finally:
        (folder.parent / "gate").unlink(missing_ok=True)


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


def test_a_stop_before_the_search_does_not_wait_for_a_deaf_engine(first_run, folder):
    """A suspended process stands for one that is inside a library, reading a very large file."""
    stopped = threading.Event()

    def on_event(event):
        if event.get("text") == "Reading the streets":
            running_engines()[0].process.send_signal(signal.SIGSTOP)
            stopped.set()

    patience = time.monotonic() + 60
    assert run_job(request(folder), on_event, lambda: time.monotonic() > patience, stopped.is_set) is None
    assert time.monotonic() < patience
    assert (running_engines(), contents(folder)) == ([], contents(first_run[0]))


def test_a_full_disk_is_explained_and_leaves_earlier_output_whole(first_run, folder):
    def leave_room(process, size):  # the system then fails every write past that size, as on a full disk
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
        (folder.parent / "gate").unlink(missing_ok=True)

    for number, stage in enumerate(first_run[1]):
        close_engines()  # a warm engine skips the stages whose results it has kept
        outcome, process = run_with_fault(folder, stage, lambda process, _, n=number: leave_room(process, n * 20_000))
        assert "some disk space" in str(outcome), stage
        assert contents(folder) == contents(first_run[0]), stage
        leave_room(process, resource.RLIM_INFINITY)
    run(request(folder))
    assert units_in(folder) == 3


def test_the_engine_ends_when_qgis_is_killed(first_run, folder):
    host = f"""
import sys
from qgis.core import QgsApplication
application = QgsApplication([], False)
sys.path.insert(0, {str(folder.parent)!r})
from tabuleiro.plugin import engine_link as link
variables = {{**link.engine_environment(), "PYTHONPATH": sys.path[0]}}
link.engine_environment = lambda: variables
def on_event(event):
    if event.get("text") == {WRITING!r}:
        print(link.running_engines()[0].process.pid, flush=True)
link.run_job({request(folder)!r}, on_event, lambda: False)
"""
    (folder.parent / "tabuleiro").symlink_to(ROOT)
    (folder.parent / "gate").touch()
    with subprocess.Popen([sys.executable, "-c", host], stdout=subprocess.PIPE) as qgis:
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
    assert sorted(contents(folder)) == ["plan.gpkg", "plan.html", "town.geojson"]
    assert len(running_engines()) == 1


def test_a_geopackage_that_qgis_holds_open_is_rewritten_whole(folder):
    held = QgsVectorLayer(f"{folder}/plan.gpkg|layername=units")
    assert held.startEditing()
    assert len(list(held.getFeatures())) == 2
    run(request(folder))
    held.rollBack()
    del held
    assert units_in(folder) == 3
