"""The plugin in the real QGIS desktop, under Xvfb: its share of QGIS's start, stalls, stopping and reruns."""

import compileall
import sys
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from support import ROOT
from support.desktop import run_desktop


def desktop(data, table):
    for part in ("plugin", "planning/catalogue"):  # as at any start but the very first
        compileall.compile_dir(ROOT / part, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        streets = str((data / "police" / "valadares.gpkg").resolve())
        environment = {"BENCHMARK_STREETS": streets, "TABULEIRO_PYTHON": sys.executable}
        times = run_desktop(Path(__file__).with_name("desktop_plugin.py"), Path(folder), environment=environment)

    def row(case, key, limit=None, peer=""):
        target, met = (f"under {limit:,} ms", 1000 * times[key] < limit) if limit else ("", None)
        table.row(case, f"{1000 * times[key]:,.0f} ms", peer, target, met)

    row("Added to QGIS's start", "start", 150, f"Processing {1000 * times['processing_start']:,.0f} ms")
    row("Added to QGIS's start, with the panel left open", "start_with_panel", 150)
    row("Longest stall during the runs", "stall", 200, f"QGIS at rest {1000 * times['idle_stall']:,.0f} ms")
    row("Valadares: first plan on the map, new engine", "first_plan")
    row("Valadares: first plan on the map, another fleet", "rerun", 1000)
    row("Valadares: from Stop to the end of the search", "stop", 1000)
    row("Valadares: from Stop to the result's layers", "stop_to_layers")
    row("Valadares: Cancel, until the engine has ended", "cancel", 1000)


PARTS = [desktop]
