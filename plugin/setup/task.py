"""A set-up as one of QGIS's background tasks."""

from __future__ import annotations

import threading
import traceback

from qgis.core import QgsApplication, QgsTask
from qgis.PyQt.QtCore import pyqtSignal

from ...planning.catalogue.language import tr
from .failures import SetupCancelledError, SetupError, explain
from .installer import Choices, Installer

_CLOSING_SECONDS = 10

_running: set[SetupTask] = set()  # QGIS holds no Python reference to a task


class SetupTask(QgsTask):
    advanced = pyqtSignal(str, float)
    ended = pyqtSignal(bool, str)  # whether it worked, and why not; no reason means that it was cancelled

    def __init__(self, choices: Choices) -> None:
        super().__init__(tr("Setting up Tabuleiro"), QgsTask.Flag.CanCancel)
        self._installer = Installer(choices, self._advance, self.isCanceled)
        self._failure = ""
        self.working = threading.Lock()

    def start(self) -> None:
        _running.add(self)
        QgsApplication.taskManager().addTask(self)

    def _advance(self, step: str, share: float) -> None:
        self.setProgress(100 * share)
        self.advanced.emit(step, share)

    def run(self) -> bool:
        with self.working:
            try:
                self._installer.run()
            except SetupCancelledError:
                return False
            except Exception as error:
                self._failure = str(error if isinstance(error, SetupError) else explain(traceback.format_exc(), None))
            return not self._failure

    def finished(self, result: bool) -> None:
        _running.discard(self)
        self.ended.emit(result, self._failure)


def cancel_setup() -> None:
    """End any set-up and wait for its processes, as the plugin must when it unloads."""
    for task in list(_running):
        task.cancel()
        if task.working.acquire(timeout=_CLOSING_SECONDS):
            task.working.release()
