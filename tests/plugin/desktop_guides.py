"""Inside QGIS: follow the tutorial and each guide on the sample city. scripts/screenshots.py keeps the pictures."""

import os
import runpy
from pathlib import Path

from qgis.utils import iface

tools = runpy.run_path(str(Path(__file__).with_name("desktop_tools.py")))
clicks, click, panel, screenshot = (tools[name] for name in ("clicks", "click", "panel", "screenshot"))

# By picture: the tool, and what the guide changes in the sample's form.
GUIDES = {
    "staffing": ("police", {"question": "staffing", "units": "car=1", "minutes": 10, "calls_per_hour": 8}),
    "log": ("calls", {}),
    "beats": ("beats", {}),
    "clinics": ("facilities", {"sites": 3, "curve": True}),
    "budget": ("backbone", {"goal": "budget", "budget": 1_000_000}),
    "electric-buses": ("buses", {"range_km": 100, "time_limit": 20}),
    "freight": ("freight", {}),
}


def tutorial(report, folder):
    yield from screenshot(folder, "question")
    click(panel().question.run)
    yield from clicks["wait_for_result"]()
    yield from screenshot(folder, "posts_result")
    report["posts"] = clicks["describe_result"]()
    click(panel().result.back)


def steps(report, folder):
    yield from clicks["wait_for_panel"]()
    iface.messageBar().clearWidgets()
    click(panel().streets.next)
    yield from tutorial(report, folder)
    for name in os.environ["GUIDES"].split():
        tool, values = GUIDES[name]
        yield from tools["ask"](tool, report, folder, name, **values)
