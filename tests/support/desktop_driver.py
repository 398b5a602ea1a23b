"""Runs inside QGIS. A script's `steps` yields a condition to wait for, or a number of seconds."""

import json
import os
import runpy
import sys
import time
import traceback
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication
from qgis.utils import iface


class Driver:
    def __init__(self):
        self.folder, self.report = Path(os.environ["DESKTOP_FOLDER"]), {}
        self.steps, self.ready = self.script(), lambda: True
        sys.excepthook = lambda *error: self.finish("".join(traceback.format_exception(*error)))
        QTimer.singleShot(0, self.tick)

    def script(self):
        iface.mainWindow().setGeometry(0, 0, 1366, 768)
        yield from runpy.run_path(os.environ["DESKTOP_SCRIPT"])["steps"](self.report, self.folder)

    def tick(self):
        try:
            if self.ready():
                wait, now = next(self.steps), time.monotonic()
                self.ready = wait if callable(wait) else lambda: time.monotonic() > now + wait
        except StopIteration:
            self.finish()
        except Exception:
            self.finish(traceback.format_exc())
        else:
            QTimer.singleShot(10, self.tick)

    def finish(self, failure=None):
        if failure:
            self.report["failure"] = failure
        (self.folder / "report.json").write_text(json.dumps(self.report))
        if failure:
            os._exit(1)
        QgsProject.instance().setDirty(False)
        QTimer.singleShot(30_000, self.complain)
        iface.actionExit().trigger()

    def complain(self):
        QApplication.primaryScreen().grabWindow(0).save(str(self.folder / "stuck.png"))
        self.finish("QGIS did not close; see stuck.png")


driver = Driver()
