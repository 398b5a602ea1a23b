"""Reading the inputs in the background before Run, to draw the streets and to say what was understood."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal, pyqtSlot

from ...planning.catalogue.parameters import Kind, Section, Tool
from ...planning.catalogue.streets import STREET_OPTIONS, STREETS
from ..engine_link import EngineError, Message
from ..exporting import LayerChoice
from .backdrop import draw_streets, drawn_streets
from .folders import new_folder
from .job import Job
from .run_options import describe_inputs, engine_request

_PAUSE_MS = 500  # in the user's typing
_STREET_NAMES = {parameter.name for parameter in STREET_OPTIONS}


class Inquiry(NamedTuple):
    """What to read. With a `title`, the streets are drawn too, under that name."""

    tool: Tool
    given: Mapping[str, Any]
    title: str = ""
    source: str = ""  # tells the drawn streets from others


class Finding(NamedTuple):
    sentences: list[str]
    segments: int = 0
    problem: str = ""


def _key(inquiry: Inquiry, names: set[str] | None = None) -> str:
    """Equal for inputs that are read alike. A fleet or a limit on the search has no bearing on that."""
    inputs = describe_inputs(inquiry.tool, inquiry.given, {})
    parts = [
        (item.name, inputs.get(item.name), None if isinstance(value, LayerChoice) else value)
        for item in inquiry.tool.parameters
        if (value := inquiry.given.get(item.name)) is not None and (names is None or item.name in names)
        if item.kind is not Kind.FLEET and item.section is not Section.SEARCH
    ]
    return repr(parts if names else (inquiry.tool.name, parts))


def street_inquiry(inquiry: Inquiry) -> Inquiry:
    return inquiry._replace(
        tool=STREETS, given={name: inquiry.given[name] for name in _STREET_NAMES & {*inquiry.given}}
    )


class Surveyor(QObject):
    """One survey at a time. `wanted` says what the panel would like to know just now, if anything."""

    found = pyqtSignal(object)  # a `Finding`, or None while the inputs are being read
    drew = pyqtSignal(object)  # the layer

    def __init__(self, wanted: Callable[[], Inquiry | None], parent: QObject) -> None:
        super().__init__(parent)
        self._wanted = wanted
        self.job: Job | None = None
        self._asked = Inquiry(STREETS, {})
        self._asked_key = ""
        self._asked_streets = ""
        self._answers: dict[str, Finding] = {}
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.timeout.connect(self.look)

    def look_soon(self) -> None:
        self._pause.start(_PAUSE_MS)

    def _needs_drawing(self, inquiry: Inquiry) -> bool:
        tried = _key(street_inquiry(inquiry)) in self._answers
        return bool(inquiry.title) and not tried and drawn_streets(QgsProject.instance(), inquiry.source) is None

    def look(self) -> None:
        self._pause.stop()
        if (inquiry := self._wanted()) is None:
            return
        inquiry = street_inquiry(inquiry) if self._needs_drawing(inquiry) else inquiry._replace(title="")
        answer = self._answers.get(_key(inquiry))
        self.found.emit(answer)
        if self.job is not None:
            self.give_way(inquiry)
        elif answer is None:
            self._start(inquiry)

    def give_way(self, inquiry: Inquiry) -> Job | None:
        """Stop a survey of other streets. One of the same goes on, since whatever follows needs them read anyway."""
        if self.job is not None and _key(inquiry, _STREET_NAMES) != self._asked_streets:
            self.job.stop()
        return self.job

    def _start(self, inquiry: Inquiry) -> None:
        try:
            folder = new_folder("streets") if inquiry.title else Path(tempfile.mkdtemp(prefix="tabuleiro-"))
        except (EngineError, OSError) as error:
            self.found.emit(Finding([], problem=str(error)))
            return
        self._asked = inquiry
        self._asked_key = _key(inquiry)
        self._asked_streets = _key(inquiry, _STREET_NAMES)
        kept = [name for name in inquiry.given if inquiry.tool.parameter(name).kind is not Kind.OUTPUT]
        given = {name: inquiry.given[name] for name in kept if name != "refresh"}
        request = engine_request(inquiry.tool, given, describe_inputs(inquiry.tool, given, {}))
        drawing = {"to": str(folder / "streets.gpkg")} if inquiry.title else {}
        self.job = Job({**request, "command": "survey", **drawing}, folder)
        self.job.succeeded.connect(self._succeed)
        self.job.failed.connect(self._fail)
        self.job.cancelled.connect(self._end)
        self.job.start()

    @pyqtSlot(object)
    def _succeed(self, done: Message) -> None:
        if self.job is None or self.sender() is not self.job:
            return
        wanted = self._wanted()
        if self._asked.title and (wanted is None or wanted.source == self._asked.source):
            path = Path(self.job.request["to"])
            self.drew.emit(draw_streets(QgsProject.instance(), path, self._asked.title, self._asked.source))
            self._answers = {}  # other streets that were drawn are now gone
        elif self.job.folder is not None:
            shutil.rmtree(self.job.folder, ignore_errors=True)
            if self._asked.title:
                self._end()
                return
        self._answers[self._asked_key] = Finding(done["sentences"], done["segments"])
        self._end()

    @pyqtSlot(str, object)
    def _fail(self, message: str, option: object) -> None:
        if self.sender() is self.job:
            self._answers[self._asked_key] = Finding([], problem=message)
            self._end()

    @pyqtSlot()
    def _end(self) -> None:
        if self.sender() is self.job:
            self.job = None
            self.look()

    def abandon(self) -> None:
        self._pause.stop()
        self._answers = {}
        if self.job is not None:
            job = self.job
            self.job = None
            job.abandon()
            if job.folder is not None:
                shutil.rmtree(job.folder, ignore_errors=True)
