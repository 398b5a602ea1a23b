"""Runs a script in the real QGIS desktop under Xvfb, in an empty profile that asks nothing of the network."""

import json
import os
import subprocess
import sys
from pathlib import Path

from support import ROOT

_SETTINGS = """[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
askToSaveMemoryLayers=false
news-feed\\items\\httpsfeedqgisorg\\disabled=true
news-feed\\disabled=true
plugin_installer\\checkOnStart=false
[plugin-manager]
automatically-check-for-updates=false
[fonts]
downloadMissingFonts=false
[qgis]
checkVersion=false
allowVersionCheck=false
[locale]
overrideFlag=true
userLocale={locale}
[PythonPlugins]
processing=true
{linked}
"""


def _no_network():
    """A network namespace of its own, where the system allows one, backs up the settings."""
    works = subprocess.run(["unshare", "-n", "true"], capture_output=True, check=False).returncode == 0
    return ["unshare", "-n"] if works else []


def qgis_path():
    """The programs of the QGIS that this Python belongs to, and the system's. A virtual environment's are left out."""
    return os.pathsep.join(dict.fromkeys([str(Path(sys.base_prefix) / "bin"), "/usr/bin", "/bin"]))


def _make_profile(folder, locale, linked):
    profile = folder / "profiles" / "default"
    (profile / "QGIS").mkdir(parents=True, exist_ok=True)
    settings = _SETTINGS.format(locale=locale, linked="tabuleiro=true" * linked)
    (profile / "QGIS" / "QGIS3.ini").write_text(settings, encoding="utf-8")
    (profile / "python" / "plugins").mkdir(parents=True, exist_ok=True)
    if linked:
        (profile / "python" / "plugins" / "tabuleiro").symlink_to(ROOT)


def _text(file):
    return file.read_text(encoding="utf-8") if file.exists() else ""


def run_desktop(script, folder, *, locale="en_US", linked=True, patience=300, timeout=1200, environment=(), flags=()):
    """Run the generator `steps(report, folder)` of a script; see desktop_driver.py. Returns its report.

    Each condition may take `patience` seconds. `timeout` ends a QGIS that no longer answers.
    """
    _make_profile(folder, locale, linked)
    variables = {**os.environ, "DESKTOP_SCRIPT": str(script), "DESKTOP_FOLDER": str(folder), "QT_QPA_PLATFORM": "xcb"}
    variables |= {"PATH": qgis_path(), "DESKTOP_PATIENCE": str(patience), **dict(environment)}
    screen = ["xvfb-run", "-a", "-s", "-screen 0 1366x768x24"]
    qgis = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", folder, *flags]
    driver = ROOT / "tests" / "support" / "desktop_driver.py"
    command = [*_no_network(), *screen, "timeout", "-k", "5", str(timeout), *qgis, "--code", driver]
    done = subprocess.run(command, env=variables, capture_output=True, encoding="utf-8", errors="replace", check=False)
    written = _text(folder / "report.json")
    assert written, f"QGIS ended while waiting for:\n{_text(folder / 'waiting.txt')}\n{done.stdout}{done.stderr}"
    report = json.loads(written)
    assert "failure" not in report, report["failure"]
    assert done.returncode == 0, done.stdout + done.stderr
    return report
