"""What the panel does to its files as the project is saved."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot
from qgis.PyQt.QtXml import QDomDocument

from ...planning.catalogue.language import tr
from ...planning.catalogue.options import SAMPLE
from .folders import results_folder
from .keeping import bring_beside_project, moved_source, rewrite_layer_tree, tidy_after_saving


class Saving(QObject):
    moved = pyqtSignal(object)  # a function from a file's old source to its new one
    failed = pyqtSignal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._moves: dict[Path, Path] = {}

    def prepare(self, document: QDomDocument) -> None:
        """It is no declared slot, since PyQt cannot declare the reference that QGIS passes."""
        project = QgsProject.instance()
        try:
            moves = bring_beside_project(project)
        except OSError as error:
            text = tr(
                "The results could not be copied to {folder} ({detail}), so they will be missing on another computer.",
                folder=str(results_folder()),
                detail=error.strerror or str(error),
            )
            self.failed.emit(text)
            return
        self._moves |= moves
        if moves:
            rewrite_layer_tree(project, document)
            self.moved.emit(partial(moved_source, moves={old: new for old, new in moves.items() if old != SAMPLE}))

    @pyqtSlot()
    def finish(self) -> None:
        tidy_after_saving(QgsProject.instance(), self._moves)
        self._moves = {}
