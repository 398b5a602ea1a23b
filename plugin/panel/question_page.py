"""The second step: the tool and its inputs."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from qgis.core import QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox

from ...planning.catalogue import FIRST_TOOL, TOOLS
from ...planning.catalogue.follow_ups import START_FROM
from ...planning.catalogue.language import tr
from ...planning.catalogue.options import demo_options
from ...planning.catalogue.parameters import Kind, Tool
from ...planning.catalogue.presentations import presentation_of
from ...planning.catalogue.streets import STREET_OPTIONS, STREETS
from ..look import Page, Text, button, column, shrinkable
from .form import Form
from .outlook import Outlook
from .streets_page import SAMPLE

# The first step asks for these, or the panel names them itself.
_NOT_ASKED = {"out", "report", START_FROM, *(parameter.name for parameter in STREET_OPTIONS)}


def _in_order() -> list[Tool]:
    return sorted(TOOLS.values(), key=lambda tool: (tool is not FIRST_TOOL, tool is STREETS))


class QuestionPage(Page):
    """The sample city has forms of its own, so that trying it never overwrites the user's inputs."""

    run_asked = pyqtSignal()
    changed = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._canvas = canvas
        self._source = SAMPLE
        self._streets: QgsVectorLayer | None = None
        self._forms: dict[str, Form] = {}
        self._saved: dict[str, Any] = {}
        self.tools = shrinkable(QComboBox())
        self.tools.setAccessibleName(tr("Question"))
        self.tools.setStyleSheet("QComboBox { font-weight: bold; min-height: 24px; }")
        for tool in _in_order():
            self.tools.addItem(tr(tool.title), tool.name)
        self.tools.activated.connect(self._show_form)
        self._help = Text("", "hint")
        self._holder = column()
        self.error = Text("", "error")
        self.add(self.tools, self._help, self._holder)
        self.run = button(tr("Run"), self.run_asked.emit, primary=True)
        self.outlook = Outlook()
        self.add_to_footer(self.outlook, self.error, self.run)

    @property
    def tool(self) -> Tool:
        return TOOLS[self.tools.currentData()]

    @property
    def form(self) -> Form:
        """Built when first needed."""
        key = f"sample/{self.tool.name}" if self._source == SAMPLE else self.tool.name
        if key not in self._forms:
            asked = [parameter for parameter in self.tool.parameters if parameter.name not in _NOT_ASKED]
            form = self._forms[key] = Form(asked, self._canvas, plan=presentation_of(self.tool).form)
            self._holder.layout().addWidget(form)
            if isinstance(self._saved.get(key), dict):
                form.offer_fields("streets", self._streets)
                form.restore(self._saved[key])
            else:
                self.reset()
            form.changed.connect(self.error.hide)
            form.changed.connect(self.changed)
        return self._forms[key]

    def reset(self) -> None:
        self.form.set_values(demo_options(self.tool) if self._source == SAMPLE else {})

    def choose(self, name: str) -> None:
        self.tools.setCurrentIndex(self.tools.findData(name))
        self._show_form()

    def use_streets(self, source: str, layer: QgsVectorLayer | None) -> None:
        self._source = source
        self._streets = layer
        self._show_form()

    def forget_streets(self) -> None:
        self._streets = None

    def _show_form(self) -> None:
        self.stop_picking()
        shown = self.form
        shown.offer_fields("streets", self._streets)
        fields = {item.name for item in self.tool.parameters if item.parent == "streets"}
        shown.withhold(set() if self._source == "streets" else fields)
        for form in self._forms.values():
            form.setVisible(form is shown)
        self._help.say(tr(self.tool.help))
        self.error.say("")
        self.outlook.clear()
        self.changed.emit()

    def load(self, values: Mapping[str, Any]) -> None:
        """Fill the form as a run had it. What the run lacked gets the command's default, as it did then."""
        empty = {item.name: "" if item.kind is Kind.FLEET else None for item in self.tool.parameters}
        self.form.set_values({**empty, **values})

    def follow_files(self, moved: Callable[[str], str]) -> None:
        for form in self._forms.values():
            form.follow_files(moved)

    def stop_picking(self) -> None:
        for form in self._forms.values():
            form.stop_picking()

    def values(self) -> dict[str, Any]:
        demo = demo_options(self.tool) if self._source == SAMPLE else {}
        streets = {
            name: demo[name] for name in demo if name in _NOT_ASKED or self.tool.parameter(name).parent == "streets"
        }
        return {**streets, **self.form.values()}

    def state(self) -> dict[str, Any]:
        forms = {**self._saved, **{key: form.state() for key, form in self._forms.items()}}
        return {"tool": self.tool.name, "forms": forms}

    def restore(self, state: Mapping[str, Any]) -> None:
        self.stop_picking()
        for form in self._forms.values():
            form.hide()
            form.deleteLater()
        self._forms = {}
        self._streets = None
        self._saved = dict(state["forms"]) if isinstance(state.get("forms"), dict) else {}
        self.tools.setCurrentIndex(max(0, self.tools.findData(state.get("tool"))))
