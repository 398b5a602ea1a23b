"""One run from the panel, from its options to its group on the map."""

from __future__ import annotations

import os
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot

from ...planning.catalogue.parameters import Kind, Tool
from ..engine_link import Message
from ..exporting import LayerChoice
from ..result_layers import Run, add_result_group, find_runs, show_only, with_labels
from .folders import new_folder
from .job import Job
from .map_view import areas_of, bring_into_view
from .preview import Preview
from .progress_page import ProgressPage


def _files(tool: Tool, options: Mapping[str, Any]) -> list[str]:
    return [item.name for item in tool.parameters if item.kind in (Kind.LAYER, Kind.FILE) and item.name in options]


def _remembered_options(tool: Tool, options: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Files near the result are named from its folder, so that they are found when the project is moved."""
    kept = {name: value for name, value in options.items() if tool.parameter(name).kind is not Kind.OUTPUT}
    for name in _files(tool, kept):
        if folder.parent.parent in Path(kept[name]).parents:
            kept[name] = os.path.relpath(kept[name], folder).replace(os.sep, "/")
    return kept


def recalled_options(run: Run) -> dict[str, Any]:
    options, folder = dict(run.record["options"]), (run.geopackage() or Path()).parent
    return {**options, **{name: os.path.normpath(folder / options[name]) for name in _files(run.tool, options)}}


class Running(QObject):
    """Raises `EngineError` if there is no folder to write in."""

    ended = pyqtSignal(object)  # the id of the new result, or None if cancelled
    failed = pyqtSignal(str, object)

    def __init__(self, tool: Tool, given: Mapping[str, Any], title: str, canvas: QgsMapCanvas, page: ProgressPage):
        super().__init__()
        self._tool, self._title, self._canvas, self._page = tool, title, canvas, page
        self._folder, self._abandoned = new_folder(tool.name), False
        self._options: dict[str, Any] = {
            name: item.for_engine() if isinstance(item, LayerChoice) else item for name, item in given.items()
        }
        self._options["out"] = str(self._folder / f"{tool.name}.gpkg")
        self._options["report"] = str(self._folder / f"{tool.name}.html")
        self.remarks: list[str] = []  # to add to the summary
        self._hidden: list[str] | None = None
        self.preview = Preview(canvas)
        self.job = Job({"tool": tool.name, "options": self._options, "previews": True}, self._folder)
        self.job.reported.connect(self._report)
        self.job.succeeded.connect(self._succeed)
        self.job.failed.connect(self._fail)
        self.job.cancelled.connect(self._end_empty)
        page.begin(title)
        self.job.start()

    def abandon(self) -> None:
        """The project or the plugin is going away, so nothing more may reach the map."""
        self._abandoned = True
        self.job.abandon()
        self._tidy_map()
        shutil.rmtree(self._folder, ignore_errors=True)

    @pyqtSlot(object)
    def _report(self, event: Message) -> None:
        if self._abandoned:
            return
        if event["event"] != "preview":
            self._page.report({**event, "text": with_labels(event.get("text", ""), self._tool)})
            return
        if self._hidden is None:
            shown = [run for run in find_runs(QgsProject.instance().layerTreeRoot()) if run.group.isVisible()]
            self._hidden = [run.record["id"] for run in shown]
            for run in shown:
                run.group.setItemVisibilityChecked(False)
        self.preview.show(event)

    def _tidy_map(self) -> None:
        self.preview.clear()
        for run in find_runs(QgsProject.instance().layerTreeRoot()):
            if run.record["id"] in (self._hidden or ()):
                run.group.setItemVisibilityChecked(True)

    @pyqtSlot(object)
    def _succeed(self, done: Message) -> None:
        if self._abandoned:
            return
        project, options = QgsProject.instance(), _remembered_options(self._tool, self._options, self._folder)
        history, done = self._page.plot.points, {**done, "summary": [*done["summary"], *self.remarks]}
        run = add_result_group(
            project, self._tool, self._options["out"], done, title=self._title, options=options, history=history
        )
        self.preview.clear()
        show_only(project, run.record["id"])
        bring_into_view(self._canvas, areas_of(run.group.checkedLayers()))
        self.ended.emit(run.record["id"])

    @pyqtSlot(str, object)
    def _fail(self, message: str, option: str | None) -> None:
        if not self._abandoned:
            self._tidy_map()
            self.failed.emit(with_labels(message, self._tool), option)

    @pyqtSlot()
    def _end_empty(self) -> None:
        if not self._abandoned:
            self._tidy_map()
            self.ended.emit(None)
