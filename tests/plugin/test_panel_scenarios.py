"""Results as scenarios: named, switched, loaded back, kept true, and deleted."""

import pytest
from qgis.core import QgsGeometry, QgsVectorLayer

from tabuleiro.plugin.panel.run_chooser import delete_run
from tabuleiro.plugin.printing.layouts import make_layouts
from tabuleiro.plugin.result_layers import find_runs


@pytest.fixture
def incidents(tmp_path):
    rows = [f"{500_000 + 400 * (hour % 6)},{7_800_000 + 400 * (hour // 6)},{hour}:30" for hour in range(24)]
    (tmp_path / "incidents.csv").write_text("\n".join(["x,y,time", *rows, "507000,7800000,1:30"]), encoding="utf-8")
    return str(tmp_path / "incidents.csv")


def shown(run):
    return {layer.customProperty("tabuleiro/layer") for layer in run.group.checkedLayers()}


def test_only_the_chosen_run_is_shown_and_its_inputs_come_back(panel, police, finish, project):
    first = finish().record["id"]
    police["minutes"].set_value(2)
    finish()
    runs = find_runs(project.layerTreeRoot())
    assert [(run.group.name(), run.group.isVisible()) for run in runs] == [
        ("1 car + 2 foot patrols, 2 min, cover", True),
        ("1 car + 2 foot patrols, 4 min, cover", False),
    ]
    panel.result.refresh(first)
    panel.result.chooser.show_chosen()
    assert [run.group.isVisible() for run in runs] == [False, True]
    panel.result.chooser.load.trigger()
    assert panel.question.values()["minutes"] == 4


def test_a_deleted_run_takes_its_layers_layouts_and_files(panel, police, finish, project, town):
    run = finish()
    folder = run.geopackage().parent
    assert len(make_layouts(project, run, lambda: None)) == 2
    delete_run(project, run)
    assert list(project.mapLayers().values()) == [town]
    assert not project.layoutManager().layouts()
    assert not folder.exists()


def test_shifts_are_a_table_in_the_form_and_a_switch_on_the_result(panel, police, finish, incidents):
    police["incidents"].set_value(incidents)
    police["shifts"].adder.click()
    police["shifts"].rows[1].counts["car"].setText("3")
    run = finish()
    assert (run.layer_of("units").featureCount(), "units_2" in shown(run)) == (3, False)
    switch = panel.result.switches.shifts
    switch.setCurrentIndex(1)
    switch.activated.emit(1)
    run = panel.result.current()
    assert (run.layer_of("units").featureCount(), "units" in shown(run)) == (5, False)
    assert panel.result.headline.text().startswith("Shift 18-6")


def test_a_warning_shows_what_it_is_about(panel, police, finish, incidents, qgis_iface):
    police["incidents"].set_value(incidents)
    finish()
    (zoom,) = filter(None, panel.result.warnings.zooms)
    zoom.click()
    assert "rejected_incidents" in shown(panel.result.current())
    assert qgis_iface.mapCanvas().extent().center().x() == pytest.approx(507_000, abs=1)


def test_a_result_that_is_changed_elsewhere_says_so_and_is_not_printed(panel, police, finish):
    source = finish().layers()["units"].source()
    assert not panel.result.doubt.text()
    other = QgsVectorLayer(source, "", "ogr")
    other.startEditing()
    other.changeGeometry(1, QgsGeometry.fromWkt("POINT (500000 7800000)"))
    assert other.commitChanges()
    panel.result.refresh()
    assert "out of date" in panel.result.doubt.text()
    panel.result.printer.click()
    assert "no longer fit" in panel.result.error.text()


def test_searching_longer_goes_on_from_the_result(panel, police, finish, wait):
    police.update_values({"units": "car=2,foot=3", "goal": "reach", "minutes": 2, "iterations": 1})
    before = finish()
    panel.result.longer.click()
    assert panel.running.job.request["options"]["start_from"] == str(before.geopackage())
    wait(lambda: panel.running.preview.bands)
    assert finish(panel.progress.stop).group.name().endswith("searched longer")


def test_beats_are_reassigned_locked_and_searched_again(panel, police, finish, edit):
    panel.question.choose("beats")
    panel.question.form.set_values({"count": 2, "tolerance": 20, "iterations": 100, "threads": 1})
    finish()
    draft = edit()
    moved = next(feature for feature in draft.getFeatures() if feature["beat"] == "2")
    draft.selectByIds([moved.id()])
    panel.result.editing.value_chooser.assign.click()
    streets = finish(panel.result.editing.search).layers()["streets"]
    assert (streets.getFeature(moved.id())["beat"], streets.getFeature(moved.id())["locked"]) == ("1", True)


def test_help_opens_each_tools_own_page(panel, police):
    titles = set()
    for index in range(panel.question.tools.count()):
        panel.question.tools.setCurrentIndex(index)
        panel.help.click()
        titles.add(panel.manual.title.text())
    assert len(titles) == panel.question.tools.count()
