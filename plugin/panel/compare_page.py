"""Two to four results of one tool, side by side."""

from __future__ import annotations

import shutil
from collections.abc import Mapping, Sequence

from qgis.core import QgsProject
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import Qt, pyqtSignal, pyqtSlot
from qgis.PyQt.QtWidgets import QComboBox, QGridLayout, QListWidget, QListWidgetItem, QWidget

from ...planning.catalogue.language import tr
from ...planning.catalogue.parameters import Tool
from ...planning.catalogue.presentations.declaring import SIDE_COLORS, SIDE_LETTERS
from ...planning.catalogue.views import shifts_of
from ..engine_link import EngineError, Message
from ..look import Page, Paragraphs, Text, button, column, shrinkable, tooltip
from ..result_layers import Run, find_run, find_runs
from .comparison_map import add_comparison, comparison_job
from .job import Job
from .map_view import areas_of, bring_into_view
from .result_switches import offer, shift_labels
from .side_by_side import FigureRow, contender, differing_inputs, figure_rows

_ID = Qt.ItemDataRole.UserRole
_NAME = Qt.ItemDataRole.AccessibleTextRole
_MOST_LISTED = 5  # more than these scroll


def _cell(text: str, *, strong: bool = False) -> Text:
    cell = Text(text, "heading" if strong else "")
    cell.setWordWrap(False)
    cell.setMinimumWidth(0)
    cell.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    return cell


def _figure_table(rows: Sequence[FigureRow]) -> QWidget:
    table = QWidget()
    grid = QGridLayout(table)
    grid.setContentsMargins(0, 0, 0, 0)
    grid.setHorizontalSpacing(9)
    grid.setVerticalSpacing(4)
    grid.setColumnStretch(0, 1)
    for position in range(len(rows[0].texts) if rows else 0):
        heading = _cell(SIDE_LETTERS[position], strong=True)
        heading.setStyleSheet(f"QLabel {{ border-bottom: 4px solid {SIDE_COLORS[position]}; }}")
        grid.addWidget(heading, 0, position + 1)
    for number, line in enumerate(rows, 1):
        grid.addWidget(Text(line.label, "hint"), number, 0)
        for position, (text, is_best) in enumerate(zip(line.texts, line.best), 1):
            grid.addWidget(_cell(text, strong=is_best), number, position)
    return table


def _difference_texts(tool: Tool, differing: Mapping[str, list[str]]) -> list[str]:
    paragraphs = []
    for name, texts in differing.items():
        lines = [f"   {letter}: {text}" for letter, text in zip(SIDE_LETTERS, texts)]
        paragraphs.append("\n".join([tr(tool.parameter(name).label), *lines]))
    return paragraphs or [tr("None: the inputs are the same.")]


def _shift_of(run: Run, wanted: str) -> str:
    shifts = shifts_of(run.described)
    return wanted if wanted in shifts else next(iter(shifts), "")


