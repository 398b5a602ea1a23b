"""From the built ZIP and an empty profile to a plan, in the real desktop in Portuguese, and then in `qgis_process`."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from qgis.core import Qgis, QgsVectorLayer

from support import ROOT
from support.desktop import qgis_path, run_desktop
from support.packages import real_wheels
from support.processes import processes_naming
from tabuleiro.planning.catalogue import TOOLS


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The folder of QGIS's profiles, the variables that hide the checkout from it, and the desktop's report."""
    outside = tmp_path_factory.mktemp("install")
    (folder := outside / "Guarda de São João").mkdir()
    archive = subprocess.check_output([sys.executable, ROOT / "scripts/build_zip.py", outside], text=True).strip()
    variables = {"TABULEIRO_PYTHON": "", "PYTHONPATH": "", "TABULEIRO_CACHE": str(outside / "cache")}
    variables |= {"PLUGIN_ZIP": archive, "WHEELS": str(real_wheels())}
    script = Path(__file__).with_name("desktop_install.py")
    return folder, variables, run_desktop(script, folder, linked=False, locale="pt_BR", environment=variables)


def qgis_process(profiles, variables, *arguments):
    # Debian 12's wrapper fails on every call; the program behind it works.
    program = "qgis_process.bin" if Qgis.versionInt() < 32400 and shutil.which("qgis_process.bin") else "qgis_process"
    variables = {**os.environ, **variables, "QGIS_CUSTOM_CONFIG_PATH": str(profiles), "PATH": qgis_path()}
    return subprocess.run([program, *arguments], env=variables, capture_output=True, text=True, check=False)


def police(folder):
    streets = f"--STREETS={ROOT}/resources/sample/coquimbo.gpkg|layername=streets"
    fleet = "--UNITS=car,3,15,motor"
    return ["run", "tabuleiro:police", "--json", streets, fleet, "--ITERATIONS=20", f"--OUT={folder}/batch.gpkg"]


def test_a_planner_installs_the_zip_sets_up_and_clicks_to_a_plan(installed):
    folder, _, report = installed
    assert "não contém" in report["refusal"]
    assert report["left_by_cancel"] == ["setup.log"]
    assert f"Engine: {folder}/profiles/default/tabuleiro/engine-" in report["diagnostics"]
    assert "Lock: linux-" in report["diagnostics"]
    assert report["compiled"]["by_set_up"] > 0
    assert report["compiled"]["later"] == []
    fleet = sum(int(part.partition("=")[2]) for part in TOOLS["police"].demo["units"].split(","))
    assert report["plan"]["layers"]["units"] == report["stopped"]["layers"]["units"] == [fleet, True]
    assert any(name.endswith("_2.gpkg") for name in report["exported"])
    assert "das chamadas são atendidas" in report["plan"]["headline"]
    assert report["reopened"]["layers"] == report["stopped"]["layers"]
    assert processes_naming(folder) == []


def test_qgis_process_uses_the_same_engine(installed, tmp_path):
    folder, variables, _ = installed
    done = qgis_process(folder, variables, *police(tmp_path))
    assert done.returncode == 0, done.stdout + done.stderr
    results = json.loads(done.stdout)["results"]
    assert QgsVectorLayer(results["UNITS_LAYER"]).featureCount() == 3
    assert processes_naming(folder) == []


def test_qgis_process_says_how_to_set_up_a_missing_engine(installed, tmp_path):
    folder, variables, _ = installed
    for part in ("python", "QGIS"):
        shutil.copytree(folder / "profiles/default" / part, tmp_path / "profiles/default" / part)
    done = qgis_process(tmp_path, variables, *police(tmp_path))
    assert done.returncode != 0
    assert "qgis_process run tabuleiro:setup" in done.stdout + done.stderr
    done = qgis_process(tmp_path, variables, "run", "tabuleiro:setup", f"--WHEELS={tmp_path}")
    assert done.returncode != 0
    assert "não contém" in done.stdout + done.stderr
