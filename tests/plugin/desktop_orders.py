"""Inside QGIS: from two files to printed orders, a comparison, an edit and a saved project.

Where that project is already in the folder, it is only opened.
"""

import itertools
import json
import re
import runpy
from pathlib import Path

from qgis.core import QgsGeometry, QgsProject
from qgis.PyQt.QtCore import QMetaObject, QObject, Qt, QTimer, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QLineEdit
from qgis.utils import iface

shared = runpy.run_path(str(Path(__file__).with_name("desktop_panel.py")))
click = shared["click"]
panel = shared["panel"]
screenshot = shared["screenshot"]
wait_for_result = shared["wait_for_result"]

CLICKS_IN_A_FILE_DIALOG = 2  # the file, and Open


class Viewer(QObject):
    """Stands in for the program that opens a PDF."""

    opened = None

    @pyqtSlot(QUrl)
    def open(self, url):
        self.opened = Path(url.toLocalFile())


def write_town(work):
    """A synthetic grid of 12 by 12 junctions, with incidents along its diagonal."""
    work.mkdir()
    features = []
    for across, along in itertools.product(range(12), range(11)):
        ends = [(along, across), (along + 1, across)]
        for name, line in (("Rua", ends), ("Avenida", [end[::-1] for end in ends])):
            shape = {"type": "LineString", "coordinates": [(-42 + x / 250, -19 + y / 250) for x, y in line]}
            features.append({"type": "Feature", "properties": {"name": f"{name} {across + 1}"}, "geometry": shape})
    (work / "streets.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features}), encoding="utf-8"
    )
    rows = [f"{-42 + step / 1000},{-19 + step // 4 / 250}" for step in range(44)]
    (work / "incidents.csv").write_text("\n".join(["longitude,latitude", *rows]), encoding="utf-8")


def choose_file(entry, path):
    def answer():
        if isinstance(dialog := QApplication.activeModalWidget(), QFileDialog):
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
            QMetaObject.invokeMethod(dialog, "accept")

    timer = QTimer()
    timer.timeout.connect(answer)
    timer.start(50)
    click(entry.browse)
    timer.stop()
    return 1 + CLICKS_IN_A_FILE_DIALOG


def press(widget):
    click(widget)
    return 1


def files_to_orders(report, folder):
    work = folder / "work"
    viewer = Viewer()
    QDesktopServices.setUrlHandler("file", viewer, "open")
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    clicks = press(panel().streets.choices["streets"])
    clicks += choose_file(panel().streets.form["streets"], work / "streets.geojson")
    yield lambda: QgsProject.instance().mapLayersByName("streets")  # they are drawn before any search
    clicks += press(panel().streets.next)
    clicks += choose_file(panel().question.form["incidents"], work / "incidents.csv")
    yield lambda: "44 of 44" in panel().question.outlook.understood.text()
    clicks += press(panel().question.run)
    yield from wait_for_result()
    clicks += press(panel().result.printer)
    yield lambda: viewer.opened or panel().result.error.text()
    QDesktopServices.unsetUrlHandler("file")
    report["clicks"] = clicks
    report["pages"] = len(re.findall(rb"/Type /Page\b", viewer.opened.read_bytes()))


def compare_two_runs(report, folder):
    click(panel().result.back)
    panel().question.form["units"].set_value("car=2")
    click(panel().question.run)
    yield from wait_for_result()
    click(panel().result.compare)
    yield lambda: panel().comparison.job is None
    yield from screenshot(folder, "compared")
    units = next(row for row in panel().comparison.rows if row.label == "Units")
    report["compared"] = {
        "Units": units.texts,
        "layers": len(QgsProject.instance().layerTreeRoot().findGroup("Comparison").children()),
    }
    click(panel().comparison.back)


def places(layer):
    return [feature.geometry().asWkt() for feature in layer.getFeatures()]


def edit_and_save(report, folder):
    original = panel().result.current().layers()["units"]
    report["original"] = places(original)
    click(panel().result.move_unit)
    yield iface.actionMoveFeature().isChecked
    draft = iface.activeLayer()
    draft.changeGeometry(1, QgsGeometry.fromWkt("POINT (-42 -19)"))
    assert draft.commitChanges()
    click(panel().result.score)
    yield from wait_for_result()
    report["original_after_edit"] = places(original)
    assert QgsProject.instance().write(str(folder / "work" / "town.qgz"))


def describe_project(report):
    chooser = panel().result.runs
    report["results"] = {}
    report["doubts"] = []
    for index in range(chooser.count()):
        panel().result.refresh(chooser.itemData(index))
        report["results"][chooser.currentText()] = panel().result.headline.text()
        report["doubts"] += filter(None, [panel().result.doubt.text()])
    project = QgsProject.instance()
    report["broken_layers"] = [layer.name() for layer in project.mapLayers().values() if not layer.isValid()]
    report["layouts"] = len(project.layoutManager().printLayouts())


def steps(report, folder):
    yield from shared["wait_for_panel"]()
    if (folder / "work").exists():
        iface.addProject(str(folder / "work" / "town.qgz"))
        yield lambda: panel().result.current() is not None
    else:
        write_town(folder / "work")
        for step in (files_to_orders, compare_two_runs, edit_and_save):
            yield from step(report, folder)
    describe_project(report)
