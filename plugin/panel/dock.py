"""The panel: three steps, and the run that leads from the second to the third."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape
from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QTimer, pyqtSlot
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QMenu, QStackedWidget, QTabBar, QToolButton

from ...planning.catalogue.follow_ups import Handover
from ...planning.catalogue.language import options_by_label, tr
from ...planning.catalogue.options import check_options
from ...planning.catalogue.parameters import OptionError, Tool
from ..engine_link import EngineError
from ..look import STEP_BAR, Text, column, icon_button, menu_entry, row
from ..result_layers import Run, find_run
from ..setup import SetupWidget, diagnostics, engine_ready
from .compare_page import ComparePage
from .drafts import draft_of, drop_draft
from .folders import choose_results_folder, results_folder
from .handing_over import handed_values
from .help_window import FIRST_PAGE, HelpWindow, guide_for
from .keeping import clear_leftovers
from .looking_ahead import LookingAhead, asked_options
from .outlook import note_first_run
from .progress_page import ProgressPage
from .question_page import QuestionPage
from .rescoring import rescoring_of, scoring_options
from .result_page import ResultPage
from .run_options import form_values
from .running import Running
from .saving import Saving
from .searching_longer import longer_options
from .settings import are_newer, read_settings, write_settings
from .streets_page import StreetsPage
from .surveying import Inquiry

STREETS, QUESTION, RESULT = range(3)
_WIDTH_IN_DIGITS = 42
_TIDYING_DELAY_MS = 5000  # after QGIS's start


def _named_after(run: Run, change: str) -> str:
    """A change that is made again is not said again."""
    return f"{run.group.name().partition(f', {change}')[0]}, {change}"


class Panel(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__("Tabuleiro", iface.mainWindow())
        self.setObjectName("TabuleiroPanel")
        self._iface = iface
        self._step = STREETS
        self._used = False
        self.running: Running | None = None
        self.setup: SetupWidget | None = None
        self.manual: HelpWindow | None = None
        self._build_pages()
        self.ahead = LookingAhead(self.streets, self.question, self)
        self._saving = Saving(self)
        self._connect_pages()
        for signal, slot in self._project_links():
            signal.connect(slot)
        self._load_project()
        QTimer.singleShot(_TIDYING_DELAY_MS, lambda: clear_leftovers(QgsProject.instance()))
        if not engine_ready():
            self._offer_setup()

    def _build_pages(self) -> None:
        canvas = self._iface.mapCanvas()
        self.streets = StreetsPage(canvas)
        self.question = QuestionPage(canvas)
        self.progress = ProgressPage()
        self.result = ResultPage(self._iface)
        self.comparison = ComparePage(canvas)
        self.pages = QStackedWidget()
        for page in (self.streets, self.question, self.progress, self.result, self.comparison):
            self.pages.addWidget(page)
        self.pages.setMinimumWidth(_WIDTH_IN_DIGITS * self.fontMetrics().horizontalAdvance("0"))
        self.steps = self._step_bar()
        self.banner = Text("", "warning")
        self.help = icon_button("/mActionHelpContents.svg", tr("Help"), self._open_help)
        head = row(self.steps, self.help, self._menu_button(), spacing=0)
        self.setWidget(column(head, self.banner, self.pages, spacing=0))

    def _connect_pages(self) -> None:
        self.streets.finished.connect(lambda: self.go_to(QUESTION))
        self.streets.form["streets"].source_changed.connect(self.question.forget_streets)
        self.question.run_asked.connect(self.run)
        self.progress.stop_asked.connect(lambda: self.running.job.stop() if self.running else None)
        self.progress.cancel_asked.connect(lambda: self.running.job.cancel() if self.running else None)
        self.result.back_asked.connect(lambda: self.go_to(QUESTION))
        self.result.score_asked.connect(lambda: self._score(searching=False))
        self.result.search_asked.connect(lambda: self._score(searching=True))
        self.result.longer_asked.connect(self._search_longer)
        self.result.load_asked.connect(self._load_run)
        self.result.compare_asked.connect(self._compare)
        self.result.handover_asked.connect(self._hand_over)
        self.comparison.left.connect(lambda: self._show(RESULT))
        self._saving.moved.connect(self.question.follow_files)
        self._saving.moved.connect(self.streets.form.follow_files)
        self._saving.failed.connect(lambda text: self._iface.messageBar().pushWarning("Tabuleiro", escape(text)))
        self.closed.connect(self.question.stop_picking)
        self.opened.connect(self.ahead.surveyor.look_soon)

    def _project_links(self) -> list[tuple[Any, Any]]:
        project = QgsProject.instance()
        return [
            (project.cleared, self._load_project),
            (project.readProject, self._load_project),
            (project.writeProject, self._saving.prepare),
            (project.writeProject, self._save_settings),
            (project.projectSaved, self._saving.finish),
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
        menu_entry(self.menu, tr("Reset the question's inputs"), self.question.reset)
        menu_entry(self.menu, tr("Choose the folder for results…"), self._choose_folder)
        menu_entry(self.menu, tr("Copy diagnostics"), self._copy_diagnostics)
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

    def _help_page(self) -> str:
        shown = self.pages.currentWidget()
        if shown in (self.question, self.progress):
            return guide_for(self.question.tool, self.question.values())
        if shown is self.result and (run := self.result.current()):
            return guide_for(run.tool, run.record.get("options", {}))
        return {self.comparison: "scenarios", self.setup: "install"}.get(shown, FIRST_PAGE)

    def _open_help(self) -> None:
        self.manual = self.manual or HelpWindow(self)
        self.manual.open_page(self._help_page())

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
        if self.pages.currentWidget() is self.comparison:
            self.comparison.abandon()
            self.result.chooser.show_chosen()
        self._step = step
        self.steps.blockSignals(True)
        self.steps.setCurrentIndex(step)
        self.steps.blockSignals(False)
        self.question.run.setEnabled(self.running is None)
        self.question.stop_picking()
        if self.steps.isEnabled():
            pages = [self.streets, self.question, self.progress if self.running else self.result]
            self.pages.setCurrentWidget(pages[step])
        self.ahead.surveyor.look()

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
        tool = self.question.tool
        options = asked_options(self.streets, self.question)
        try:
            with options_by_label(tool):
                check_options(tool, options)
        except OptionError as error:
            self._blame(str(error), error.name)
            return
        self._save_settings()
        if running := self._start(tool, options, "", self._blame):
            running.answered.connect(self.ahead.note_download)

    def _follow(self, run: Run, options: Mapping[str, Any], title: str, before: str) -> Running | None:
        """Start a run from a result, whose headline is repeated for comparison."""
        running = self._start(run.tool, options, title, self._refuse_score, run.record.get("inputs"))
        if running is not None:
            running.remarks.append(before)
        return running

    def _score(self, *, searching: bool) -> None:
        if (run := self.result.current()) is None or (way := rescoring_of(run)) is None:
            return
        self._iface.actionPan().trigger()
        options = scoring_options(run, draft_of(run) or run.layers()[way.layer], searching=searching)
        title = _named_after(run, tr("searched again") if searching else tr("edited"))
        before = tr("Before the edit: {text}", text=run.record["summary"][0])
        if running := self._follow(run, options, title, before):
            running.answered.connect(lambda: self._end_editing(run.record["id"]))

    def _end_editing(self, edited_id: str) -> None:
        """The edits now live in a result of their own."""
        if run := find_run(QgsProject.instance(), edited_id):
            drop_draft(run)

    def _search_longer(self) -> None:
        if run := self.result.current():
            before = tr("Before the longer search: {text}", text=run.record["summary"][0])
            self._follow(run, longer_options(run), _named_after(run, tr("searched longer")), before)

    def _load_run(self) -> None:
        if run := self.result.current():
            values = form_values(run)
            self.streets.load(values)
            self.question.use_streets(self.streets.source, self.streets.fields_layer())
            self.question.choose(run.tool.name)
            self.question.load(values)
            self.go_to(QUESTION)

    def _compare(self) -> None:
        if run := self.result.current():
            self.pages.setCurrentWidget(self.comparison)
            self.comparison.begin(run)

    def _hand_over(self, handover: Handover) -> None:
        if run := self.result.current():
            self.question.use_streets(self.streets.source, self.streets.fields_layer())
            self.question.choose(handover.tool)
            self.question.form.update_values(handed_values(run, handover))
            self.go_to(QUESTION)

    def _start(
        self, tool: Tool, options: Mapping[str, Any], title: str, on_failure: Any, inputs: Any = None
    ) -> Running | None:
        if self.running is not None:
            return None
        if not engine_ready():
            self._offer_setup()
            return None
        canvas = self._iface.mapCanvas()
        survey = self.ahead.surveyor.give_way(Inquiry(tool, options))
        try:
            running = Running(tool, options, title, canvas, self.progress, earlier_inputs=inputs, after=survey)
        except EngineError as error:
            on_failure(str(error), None)
            return None
        self.running = running
        started_from = self._step
        running.ended.connect(lambda run_id: self._end(run_id, started_from))
        running.answered.connect(lambda: note_first_run(tool))
        running.failed.connect(on_failure)
        self.question.error.say("")
        self._show(RESULT)
        return running

    def _end(self, run_id: str | None, started_from: int) -> None:
        self.running = None
        self.result.refresh(run_id)
        self._show(RESULT if run_id else started_from)

    def _blame(self, message: str, option: str | None) -> None:
        self.running = None
        on_streets = self.streets.form.blame(option, message)
        self._show(STREETS if on_streets else QUESTION)
        self.question.outlook.problem.say("")  # the run has said the same
        if not on_streets and not self.question.form.blame(option, message):
            self.question.error.say(message)

    def _refuse_score(self, message: str, option: str | None) -> None:
        self.running = None
        self._show(RESULT)
        self.result.complain(message)

    def _abandon_run(self) -> None:
        self.ahead.surveyor.abandon()
        self.comparison.abandon()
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
