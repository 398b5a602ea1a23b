"""Keeps the first two steps' outlook in step with their inputs."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QObject

from ...planning.catalogue.options import check_options
from ...planning.catalogue.parameters import OptionError
from ...planning.catalogue.streets import STREETS
from ..setup import engine_ready
from .question_page import QuestionPage
from .streets_page import StreetsPage
from .surveying import Finding, Inquiry, Surveyor, street_inquiry


def asked_options(streets: StreetsPage, question: QuestionPage) -> dict[str, Any]:
    values = {**streets.values(), **question.values()}
    return {item.name: values[item.name] for item in question.tool.parameters if item.name in values}


def _is_answerable(inquiry: Inquiry) -> bool:
    try:
        check_options(inquiry.tool, inquiry.given)
    except OptionError:
        return False
    return True


class LookingAhead(QObject):
    """It reads only for the step that is in view, and downloads nothing that the user has not asked for."""

    def __init__(self, streets: StreetsPage, question: QuestionPage, parent: QObject) -> None:
        super().__init__(parent)
        self._streets = streets
        self._question = question
        self._downloaded: set[str] = set()
        self.surveyor = Surveyor(self._wanted, self)
        self.surveyor.found.connect(self._tell)
        self.surveyor.drew.connect(streets.show_streets)
        streets.form.changed.connect(self.surveyor.look_soon)
        question.changed.connect(self.surveyor.look_soon)
        question.outlook.download.clicked.connect(self._download)

    def note_download(self) -> None:
        """The chosen streets are on this computer from now on."""
        self._downloaded.add(self._streets.backdrop()[1])

    def _download(self) -> None:
        self.note_download()
        self.surveyor.look()

    def _inquiry(self) -> Inquiry | None:
        """While the question is incomplete, the streets alone are read."""
        title, source = self._streets.backdrop()
        if not self._streets.form.is_complete():
            return None
        if not self._question.isVisible():
            return Inquiry(STREETS, self._streets.values(), title, source) if title else None
        whole = Inquiry(self._question.tool, asked_options(self._streets, self._question), title, source)
        return whole if self._question.form.is_complete() and _is_answerable(whole) else street_inquiry(whole)

    def _wanted(self) -> Inquiry | None:
        if not (self._streets.isVisible() or self._question.isVisible()) or not engine_ready():
            return None
        needs_consent = self._streets.downloads and self._streets.backdrop()[1] not in self._downloaded
        inquiry = None if needs_consent else self._inquiry()
        if inquiry is not None and _is_answerable(inquiry):
            return inquiry
        self._streets.outlook.clear()
        self._question.outlook.clear(offer_download=needs_consent)
        return None

    def _tell(self, finding: Finding | None) -> None:
        if not self._question.isVisible():
            self._streets.outlook.tell(finding)
        elif (inquiry := self._inquiry()) and inquiry.tool is self._question.tool:
            self._question.outlook.tell(finding, inquiry.tool, inquiry.given)
        else:
            self._question.outlook.tell(finding)
