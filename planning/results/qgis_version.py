"""Which QGIS this computer has. It shows a banner over a project that any other version wrote, older or newer."""

import os
import plistlib
import re
import shutil
import subprocess  # nosec B404  # only to ask QGIS for its version
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from .qml import QGIS_VERSION

_PATIENCE_SECONDS = 20
_NUMBERS = re.compile(r"(\d+)\.(\d+)\.(\d+)")


def _version_texts() -> Iterator[str]:
    """On Windows and macOS it is seldom on the path, but its installer says the version."""
    if sys.platform == "win32":
        folders = Path(os.environ.get("PROGRAMFILES", "C:/Program Files")).glob("QGIS *")
        yield from (folder.name for folder in folders)
    elif program := shutil.which("qgis"):
        answer = subprocess.run([program, "--version"], capture_output=True, timeout=_PATIENCE_SECONDS, check=False)  # nosec B603
        yield answer.stdout.decode(errors="replace")
    else:
        for description in Path("/Applications").glob("QGIS*.app/Contents/Info.plist"):
            yield str(plistlib.loads(description.read_bytes()).get("CFBundleShortVersionString"))


def installed_version() -> str:
    """That of the newest one found, or else the oldest that Tabuleiro supports."""
    texts = [QGIS_VERSION]
    with suppress(OSError, ValueError, subprocess.TimeoutExpired):
        texts.extend(_version_texts())
    newest = max(tuple(map(int, found.groups())) for found in map(_NUMBERS.search, texts) if found)
    return ".".join(map(str, newest))
