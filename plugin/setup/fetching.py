"""Fetches a Python that stands alone. uv, which comes as a wheel, knows where to get one."""

from __future__ import annotations

from pathlib import Path

from ..environment import lock_file
from .commands import Commands
from .interpreters import Interpreter
from .pip_sources import find_pip, install_command

FETCHED_PYTHON = "3.12"  # its lock has wheels for the oldest release of every system


def fetch_python(helper: Interpreter, folder: Path, commands: Commands) -> None:
    """`helper` only runs pip, so it may be too old for the engine."""
    install = install_command(find_pip(helper, helper.path, None, commands), None)
    target = commands.folder / "uv"
    commands.must([*install, "--target", target, "-r", lock_file("uv")], helper.variables)
    uv = next((file for file in target.glob("*/uv*") if file.name in ("uv", "uv.exe")), "uv")
    variables = {
        "UV_PYTHON_INSTALL_DIR": str(folder),
        "UV_PYTHON_INSTALL_BIN": "0",
        "UV_PYTHON_INSTALL_REGISTRY": "0",
        "UV_NO_CACHE": "1",
        "UV_SYSTEM_CERTS": "1",
    }
    if certificates := commands.variables.get("PIP_CERT"):  # uv does not read pip's settings
        variables["SSL_CERT_FILE"] = certificates
    commands.must([uv, "python", "install", FETCHED_PYTHON], variables)
