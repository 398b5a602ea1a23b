"""Inside QGIS: install the ZIP, set the engine up after one cancel, then go through the panel."""

import os
import runpy
import time
from pathlib import Path

import pyplugin_installer
from qgis.utils import plugins

clicks = runpy.run_path(str(Path(__file__).with_name("desktop_panel.py")))
click, panel, screenshot = clicks["click"], clicks["panel"], clicks["screenshot"]


def compiled_kernels():
    return {file.name for file in Path(os.environ["TABULEIRO_CACHE"]).rglob("*.nbc")}


def set_up(report, folder):
    setup = panel().setup
    yield from screenshot(folder, "0_welcome")
    setup.other_ways.setCollapsed(False)
    setup.wheels.setFilePath(str(folder))
    click(setup.start_button)
    yield setup.failure.isVisible
    yield from screenshot(folder, "0_failed")
    report["refusal"] = setup.failure.text()

    setup.wheels.setFilePath(os.environ["WHEELS"])
    click(setup.start_button)
    yield lambda: setup.progress.value() > 5
    click(setup.cancel_button)
    yield setup.start_button.isVisible
    report["left_by_cancel"] = sorted(path.name for path in (folder / "profiles/default/tabuleiro").iterdir())

    report["started"] = time.monotonic()
    click(setup.start_button)
    yield lambda: setup.progress.value() > 65 or not setup.progress.isVisible()
    yield from screenshot(folder, "0_setting_up")
    yield lambda: panel().streets.isVisible() or setup.failure.isVisible()
    assert panel().streets.isVisible(), setup.failure.text()


def steps(report, folder):
    assert "tabuleiro" not in plugins
    pyplugin_installer.instance().installFromZipFile(os.environ["PLUGIN_ZIP"])
    yield from clicks["wait_for_panel"]()
    yield from set_up(report, folder)
    by_set_up = compiled_kernels()
    yield from clicks["click_to_a_plan"](report, folder)
    report["seconds_to_a_plan"] = time.monotonic() - report.pop("started")
    report["compiled"] = {"by_set_up": len(by_set_up), "later": sorted(compiled_kernels() - by_set_up)}
    for step in ("stop_a_second_run", "export", "reopen_the_project"):
        yield from clicks[step](report, folder)

    from tabuleiro.plugin.setup import diagnostics

    report["diagnostics"] = diagnostics()
