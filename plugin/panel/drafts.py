"""The copy of a result's layer that takes the user's edits, so that the result stays true to its figures."""

from __future__ import annotations

from qgis.core import (
    QgsApplication,
    QgsMapLayerStyle,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorFileWriterTask,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot

from ...planning.catalogue.language import tr
from ..result_layers import DRAFT, LAYER_NAME, Run, file_of, find_run, layer_source
from .folders import new_folder
from .keeping import discard


def draft_of(run: Run) -> QgsVectorLayer | None:
    layers = [node.layer() for node in run.group.findLayers()]
    return next((layer for layer in layers if layer and layer.isValid() and layer.customProperty(DRAFT)), None)


def hide_original(run: Run) -> None:
    """The draft stands in for it."""
    if (draft := draft_of(run)) and (original := run.layers().get(draft.customProperty(DRAFT))):
        run.group.findLayer(original).setItemVisibilityChecked(False)


def drop_draft(run: Run) -> None:
    if (draft := draft_of(run)) is None:
        return
    project = QgsProject.instance()
    folder = file_of(draft).parent
    if original := run.layers().get(draft.customProperty(DRAFT)):
        run.group.findLayer(original).setItemVisibilityChecked(True)
    draft.rollBack()
    project.removeMapLayer(draft)
    discard(project, folder)


class Drafting(QObject):
    """Copies the layer in the background, since it may hold a city's streets. Raises `EngineError` with no folder."""

    made = pyqtSignal()
    failed = pyqtSignal(str)

    def __init__(self, run: Run, name: str) -> None:
        super().__init__()
        self._run_id = run.record["id"]
        self._name = name
        self._path = new_folder("edits") / f"{name}.gpkg"
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = "GPKG"
        options.layerName = name
        self._task = QgsVectorFileWriterTask(run.layers()[name], str(self._path), options)
        self._task.writeComplete.connect(self._add)
        self._task.errorOccurred.connect(self._fail)
        QgsApplication.taskManager().addTask(self._task)

    @pyqtSlot()
    def _add(self) -> None:
        project = QgsProject.instance()
        run = find_run(project, self._run_id)
        if run is None or (original := run.layers().get(self._name)) is None:
            discard(project, self._path.parent)
        else:
            self._stand_in_for(original, run)
        self.made.emit()

    def _stand_in_for(self, original: QgsVectorLayer, run: Run) -> None:
        title = tr("{layer}, being edited", layer=original.name())
        draft = QgsVectorLayer(layer_source(str(self._path), self._name), title, "ogr")
        look = QgsMapLayerStyle()
        look.readFromLayer(original)
        look.writeToLayer(draft)
        draft.removeCustomProperty(LAYER_NAME)  # it came with the style
        draft.setCustomProperty(DRAFT, self._name)
        QgsProject.instance().addMapLayer(draft, False)
        node = run.group.findLayer(original)
        node.parent().insertLayer(node.parent().children().index(node), draft)
        hide_original(run)

    @pyqtSlot(int, str)
    def _fail(self, code: int, detail: str) -> None:
        discard(QgsProject.instance(), self._path.parent)
        self.failed.emit(tr("A file could not be written: {detail}", detail=detail))
