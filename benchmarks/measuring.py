"""What all benchmark suites share."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

# The flags for the clean street layers in the data's police folder.
CLEAN = {"repair": "none", "length_field": "length_m", "oneway_field": "oneway", "motor_field": "motor"}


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


def timed(work):
    """What `work()` returns, and the seconds that it took."""
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def run_command(tool, streets, *, environment=(), **options):
    """Run a whole command in a process of its own, for its time and peak memory."""
    flags = [text for name, value in options.items() for text in (f"--{name.replace('_', '-')}", str(value))]
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        command = [sys.executable, Path(__file__).parents[1] / "__main__.py", *tool.split(), streets, *flags, "--json"]
        start = time.perf_counter()
        process = subprocess.Popen(
            command if tool.startswith("solve") else [*command, "--out", f"{folder}/result.gpkg"],
            stdout=subprocess.PIPE,
            stderr=log,
            env=os.environ | dict(environment),
        )
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        log.seek(0)
        if status:
            raise RuntimeError(log.read())
    return Command(json.loads(output), seconds, usage.ru_maxrss / 1024)
