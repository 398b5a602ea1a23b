"""Small widgets of the panel and of set-up. Colours are translucent or from the palette, so that dark themes work."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from html import escape
from itertools import zip_longest
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtGui import QFont
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

ACCENT = "#0072b2"

_NOTICE = "QLabel {{ background: rgba({0}, 15%); border-left: 3px solid rgb({0}); padding: 5px; }}"
_NOTICE_COLORS = {"error": "213, 43, 0", "warning": "230, 159, 0", "good": "0, 158, 115"}
_FONTS = {"headline": (1.2, True), "heading": (1.0, True), "hint": (0.9, False)}
_PRIMARY = f"""
QPushButton {{ background: {ACCENT}; color: white; font-weight: bold; border-radius: 4px; padding: 8px 12px; }}
QPushButton:hover, QPushButton:focus {{ background: #005f95; }}
QPushButton:disabled {{ background: rgba(128, 128, 128, 45%); }}
"""
STEP_BAR = f"""
QTabBar::tab {{ padding: 7px 4px; border: none; border-bottom: 3px solid rgba(128, 128, 128, 30%); }}
QTabBar::tab:selected {{ border-bottom-color: {ACCENT}; background: rgba(0, 114, 178, 12%); }}
"""


class Text(QLabel):
    """Wrapped text that is never read as HTML, and takes no room while it is empty."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._style = _NOTICE.format(_NOTICE_COLORS[role]) if role in _NOTICE_COLORS else ""
        self.setMinimumWidth(60)  # or a long path would widen the panel
        if role in _FONTS:
            font = QFont(self.font())
            (scale, bold) = _FONTS[role]
            font.setPointSizeF(scale * font.pointSizeF())
            font.setBold(bold)
            self.setFont(font)
        if role == "hint":
            red, green, blue, _ = self.palette().windowText().color().getRgb()
            self._style = f"QLabel {{ color: rgba({red}, {green}, {blue}, 70%); }}"
        self.say(text)

    def say(self, text: str) -> None:
        if text and self._style != self.styleSheet():  # styling is slow, and most notices are never shown
            self.setStyleSheet(self._style)
        self.setText(text)
        if not text or self.parent() is not None:
            self.setVisible(bool(text))


class Paragraphs(QWidget):
    def __init__(self, role: str = "") -> None:
        super().__init__()
        self._role = role
        self._texts = list[Text]()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(5)

    def say(self, paragraphs: Sequence[str]) -> None:
        while len(self._texts) < len(paragraphs):
            self._texts.append(Text("", self._role))
            self.layout().addWidget(self._texts[-1])
        for label, text in zip_longest(self._texts, paragraphs):
            label.say(text or "")
        self.setVisible(bool(paragraphs))


def tooltip(text: str) -> str:
    """Qt wraps a tooltip only when it is rich text."""
    return f"<p>{escape(text)}</p>"


def button(text: str, act: Callable[[], object], *, primary: bool = False) -> QPushButton:
    widget = QPushButton(text)
    if primary:
        widget.setStyleSheet(_PRIMARY)
    widget.clicked.connect(lambda: act())
    return widget


def menu_entry(menu: QMenu, text: str, act: Callable[[], object]) -> Any:
    """A slot that is given to `addAction` is lost whenever any plugin disconnects by a connection's handle."""
    action = menu.addAction(text)
    action.triggered.connect(lambda: act())
    return action


def icon_button(icon: str, meaning: str, act: Callable[[], object]) -> QToolButton:
    widget = QToolButton()
    widget.setIcon(QgsApplication.getThemeIcon(icon))
    widget.setToolTip(tooltip(meaning))
    widget.setAccessibleName(meaning)
    widget.setAutoRaise(True)
    widget.clicked.connect(lambda: act())
    return widget


def shrinkable(box: QComboBox) -> QComboBox:
    """A list whose longest entry does not set the panel's width."""
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(6)
    box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return box


def _stack(layout: QHBoxLayout | QVBoxLayout, widgets: tuple[QWidget, ...], spacing: int) -> QWidget:
    holder = QWidget()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(spacing)
    holder.setLayout(layout)
    for widget in widgets:
        layout.addWidget(widget)
    return holder


def row(*widgets: QWidget, spacing: int = 4) -> QWidget:
    return _stack(QHBoxLayout(), widgets, spacing)


def column(*widgets: QWidget, spacing: int = 8) -> QWidget:
    return _stack(QVBoxLayout(), widgets, spacing)


class ButtonGrid(QWidget):
    """Buttons two to a row. With an odd number, the first has a row to itself."""

    def __init__(self) -> None:
        super().__init__()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(4)
        self._offered: list[QWidget] = []

    def offer(self, buttons: Sequence[QWidget]) -> None:
        for old in self._offered:
            self._grid.removeWidget(old)
            if old not in buttons:
                old.hide()
        self._offered = list(buttons)
        odd = len(buttons) % 2
        for position, widget in enumerate(buttons):
            if odd and not position:
                self._grid.addWidget(widget, 0, 0, 1, 2)
            else:
                self._grid.addWidget(widget, *divmod(position + odd, 2))
            widget.show()
        self.setVisible(bool(buttons))


class Page(QWidget):
    """A step of the panel: a body that scrolls, above a footer that is always in view."""

    def __init__(self) -> None:
        super().__init__()
        self.scroller = QScrollArea()
        self.scroller.setWidgetResizable(True)
        self.scroller.setFrameShape(QFrame.Shape.NoFrame)
        self._content = column()
        self._footer = column(spacing=6)
        body = column(self._content)
        body.layout().addStretch(1)
        body.layout().setContentsMargins(8, 8, 8, 0)
        self._footer.layout().setContentsMargins(8, 6, 8, 6)
        self.scroller.setWidget(body)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.scroller, 1)
        layout.addWidget(self._footer)

    def add(self, *widgets: QWidget) -> None:
        for widget in widgets:
            self._content.layout().addWidget(widget)

    def add_to_footer(self, *widgets: QWidget) -> None:
        for widget in widgets:
            self._footer.layout().addWidget(widget)


class Fold(QWidget):
    """A heading that opens and closes what is under it. While it is closed, `changes` stands in for that."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.heading = QToolButton()
        self.body = column()
        self.changes = Text("", "hint")
        self.changes.setIndent(16)
        self.heading.setText(title)
        self.heading.setCheckable(True)
        self.heading.setStyleSheet("QToolButton { border: none; padding: 2px 0; }")
        self.heading.setIconSize(QSize(12, 12))
        self.heading.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.heading.toggled.connect(self._show)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self.heading)
        layout.addWidget(self.changes)
        layout.addWidget(self.body)
        self._show(False)

    def _show(self, opened: bool) -> None:
        self.heading.setIcon(QgsApplication.getThemeIcon("/mIconCollapse.svg" if opened else "/mIconExpand.svg"))
        self.body.setVisible(opened)
        self.tell_changes(self.changes.text().splitlines())

    def tell_changes(self, changes: Sequence[str]) -> None:
        self.changes.setText("\n".join(changes))
        if changes and not self.heading.isChecked():
            self.changes.say(self.changes.text())
        else:
            self.changes.hide()
