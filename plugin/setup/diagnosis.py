"""What a maintainer needs to know of a fault. It stays in English, like the logs that it quotes."""

from __future__ import annotations

import configparser
import platform
import sys
from contextlib import suppress

from qgis.core import Qgis
from qgis.PyQt.QtCore import QT_VERSION_STR

from ..engine_link import engine_log
from ..environment import (
    PLUGIN_FOLDER,
    REQUIREMENTS,
    clean_environment,
    engine_home,
    engine_python,
    engine_record,
    lock_file,
)
from .commands import without_passwords
from .installer import LOG

_LOG_LINES = 150


def diagnostics() -> str:
    metadata = configparser.ConfigParser()
    metadata.read(PLUGIN_FOLDER / "metadata.txt", encoding="utf-8")
    record = engine_record()
    lock = lock_file(record.get("target", ""))
    log = []
    with suppress(OSError):
        log = (engine_home() / LOG).read_text(encoding="utf-8", errors="replace").splitlines()[-_LOG_LINES:]
    proxies = {value for name, value in clean_environment().items() if name.lower() == "https_proxy"}
    lines = [
        f"Tabuleiro {metadata['general']['version']} in {PLUGIN_FOLDER}",
        f"QGIS {Qgis.version()}, Qt {QT_VERSION_STR}, Python {platform.python_version()} in {sys.base_prefix}",
        f"System: {platform.system()} {platform.release()} {platform.machine()}",
        f"Proxy: {', '.join(sorted(proxies)) or 'none'}",
        f"Engine: {engine_python() or 'not set up'}",
        f"Engine's Python: {record.get('version', '-')} {record.get('python', '')}",
        f"Lock: {lock.stem if lock.is_file() else 'none'}",
        f"Required: {' '.join(REQUIREMENTS.read_text(encoding='utf-8').split())}",
        f"Installed: {' '.join(record.get('packages', '-'))}",
        "\nLast set-up:",
        *(log or ["-"]),
        "\nLast engine messages:",
        engine_log() or "-",
    ]
    return without_passwords("\n".join(lines))
