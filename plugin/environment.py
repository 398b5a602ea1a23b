"""Where the engine's Python is, and the environment in which it starts."""

from __future__ import annotations

import hashlib
import json
import os
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

from qgis.core import QgsApplication, QgsNetworkAccessManager
from qgis.PyQt.QtNetwork import QNetworkProxy

PLUGIN_FOLDER = Path(__file__).resolve().parents[1]
REQUIREMENTS = PLUGIN_FOLDER / "requirements.txt"
RECORD = "ready.json"  # written last, so a folder without it is an unfinished set-up

# These point at QGIS's own libraries and data, which the engine's wheels must not pick up.
_QGIS_PREFIXES = ("PYTHON", "PROJ_", "GDAL_", "GEOTIFF_", "QT_", "QGIS_", "__PYVENV_")
# These would send packages somewhere other than the engine's folder.
_PIP_DESTINATIONS = ("PIP_TARGET", "PIP_PREFIX", "PIP_ROOT", "PIP_USER", "PIP_PYTHON", "PIP_REQUIRE_VIRTUALENV")


def engine_home() -> Path:
    """In the profile but outside the plugin, which QGIS deletes at each update."""
    return Path(QgsApplication.qgisSettingsDirPath()) / "tabuleiro"


def engine_folder() -> Path:
    """Named for the requirements, so that an update which needs other packages finds no engine."""
    lines = (line.partition("#")[0].strip() for line in REQUIREMENTS.read_text(encoding="utf-8").splitlines())
    digest = hashlib.sha256(" ".join(sorted(filter(None, lines))).encode())
    return engine_home() / f"engine-{digest.hexdigest()[:8]}"


def python_in(folder: Path) -> Path:
    """The interpreter of a virtual environment."""
    return folder / "Scripts" / "python.exe" if os.name == "nt" else folder / "bin" / "python"


def engine_record() -> dict[str, Any]:
    """What set-up noted of its engine. Empty if there is none, or if an upgrade has removed the Python under it."""
    try:
        record = json.loads((engine_folder() / RECORD).read_text(encoding="utf-8"))
        return record if Path(record["python"]).exists() and python_in(engine_folder()).is_file() else {}
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def engine_python() -> Path | None:
    """The interpreter that TABULEIRO_PYTHON names, or else set-up's, or else the one that `make` builds."""
    own = python_in(engine_folder()) if engine_record() else None
    candidates = [os.environ.get("TABULEIRO_PYTHON"), own, python_in(PLUGIN_FOLDER / ".venv")]
    return next((Path(path) for path in candidates if path and Path(path).is_file()), None)


def _proxy_variables() -> dict[str, str]:
    """QGIS's proxy. The system's own needs no passing on: pip and the engine find it themselves."""
    network = QgsNetworkAccessManager.instance()
    proxy = network.fallbackProxy()
    if proxy.type() in (QNetworkProxy.ProxyType.NoProxy, QNetworkProxy.ProxyType.DefaultProxy) or not proxy.hostName():
        return {}
    scheme = "socks5h" if proxy.type() == QNetworkProxy.ProxyType.Socks5Proxy else "http"
    login = f"{quote(proxy.user(), safe='')}:{quote(proxy.password(), safe='')}@" if proxy.user() else ""
    address = f"{scheme}://{login}{proxy.hostName().rpartition('://')[2].rstrip('/')}:{proxy.port()}"
    direct = [urlsplit(url if "//" in url else f"//{url}").hostname for url in network.noProxyList()]
    variables = {"http_proxy": address, "https_proxy": address, "no_proxy": ",".join(filter(None, direct))}
    return {name.upper() if os.name == "nt" else name: value for name, value in variables.items()}


def clean_environment() -> dict[str, str]:
    """For any child process: none of QGIS's paths, but its proxy."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.upper().startswith(_QGIS_PREFIXES) and name.upper() not in _PIP_DESTINATIONS
    }
    return {**kept, **_proxy_variables()}


def engine_environment() -> dict[str, str]:
    own = engine_python() == python_in(engine_folder())
    return {**clean_environment(), **(engine_record().get("variables", {}) if own else {})}
