"""Runs a script in the real QGIS desktop under Xvfb, in an empty profile that asks nothing of the network."""

import json
import os
import subprocess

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


def run_desktop(script, folder, *, locale="en_US", linked=True, timeout=180, environment=()):
    """Run the generator `steps(report, folder)` of a script; see desktop_driver.py. Returns its report."""
    profile = folder / "profiles" / "default"
    (profile / "QGIS").mkdir(parents=True, exist_ok=True)
    (profile / "QGIS" / "QGIS3.ini").write_text(_SETTINGS.format(locale=locale, linked="tabuleiro=true" * linked))
    (profile / "python" / "plugins").mkdir(parents=True, exist_ok=True)
    if linked:
        (profile / "python" / "plugins" / "tabuleiro").symlink_to(ROOT)
    variables = {**os.environ, "DESKTOP_SCRIPT": str(script), "DESKTOP_FOLDER": str(folder), "QT_QPA_PLATFORM": "xcb"}
    variables |= {"PATH": "/usr/bin:/bin", **dict(environment)}
    screen = ["xvfb-run", "-a", "-s", "-screen 0 1366x768x24"]
    qgis = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", folder]
    driver = ROOT / "tests" / "support" / "desktop_driver.py"
    command = [*_no_network(), *screen, "timeout", "-k", "5", str(timeout), *qgis, "--code", driver]
    done = subprocess.run(command, env=variables, capture_output=True, text=True, check=False)
    assert (folder / "report.json").exists(), done.stdout + done.stderr
    report = json.loads((folder / "report.json").read_text())
    assert "failure" not in report, report["failure"]
    assert done.returncode == 0, done.stderr
    return report
