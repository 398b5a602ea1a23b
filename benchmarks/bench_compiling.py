"""What each tool's first run spends on compiling, beside the first release. It needs the repository's history."""

import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import empty_cache, timed

CHECKOUT = Path(__file__).parents[1]
RELEASE = "af73674"
TOOLS = ("police", "backbone", "facilities", "buses", "freight")


def _compiling_seconds(package, folder):
    """The tools share some kernels, so they run in turn on one cache."""

    def demo_seconds(tool):
        command = [sys.executable, package / "__main__.py", "demo", tool, "--out", folder / "demo"]
        return timed(lambda: subprocess.run(command, check=True, capture_output=True))[1]

    with empty_cache(compiled=False):
        return [demo_seconds(tool) - demo_seconds(tool) for tool in TOOLS]


def first_runs(data, table):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", CHECKOUT, folder / "release"], check=True)
        subprocess.run(["git", "-C", folder / "release", "checkout", "--quiet", RELEASE], check=True)
        ours = _compiling_seconds(CHECKOUT, folder)
        released = _compiling_seconds(folder / "release", folder)
    for tool, own, peer in zip(TOOLS, ours, released):
        table.row(f"The demo of {tool}", f"{own:.1f} s", f"release {peer:.1f} s")
    table.row(
        "All five", f"{sum(ours):.0f} s", f"release {sum(released):.0f} s", "half", 2 * sum(ours) <= sum(released)
    )


PARTS = [first_runs]
