"""Why a set-up failed and what to do, worked out from what pip and uv printed."""

from __future__ import annotations

import re
from pathlib import Path

from ...planning.catalogue.language import tr
from ..environment import engine_home

DOWNLOAD_MB = 190
DISK_MB = 700
NEEDED_MB = DISK_MB + 2 * DOWNLOAD_MB  # while installing, pip holds each download twice


class SetupError(Exception):
    """The message is ready to show, and gives the cure."""


class UnsuitablePythonError(SetupError):
    """A failure that another Python may not have, unlike a full disk or a network that is down."""


class SetupCancelledError(Exception):
    """The user cancelled, or QGIS is closing."""


def disk_full() -> SetupError:
    return SetupError(
        tr(
            "The disk is too full. Set-up needs {size:,} MB in {folder}. Free some space, then try again.",
            size=NEEDED_MB,
            folder=str(engine_home()),
        )
    )


def no_python() -> SetupError:
    return SetupError(
        tr(
            "The engine needs a 64-bit Python 3.11 or newer, and none was found. Install one, or choose it under "
            "“Other ways to set up”, then try again."
        )
    )


def _network_cause(output: str) -> str | None:
    if re.search(r"ProxyError|Proxy Authentication|Tunnel connection|tunnel error|SOCKS|error 407", output):
        return tr(
            "The proxy could not be reached, or refused the download. Check its address, user and password in "
            "Settings ▸ Options ▸ Network, then try again. A SOCKS proxy cannot be used."
        )
    if re.search(r"CERTIFICATE_VERIFY_FAILED|invalid peer certificate", output):
        return tr(
            "The download's security certificate is not trusted, which is usual on networks that inspect traffic. "
            "Ask your IT staff to set PIP_CERT, or install from a folder under “Other ways to set up”."
        )
    if re.search(r"IncompleteRead|incomplete-download|DO NOT MATCH THE HASHES|Wheel .* is invalid", output):
        return tr("A download was cut short, or is not the file that was tested. Check the connection, then try again.")
    if re.search(r"Connection\w*Error|ProtocolError|timed out|TimeoutError|dns error|error sending request", output):
        return tr(
            "The download server could not be reached. Check the internet connection, and the proxy in Settings ▸ "
            "Options ▸ Network, then try again. With no internet, install from a folder under “Other ways to set up”."
        )
    return None


def _damaged_wheel(output: str, wheels: Path) -> str | None:
    damaged = re.search(r"Wheel '(.+?)' .* is invalid|DO NOT MATCH THE HASHES.*\s+([\w.-]+)", output)
    if damaged is None:
        return None
    package = damaged[1] or damaged[2]
    return tr("The file of {package} in {folder} is damaged. Copy it again.", package=package, folder=str(wheels))


def _missing_wheel(package: str, wheels: Path | None) -> str:
    if wheels:
        return tr(
            "{folder} has no {package} for this computer's system and Python. Add it, then try again. "
            "“Copy diagnostics” gives the Python version.",
            folder=str(wheels),
            package=package,
        )
    return tr(
        "The download server offered no {package} for this computer. Its system may be too old (a Mac needs macOS "
        "12), or the network may block the file. Update the system, or install from a folder under “Other ways to "
        "set up”.",
        package=package,
    )


def explain(output: str, wheels: Path | None) -> SetupError:
    """A child process failed. It prints in English, whatever the user's language."""
    if re.search(r"No space left|Errno (28|122)\b|WinError 112|os error (28|112)\b|disk is full", output):
        return disk_full()
    if cause := _damaged_wheel(output, wheels) if wheels else _network_cause(output):
        return SetupError(cause)
    if missing := re.search(r"No matching distribution found for ([\w.-]+(==[\w.]+)?)", output):
        return UnsuitablePythonError(_missing_wheel(missing[1], wheels))
    return UnsuitablePythonError(
        tr(
            "Set-up was interrupted: {detail}\nTry again. If it fails again, “Copy diagnostics” gives the log.",
            detail=output.strip().rpartition("\n")[2][:300],
        )
    )