class ComparePage(Page):
    left = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._canvas = canvas
        self.job: Job | None = None
        self._is_stale = False  # the choice has changed since the job began
        self.rows: list[FigureRow] = []
        self.choices = QListWidget()
        self.choices.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.choices.itemChanged.connect(self._compare)
        self.shifts = shrinkable(QComboBox())
        self.shifts.activated.connect(self._compare)
        self.problem = Text("", "warning")
        self._table = column()
        self.on_map = Paragraphs()
        self.differences = Paragraphs()
        self._findings = column(
            self._table,
            Text(tr("The best is in bold, where a figure means the same in all."), "hint"),
            Text(tr("On the map"), "heading"),
            self.on_map,
            Text(tr("Inputs that differ"), "heading"),
            self.differences,
        )
        self.add(
            Text(tr("Tick two to four results"), "heading"), self.choices, self.shifts, self.problem, self._findings
        )
        self.back = button(tr("Back to the result"), self.left.emit, primary=True)
        self.add_to_footer(self.back)

    def begin(self, chosen: Run) -> None:
        """The chosen result and the latest other one are ticked. The oldest comes first, as A."""
        runs = [run for run in find_runs(QgsProject.instance().layerTreeRoot()) if run.tool is chosen.tool]
        others = [run.record["id"] for run in runs if run.record["id"] != chosen.record["id"]]
        self.choices.blockSignals(True)
        self.choices.clear()
        for run in reversed(runs):
            item = QListWidgetItem(run.group.name(), self.choices)
            item.setData(_ID, run.record["id"])
            item.setData(_NAME, run.group.name())
            item.setToolTip(tooltip(run.group.name()))
            is_ticked = run.record["id"] in (chosen.record["id"], *others[:1])
            item.setCheckState(Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)
        self.choices.blockSignals(False)
        height = self.choices.sizeHintForRow(0) * min(len(runs), _MOST_LISTED)
        self.choices.setFixedHeight(height + 2 * self.choices.frameWidth())
        self.choices.scrollToBottom()
        offer(self.shifts, shift_labels(shifts_of(chosen.described)), chosen.record.get("shift", ""))
        self._compare()

    def _ticked_runs(self) -> list[Run]:
        """It letters them in the list."""
        runs: list[Run] = []
        self.choices.blockSignals(True)
        for item in map(self.choices.item, range(self.choices.count())):
            run = find_run(QgsProject.instance(), item.data(_ID))
            letter = ""
            if run is not None and item.checkState() == Qt.CheckState.Checked:
                letter = SIDE_LETTERS[len(runs) : len(runs) + 1]
                runs.append(run)
            item.setText(f"{letter}: {item.data(_NAME)}" if letter else item.data(_NAME))
        self.choices.blockSignals(False)
        return runs

    def _obstacle(self, runs: Sequence[Run]) -> str:
        if not 2 <= len(runs) <= len(SIDE_LETTERS):
            return tr("A comparison takes two to four results.")
        for run in runs:
            if not run.geopackage() or run.is_out_of_date():
                return tr(
                    "“{name}” was changed, or its file is missing, so its figures cannot be compared.",
                    name=run.group.name(),
                )
        return ""

    def _compare(self) -> None:
        runs = self._ticked_runs()
        self.problem.say(self._obstacle(runs))
        self._findings.setVisible(not self.problem.text())
        self._is_stale = True
        if self.problem.text():
            return
        shifts = shifts_of([layer for run in runs for layer in run.described])
        offer(self.shifts, shift_labels(shifts), self.shifts.currentData())
        own_shifts = [_shift_of(run, self.shifts.currentData()) for run in runs]
        sides = [contender(run, shift) for run, shift in zip(runs, own_shifts)]
        self.rows = figure_rows(runs[0].tool, sides)
        if old := self._table.layout().takeAt(0):
            old.widget().hide()
            old.widget().deleteLater()
        self._table.layout().addWidget(_figure_table(self.rows))
        self.differences.say(_difference_texts(runs[0].tool, differing_inputs(runs[0].tool, sides)))
        self.on_map.say([tr("Drawing the map…")])
        if self.job is None:
            self._draw(runs, [side.name for side in sides], own_shifts)

    def _draw(self, runs: Sequence[Run], names: Sequence[str], shifts: Sequence[str]) -> None:
        self._is_stale = False
        try:
            self.job = comparison_job(runs, names, shifts)
        except EngineError as error:
            self.on_map.say([str(error)])
            return
        if self.job is None:
            self.on_map.say([tr("These results have no layer in common to map.")])
            return
        self.job.succeeded.connect(self._succeed)
        self.job.failed.connect(self._fail)
        self.job.start()

    @pyqtSlot(object)
    def _succeed(self, done: Message) -> None:
        if self.job is None or self.sender() is not self.job:
            return
        if self._is_stale:
            self.abandon()
            self._compare()
            return
        group = add_comparison(QgsProject.instance(), self.job.request["to"], done)
        self.job = None
        self.on_map.say(done["summary"])
        bring_into_view(self._canvas, areas_of(group.checkedLayers()))

    @pyqtSlot(str, object)
    def _fail(self, message: str, option: object) -> None:
        if self.sender() is self.job:
            self.job = None
            self.on_map.say([message])
            if self._is_stale:
                self._compare()

    def abandon(self) -> None:
        if self.job is not None:
            self.job.cancel()
            if self.job.folder is not None:
                shutil.rmtree(self.job.folder, ignore_errors=True)
            self.job = None
