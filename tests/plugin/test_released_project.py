"""What users saved with a released version must open whole in this one."""

import shutil

import pytest

from support import ROOT
from tabuleiro.plugin.result_file import stored_record


def test_a_project_of_format_1_brings_back_its_result_and_inputs(panel, project, wait, tmp_path):
    shutil.copytree(ROOT / "tests/fixtures/format_1", tmp_path / "saved")
    assert project.read(str(tmp_path / "saved" / "town.qgz"))
    run = panel.result.current()
    assert {name: layer.featureCount() for name, layer in run.layers().items()} == {
        "units": 3,
        "streets": 60,
        "beats": 3,
    }
    assert run.layers()["units"].renderer().classAttribute() == "type"
    assert "within 3 minutes" in panel.result.headline.text()
    covered = stored_record(run.geopackage())["figures"]["covered"]

    assert not panel.result.doubt.text()
    panel.result.move_unit.click()
    wait(lambda: panel.result.editing.drafting is None)
    panel.result.score.click()
    wait(lambda: panel.running is None)
    assert panel.result.runs.count() == 2
    assert stored_record(panel.result.current().geopackage())["figures"]["covered"] == pytest.approx(covered)

    panel.result.back.click()
    assert panel.streets.fields_layer().name() == "Synthetic town"
    assert (panel.question.form["minutes"].value(), panel.question.form["iterations"].value()) == (3, 100)
    assert (panel.question.values()["goal"], panel.question.values()["walk_last_stretch"]) == ("reach", False)


def test_a_project_of_format_2_brings_back_its_shifts_views_and_inputs(panel, project, tmp_path):
    shutil.copytree(ROOT / "tests/fixtures/format_2", tmp_path / "saved")
    assert project.read(str(tmp_path / "saved" / "town.qgz"))
    run = panel.result.current()
    assert all(layer.isValid() for layer in run.layers().values())
    assert run.layer_of("units", "18-6").featureCount() == 2
    assert (panel.result.switches.shifts.count(), panel.result.switches.views.count()) == (2, 2)
    assert not panel.result.doubt.text()
    panel.result.chooser.load.trigger()
    assert panel.question.values()["calls_per_hour"] == 2
