"""Inside QGIS: click through the panel to a plan, stop a second run, export, and reopen the project.

Other scripts reuse the steps through `runpy.run_path`. Each step saves a screenshot.
"""

import sys
import time
from functools import partial
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QMetaObject, QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QFileDialog, QLineEdit
from qgis.utils import iface, loadPlugin, plugins, startPlugin, unloadPlugin


def panel():
    return plugins["tabuleiro"].panel


def click(widget):
    assert widget.isVisible()
    assert widget.isEnabled()
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=QPoint(8, widget.height() // 2))


def drawn():
    """Wait until the map shows the project as it is now."""
    canvas = iface.mapCanvas()
    refreshes = []
    yield lambda: True  # a turn of the event loop, in which the map takes up new layers
    yield lambda: not canvas.isDrawing()
    note_refresh = partial(refreshes.append, True)
    canvas.mapCanvasRefreshed.connect(note_refresh)
    canvas.refresh()
    yield lambda: (refreshes or not canvas.layers()) and not canvas.isDrawing()
    canvas.mapCanvasRefreshed.disconnect(note_refresh)


def screenshot(folder, name):
    yield from drawn()
    iface.mainWindow().grab().save(str(folder / f"{name}.png"))


def wait_for_panel():
    yield lambda: "tabuleiro" in plugins and panel() is not None and panel().isVisible()


def wait_for_result():
    yield lambda: panel().running is None
    shown = panel().pages.currentWidget()
    assert shown is panel().result, shown.error.text()
    assert not shown.error.text()


def describe_result():
    run = panel().result.current()
    layers = {name: [layer.featureCount(), layer.isValid()] for name, layer in run.layers().items()}
    return {"group": run.group.name(), "headline": panel().result.headline.text(), "layers": layers}


def click_to_a_plan(report, folder):
    """Two clicks, from the panel as it first opens."""
    yield from wait_for_panel()
    yield from screenshot(folder, "1_streets")
    click(panel().streets.next)
    yield from screenshot(folder, "2_question")
    click(panel().question.run)
    yield from wait_for_result()
    yield from screenshot(folder, "4_result")
    report["plan"] = describe_result()


def stop_a_second_run(report, folder):
    click(panel().result.back)
    panel().question.form["iterations"].set_value(None)
    panel().question.form["time_limit"].set_value(600)
    panel().question.form["seed"].set_value(1)
    click(panel().question.run)
    yield lambda: panel().running is None or (panel().running.preview.bands and panel().progress.plot.isVisible())
    yield from screenshot(folder, "3_running")
    asked = time.monotonic()
    click(panel().progress.stop)
    yield from wait_for_result()
    report["stopped"] = {**describe_result(), "seconds": time.monotonic() - asked}


def _export_through_the_dialog(file_format, folder):
    def answer():
        if isinstance(dialog := QApplication.activeModalWidget(), QFileDialog):
            path = folder if file_format == "csv" else folder / Path(dialog.selectedFiles()[0]).name
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
            QMetaObject.invokeMethod(dialog, "accept")

    panel().result.tell("")
    timer = QTimer()
    timer.timeout.connect(answer)
    timer.start(100)
    panel().result.exporter.formats[file_format].trigger()
    timer.stop()


def export(report, folder):
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    for file_format in ("csv", "gpkg", "html"):
        _export_through_the_dialog(file_format, folder)
        yield lambda: panel().result.exporter.job is None
        assert panel().result.notice.text(), f"{file_format}: {panel().result.error.text()}"
    yield from screenshot(folder, "5_exported")
    files = [*folder.glob("*_csv/*"), *folder.glob("*.gpkg"), *folder.glob("*.html")]
    report["exported"] = sorted(file.relative_to(folder).as_posix() for file in files)


def reopen_the_project(report, folder):
    project, path = QgsProject.instance(), str(folder / "city.qgz")
    assert project.write(path)
    iface.newProject()
    yield lambda: panel().result.current() is None
    iface.addProject(path)
    yield lambda: panel().result.current() is not None
    yield from screenshot(folder, "6_reopened")
    report["reopened"] = {**describe_result(), "results": panel().result.runs.count()}
    click(panel().result.back)
    report["reopened"]["time_limit"] = panel().question.form["time_limit"].value()


def move_a_unit_and_score(report, folder):
    panel().go_to(2)
    click(panel().result.move_unit)
    yield iface.actionMoveFeature().isChecked
    canvas = iface.mapCanvas()
    units = iface.activeLayer()
    yield from drawn()
    for feature in (1, 2):  # pick the first unit up, and put it beside the second
        pixel = canvas.getCoordinateTransform().transform(units.getFeature(feature).geometry().asPoint())
        place = QPoint(round(pixel.x()) + 3 * (feature - 1), round(pixel.y()))
        QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=place)
    yield units.isModified
    click(panel().result.score)
    yield from wait_for_result()
    yield from screenshot(folder, "7_scored")
    report["scored"] = describe_result()


def _start_a_long_run():
    panel().go_to(1)
    click(panel().question.run)
    yield lambda: panel().running is None or panel().running.preview.bands
    assert panel().running, panel().question.error.text()
    engine = sys.modules["tabuleiro.plugin.engine_link"].running_engines()[0]
    return engine.process, panel().running.job.folder


def unload_mid_run(report, folder):
    """As when the plugin is updated."""
    process, results = yield from _start_a_long_run()
    unloadPlugin("tabuleiro")
    yield lambda: not iface.mainWindow().findChild(QDockWidget, "TabuleiroPanel")
    report["unloaded"] = {
        "process": process.poll() is None,
        "folder": results.exists(),
        "modules": [name for name in sys.modules if name.startswith("tabuleiro.planning.catalogue")],
    }
    loadPlugin("tabuleiro")
    startPlugin("tabuleiro")
    yield from wait_for_panel()
    report["unloaded"]["results"] = panel().result.runs.count()


def leave_a_run_going(report, folder):
    process, results = yield from _start_a_long_run()
    report["left"] = {"pid": process.pid, "folder": str(results)}


def steps(report, folder):
    for step in (click_to_a_plan, stop_a_second_run, export, reopen_the_project):
        yield from step(report, folder)
    for step in (move_a_unit_and_score, unload_mid_run, leave_a_run_going):
        yield from step(report, folder)
