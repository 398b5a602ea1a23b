"""The list of the project's results, with what can be done to a result as a whole."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsLayerTreeNode, QgsProject
from qgis.PyQt.QtCore import QTimer, QUrl, pyqtSignal, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QInputDialog, QMenu, QMessageBox, QToolButton, QWidget

from ...planning.catalogue.language import tr
from ..look import icon_button, menu_entry, shrinkable, tooltip
from ..printing.layouts import remove_layouts
from ..result_layers import SHIFT, Run, find_run, find_runs, remove_group, show_only
from .drafts import drop_draft
from .keeping import discard
from .map_view import areas_of, bring_into_view


def delete_run(project: QgsProject, run: Run) -> None:
    """The files of a Processing run are the user's own, and stay."""
    path = run.geopackage() if "options" in run.record else None
    remove_layouts(project, run.record["id"])
    drop_draft(run)
    for layer in run.layers().values():
        layer.rollBack()
    remove_group(project, run.group)
    if path is not None:
        discard(project, path.parent)


class RunChooser(QWidget):
    """It follows the Layers panel too: ticking a result or a shift there chooses it."""

    changed = pyqtSignal()  # another result or shift was chosen, or the results are no longer the same

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface = iface
        self._ticked: tuple[str, str] | None = None
        self.box = shrinkable(QComboBox())
        self.box.setAccessibleName(tr("Result"))
        self.box.activated.connect(self.show_chosen)
        menu = QMenu(self)
        self.rename = menu_entry(menu, tr("Rename…"), self._rename)
        self.load = menu.addAction(tr("Load its inputs into the form"))
        menu_entry(menu, tr("Open this result's folder"), self._open_folder)
        menu.addSeparator()
        self.delete = menu_entry(menu, tr("Delete…"), self._delete)
        more = icon_button("/mActionToggleEditing.svg", tr("Rename, load into the form, or delete"), lambda: None)
        more.setMenu(menu)
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(1)
        for widget in (self.box, icon_button("/mActionZoomToLayer.svg", tr("Zoom to this result"), self._zoom), more):
            layout.addWidget(widget)

        # A group that is dragged is copied and then removed, so look only when the tree has settled.
        self._settling = QTimer(self)
        self._settling.setSingleShot(True)
        self._settling.timeout.connect(self._follow_tree)
        root = QgsProject.instance().layerTreeRoot()
        for signal in (root.addedChildren, root.removedChildren, root.nameChanged):
            signal.connect(self._look_soon)
        root.visibilityChanged.connect(self._note_tick)

    def current(self) -> Run | None:
        return find_run(QgsProject.instance(), self.box.currentData())

    @pyqtSlot()
    def _look_soon(self) -> None:
        self._settling.start(0)

    def _note_tick(self, node: QgsLayerTreeNode) -> None:
        if node.nodeType() != QgsLayerTreeNode.NodeType.NodeGroup or not node.itemVisibilityChecked():
            return
        shift = node.customProperty(SHIFT) or ""
        for run in find_runs(QgsProject.instance().layerTreeRoot()):
            if run.group is (node.parent() if shift else node):
                self._ticked = (run.record["id"], shift)
                self._look_soon()

    def _follow_tree(self) -> None:
        run_id, shift = self._ticked or (None, "")
        run = find_run(QgsProject.instance(), run_id)
        if run is not None and run.group.itemVisibilityChecked():
            show_only(QgsProject.instance(), run_id)
            if shift and shift != run.record.get("shift"):
                run.show(shift=shift)
        self.refresh(run_id)

    def refresh(self, wanted: str | None = None) -> None:
        self._ticked = None
        self._settling.stop()
        runs = find_runs(QgsProject.instance().layerTreeRoot())
        wanted = wanted or self.box.currentData()
        self.box.clear()
        for run in runs:
            self.box.addItem(run.group.name(), run.record["id"])
        on_map = next((place for place, run in enumerate(runs) if run.group.isVisible()), 0)
        position = self.box.findData(wanted)
        self.box.setCurrentIndex(position if position >= 0 else on_map)
        self._announce()

    def _announce(self) -> None:
        run = self.current()
        self.box.setToolTip(tooltip(self.box.currentText()))
        self.load.setEnabled(run is not None and "options" in run.record)
        self.setVisible(run is not None)
        self.changed.emit()

    def show_chosen(self) -> None:
        show_only(QgsProject.instance(), self.box.currentData())
        self._ticked = None
        self._settling.stop()
        if run := self.current():
            bring_into_view(self._iface.mapCanvas(), areas_of(run.group.checkedLayers()))
        self._announce()

    def _zoom(self) -> None:
        if run := self.current():
            self.show_chosen()
            bring_into_view(self._iface.mapCanvas(), areas_of(run.group.checkedLayers()), always=True)

    def _open_folder(self) -> None:
        if (run := self.current()) and (path := run.geopackage()):
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(path.parent)))

    def _rename(self) -> None:
        name, accepted = QInputDialog.getText(self, tr("Rename the result"), tr("Name"), text=self.box.currentText())
        if accepted and name.strip() and (run := self.current()):
            run.group.setName(name.strip())
            self.refresh()

    def _delete(self) -> None:
        question = tr("Delete “{name}”, with its layers, files and print layouts?", name=self.box.currentText())
        answer = QMessageBox.question(self, "Tabuleiro", tooltip(question))
        if answer == QMessageBox.StandardButton.Yes and (run := self.current()):
            delete_run(QgsProject.instance(), run)
            self.refresh()
            self.show_chosen()
