"""Inside QGIS: click through the panel to a plan, stop a second run, export, and reopen the project.

Other scripts reuse the steps through `runpy.run_path`. Each step saves a screenshot.
"""

import sys
import time

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QMetaObject, QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QFileDialog
from qgis.utils import iface, loadPlugin, plugins, startPlugin, unloadPlugin


def panel():
    return plugins["tabuleiro"].panel


def click(widget):
    assert widget.isVisible()
    assert widget.isEnabled()
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=QPoint(8, widget.height() // 2))


def screenshot(folder, name):
    yield 0.4
    yield lambda: not iface.mapCanvas().isDrawing()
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
    yield 1.5
    yield from screenshot(folder, "3_running")
    asked = time.monotonic()
    click(panel().progress.stop)
    yield from wait_for_result()
    report["stopped"] = {**describe_result(), "seconds": time.monotonic() - asked}


def export(report, folder):
    def answer():
        dialog = QApplication.activeModalWidget()
        dialog.setDirectory(str(folder))
        QMetaObject.invokeMethod(dialog, "accept")

    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    for file_format in ("csv", "gpkg", "html"):
        timer = QTimer()
        timer.timeout.connect(lambda: isinstance(QApplication.activeModalWidget(), QFileDialog) and answer())
        timer.start(100)
        panel().result.exporter.formats[file_format].trigger()
        timer.stop()
        yield lambda: panel().result.exporter.job is None
        assert panel().result.notice.text(), panel().result.error.text()
    yield from screenshot(folder, "5_exported")
    files = [*folder.glob("*_csv/*"), *folder.glob("*.gpkg"), *folder.glob("*.html")]
    report["exported"] = sorted(file.relative_to(folder).as_posix() for file in files)


def reopen_the_project(report, folder):
    project, path = QgsProject.instance(), str(folder / "city.qgz")
    assert project.write(path)
    iface.newProject()
    yield 0.2
    assert panel().result.current() is None
    iface.addProject(path)
    yield from screenshot(folder, "6_reopened")
    report["reopened"] = {**describe_result(), "results": panel().result.runs.count()}
    click(panel().result.back)
    report["reopened"]["time_limit"] = panel().question.form["time_limit"].value()


def move_a_unit_and_score(report, folder):
    panel().go_to(2)
    click(panel().result.move_unit)
    canvas, units = iface.mapCanvas(), panel().result.current().layers()["units"]
    yield 0.3
    for feature in (1, 2):  # pick the first unit up, and put it beside the second
        pixel = canvas.getCoordinateTransform().transform(units.getFeature(feature).geometry().asPoint())
        place = QPoint(round(pixel.x()) + 3 * (feature - 1), round(pixel.y()))
        QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=place)
        yield 0.2
    assert units.isModified()
    click(panel().result.score)
    yield from wait_for_result()
    yield from screenshot(folder, "7_scored")
    report["scored"] = describe_result()
    units.rollBack()


def _start_a_long_run():
    panel().go_to(1)
    click(panel().question.run)
    yield lambda: panel().running.preview.bands
    engine = sys.modules["tabuleiro.plugin.engine_link"].running_engines()[0]
    return engine.process, panel().running.job.folder


def unload_mid_run(report, folder):
    """As when the plugin is updated."""
    process, results = yield from _start_a_long_run()
    unloadPlugin("tabuleiro")
    yield 0.3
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
