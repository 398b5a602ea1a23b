import shutil

import processing
import pytest
from qgis.core import QgsApplication, QgsFeature, QgsGeometry, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QFileDialog

from support.osm_server import Server, elements, json_reply
from tabuleiro.plugin.engine_link import running_engines
from tabuleiro.plugin.panel import folders
from tabuleiro.plugin.panel.dock import QUESTION
from tabuleiro.plugin.panel.folders import choose_results_folder


@pytest.fixture
def searching(panel, police, wait):
    """The engine of a search that would not end by itself."""
    police["iterations"].set_value(10**9)
    police["minutes"].set_value(2)
    panel.question.run.click()
    wait(lambda: panel.running.preview.bands)
    return running_engines()[-1]


def test_filters_unsaved_edits_and_selections_are_honoured(panel, police, town, finish):
    town.setSubsetString("name <> 'Rua 2000'")
    town.startEditing()
    town.deleteFeature(1)
    assert finish().layers()["streets"].featureCount() < 50
    panel.streets.form["repair"].set_value("none")
    assert finish().layers()["streets"].featureCount() == 49
    town.selectByIds([2, 3, 4, 5])
    panel.streets.form["streets"].selected_only.click()
    assert finish().layers()["streets"].featureCount() == 4
    assert [group.isVisible() for group in town.project().layerTreeRoot().findGroups()] == [True, False, False]
    town.rollBack()


def test_streets_inside_a_polygon_are_downloaded(panel, project, finish):
    area, square = QgsVectorLayer("Polygon?crs=EPSG:4326", "Limits", "memory"), QgsFeature()
    square.setGeometry(QgsGeometry.fromRect(QgsRectangle(-45, -20, -44.99, -19.99)))
    area.dataProvider().addFeature(square)
    ways = [(nodes, {"highway": "residential"}) for nodes in ([21, 22, 23], [12, 22, 32])]
    with Server(json_reply({"elements": elements(*ways)})) as server:
        panel.streets.choices["area"].click()
        servers = {"overpass_url": server.url, "nominatim_url": server.url, "refresh": True}
        panel.streets.form.set_values({"area": project.addMapLayer(area), **servers})
        panel.streets.next.click()
        panel.question.choose("streets")
        assert finish().layers()["streets"].featureCount() == 4


def test_the_engines_refusal_is_shown_and_leaves_no_folder(panel, police, wait, tmp_path):
    police["weight_field"].box.setEditText("crimes")
    panel.question.run.click()
    wait(lambda: panel.running is None)
    assert panel.steps.currentIndex() == QUESTION
    assert "no field “crimes”" in panel.question.error.text() + police.entries["weight_field"].error.text()
    assert list((tmp_path / "results").iterdir()) == []


def test_a_results_folder_that_cannot_be_made_is_named(panel, police, tmp_path):
    (tmp_path / "file").touch()
    choose_results_folder(str(tmp_path / "file" / "results"))
    panel.question.run.click()
    assert "Choose another folder" in panel.question.error.text()


def test_a_project_with_a_long_path_gets_results_within_the_limit_of_windows(
    panel, police, town, project, finish, tmp_path, monkeypatch
):
    deep = tmp_path / "pasta".ljust(200 - len(str(tmp_path)), "_")
    deep.mkdir()
    town.setName("Eixos de logradouros " * 5)
    choose_results_folder("")
    project.write(str(deep / "plano.qgs"))
    monkeypatch.setattr(folders, "_LONGEST_FOLDER", 159)
    monkeypatch.setattr(QgsApplication, "qgisSettingsDirPath", lambda: str(tmp_path))
    run = finish()
    assert "too long for Windows" in run.record["summary"][-1]
    longest = max(len(str(file.relative_to(folders.results_folder()))) for file in run.geopackage().parent.rglob("*"))
    assert 159 + longest + len("/-journal") <= 259


def test_stop_keeps_the_plan_while_processing_runs_another_job(panel, town, searching, finish):
    other = processing.run("tabuleiro:police", {"STREETS": town, "UNITS": "car=2", "ITERATIONS": 50, "THREADS": 1})
    preview = panel.running.preview
    run = finish(panel.progress.stop)
    assert other["OBJECTIVE"] > 0
    assert (run.layers()["units"].featureCount(), panel.result.runs.count()) == (3, 2)
    assert preview.bands == []


@pytest.mark.parametrize("ending", ["cancel", "close the project", "kill the engine"])
def test_a_run_that_is_ended_leaves_no_process_file_or_layer(panel, project, searching, wait, tmp_path, ending):
    preview = panel.running.preview
    {"cancel": panel.progress.cancel.click, "close the project": project.clear}.get(ending, searching.process.kill)()
    wait(lambda: panel.running is None)
    assert searching.process.poll() is not None
    assert list((tmp_path / "results").iterdir()) == []
    assert (project.layerTreeRoot().findGroups(), preview.bands) == ([], [])
    assert ("stopped unexpectedly" in panel.question.error.text()) == (ending == "kill the engine")


def test_a_moved_project_finds_its_result_and_scores_unsaved_edits(panel, police, project, finish, edit, tmp_path):
    (tmp_path / "here").mkdir()
    choose_results_folder("")
    project.write(str(tmp_path / "here" / "city.qgs"))
    planned = finish().record["summary"][0]
    project.write()
    project.clear()
    shutil.move(tmp_path / "here", tmp_path / "there")
    project.read(str(tmp_path / "there" / "city.qgs"))
    assert panel.result.headline.text() == planned

    units = edit()
    car = next(unit for unit in units.getFeatures() if unit["type"] == "car")
    units.changeGeometry(car.id(), QgsGeometry.fromWkt("Point(500000 7800000)"))
    scored = finish(panel.result.score)
    places = {unit["type"]: unit.geometry().asWkt(0) for unit in scored.layers()["units"].getFeatures()}
    assert places["car"] == "Point (500000 7800000)"
    assert scored.group.name() == "1 car + 2 foot patrols, 4 min, cover, edited"
    assert scored.record["summary"][-1] == f"Before the edit: {planned}"


def test_export_refuses_unsaved_edits_and_then_writes(panel, police, finish, wait, tmp_path):
    units, exporter = finish().layers()["units"], panel.result.exporter
    units.startEditing()
    units.deleteFeature(1)
    exporter.export("csv", tmp_path / "tables")
    assert "unsaved edits" in panel.result.error.text()
    units.commitChanges()
    exporter.export("csv", tmp_path / "tables")
    wait(lambda: exporter.job is None)
    assert len((tmp_path / "tables" / "units.csv").read_text(encoding="utf-8").splitlines()) == 3


def test_a_shapefile_export_says_that_names_were_shortened(panel, police, finish, wait, tmp_path):
    finish()
    panel.result.exporter.export("shp", tmp_path / "shapes")
    wait(lambda: panel.result.exporter.job is None)
    assert "were shortened" in panel.result.notice.text()


def test_menus_still_work_after_another_plugin_disconnects_by_handle(panel, police, finish, monkeypatch):
    finish()
    timer = QTimer()
    for _ in range(50):
        timer.timeout.disconnect(timer.timeout.connect(lambda: None))
    asked = []
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *arguments: asked.append(True))
    panel.result.exporter.formats["csv"].trigger()
    assert asked
