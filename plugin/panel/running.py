"""One run from the panel, from its options to its group on the map."""

from __future__ import annotations

import shutil
from collections.abc import Iterator, Mapping
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal, pyqtSlot

from ...planning.catalogue.language import tr
from ...planning.catalogue.parameters import Tool
from ...planning.catalogue.presentations import presentation_of
from ..engine_link import Message
from ..result_layers import add_result_group, find_runs, open_layers, show_only, unused_name
from .backdrop import make_way
from .folders import folder_remarks, new_folder
from .job import Job
from .map_view import areas_of, bring_into_view
from .preview import Preview
from .progress_page import ProgressPage
from .run_options import describe_inputs, engine_request, is_of_sample, recalled_options, remembered_options

__all__ = ["Running", "recalled_options"]


class Running(QObject):
    """Raises `EngineError` if there is no folder to write in. Without a `title`, it is named for what was asked."""

    ended = pyqtSignal(object)  # the id of the new result, or None if cancelled
    answered = pyqtSignal()  # follows `ended`, where there is a result
    failed = pyqtSignal(str, object)

    def __init__(
        self,
        tool: Tool,
        given: Mapping[str, Any],
        title: str,
        canvas: QgsMapCanvas,
        page: ProgressPage,
        *,
        earlier_inputs: Mapping[str, Any] | None = None,
        after: Job | None = None,
    ) -> None:
        super().__init__()
        self._tool = tool
        self._title = title
        self._canvas = canvas
        self._page = page
        self._folder = new_folder(tool.name)
        self._abandoned = False
        self._inputs = describe_inputs(tool, given, earlier_inputs or {})
        request = engine_request(tool, given, self._inputs)
        self._options = request["options"]
        self._options["out"] = str(self._folder / f"{tool.name}.gpkg")
        self._options["report"] = str(self._folder / f"{tool.name}.html")
        self.remarks = folder_remarks()  # to add to the summary
        self._hidden: list[str] | None = None
        self._layers: list[QgsVectorLayer] = []
        self.preview = Preview(canvas)
        self.job = Job({**request, "previews": True}, self._folder, after)
        self.job.reported.connect(self._report)
        self.job.succeeded.connect(self._succeed)
        self.job.failed.connect(self._fail)
        self.job.cancelled.connect(self._end_empty)
        page.begin(title or tr(tool.title))
        self.job.start()

    def abandon(self) -> None:
        """The project or the plugin is going away, so nothing more may reach the map."""
        self._abandoned = True
        self.job.abandon()
        self._tidy_map()
        self._layers.clear()
        shutil.rmtree(self._folder, ignore_errors=True)

    @pyqtSlot(object)
    def _report(self, event: Message) -> None:
        if self._abandoned:
            return
        if event["event"] != "preview":
            self._page.report(event)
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
        self._open_next(open_layers(self._options["out"], done), done)

    def _open_next(self, layers: Iterator[QgsVectorLayer], done: Message) -> None:
        """A layer in each turn of the event loop: all of a plan with shifts at once would stall QGIS."""
        if self._abandoned:
            return
        if (layer := next(layers, None)) is None:
            self._add_to_map(done)
        else:
            self._layers.append(layer)
            QTimer.singleShot(0, lambda: self._open_next(layers, done))

    def _name(self, figures: Mapping[str, Any]) -> str:
        name = self._title or presentation_of(self._tool).run_name(self._tool.with_defaults(self._options), figures)
        return unused_name(QgsProject.instance().layerTreeRoot().findGroup, name)

    def _add_to_map(self, done: Message) -> None:
        project = QgsProject.instance()
        self.preview.clear()
        show_only(project, None)
        run = add_result_group(
            project,
            self._tool,
            self._options["out"],
            {**done, "summary": [*done["summary"], *self.remarks]},
            title=self._name(done["figures"]),
            layers=self._layers,
            options=remembered_options(self._tool, self._options, self._folder),
            inputs=self._inputs,
            history=self._page.plot.points,
            headline=self._page.plot.headline,
        )
        self._layers = []
        run.group.setExpanded(False)  # the Layers panel follows only a change
        show_only(project, run.record["id"])
        areas = areas_of(run.group.checkedLayers())
        moved = bool(areas) and not is_of_sample(self._options) and make_way(project, areas[0][1])
        bring_into_view(self._canvas, areas, always=moved)
        self.ended.emit(run.record["id"])
        self.answered.emit()

    @pyqtSlot(str, object)
    def _fail(self, message: str, option: str | None) -> None:
        if not self._abandoned:
            self._tidy_map()
            self.failed.emit(message, option)

    @pyqtSlot()
    def _end_empty(self) -> None:
        if not self._abandoned:
            self._tidy_map()
            self.ended.emit(None)
