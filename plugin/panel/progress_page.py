"""A run as it goes: its stages, its progress and its best answer so far."""

from __future__ import annotations

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QProgressBar, QSizePolicy

from ...planning.catalogue.language import tr
from ..engine_link import Message
from ..look import Page, Text, button, row, tooltip
from .convergence import ConvergencePlot

_BAR_STEPS = 1000
_MOST_STAGES = 8


class ProgressPage(Page):
    stop_asked = pyqtSignal()
    cancel_asked = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.stages: list[str] = []
        self._title = Text("", "headline")
        self._past = Text("", "hint")
        self._stage = Text("", "heading")
        self._note = Text("", "hint")
        self._warning = Text("", "warning")
        self.bar = QProgressBar()
        self.plot = ConvergencePlot()
        self.bar.setTextVisible(False)
        self.bar.setFixedHeight(10)
        self.add(
            self._title, self._past, self._stage, self.bar, self._note, self.plot, self.plot.caption, self._warning
        )
        self.stop = button(tr("Stop and keep the best"), self._stop, primary=True)
        self.cancel = button(tr("Cancel"), self.cancel_asked.emit)
        self.cancel.setToolTip(tooltip(tr("End the run and keep nothing.")))
        buttons = row(self.stop, self.cancel)
        buttons.layout().setStretch(0, 1)
        self.cancel.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)
        self.add_to_footer(buttons)

    def _stop(self) -> None:
        self.stop.setEnabled(False)
        self._note.say(tr("Stopping…"))
        self.stop_asked.emit()

    def begin(self, title: str) -> None:
        self.stages = []
        self._title.say(title)
        self._warning.say("")
        self.plot.set_points([])
        self.stop.setEnabled(True)
        self._enter(tr("Starting"))

    def _enter(self, stage: str) -> None:
        if stage not in self.stages[-1:] and not (self.stages and stage == tr("Starting")):
            self.stages.append(stage)
        self._past.say("\n".join(f"✓  {text}" for text in self.stages[1:-1][-_MOST_STAGES:]))
        self._stage.say(f"{self.stages[-1]}…")
        self._note.say("")
        self.bar.setRange(0, 0)

    def report(self, event: Message) -> None:
        if event["event"] == "stage":
            self._enter(event["text"])
        elif event["event"] == "note":
            self._note.say(event["text"])
        elif event["event"] == "warning":
            self._warning.say(event["text"])
        elif event["event"] == "progress":
            self.bar.setRange(0, _BAR_STEPS)
            self.bar.setValue(round(_BAR_STEPS * event["fraction"]))
            if event["objective"] is not None:
                self.plot.add(event["seconds"], event["objective"], event.get("headline"))
