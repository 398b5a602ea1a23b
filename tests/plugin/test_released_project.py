"""What users saved with a released version must open whole in this one."""

import shutil

from support import ROOT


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
    assert "within 3 minutes" in (headline := panel.result.headline.text())

    panel.result.score.click()
    wait(lambda: panel.running is None)
    assert (panel.result.runs.count(), panel.result.headline.text()) == (2, headline)

    panel.result.back.click()
    assert panel.streets.fields_layer().name() == "Synthetic town"
    assert (panel.question.form["minutes"].value(), panel.question.form["iterations"].value()) == (3, 100)
