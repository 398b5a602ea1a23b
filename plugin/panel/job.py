"""Work for the engine, done on a thread so that QGIS stays responsive."""

from __future__ import annotations

import shutil
import threading
import traceback
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsMessageLog
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...planning.catalogue.language import tr
from ..engine_link import EngineError, Message, run_job
from ..exporting import Snapshot

_ENDING_SECONDS = 3
_TURN_SECONDS = 0.02


class Job(QObject):
    """Exactly one of `succeeded`, `failed` and `cancelled` is emitted.

    `folder` is the job's own: it takes the copies of input layers, and is removed unless the job succeeds.
    With `after`, it waits for that job to end, and so takes over an engine that has the streets in memory.
    """

    reported = pyqtSignal(object)
    succeeded = pyqtSignal(object)
    failed = pyqtSignal(str, object)  # the message, and the option at fault or None
    cancelled = pyqtSignal()

    def __init__(self, request: Mapping[str, Any], folder: Path | None = None, after: Job | None = None) -> None:
        super().__init__()
        self.request = dict(request)
        self.folder = folder
        self._after = after
        self._stop = threading.Event()
        self._cancel = threading.Event()
        self._thread = threading.Thread(target=self._work, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """End the search and keep its best answer."""
        self._stop.set()

    def cancel(self) -> None:
        self._cancel.set()

    def abandon(self) -> None:
        """Cancel, and wait until the job's process and files are gone."""
        self.cancel()
        self._thread.join(_ENDING_SECONDS)

    def _copy_layers(self, folder: Path) -> None:
        options = self.request.get("options", {})
        for name in [name for name, value in options.items() if isinstance(value, Snapshot)]:
            self.reported.emit({"event": "stage", "text": tr("Copying the layers")})
            options[name] = options[name].export(folder, self._ended_early)

    def _ended_early(self) -> bool:
        return self._cancel.is_set() or self._stop.is_set()

    def is_working(self) -> bool:
        return self._thread.is_alive()

    def _wait_for_turn(self) -> None:
        while self._after is not None and self._after.is_working() and not self._ended_early():
            self._cancel.wait(_TURN_SECONDS)
        self._after = None

    def _answer(self) -> Message | None:
        self._wait_for_turn()
        try:
            if self.folder is not None:
                self._copy_layers(self.folder)
            if self._ended_early():  # a copy may be incomplete
                return None
            return run_job(self.request, self.reported.emit, self._cancel.is_set, self._stop.is_set)
        except EngineError:
            raise
        except OSError as error:
            raise EngineError(tr("A file could not be written: {detail}", detail=str(error))) from None
        except Exception as error:
            QgsMessageLog.logMessage(traceback.format_exc(), "Tabuleiro", Qgis.MessageLevel.Critical)
            raise EngineError(tr("Tabuleiro failed through a fault of its own: {detail}", detail=repr(error))) from None

    def _work(self) -> None:
        done = None
        failure = None
        try:
            done = self._answer()
        except EngineError as error:
            failure = (str(error), error.option)
        if done is not None:
            self.succeeded.emit(done)
            return
        if self.folder is not None:
            shutil.rmtree(self.folder, ignore_errors=True)
        if failure is None or self._cancel.is_set():
            self.cancelled.emit()
        else:
            self.failed.emit(*failure)
