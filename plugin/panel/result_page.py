"""The third step: the project's results, and what can be done with each."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QUrl, pyqtSignal, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QApplication, QPushButton

from ...planning.catalogue.language import tr
from ..look import ButtonGrid, Page, Paragraphs, Text, button, row, tooltip
from ..result_layers import Run, find_runs, show_only
from .convergence import ConvergencePlot
from .curve_plot import CurvePlot
from .drafts import draft_of, hide_original
from .editing_bar import EditingBar
from .export_button import ExportButton, report_of
from .handing_over import handovers_of
from .print_button import PrintButton
from .rescoring import rescoring_of
from .result_switches import ResultSwitches
from .run_chooser import RunChooser
from .searching_longer import longer_seconds
from .warning_list import WarningList


def _sentences(run: Run | None) -> list[str]:
    """The summary, with the sentence on the shift that is shown in front."""
    if run is None:
        return [tr("No results yet"), tr("Each run's answer appears here, and as a group of layers on the map.")]
    opening = tr("Shift {name}: {text}", name=run.record.get("shift", ""), text="")
    return sorted(run.record["summary"], key=lambda sentence: not sentence.startswith(opening)) or [""]


def _doubt(run: Run | None) -> str:
    """Why the figures are not those of the map."""
    if run is None:
        return ""
    if not run.geopackage():
        return tr("The result's file is missing. Run the tool again.")
    if run.is_out_of_date():
        return tr("These figures are out of date: the result's layers were changed after they were worked out.")
    return tr("These figures are from before your edits, which are kept in a copy.") if draft_of(run) else ""


class ResultPage(Page):
    back_asked = pyqtSignal()
    score_asked = pyqtSignal()
    search_asked = pyqtSignal()  # from the edited layer
    longer_asked = pyqtSignal()
    compare_asked = pyqtSignal()
    load_asked = pyqtSignal()
    handover_asked = pyqtSignal(object)

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._described: str | None = None
        self._watched: list[QgsVectorLayer] = []
        self._build_body(iface)
        self._build_footer(iface)
        self.chooser.changed.connect(self._describe)
        self.chooser.load.triggered.connect(self.load_asked)
        self.switches.turned.connect(self._turn)
        self.warnings.shown.connect(self.refresh)
        QApplication.instance().applicationStateChanged.connect(self._look_again)
        self.refresh()

    def _build_body(self, iface: Any) -> None:
        self.chooser = RunChooser(iface)
        self.runs = self.chooser.box
        self.switches = ResultSwitches()
        self.doubt = Text("", "warning")
        self.headline = Text("", "headline")
        self.summary = Paragraphs()
        self.warnings = WarningList(iface)
        self.plot = ConvergencePlot()
        self.curve = CurvePlot()
        self.add(self.chooser, self.switches, self.doubt, self.headline, self.summary)
        self.add(self.curve.title, self.curve, self.warnings, self.plot, self.plot.caption)

    def _build_footer(self, iface: Any) -> None:
        self.notice = Text("", "good")
        self.error = Text("", "error")
        self.editing = EditingBar(iface, self.current)
        self.editing.changed.connect(self.refresh)
        self.editing.failed.connect(self.complain)
        self.editing.score.clicked.connect(self.score_asked)
        self.editing.search.clicked.connect(self.search_asked)
        self.score = self.editing.score
        self.move_unit = button("", self._start_editing)
        self.longer = button(tr("Search longer"), self.longer_asked.emit)
        self.compare = button(tr("Compare"), self.compare_asked.emit)
        self.handovers: list[QPushButton] = []
        self.report = button(tr("Open the report"), self._open_report)
        self.exporter = ExportButton(self.current)
        self.exporter.exported.connect(self._tell_of_export)
        self.exporter.failed.connect(self.complain)
        self.printer = PrintButton(iface, self.current)
        self.printer.printed.connect(lambda path: self.tell(tr("Printed to {file}", file=Path(path).name)))
        self.printer.failed.connect(self.complain)
        self._sharing = row(self.printer, self.report, self.exporter)
        self._actions = ButtonGrid()
        self.back = button(tr("Back to the question"), self.back_asked.emit, primary=True)
        self.add_to_footer(self.notice, self.error, self.editing, self._actions, self._sharing, self.back)

    def current(self) -> Run | None:
        return self.chooser.current()

    def refresh(self, wanted: str | None = None) -> None:
        self.chooser.refresh(wanted)

    @pyqtSlot(Qt.ApplicationState)
    def _look_again(self, state: Qt.ApplicationState) -> None:
        """Another program may have changed the file meanwhile."""
        if state == Qt.ApplicationState.ApplicationActive and self.isVisible():
            self._follow_edits()

    @pyqtSlot()
    def _follow_edits(self) -> None:
        if _doubt(self.current()) != self.doubt.text():
            self._describe()

    def _watch(self, layers: list[QgsVectorLayer]) -> None:
        for layer in self._watched:
            if not sip.isdeleted(layer):
                layer.layerModified.disconnect(self._follow_edits)
                layer.editingStopped.disconnect(self._follow_edits)
        self._watched = layers
        for layer in layers:
            layer.layerModified.connect(self._follow_edits)
            layer.editingStopped.connect(self._follow_edits)

    def _describe(self) -> None:
        run = self.current()
        record = run.record if run else {}
        if record.get("id") != self._described:
            self._described = record.get("id")
            self.tell("")
        self._watch(list(run.layers().values()) if run else [])
        first, *rest = _sentences(run)
        self.headline.say(first)
        self.summary.say(rest)
        self.doubt.say(_doubt(run))
        self.switches.describe(run)
        self.warnings.describe(run)
        self.curve.set_curve(record.get("curve"))
        many_searches = self.curve.curve or record.get("shift")
        self.plot.set_points(() if many_searches else record.get("history", ()), record.get("headline"))
        self.editing.describe(run, out_of_date=bool(self.doubt.text()))
        self._offer_actions(run)

    def _offer_actions(self, run: Run | None) -> None:
        old = self.handovers
        self.handovers = []
        is_settled = run is not None and draft_of(run) is None
        self._actions.offer(self._follow_ups(run) if run and is_settled else [])
        self._sharing.setVisible(is_settled)
        has_report = run is not None and report_of(run) is not None
        self.report.setVisible(has_report)
        self.exporter.formats["html"].setVisible(has_report)
        for widget in old:
            widget.deleteLater()

    def _follow_ups(self, run: Run) -> list[QPushButton]:
        offered = []
        if way := rescoring_of(run):
            self.move_unit.setText(tr(way.label))
            offered.append(self.move_unit)
        if seconds := longer_seconds(run):
            self.longer.setToolTip(tooltip(tr("Search for {seconds:,} more seconds.", seconds=seconds)))
            offered.append(self.longer)
        if sum(other.tool is run.tool for other in find_runs(QgsProject.instance().layerTreeRoot())) > 1:
            offered.append(self.compare)
        self.handovers = [button(tr(item.label), partial(self.handover_asked.emit, item)) for item in handovers_of(run)]
        return [*offered, *self.handovers]

    def tell(self, text: str) -> None:
        self.notice.say(text)
        self.error.say("")

    def _tell_of_export(self, path: str, losses: list[str]) -> None:
        if losses and Path(path).is_dir():  # a sentence for each layer would fill the panel
            losses = [tr("Some field names or texts were shortened. README.txt, in that folder, lists them.")]
        self.tell("\n".join([tr("Exported to {file}", file=path), *losses]))

    def complain(self, text: str) -> None:
        self.tell("")
        self.error.say(text)

    def _turn(self, view: str, shift: str) -> None:
        if run := self.current():
            show_only(QgsProject.instance(), run.record["id"])
            run.show(view, shift)
            hide_original(run)
            self.refresh()

    def _open_report(self) -> None:
        if (run := self.current()) and (path := report_of(run)):
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))

    def _start_editing(self) -> None:
        self.chooser.show_chosen()
        self.editing.start()
