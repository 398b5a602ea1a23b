"""The controls for editing a result by hand."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal, pyqtSlot
from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from ...planning.catalogue.language import tr
from ..engine_link import EngineError
from ..look import ButtonGrid, Text, button
from ..result_layers import Run
from .drafts import Drafting, draft_of, drop_draft
from .rescoring import ValueChooser, assign_to_selected, rescoring_of, start_moving, start_selecting


class EditingBar(QWidget):
    """It is in view while the result has a draft, or was changed behind the panel's back."""

    changed = pyqtSignal()  # a draft was made or dropped
    failed = pyqtSignal(str)

    def __init__(self, iface: Any, current_run: Callable[[], Run | None]) -> None:
        super().__init__()
        self._iface = iface
        self._current_run = current_run
        self.drafting: Drafting | None = None
        self._hint = Text("", "hint")
        self.value_chooser = ValueChooser()
        self.value_chooser.chosen.connect(self._assign)
        self.resume = button("", self.start)
        self.lock = button(tr("Lock the selected"), lambda: self._lock(True))
        self.unlock = button(tr("Unlock the selected"), lambda: self._lock(False))
        self.discard = button(tr("Discard the edits"), self._discard)
        self.score = button(tr("Score as edited"), lambda: None)
        self.search = button(tr("Search again"), lambda: None)
        self._buttons = ButtonGrid()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        for widget in (self._hint, self.value_chooser, self._buttons):
            layout.addWidget(widget)

    def describe(self, run: Run | None, *, out_of_date: bool) -> None:
        way = rescoring_of(run) if run else None
        draft = draft_of(run) if run else None
        if way is None or not (draft or out_of_date):
            self.hide()
            return
        self._hint.say(tr(way.hint) if draft else "")
        self.resume.setText(tr(way.label))
        self.value_chooser.hide()
        if draft and way.field:
            self.value_chooser.offer(draft, way.field)
        locking = [self.lock, self.unlock] if draft and way.lock_field else []
        drafting = [self.resume, self.discard] if draft else []
        self._buttons.offer([*locking, *drafting, self.score, *([self.search] if way.searching else [])])
        self.show()

    def start(self) -> None:
        if self.drafting or (run := self._current_run()) is None or (way := rescoring_of(run)) is None:
            return
        if draft_of(run):
            self._edit()
            return
        try:
            self.drafting = Drafting(run, way.layer)
        except EngineError as error:
            self.failed.emit(str(error))
            return
        self.drafting.made.connect(self._edit)
        self.drafting.failed.connect(self._fail)

    @pyqtSlot()
    def _edit(self) -> None:
        self.drafting = None
        if (run := self._current_run()) and (way := rescoring_of(run)) and (draft := draft_of(run)):
            start = start_selecting if way.field else start_moving
            start(self._iface, draft)
        self.changed.emit()

    @pyqtSlot(str)
    def _fail(self, message: str) -> None:
        self.drafting = None
        self.failed.emit(message)

    def _discard(self) -> None:
        if run := self._current_run():
            self._iface.actionPan().trigger()
            drop_draft(run)
            self.changed.emit()

    def _change_selected(self, run: Run, values: Mapping[str, Any]) -> None:
        if draft := draft_of(run):
            count = assign_to_selected(draft, values)
            self.failed.emit("" if count else tr("Nothing is selected. Click on the map, or drag a box, to select."))

    def _assign(self, value: Any) -> None:
        """What is assigned is locked too, or the next search would undo it."""
        if (run := self._current_run()) and (way := rescoring_of(run)):
            self._change_selected(run, {way.field: value, **({way.lock_field: True} if way.lock_field else {})})

    def _lock(self, locked: bool) -> None:
        if (run := self._current_run()) and (way := rescoring_of(run)):
            self._change_selected(run, {way.lock_field: locked})
