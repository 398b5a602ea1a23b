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

_CERTIFICATES = ("SSL_CERT_FILE", "SSL_CERT_DIR", "CURL_CA_BUNDLE", "REQUESTS_CA_BUNDLE")


def lock_file(target: str) -> Path:
    """A target is a system and a Python, such as windows-amd64-3.12. Not every target has a lock."""
    return PLUGIN_FOLDER / "resources" / "locks" / f"{target}.txt"


def library_list(target: str) -> Path:
    """The tested versions for a target, or else the ranges that the package allows."""
    return lock_file(target) if lock_file(target).is_file() else REQUIREMENTS


def fingerprint(libraries: Path) -> str:
    """Changes with a list of libraries, but not with its comments or its order."""
    lines = (line.partition("#")[0].strip() for line in libraries.read_text(encoding="utf-8").splitlines())
    return hashlib.sha256(" ".join(sorted(filter(None, lines))).encode()).hexdigest()[:8]


def engine_home() -> Path:
    """In the profile but outside the plugin, which QGIS deletes at each update."""
    return Path(QgsApplication.qgisSettingsDirPath()) / "tabuleiro"


def engine_folder() -> Path:
    """Named for the requirements, so that an update which needs other packages finds no engine."""
    return engine_home() / f"engine-{fingerprint(REQUIREMENTS)}"


def python_in(folder: Path) -> Path:
    """The interpreter of a virtual environment."""
    return folder / "Scripts" / "python.exe" if os.name == "nt" else folder / "bin" / "python"


def _read_record(folder: Path) -> dict[str, Any]:
    try:
        record = json.loads((folder / RECORD).read_text(encoding="utf-8"))
        return record if Path(record["python"]).exists() and python_in(folder).is_file() else {}
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def engine_record() -> dict[str, Any]:
    """What set-up noted of its engine. Empty if there is none, if its Python has gone, or if its lock has changed."""
    record = _read_record(engine_folder())
    current = record.get("fingerprint") == fingerprint(library_list(record.get("target", "")))
    return record if current else {}


def earlier_pythons() -> list[Path]:
    """The Pythons under the profile's engines, up to date or not. The user may have chosen one by hand."""
    return [Path(record["python"]) for folder in engine_home().glob("engine-*") if (record := _read_record(folder))]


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


def _belongs_to_qgis(name: str, value: str) -> bool:
    """OSGeo4W names its own list of certificates, which lacks any that an organisation has added to Windows."""
    if name in _CERTIFICATES and (installation := os.environ.get("OSGEO4W_ROOT")):
        return Path(value).resolve().is_relative_to(Path(installation).resolve())
    return name.startswith(_QGIS_PREFIXES)


def clean_environment() -> dict[str, str]:
    """For any child process: none of QGIS's paths, but its proxy."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if not _belongs_to_qgis(name.upper(), value) and name.upper() not in _PIP_DESTINATIONS
    }
    return {**kept, **_proxy_variables()}


def engine_environment() -> dict[str, str]:
    own = engine_python() == python_in(engine_folder())
    return {**clean_environment(), **(engine_record().get("variables", {}) if own else {})}
