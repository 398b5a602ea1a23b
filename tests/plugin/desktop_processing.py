"""Inside QGIS: run the police algorithm twice from its dialog, cancel a third run, and run a batch."""

import time

import processing
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from qgis.core import QgsApplication, QgsProcessingContext, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QProgressBar
from qgis.utils import iface

from tabuleiro.planning.catalogue.options import SAMPLE
from tabuleiro.plugin.engine_link import running_engines


def batch(report, folder, streets):
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("tabuleiro:police")
    dialog = BatchAlgorithmDialog(algorithm, parent=iface.mainWindow())
    dialog.show()
    table = dialog.mainWidget()
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    table.addRow()
    for row, cars in enumerate((2, 3)):
        values = {"STREETS": streets.id(), "UNITS": ["car", cars, 15, "motor"], "ITERATIONS": 20}
        for wrapper in filter(None, table.wrappers[row]):
            if (name := wrapper.parameterDefinition().name()) in values:
                wrapper.setParameterValue(values[name], context)
        out = table.tblParameters.cellWidget(row + 1, table.parameter_to_column["OUT"])
        out.setValue(str(folder / f"batch{cars}.gpkg"))
    yield 0.2
    dialog.grab().save(str(folder / "batch.png"))
    dialog.runButton().click()
    yield lambda: (folder / "batch3.gpkg").exists() and dialog.runButton().isEnabled()
    report["batch"] = [QgsVectorLayer(f"{folder}/batch{cars}.gpkg|layername=units").featureCount() for cars in (2, 3)]
    dialog.close()
    yield lambda: not QgsApplication.taskManager().countActiveTasks()  # or QGIS would ask before it closes


def steps(report, folder):
    streets = QgsVectorLayer(f"{SAMPLE}/coquimbo.gpkg|layername=streets", "Coquimbo")
    QgsProject.instance().addMapLayer(streets)
    root = QgsProject.instance().layerTreeRoot()
    fleet = ["car", 12, 15, "motor", "motorcycle", 12, 19.5, "motor", "foot", 6, 7.5, "foot"]
    parameters = {"STREETS": streets, "ONEWAY_FIELD": "oneway", "UNITS": fleet, "TIME_LIMIT": 1}
    dialog = processing.createAlgorithmDialog("tabuleiro:police", parameters)
    dialog.show()
    yield 1
    dialog.grab().save(str(folder / "dialog.png"))

    beats, pulse = [], QTimer()
    pulse.timeout.connect(lambda: beats.append(time.monotonic()))
    pulse.start(10)
    for run in (1, 2):
        dialog.runButton().click()
        yield lambda run=run: len(root.findGroups()) == run
        yield 0.5
    report["longest_stall"] = max(later - earlier for earlier, later in zip(beats, beats[1:]))
    report["groups"] = {
        group.name(): [[node.name(), node.layer().featureCount(), node.layer().renderer().type()] for node in layers]
        for group in root.findGroups()
        for layers in [group.findLayers()[:2]]
    }
    dialog.grab().save(str(folder / "log.png"))

    dialog.setParameters({**parameters, "TIME_LIMIT": 600})
    dialog.runButton().click()
    yield lambda: 0 < dialog.findChild(QProgressBar).value() < 100
    yield 2
    cancelled = time.monotonic()
    dialog.cancelButton().click()
    yield lambda: dialog.runButton().isEnabled()
    report.update(cancel_seconds=time.monotonic() - cancelled, engines=len(running_engines()))
    dialog.close()
    root.findGroups()[1].setItemVisibilityChecked(False)
    root.findLayer(streets).setItemVisibilityChecked(False)
    iface.mapCanvas().zoomToFullExtent()
    yield 1.5
    iface.mainWindow().grab().save(str(folder / "map.png"))
    yield from batch(report, folder, streets)
