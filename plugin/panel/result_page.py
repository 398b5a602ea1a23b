"""The third step: the project's results, and what can be done with each."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QTimer, QUrl, pyqtSignal, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QComboBox

from ...planning.catalogue.language import tr
from ..result_layers import Run, find_runs, show_only
from .convergence import ConvergencePlot
from .export_button import ExportButton, report_of
from .look import Page, Paragraphs, Text, button, column, icon_button, row, shrinkable
from .map_view import areas_of, bring_into_view
from .rescoring import movable_units, start_moving


def _open(path: Path | None) -> None:
    if path is not None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))


class ResultPage(Page):
    back_asked = pyqtSignal()
    score_asked = pyqtSignal()

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface = iface
        self.runs = shrinkable(QComboBox())
        self.runs.setAccessibleName(tr("Result"))
        self.runs.activated.connect(self._switch)
        zoom = icon_button("/mActionZoomToLayer.svg", tr("Zoom to this result"), self._zoom)
        folder = icon_button("/mIconFolder.svg", tr("Open this result's folder"), self._open_folder)
        self._chooser = row(self.runs, zoom, folder, spacing=1)
        self.headline, self.summary, self.warnings = Text("", "headline"), Paragraphs(), Paragraphs("warning")
        self.plot = ConvergencePlot()
        self.add(self._chooser, self.headline, self.summary, self.warnings, self.plot, self.plot.caption)

        self.notice, self.error, self._hint = Text("", "good"), Text("", "error"), Text("", "hint")
        self.move_unit = button(tr("Move a unit"), self._start_moving)
        self.score = button(tr("Score as edited"), self.score_asked.emit)
        self.report = button(tr("Open the report"), self._open_report)
        self.exporter = ExportButton(self.current)
        self.exporter.exported.connect(lambda path: self.tell(tr("Exported to {file}", file=path)))
        self.exporter.failed.connect(self.complain)
        self._editing, self._sharing = row(self.move_unit, self.score), row(self.report, self.exporter)
        self.back = button(tr("Back to the question"), self.back_asked.emit, primary=True)
        self.add_to_footer(
            self.notice, self.error, self._hint, column(self._editing, self._sharing, spacing=4), self.back
        )

        # A group that is dragged is copied and then removed, so look only when the tree has settled.
        self._settling = QTimer(self)
        self._settling.setSingleShot(True)
        self._settling.timeout.connect(self.refresh)
        root = QgsProject.instance().layerTreeRoot()
        for signal in (root.addedChildren, root.removedChildren, root.nameChanged):
            signal.connect(self._look_soon)
        self.refresh()

    @pyqtSlot()
    def _look_soon(self) -> None:
        self._settling.start(0)

    def current(self) -> Run | None:
        runs = find_runs(QgsProject.instance().layerTreeRoot())
        return next((run for run in runs if run.record["id"] == self.runs.currentData()), None)

    def refresh(self, wanted: str | None = None) -> None:
        runs, before = find_runs(QgsProject.instance().layerTreeRoot()), self.runs.currentData()
        self.runs.clear()
        for run in runs:
            self.runs.addItem(run.group.name(), run.record["id"])
        on_map = next((place for place, run in enumerate(runs) if run.group.isVisible()), 0)
        position = self.runs.findData(wanted or before)
        self.runs.setCurrentIndex(position if position >= 0 else on_map)
        if self.runs.currentData() != before:
            self.tell("")
        self._describe(self.current())

    def _describe(self, run: Run | None) -> None:
        record = run.record if run else {}
        nothing = [tr("No results yet"), tr("Each run's answer appears here, and as a group of layers on the map.")]
        first, *rest = record.get("summary", nothing) or [""]
        self.headline.say(first)
        self.summary.say(rest)
        missing = [tr("The result's file is missing. Run the tool again.")] if run and not run.geopackage() else []
        self.warnings.say([*missing, *record.get("warnings", ())])
        self.plot.set_points(record.get("history", ()))
        self._chooser.setVisible(run is not None)
        self._sharing.setVisible(run is not None)
        self._editing.setVisible(run is not None and movable_units(run) is not None)
        has_report = run is not None and report_of(run) is not None
        self.report.setVisible(has_report)
        self.exporter.formats["html"].setVisible(has_report)

    def tell(self, text: str) -> None:
        self.notice.say(text)
        self.error.say("")
        self._hint.say("")

    def complain(self, text: str) -> None:
        self.tell("")
        self.error.say(text)

    def _switch(self) -> None:
        show_only(QgsProject.instance(), self.runs.currentData())
        self.tell("")
        self._describe(self.current())

    def _zoom(self) -> None:
        if run := self.current():
            self._switch()
            bring_into_view(self._iface.mapCanvas(), areas_of(run.group.checkedLayers()), always=True)

    def _open_folder(self) -> None:
        if (run := self.current()) and (path := run.geopackage()):
            _open(path.parent)

    def _open_report(self) -> None:
        if run := self.current():
            _open(report_of(run))

    def _start_moving(self) -> None:
        if (run := self.current()) and (units := movable_units(run)) is not None:
            self._switch()
            start_moving(self._iface, units)
            self._hint.say(tr("Click a unit on the map, then click its new place. Then press “Score as edited”."))
