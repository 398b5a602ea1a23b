"""Exporting a result, in the background."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QIODevice, QSaveFile, pyqtSignal, pyqtSlot
from qgis.PyQt.QtWidgets import QFileDialog, QMenu, QPushButton

from ...planning.catalogue.language import tr
from ...planning.catalogue.orders import POSTS
from ..look import menu_entry
from ..open_output import layers_in
from ..result_layers import Run
from .folders import unused_path
from .job import Job

_ONE_FILE = ("gpkg", "kml", "xlsx", "gpx", "html")


def report_of(run: Run) -> Path | None:
    path = run.geopackage()
    return (
        path.with_suffix(".html") if path and "options" in run.record and path.with_suffix(".html").is_file() else None
    )


def _formats() -> dict[str, str]:
    return {
        "gpkg": "GeoPackage",
        "shp": "Shapefile",
        "geojson": "GeoJSON",
        "kml": "KML (Google Earth)",
        "gpx": tr("GPX (posts, for a GPS or a phone)"),
        "xlsx": "Excel (XLSX)",
        "csv": tr("CSV (spreadsheets)"),
        "html": tr("Report (HTML)"),
    }


class ExportButton(QPushButton):
    exported = pyqtSignal(str, list)  # the path, and what its format could not keep
    failed = pyqtSignal(str)

    def __init__(self, current_run: Callable[[], Run | None]) -> None:
        super().__init__(tr("Export"))
        self._current_run = current_run
        self._target = Path()
        self.job: Job | None = None
        menu = QMenu(self)
        self.formats = {
            name: menu_entry(menu, f"{label}…", partial(self._ask, name)) for name, label in _formats().items()
        }
        menu.aboutToShow.connect(self._offer)
        self.setMenu(menu)

    def _offer(self) -> None:
        run = self._current_run()
        self.formats["gpx"].setVisible(run is not None and run.tool.name in POSTS)

    def _ask(self, file_format: str) -> None:
        if (run := self._current_run()) is None:
            return
        start = Path(QgsProject.instance().homePath() or Path.home())
        name = re.sub(r"\W+", "_", run.group.name().lower()).strip("_")[:60] or run.tool.name
        if file_format not in _ONE_FILE:
            if folder := QFileDialog.getExistingDirectory(self, tr("Export to a new folder inside…"), str(start)):
                self.export(file_format, unused_path(Path(folder) / f"{name}_{file_format}"))
            return
        dialog = QFileDialog(self, tr("Export"), str(start / f"{name}.{file_format}"), f"*.{file_format}")
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(file_format)  # so that the dialog asks before replacing the file that is meant
        if dialog.exec():
            self.export(file_format, Path(dialog.selectedFiles()[0]))

    def export(self, file_format: str, target: Path) -> None:
        run = self._current_run()
        self._target = target
        source = run and (report_of(run) if file_format == "html" else run.geopackage())
        if run is None or source is None:
            self.failed.emit(tr("The result's file is missing. Run the tool again."))
        elif file_format == "html":
            self._copy(source)
        elif any(layer.isModified() for layer in run.layers().values()):
            self.failed.emit(tr("This result has unsaved edits. Save or discard them, then export."))
        elif layers_in(QgsProject.instance(), target):
            self.failed.emit(tr("{file} is open in this project. Choose another name.", file=target.name))
        else:
            self.job = Job({"command": "export", "result": str(source), "to": str(target), "format": file_format})
            self.job.succeeded.connect(self._succeed)
            self.job.failed.connect(self._fail)
            self.job.cancelled.connect(self._end)
            self.setEnabled(False)
            self.setText(tr("Exporting…"))
            self.job.start()

    def _copy(self, source: Path) -> None:
        file = QSaveFile(str(self._target))
        if file.open(QIODevice.OpenModeFlag.WriteOnly) and file.write(source.read_bytes()) >= 0 and file.commit():
            self.exported.emit(str(self._target), [])
        else:
            self.failed.emit(tr("A file could not be written: {detail}", detail=file.errorString()))

    @pyqtSlot()
    def _end(self) -> None:
        self.job = None
        self.setEnabled(True)
        self.setText(tr("Export"))

    @pyqtSlot(object)
    def _succeed(self, done: dict[str, list[str]]) -> None:
        self._end()
        self.exported.emit(str(self._target), done["summary"])

    @pyqtSlot(str, object)
    def _fail(self, message: str, option: object) -> None:
        self._end()
        self.failed.emit(message)
