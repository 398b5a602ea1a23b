"""Runs inside QGIS. A script's `steps` yields a condition to wait for, or else, to measure, seconds."""

import json
import linecache
import math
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

PATIENCE_SECONDS = float(os.environ["DESKTOP_PATIENCE"])


def place_of(steps):
    """The chain of lines at which a script waits, the condition last."""
    lines = []
    while steps is not None:
        file = steps.gi_code.co_filename
        line = steps.gi_frame.f_lineno
        lines.append(f"{Path(file).name}:{line}: {linecache.getline(file, line).strip()}")
        steps = steps.gi_yieldfrom
    return "\n".join(lines[1:])


class Driver:
    def __init__(self):
        self.folder = Path(os.environ["DESKTOP_FOLDER"])
        self.report = {}
        self.steps = self.script()
        self.ready = lambda: True
        self.deadline = math.inf
        sys.excepthook = lambda *error: self.finish("".join(traceback.format_exception(*error)))
        QTimer.singleShot(0, self.tick)

    def script(self):
        iface.mainWindow().setGeometry(0, 0, 1366, 768)
        yield from runpy.run_path(os.environ["DESKTOP_SCRIPT"])["steps"](self.report, self.folder)

    def advance(self):
        wait = next(self.steps)
        now = time.monotonic()
        self.ready = wait if callable(wait) else lambda: time.monotonic() > now + wait
        self.deadline = now + PATIENCE_SECONDS
        (self.folder / "waiting.txt").write_text(place_of(self.steps), encoding="utf-8")  # in case QGIS dies

    def tick(self):
        try:
            if self.ready():
                self.advance()
            elif time.monotonic() > self.deadline:
                self.complain(f"This did not come within {PATIENCE_SECONDS:g} s:\n{place_of(self.steps)}")
        except StopIteration:
            self.finish()
        except Exception:
            self.finish(traceback.format_exc())
        else:
            QTimer.singleShot(10, self.tick)

    def finish(self, failure=None):
        if failure:
            self.report["failure"] = failure
        (self.folder / "report.json").write_text(json.dumps(self.report), encoding="utf-8")
        if failure:
            os._exit(1)
        QgsProject.instance().setDirty(False)
        QTimer.singleShot(int(1000 * PATIENCE_SECONDS), lambda: self.complain("QGIS did not close."))
        iface.actionExit().trigger()

    def complain(self, failure):
        QApplication.primaryScreen().grabWindow(0).save(str(self.folder / "stuck.png"))
        self.finish(f"{failure}\nSee {self.folder}/stuck.png")


driver = Driver()
