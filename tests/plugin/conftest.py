import gc
import inspect
import time

import pytest
from qgis.core import QgsFeature, QgsGeometry, QgsProject, QgsSettings, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtTest import QTest

import tabuleiro
from tabuleiro.plugin.panel.dock import Panel
from tabuleiro.plugin.panel.drafts import draft_of
from tabuleiro.plugin.panel.folders import choose_results_folder


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_teardown(item):
    """pytest would hold the last test's widgets and layers until after QGIS has shut down, and then crash."""
    item.funcargs.update(dict.fromkeys(name for name in item.funcargs if not name.startswith("qgis")))


@pytest.fixture(scope="session", autouse=True)
def plugin(qgis_app, qgis_processing):
    QgsSettings().setValue("fonts/downloadMissingFonts", False)
    loaded = tabuleiro.classFactory(None)
    loaded.initProcessing()
    yield loaded
    loaded.unload()
    gc.collect()


@pytest.fixture
def project():
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def town(project):
    """A synthetic grid of 6 by 6 junctions, 400 m apart, in memory."""
    layer = QgsVectorLayer("LineString?crs=EPSG:31983&field=name:string&field=fid:integer", "Town", "memory")
    for across in range(0, 2400, 400):
        for along in range(0, 2000, 400):
            for ends in ([(along, across), (along + 400, across)], [(across, along), (across, along + 400)]):
                feature = QgsFeature(layer.fields())
                points = ", ".join(f"{500_000 + x} {7_800_000 + y}" for x, y in ends)
                feature.setGeometry(QgsGeometry.fromWkt(f"LineString({points})"))
                feature.setAttributes([f"Rua {across}", 1])
                layer.dataProvider().addFeature(feature)
    project.addMapLayer(layer)
    return layer


@pytest.fixture
def panel(qgis_iface, project, tmp_path):
    choose_results_folder(str(tmp_path / "results"))
    dock = Panel(qgis_iface)
    yield dock
    dock.shut_down()
    sip.delete(dock)


@pytest.fixture
def wait():
    def wait_until(condition):
        deadline = time.monotonic() + 300
        while not condition():
            assert time.monotonic() < deadline, f"This never came: {inspect.getsource(condition).strip()}"
            QTest.qWait(10)

    return wait_until


@pytest.fixture
def police(panel, town):
    """The panel's police form, ready to run on the town."""
    panel.streets.choices["streets"].click()
    panel.streets.next.click()
    panel.question.form.set_values({"units": "car=1,foot=2", "iterations": 100, "threads": 1})
    return panel.question.form


@pytest.fixture
def edit(panel, wait):
    def start_editing():
        """Gives the copy that takes the edits."""
        panel.result.move_unit.click()
        wait(lambda: panel.result.editing.drafting is None)
        return draft_of(panel.result.current())

    return start_editing


@pytest.fixture
def finish(panel, wait):
    def press_and_finish(button=panel.question.run):
        button.click()
        wait(lambda: panel.running is None)
        assert panel.pages.currentWidget() is panel.result, panel.question.error.text()
        assert not panel.result.error.text()
        return panel.result.current()

    return press_and_finish
