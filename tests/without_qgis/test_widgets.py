"""The panel is built, filled in, clicked and painted under PyQt6, which QGIS 4 uses."""

import ast
import importlib
import sys
from functools import reduce
from unittest.mock import MagicMock

import pytest

pytest.importorskip("PyQt6.QtWidgets", reason="Qt 6 needs the system's libEGL", exc_type=ImportError)

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QT_VERSION_STR, QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QWheelEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractSpinBox, QComboBox, QMainWindow

from support import ROOT
from tabuleiro.planning.catalogue import TOOLS
from tabuleiro.plugin.look import Fold
from tabuleiro.plugin.panel import dock
from tabuleiro.plugin.panel.curve_plot import CurvePlot
from tabuleiro.plugin.setup import SetupWidget

QUESTIONS = [name for name, tool in TOOLS.items() if tool.demo]


@pytest.fixture(autouse=True)
def no_fault_in_a_slot(application, tmp_path, monkeypatch):
    """PyQt hands the errors of slots and of painting to this hook, and not to their caller."""
    assert QT_VERSION_STR.startswith("6.")
    QgsApplication.qgisSettingsDirPath.return_value = str(tmp_path)
    faults = []
    monkeypatch.setattr(sys, "excepthook", lambda kind, error, trace: faults.append(error))
    yield
    application.processEvents()
    if faults:
        raise faults[0]


@pytest.fixture
def panel(monkeypatch):
    monkeypatch.setattr(dock, "engine_ready", lambda: True)
    window = QMainWindow()
    shown = dock.Panel(MagicMock(mainWindow=lambda: window))
    window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, shown)
    window.resize(500, 760)
    window.show()
    yield shown
    shown.shut_down()
    window.close()


def colours_in(widget):
    image = widget.grab().toImage()
    return len({image.pixel(x, y) for x in range(0, image.width(), 3) for y in range(0, image.height(), 3)})


def turn_wheel(application, widget):
    middle = QPointF(widget.rect().center())
    keys = (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    wheel = QWheelEvent(middle, middle, QPoint(), QPoint(0, -120), *keys, Qt.ScrollPhase.NoScrollPhase, False)
    application.sendEvent(widget, wheel)


def dotted_name(node):
    if isinstance(node, ast.Attribute):
        return [*dotted_name(node.value), node.attr]
    return [getattr(node, "id", None)]


def test_every_name_that_the_plugin_takes_from_qt_is_in_qt_6():
    """Code that no test below reaches is covered too. An enum without its scope is the usual fault."""
    checked = set()
    for file in (ROOT / "plugin").rglob("*.py"):
        nodes = list(ast.walk(ast.parse(file.read_bytes())))
        imported = {
            alias.asname or alias.name: getattr(importlib.import_module(node.module), alias.name)
            for node in nodes
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis.PyQt")
            for alias in node.names
        }
        for first, *rest in (dotted_name(node) for node in nodes if isinstance(node, ast.Attribute)):
            if first in imported:
                checked.add(repr(reduce(getattr, rest, imported[first])))
    assert len(checked) > 20


def test_each_source_of_streets_can_be_clicked(panel):
    for source, choice in panel.streets.choices.items():
        QTest.mouseClick(choice, Qt.MouseButton.LeftButton, pos=QPoint(8, choice.height() // 2))
        assert panel.streets.source == source
        assert colours_in(panel) > 2


@pytest.mark.parametrize("tool", QUESTIONS)
def test_a_form_opens_keeps_its_values_and_ignores_the_wheel(application, panel, tool, monkeypatch):
    monkeypatch.setattr(panel.streets, "settle", lambda **_: True)
    panel.streets.next.click()
    panel.question.choose(tool)
    form = panel.question.form
    for fold in form.findChildren(Fold):
        fold.heading.setChecked(True)
    assert form.isVisible()
    assert colours_in(panel) > 2
    before = form.state()
    form.restore(before)
    panel.question.run.setFocus()
    for box in form.findChildren((QAbstractSpinBox, QComboBox)):
        if box.isVisible():
            turn_wheel(application, box)
    assert form.state() == before


def test_a_search_is_plotted_as_it_goes(panel):
    page = panel.progress
    panel.pages.setCurrentWidget(page)
    page.begin("Search")
    for seconds, objective in enumerate([10.0, 30.0, 35.0]):
        page.report({"event": "progress", "fraction": seconds / 4, "seconds": seconds, "objective": objective})
    assert page.bar.value() == page.bar.maximum() / 2
    assert colours_in(page.plot) > 3
    page.stop.click()
    assert not page.stop.isEnabled()


def test_a_curve_is_plotted():
    plot = CurvePlot()
    plot.set_curve(
        {
            "title": "Coverage",
            "across": "Units",
            "up": "%",
            "filled": [True, True, False],
            "xs": [1, 2, 3],
            "ys": [40.0, 70.0, 85.5],
        }
    )
    plot.resize(300, plot.height())
    assert colours_in(plot) > 3


def test_set_up_shows_itself_and_copies_its_diagnostics(application):
    widget = SetupWidget()
    assert colours_in(widget) > 2
    widget.copy_button.click()
    assert f"Qt {QT_VERSION_STR}" in application.clipboard().text()
