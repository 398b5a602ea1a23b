"""What all benchmark suites share."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from tabuleiro.solvers.compiling import cache_root

# The flags for the clean street layers in the data's police folder.
CLEAN = {"repair": "none", "length_field": "length_m", "oneway_field": "oneway", "motor_field": "motor"}

# A child's peak memory starts at its parent's, so a small process starts the command.
_LAUNCHER = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


class Table:
    """Prints Markdown rows as they are measured."""

    def __init__(self):
        self.missed = 0

    def start(self, title):
        print(f"\n### {title}\n\n| Case | Tabuleiro | Peers | Target | Met |\n|---|---|---|---|---|", flush=True)

    def row(self, case, measured, peers="", target="", met=None):
        self.missed += met is not None and not met
        print(
            f"| {case} | {measured} | {peers} | {target} | {'' if met is None else 'yes' if met else 'NO'} |",
            flush=True,
        )


class Command(NamedTuple):
    figures: dict
    seconds: float
    megabytes: float


def optima_of(path, prefixes=""):
    """The path and the published value of each instance that a table lists, of those whose names start so."""
    with path.open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["file"].startswith(prefixes)]
    return [(path.parent / row["file"], float(row["value"])) for row in rows]


def timed(work):
    """What `work()` returns, and the seconds that it took."""
    start = time.perf_counter()
    return work(), time.perf_counter() - start


@contextmanager
def empty_cache(*, compiled=True):
    """Meanwhile, no streets or coverage of an earlier run are at hand."""
    with tempfile.TemporaryDirectory() as folder:
        if compiled:
            Path(folder, "kernels").symlink_to((cache_root() / "kernels").resolve())
        with patch.dict(os.environ, TABULEIRO_CACHE=folder):
            yield


def run_command(tool, streets, *, afresh=True, **options):
    """Run a whole command in a process of its own, for its time and peak memory."""
    flags = [text for name, value in options.items() for text in (f"--{name.replace('_', '-')}", str(value))]
    with tempfile.TemporaryDirectory() as folder, empty_cache() if afresh else nullcontext():
        command = [sys.executable, Path(__file__).parents[1] / "__main__.py", *tool.split(), streets, *flags, "--json"]
        command += [] if tool.startswith("solve") else ["--out", f"{folder}/result.gpkg"]
        launch = [sys.executable, "-c", _LAUNCHER, *command]
        done, seconds = timed(lambda: subprocess.run(launch, capture_output=True, text=True))
    if done.returncode:
        raise RuntimeError(done.stderr)
    figures, kilobytes = done.stdout.splitlines()
    return Command(json.loads(figures), seconds, int(kilobytes) / 1024)
