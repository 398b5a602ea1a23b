"""Synthetic inputs and naive reference answers."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def public_data(name):
    """A file of the public test data, which is not part of the repository. TABULEIRO_DATA names its folder."""
    path = Path(os.environ.get("TABULEIRO_DATA") or ROOT / "data") / name
    if not path.exists():
        pytest.skip(f"{name} is not in the folder that TABULEIRO_DATA names")
    return path


def run_command(*arguments, **options):
    command = [sys.executable, ROOT / "__main__.py", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)
