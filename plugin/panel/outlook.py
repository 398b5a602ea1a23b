"""The lines above Run: what was understood of the inputs, and about how long the run will take."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import QgsSettings
from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from ...planning.catalogue.language import tr
from ...planning.catalogue.parameters import Tool
from ...planning.catalogue.presentations import presentation_of
from ..look import Text, button, tooltip
from .surveying import Finding

_HAS_RUN = "tabuleiro/has_run/{tool}"
_SECONDS_STEP = 5  # an estimate is no finer than this
_LONGEST_IN_SECONDS = 90


def note_first_run(tool: Tool) -> None:
    QgsSettings().setValue(_HAS_RUN.format(tool=tool.name), True)


def duration_text(seconds: float) -> str:
    if seconds > _LONGEST_IN_SECONDS:
        return tr("The run will take about {minutes:,} minutes.", minutes=round(seconds / 60))
    rounded = _SECONDS_STEP * max(1, round(seconds / _SECONDS_STEP))
    return tr("The run will take about {seconds} seconds.", seconds=rounded)


def _estimate(tool: Tool, given: Mapping[str, Any], segments: int) -> list[str]:
    options = tool.with_defaults(given)
    pace = presentation_of(tool).pace(options)
    limit = options.get("time_limit")
    sentences = [duration_text(pace.seconds(segments, limit if isinstance(limit, float) and pace.search else None))]
    if pace.search and not QgsSettings().value(_HAS_RUN.format(tool=tool.name), False, bool):
        sentences.append(tr("The first one may take half a minute more."))
    return sentences


class Outlook(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.understood = Text("", "hint")
        self.problem = Text("", "warning")
        self.download = button(tr("Download the streets and check the inputs"), lambda: None)
        self.download.setToolTip(tooltip(tr("Run downloads them too, if you do not.")))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        for widget in (self.understood, self.problem, self.download):
            layout.addWidget(widget)
        self.clear()

    def clear(self, *, offer_download: bool = False) -> None:
        self.understood.say("")
        self.problem.say("")
        self.download.setVisible(offer_download)

    def tell(self, finding: Finding | None, tool: Tool | None = None, given: Mapping[str, Any] | None = None) -> None:
        """With a tool and its options, it says how long they will take."""
        self.clear()
        if finding is None:
            self.understood.say(tr("Reading the inputs…"))
            return
        timed = _estimate(tool, given, finding.segments) if tool and given and finding.segments else []
        self.understood.say(" ".join([*finding.sentences, *timed]))
        self.problem.say(finding.problem)
