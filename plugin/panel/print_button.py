"""Printing a result: one click writes its PDF and opens it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from qgis.core import QgsPrintLayout, QgsProject
from qgis.PyQt.QtCore import Qt, QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QApplication, QMenu, QMessageBox, QProgressDialog, QSizePolicy, QToolButton

from ...planning.catalogue.language import tr
from ...planning.catalogue.orders import ORDERS
from ..look import menu_entry, tooltip
from ..printing.layouts import layouts_of, make_layouts, remove_layouts
from ..printing.material import PrintError
from ..printing.pdf import write_pdf
from ..result_layers import Run

Work = Callable[[Run, Sequence[QgsPrintLayout], QProgressDialog], None]


class _CancelledError(Exception):
    pass


def _pause(progress: QProgressDialog) -> None:
    QApplication.processEvents()
    if progress.wasCanceled():
        raise _CancelledError


def _going(progress: QProgressDialog, done: int, total: int) -> bool:
    progress.setMaximum(total)
    progress.setValue(done)
    QApplication.processEvents()
    return not progress.wasCanceled()


def _check_printable(run: Run) -> None:
    """A page with a moved unit beside the old figures would be signed all the same."""
    if run.geopackage() is None:
        raise PrintError(tr("The result's file is missing. Run the tool again."))
    if run.is_out_of_date():
        raise PrintError(
            tr("This result was edited, so its figures no longer fit its map. Score it or run it again, then print.")
        )


class PrintButton(QToolButton):
    printed = pyqtSignal(str)
    failed = pyqtSignal(str)

    def __init__(self, iface: Any, current_run: Callable[[], Run | None]) -> None:
        super().__init__()
        self._iface = iface
        self._current_run = current_run
        self.setText(tr("Print"))
        self.setToolTip(tooltip(tr("Make a PDF of this result and open it. The arrow lets you edit its pages.")))
        self.setSizePolicy(QSizePolicy.Policy.Minimum, QSizePolicy.Policy.Preferred)
        self.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        menu = QMenu(self)
        self.edit_plan = menu_entry(menu, tr("Edit the pages…"), lambda: self._with_layouts(partial(self._edit, 0)))
        self.edit_orders = menu_entry(menu, tr("Edit the orders…"), lambda: self._with_layouts(partial(self._edit, 1)))
        self.start_afresh = menu_entry(menu, tr("Discard the edited pages…"), self._start_afresh)
        menu.aboutToShow.connect(self._offer)
        self.setMenu(menu)
        self.clicked.connect(lambda: self._with_layouts(self._print))

    def _offer(self) -> None:
        if run := self._current_run():
            self.edit_orders.setVisible(run.tool.name in ORDERS)
            self.start_afresh.setEnabled(bool(layouts_of(QgsProject.instance(), run.record["id"])))

    def _with_layouts(self, work: Work) -> None:
        """The dialog is modal, so that no layer can be removed while it is being drawn."""
        if (run := self._current_run()) is None:
            return
        progress = QProgressDialog(tr("Laying out the pages…"), tr("Cancel"), 0, 0, self)
        progress.setWindowTitle(tr("Print"))
        progress.setWindowModality(Qt.WindowModality.ApplicationModal)
        try:
            _check_printable(run)
            progress.show()
            work(run, make_layouts(QgsProject.instance(), run, partial(_pause, progress)), progress)
        except PrintError as error:
            self.failed.emit(str(error))
        except _CancelledError:
            pass
        finally:
            progress.reset()
            progress.deleteLater()

    def _print(self, run: Run, layouts: Sequence[QgsPrintLayout], progress: QProgressDialog) -> None:
        progress.setLabelText(tr("Writing the PDF…"))
        source = run.geopackage()
        if source and (path := write_pdf(layouts, source.with_suffix(".pdf"), partial(_going, progress))):
            self.printed.emit(str(path))
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))

    def _edit(self, place: int, run: Run, layouts: Sequence[QgsPrintLayout], progress: QProgressDialog) -> None:
        progress.reset()
        layout = layouts[min(place, len(layouts) - 1)]
        designer = self._iface.openLayoutDesigner(layout)
        if layout.atlas().enabled():
            designer.setAtlasPreviewEnabled(True)

    def _start_afresh(self) -> None:
        question = tr("Discard this result's print layouts? The next print makes new ones.")
        agreed = QMessageBox.question(self, tr("Print"), question) == QMessageBox.StandardButton.Yes
        if agreed and (run := self._current_run()):
            remove_layouts(QgsProject.instance(), run.record["id"])
