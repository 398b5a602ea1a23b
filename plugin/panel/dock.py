"""The panel: three steps, and the run that leads from the second to the third."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import pyqtSlot
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QMenu, QStackedWidget, QTabBar, QToolButton

from ...planning.catalogue.language import tr
from ...planning.catalogue.options import check_options
from ...planning.catalogue.parameters import OptionError, Tool
from ..engine_link import EngineError
from ..result_layers import with_labels
from ..setup import SetupWidget, diagnostics, engine_ready
from .folders import choose_results_folder, results_folder
from .look import STEP_BAR, Text, column, icon_button, row
from .progress_page import ProgressPage
from .question_page import QuestionPage
from .rescoring import movable_units, scoring_options
from .result_page import ResultPage
from .running import Running
from .settings import are_newer, read_settings, write_settings
from .streets_page import StreetsPage

STREETS, QUESTION, RESULT = range(3)
_WIDTH_IN_DIGITS = 42


class Panel(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__("Tabuleiro", iface.mainWindow())
        self.setObjectName("TabuleiroPanel")
        self._iface, self._step, self._used = iface, STREETS, False
        self.running: Running | None = None
        self.streets, self.question = StreetsPage(iface.mapCanvas()), QuestionPage(iface.mapCanvas())
        self.progress, self.result = ProgressPage(), ResultPage(iface)
        self.setup: SetupWidget | None = None
        self.pages, self.steps, self.banner = QStackedWidget(), self._step_bar(), Text("", "warning")
        for page in (self.streets, self.question, self.progress, self.result):
            self.pages.addWidget(page)
        head = row(self.steps, self._menu_button(), spacing=0)
        self.pages.setMinimumWidth(_WIDTH_IN_DIGITS * self.fontMetrics().horizontalAdvance("0"))
        self.setWidget(column(head, self.banner, self.pages, spacing=0))

        self.streets.finished.connect(lambda: self.go_to(QUESTION))
        self.streets.form["streets"].source_changed.connect(self.question.forget_streets)
        self.question.run_asked.connect(self.run)
        self.progress.stop_asked.connect(lambda: self.running and self.running.job.stop())
        self.progress.cancel_asked.connect(lambda: self.running and self.running.job.cancel())
        self.result.back_asked.connect(lambda: self.go_to(QUESTION))
        self.result.score_asked.connect(self._score)
        self.closed.connect(self.question.stop_picking)
        for signal, slot in self._project_links():
            signal.connect(slot)
        self._load_project()
        if not engine_ready():
            self._offer_setup()

    def _project_links(self) -> list[tuple[Any, Any]]:
        project = QgsProject.instance()
        return [
            (project.cleared, self._load_project),
            (project.readProject, self._load_project),
            (project.writeProject, self._save_settings),
        ]

    def _step_bar(self) -> QTabBar:
        bar = QTabBar()
        bar.setStyleSheet(STEP_BAR)
        bar.setDrawBase(False)
        bar.setUsesScrollButtons(False)
        for number, name in enumerate([tr("Streets"), tr("Question"), tr("Result")], 1):
            bar.addTab(f"{number}  {name}")
        bar.currentChanged.connect(self.go_to)
        return bar

    def _menu_button(self) -> QToolButton:
        self.menu = QMenu(self)
        self.menu.addAction(tr("Reset the question's inputs"), self.question.reset)
        self.menu.addAction(tr("Choose the folder for results…"), self._choose_folder)
        self.menu.addAction(tr("Copy diagnostics"), self._copy_diagnostics)
        opener = icon_button("/mActionOptions.svg", tr("Options"), lambda: None)
        opener.setMenu(self.menu)
        opener.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        return opener

    def _choose_folder(self) -> None:
        if path := QFileDialog.getExistingDirectory(self, tr("Choose the folder for results…"), str(results_folder())):
            choose_results_folder(path)

    def _copy_diagnostics(self) -> None:
        QApplication.clipboard().setText(diagnostics())
        self._iface.messageBar().pushSuccess("Tabuleiro", tr("The diagnostics are on the clipboard."))

    def _offer_setup(self) -> None:
        if self.setup is None:
            self.setup = SetupWidget()
            self.setup.ready.connect(self._end_setup)
            self.pages.addWidget(self.setup)
        self.steps.setEnabled(False)
        self.pages.setCurrentWidget(self.setup)

    def _end_setup(self) -> None:
        self.steps.setEnabled(True)
        self._show(self._step)

    def _show(self, step: int) -> None:
        self._step = step
        self.steps.blockSignals(True)
        self.steps.setCurrentIndex(step)
        self.steps.blockSignals(False)
        self.question.run.setEnabled(self.running is None)
        self.question.stop_picking()
        if self.steps.isEnabled():
            pages = [self.streets, self.question, self.progress if self.running else self.result]
            self.pages.setCurrentWidget(pages[step])

    def go_to(self, step: int) -> None:
        """The question is reached only with usable streets."""
        if step == QUESTION:
            self._used = True
            if self.streets.settle(again=self._step != STREETS):
                self.question.use_streets(self.streets.source, self.streets.fields_layer())
            else:
                step = STREETS
        self._show(step)

    def run(self) -> None:
        if not self.streets.settle(again=True):
            self._show(STREETS)
            return
        if not self.question.form.check():
            return
        tool, values = self.question.tool, {**self.streets.values(), **self.question.values()}
        options = {item.name: values[item.name] for item in tool.parameters if item.name in values}
        try:
            check_options(tool, options)
        except OptionError as error:
            self._blame(with_labels(str(error), tool), error.name)
            return
        self._save_settings()
        self._start(tool, options, tr(tool.title), self._blame)

    def _score(self) -> None:
        if (run := self.result.current()) and (units := movable_units(run)) is not None:
            self._iface.actionPan().trigger()
            self._start(run.tool, scoring_options(run, units), tr("Units as edited"), self._refuse_score)
            if self.running is not None:
                self.running.remarks = [tr("Before the edit: {text}", text=run.record["summary"][0])]

    def _start(self, tool: Tool, options: Mapping[str, Any], title: str, on_failure: Any) -> None:
        if self.running is not None:
            return
        if not engine_ready():
            self._offer_setup()
            return
        try:
            self.running = Running(tool, options, title, self._iface.mapCanvas(), self.progress)
        except EngineError as error:
            on_failure(str(error), None)
            return
        started_from = self._step
        self.running.ended.connect(lambda run_id: self._end(run_id, started_from))
        self.running.failed.connect(on_failure)
        self.question.error.say("")
        self._show(RESULT)

    def _end(self, run_id: str | None, started_from: int) -> None:
        self.running = None
        self.result.refresh(run_id)
        self._show(RESULT if run_id else started_from)

    def _blame(self, message: str, option: str | None) -> None:
        self.running = None
        on_streets = self.streets.form.blame(option, message)
        self._show(STREETS if on_streets else QUESTION)
        if not on_streets and not self.question.form.blame(option, message):
            self.question.error.say(message)

    def _refuse_score(self, message: str, option: str | None) -> None:
        self.running = None
        self._show(RESULT)
        self.result.complain(message)

    def _abandon_run(self) -> None:
        if self.running is not None:
            self.running.abandon()
            self.running = None

    @pyqtSlot()
    def _load_project(self) -> None:
        self._abandon_run()
        project = QgsProject.instance()
        settings = read_settings(project)
        self._used = bool(settings)
        newer = tr("A newer Tabuleiro saved this project's settings. They are left as they are; update the plugin.")
        self.banner.say(newer if are_newer(project) else "")
        self.streets.restore(settings.get("streets", {}))
        self.question.restore(settings.get("question", {}))
        self.result.refresh()
        self._show(RESULT if self.result.current() else STREETS)

    @pyqtSlot()
    def _save_settings(self) -> None:
        """A project in which the panel was never used is left alone."""
        if self._used:
            write_settings(QgsProject.instance(), {"streets": self.streets.state(), "question": self.question.state()})

    def shut_down(self) -> None:
        self._abandon_run()
        if self.result.exporter.job is not None:
            self.result.exporter.job.abandon()
        self.question.stop_picking()
        for signal, slot in self._project_links():
            signal.disconnect(slot)
