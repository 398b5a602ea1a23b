"""The first step: where the streets come from."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QButtonGroup, QRadioButton

from ...planning.catalogue.language import tr
from ...planning.catalogue.parameters import Kind, OptionError
from ...planning.catalogue.street_fields import suggest_field
from ...planning.catalogue.streets import DOWNLOAD_OPTIONS, SOURCES, STREET_OPTIONS, check_street_options
from ..exporting import LayerChoice
from ..look import Page, Text, button, column
from .backdrop import adopt_crs, drawn_streets, make_way, remove_drawn_streets
from .form import Form
from .map_view import areas_of, bring_into_view, view_in_degrees
from .outlook import Outlook
from .run_options import is_of_sample
from .sample import sample_streets

SAMPLE = "sample"
NO_STREETS = "none"
_OWN_FILE_OPTIONS = {"layer", "encoding", "oneway_values", "speed_unit"}


def _sources() -> dict[str, tuple[str, str]]:
    """Each source's label and explanation, by the option that it fills."""
    credit = tr("Only the name or the area is sent. Data © OpenStreetMap contributors.")
    return {
        SAMPLE: (
            tr("The sample city"),
            tr("Coquimbo, in Chile, with ready inputs for every question. It needs no internet."),
        ),
        "streets": (tr("My own layer or file"), tr("Street centre lines. Filters and unsaved edits are honoured.")),
        "place": (tr("OpenStreetMap, by place name"), credit),
        "extent": (tr("OpenStreetMap, for the map's view"), credit),
        "area": (tr("OpenStreetMap, inside a polygon"), credit),
        NO_STREETS: (tr("No streets"), tr("For a question whose own tables give the travel times.")),
    }


class StreetsPage(Page):
    finished = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._canvas = canvas
        self._extent = ""
        self.choices = {name: QRadioButton(label) for name, (label, _) in _sources().items()}
        group = QButtonGroup(self)
        for choice in self.choices.values():
            group.addButton(choice)
            choice.clicked.connect(self._user_chose)
        self._hint = Text("", "hint")
        self.error = Text("", "error")
        self.form = Form(STREET_OPTIONS, canvas, main=SOURCES)
        self.form["place"].line.setPlaceholderText(tr("Olinda, Pernambuco, Brazil"))
        self.form["streets"].source_changed.connect(self._suggest_fields)
        question = Text(tr("Where do the streets come from?"), "heading")
        self.add(question, column(*self.choices.values(), spacing=3), self._hint, self.form)
        self.next = button(tr("Next: the question"), self.finished.emit, primary=True)
        self.outlook = Outlook()
        self.add_to_footer(self.outlook, self.error, self.next)
        self.choose(SAMPLE)

    @property
    def source(self) -> str:
        return next(name for name, choice in self.choices.items() if choice.isChecked())

    def choose(self, source: str) -> None:
        self.choices[source].setChecked(True)
        self._hint.say(_sources()[source][1])
        self.error.say("")
        self.outlook.clear()
        self._extent = ""
        if source in (SAMPLE, NO_STREETS):
            self.form.withhold(set(self.form.entries))
        else:
            unused = set(DOWNLOAD_OPTIONS) if source == "streets" else _OWN_FILE_OPTIONS
            self.form.withhold(unused | (set(SOURCES) - {source}) | {"extent"})

    def _user_chose(self) -> None:
        self.choose(self.source)
        if self.source == "streets" and self.form["streets"].value() is None:
            self.form["streets"].choose_first()

    def _suggest_fields(self) -> None:
        """Only for the fields that are in view, so that no guess goes unseen."""
        layer = self.form["streets"].fields_layer()
        for item in STREET_OPTIONS:
            if layer is not None and item.kind is Kind.FIELD and not item.advanced and not self.form[item.name].value():
                self.form[item.name].set_value(suggest_field(item.name, layer.fields().names()))

    def fields_layer(self) -> QgsVectorLayer | None:
        return self.form["streets"].fields_layer() if self.source == "streets" else None

    def values(self) -> dict[str, Any]:
        return {**self.form.values(), **({"extent": self._extent} if self.source == "extent" else {})}

    @property
    def downloads(self) -> bool:
        return self.source not in (SAMPLE, NO_STREETS, "streets")

    def backdrop(self) -> tuple[str, str]:
        """A title for the chosen streets, and what tells them from others. Both are empty if a layer shows them."""
        values = self.values()
        value = values.get(self.source)
        if self.downloads:
            return "OpenStreetMap", value.layer.id() if isinstance(value, LayerChoice) else str(value)
        if not isinstance(value, str) or not (path := Path(value.partition("|")[0])).exists():
            return "", ""
        return path.stem, f"{Path(value).name} {path.stat().st_size} {values.get('layer', '')}"

    def show_streets(self, layer: QgsVectorLayer) -> None:
        project = QgsProject.instance()
        moved = adopt_crs(project, layer.crs())
        if self.source != SAMPLE:
            make_way(project, layer.crs())
        bring_into_view(self._canvas, areas_of([layer]), always=moved)

    def _show_own_streets(self) -> None:
        """A file that is not drawn yet is shown once the engine has read it."""
        project = QgsProject.instance()
        if isinstance(choice := self.values().get("streets"), LayerChoice):
            self.show_streets(choice.layer)
            remove_drawn_streets(project)
        elif (drawn := drawn_streets(project, self.backdrop()[1])) is not None:
            self.show_streets(drawn)

    def load(self, values: Mapping[str, Any]) -> None:
        """Fill the step as a run had it."""
        if is_of_sample(values):
            self.choose(SAMPLE)
            return
        self.choose(next((name for name in SOURCES if name in values), NO_STREETS))
        self.form.set_values(values)
        self._extent = values.get("extent", "")

    def settle(self, *, again: bool = False) -> bool:
        """Check the step. The map's view is taken on leaving it, so that zooming later changes nothing."""
        self.error.say("")
        if self.source == NO_STREETS:  # each tool's rules say whether it can do without
            return True
        if self.source == SAMPLE:
            if not again:
                self.show_streets(sample_streets(QgsProject.instance()))
            return True
        try:
            if self.source == "extent" and not (again and self._extent):
                self._extent = view_in_degrees(self._canvas)
            if self.source not in self.values():
                raise OptionError(self.source, tr("This is needed to go on."))
            check_street_options(self.values())
        except OptionError as error:
            if not self.form.blame(error.name, str(error)):
                self.error.say(str(error))
            return False
        usable = self.form.check()
        if usable and not again:
            self._show_own_streets()
        return usable

    def state(self) -> dict[str, Any]:
        return {"source": self.source, "extent": self._extent, "form": self.form.state()}

    def restore(self, state: Mapping[str, Any]) -> None:
        """A project that has no settings yet starts from its own line layer, if it has one."""
        if isinstance(state.get("form"), dict):
            self.form.restore(state["form"])
        else:
            self.form.set_values({})
        if state.get("source") in tuple(self.choices):
            self.choose(state["source"])
            self._extent = str(state.get("extent") or "")
        else:
            self.choose("streets" if self.form["streets"].choose_first() else SAMPLE)
