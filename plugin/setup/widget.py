"""What the user sees until the engine is set up."""

from __future__ import annotations

import os
from pathlib import Path

from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsFileWidget
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QApplication, QProgressBar, QVBoxLayout, QWidget

from ...planning.catalogue.language import tr
from ..environment import RECORD, earlier_pythons, engine_folder, engine_home
from ..look import Text, button
from .diagnosis import diagnostics
from .failures import DISK_MB, DOWNLOAD_MB
from .installer import Choices
from .task import SetupTask


def _reason() -> str:
    if earlier_pythons():
        return tr("This version of Tabuleiro needs other libraries than the last one, so the engine must be updated.")
    if any(engine_home().glob(f"engine-*/{RECORD}")):
        return tr("The Python that the engine used has moved or gone, so the engine must be set up again.")
    if engine_folder().exists():
        return tr("The last set-up did not finish. It will start again from a clean folder.")
    return tr("Tabuleiro needs its calculation engine. Setting it up takes about two minutes, once.")


def what_is_downloaded() -> str:
    return tr(
        "It downloads about {download} MB of free Python libraries (GeoPandas, Numba, SciPy, HiGHS, OSMnx and what "
        "they need), and Python itself if this computer has no recent one (about 60 MB more). They take {disk} MB in "
        "your QGIS profile. QGIS itself is not changed.",
        download=DOWNLOAD_MB,
        disk=DISK_MB,
    )


def _path(picker: QgsFileWidget) -> Path | None:
    return Path(picker.filePath()).expanduser().absolute() if picker.filePath() else None


class SetupWidget(QWidget):
    ready = pyqtSignal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._task: SetupTask | None = None
        title = Text(tr("Welcome to Tabuleiro"), "headline")
        self.reason = Text(_reason())
        self.status = Text()
        self.failure = Text("", "error")
        self.progress = QProgressBar()
        self.start_button = button(tr("Set up"), self.start, primary=True)
        self.cancel_button = button(tr("Cancel"), self.cancel)
        self.copy_button = button(tr("Copy diagnostics"), self._copy)
        self.other_ways = self._other_ways()

        layout = QVBoxLayout(self)
        layout.setSpacing(10)
        for widget in (title, self.reason, Text(what_is_downloaded()), self.failure, self.start_button):
            layout.addWidget(widget)
        for widget in (self.progress, self.status, self.cancel_button, self.other_ways):
            layout.addWidget(widget)
        layout.addStretch()
        layout.addWidget(self.copy_button, 0, Qt.AlignmentFlag.AlignRight)

        self._show(running=False)

    def _other_ways(self) -> QgsCollapsibleGroupBoxBasic:
        self.wheels = QgsFileWidget()
        self.python = QgsFileWidget()
        self.wheels.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.wheels.setFilePath(os.environ.get("TABULEIRO_WHEELS", ""))
        self.wheels.lineEdit().setPlaceholderText(tr("Download them"))
        self.python.lineEdit().setPlaceholderText(tr("Find one for me"))
        box = QgsCollapsibleGroupBoxBasic(tr("Other ways to set up"))
        layout = QVBoxLayout(box)
        layout.addWidget(Text(tr("With no internet: a folder of libraries (.whl files)")))
        layout.addWidget(self.wheels)
        layout.addWidget(Text(tr("The Python to use (3.11 or newer)")))
        layout.addWidget(self.python)
        box.setCollapsed(not self.wheels.filePath())
        return box

    def _show(self, *, running: bool, status: str = "", failure: str = "") -> None:
        self.start_button.setVisible(not running)
        self.other_ways.setEnabled(not running)
        self.progress.setVisible(running)
        self.cancel_button.setVisible(running)
        self.cancel_button.setEnabled(running)
        self.status.say(status)
        self.failure.say(failure)

    def start(self) -> None:
        if self._task is None:
            self._task = SetupTask(Choices(_path(self.wheels), _path(self.python)))
            self._task.advanced.connect(self._advance)
            self._task.ended.connect(self._end)
            self.progress.setValue(0)
            self._show(running=True, status=tr("Looking for Python"))
            self._task.start()

    def cancel(self) -> None:
        if self._task is not None:
            self.cancel_button.setEnabled(False)
            self._task.cancel()

    def _advance(self, step: str, share: float) -> None:
        self.status.setText(step)
        starts_again = share == 0
        self.progress.setValue(0 if starts_again else max(self.progress.value(), int(100 * share)))

    def _end(self, worked: bool, failure: str) -> None:
        self._task = None
        self.start_button.setText(tr("Try again") if failure else tr("Set up"))
        if worked:
            self._show(running=False, status=tr("The engine is ready."))
            self.ready.emit()
        else:
            self._show(running=False, status="" if failure else tr("Set-up was cancelled."), failure=failure)

    def _copy(self) -> None:
        QApplication.clipboard().setText(diagnostics())
        self.status.say(tr("The diagnostics are on the clipboard."))
