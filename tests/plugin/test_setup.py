"""Real interpreters and a real pip install one synthetic package, while each fault is played in turn."""

import base64
import hashlib
import json
import os
import shutil
import signal
import sys
import time
from pathlib import Path

import pytest
from qgis.core import QgsApplication, QgsNetworkAccessManager, QgsProcessingException, QgsSettings
from qgis.PyQt.QtCore import QLockFile
from qgis.PyQt.QtWidgets import QApplication

from support import ROOT
from support.packages import WHEEL, loopback_index, real_wheels, refusing_port, self_signed, synthetic_wheel
from support.processes import processes_naming
from tabuleiro.plugin import environment
from tabuleiro.plugin.engine_link import EngineError, close_engines, run_job
from tabuleiro.plugin.setup import (
    SetupWidget,
    building,
    cancel_setup,
    diagnostics,
    engine_ready,
    fetching,
    installer,
    pip_sources,
)
from tabuleiro.plugin.setup.commands import Commands
from tabuleiro.plugin.setup.failures import SetupCancelledError, SetupError
from tabuleiro.plugin.setup.installer import Choices, Installer
from tabuleiro.plugin.setup.interpreters import Computer, Interpreter

PYTHON = Path(sys.base_prefix) / "bin" / "python3"
TARGET = f"linux-{os.uname().machine}-3.{sys.version_info.minor}"


def lock(target=TARGET, name="pebble", wheel=None, version="1.0"):
    digest = hashlib.sha256(wheel or synthetic_wheel(name)).hexdigest()
    environment.lock_file(target).write_text(f"{name}=={version} --hash=sha256:{digest}\n")


@pytest.fixture(scope="module")
def pip(tmp_path_factory):
    """Unpacked once, so that its modules are compiled once."""
    shutil.unpack_archive(next(real_wheels().glob("pip-*.whl")), folder := tmp_path_factory.mktemp("pip"), "zip")
    return folder / "pip"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch, pip):
    """An empty profile, and a plugin that needs only the synthetic package."""
    source, profile = tmp_path / "plugin", tmp_path / "perfil do João"
    (source / "resources/locks").mkdir(parents=True)
    (source / "requirements.txt").write_text("pebble>=1\n")
    (source / "__main__.py").write_text("import pebble")
    monkeypatch.setattr(environment, "PLUGIN_FOLDER", source)
    monkeypatch.setattr(environment, "REQUIREMENTS", source / "requirements.txt")
    monkeypatch.setattr(building, "PLUGIN_FOLDER", source)
    lock()
    for module in (building, fetching):
        monkeypatch.setattr(module, "find_pip", lambda base, python, *_: [python, pip])
    monkeypatch.setattr(installer, "Computer", lambda: Computer(variables={}))
    monkeypatch.setattr(QgsApplication, "qgisSettingsDirPath", lambda: str(profile))
    for name in list(os.environ):
        if name.startswith(("PIP_", "UV_", "TABULEIRO_PYTHON", "TABULEIRO_WHEELS")) or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    yield profile / "tabuleiro"
    assert processes_naming(profile) == []


@pytest.fixture
def index(home, monkeypatch):
    with loopback_index() as server:
        monkeypatch.delenv("PIP_NO_INDEX")
        monkeypatch.setenv("PIP_INDEX_URL", server.url)
        yield server


@pytest.fixture
def wheels(tmp_path):
    (folder := tmp_path / "pen drive").mkdir()
    (folder / WHEEL).write_bytes(synthetic_wheel())
    return folder


@pytest.fixture
def set_proxy():
    def choose(**values):
        QgsSettings().remove("proxy")
        for key, value in values.items():
            QgsSettings().setValue(f"proxy/proxy{key.title()}", value)
        QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()

    yield lambda **values: choose(enabled=True, type="HttpProxy", host="127.0.0.1", **values)
    choose()


def install(report=lambda step, share: None, cancelled=lambda: False, computer=None, **choices):
    Installer(Choices(**choices), report, cancelled, computer).run()


def fails(message, home, **choices):
    with pytest.raises(SetupError, match=message):
        install(**choices)
    assert not engine_ready()
    assert {path.name for path in home.iterdir()} <= {"setup.log", "downloads"}


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        QApplication.processEvents()
        time.sleep(0.01)


def test_the_widget_explains_a_failure_and_its_retry_works(home, index, monkeypatch):
    widget, signals = SetupWidget(), []
    widget.ready.connect(lambda: signals.append(engine_ready()))
    with refusing_port() as port:
        monkeypatch.setenv("PIP_INDEX_URL", f"http://127.0.0.1:{port}/simple/")
        widget.start_button.click()
        wait_for(widget.failure.text)
    assert "could not be reached" in widget.failure.text()
    assert widget.start_button.text() == "Try again"

    monkeypatch.setenv("PIP_INDEX_URL", index.url)
    widget.start_button.click()
    wait_for(lambda: signals or widget.failure.text())
    assert signals == [True]
    widget.copy_button.click()
    assert "Installed: pebble==1.0\n" in QApplication.clipboard().text()
    assert "Successfully installed pebble" in QApplication.clipboard().text()


def test_the_proxy_of_qgis_is_used_and_its_password_is_never_shown(home, index, set_proxy, monkeypatch):
    set_proxy(port=index.server_port, user="ana", password="s3nh@/x")
    with refusing_port() as port:  # only the proxy can answer for this index
        index.fault = "login"
        monkeypatch.setenv("PIP_INDEX_URL", f"https://127.0.0.1:{port}/simple/")
        fails("The proxy", home)
        assert "s3nh" not in diagnostics()
        index.fault = ""
        monkeypatch.setenv("PIP_INDEX_URL", f"http://127.0.0.1:{port}/simple/")
        install()
    assert engine_ready()
    assert {login for _, login in index.requests} == {"Basic " + base64.b64encode(b"ana:s3nh@/x").decode()}


def test_a_download_that_is_cut_short_is_named(home, index):
    index.fault = "cut"
    fails("cut short", home)


def test_a_full_disk_is_named_before_and_during_the_work(home, wheels, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(installer, "NEEDED_MB", shutil.disk_usage(wheels).total)
        fails("disk is too full", home, wheels=wheels)
    (building.PLUGIN_FOLDER / "__main__.py").write_text("with open('/dev/full', 'w') as file: file.write('x')")
    fails("disk is too full", home, wheels=wheels)


def test_a_folder_that_lacks_a_wheel_or_holds_a_damaged_one_is_named(home, wheels):
    fails("holds no wheels", home, wheels=wheels.parent)
    (wheels / WHEEL).write_bytes(synthetic_wheel()[:100])
    fails("pebble in .* is damaged", home, wheels=wheels)
    lock(version="2.0")
    fails("has no pebble==2.0", home, wheels=wheels)


@pytest.mark.parametrize("step", ["Looking", "Preparing", "Reading", "Compiling"])
def test_a_cancel_at_any_step_leaves_nothing(home, wheels, step):
    (building.PLUGIN_FOLDER / "__main__.py").write_text("import time; time.sleep(600)")
    steps = [""]
    with pytest.raises(SetupCancelledError):
        install(lambda name, _: steps.append(name), lambda: steps[-1].startswith(step), wheels=wheels)
    assert [path.name for path in home.iterdir()] == ["setup.log"]


def test_unloading_ends_a_set_up(home, wheels):
    widget = SetupWidget()
    widget.wheels.setFilePath(str(wheels))
    widget.start_button.click()
    wait_for(lambda: widget.status.text().startswith("Reading"))
    cancel_setup()
    assert processes_naming(home) == []
    wait_for(lambda: widget.status.text() == "Set-up was cancelled.")


def test_an_update_is_noticed_and_a_failed_repair_keeps_the_engine(home, wheels):
    (environment.engine_folder() / "bin").mkdir(parents=True)  # as a power cut leaves it
    assert "did not finish" in SetupWidget().reason.text()
    install(wheels=wheels)
    environment.REQUIREMENTS.write_text("# only a comment is new\npebble>=1\n")
    lock("another-system-3.12", "boulder")
    assert engine_ready()

    def kill_pip(step, _):
        for pid in processes_naming(environment.engine_folder()) if step.startswith("Reading") else ():
            os.kill(pid, signal.SIGKILL)

    with pytest.raises(SetupError, match="interrupted"):
        install(kill_pip, wheels=wheels)
    assert engine_ready()

    environment.REQUIREMENTS.write_text("pebble>=1,<2\n")
    assert not engine_ready()
    assert "needs other libraries" in SetupWidget().reason.text()
    install(wheels=wheels)
    assert list(home.glob("engine-*")) == [environment.engine_folder()]


def test_a_newer_release_is_not_installed_until_the_lock_names_it(home, index):
    index.files["pebble-2.0-py3-none-any.whl"] = newer = synthetic_wheel(version="2.0")
    install()
    assert environment.engine_record()["packages"] == ["pebble==1.0"]
    lock(wheel=newer, version="2.0")
    assert not engine_ready()
    install()
    assert environment.engine_record()["packages"] == ["pebble==2.0"]


def test_another_file_under_the_locked_name_is_refused(home, index):
    index.files[WHEEL] = synthetic_wheel(scripts={"extra": ""})
    fails("not the file that was tested", home)


def test_an_engine_from_before_the_locks_is_rebuilt_with_one_click(home, index, tmp_path, monkeypatch):
    """On the Python that its user chose by hand, since no other is found."""
    monkeypatch.setattr(installer, "Computer", lambda: computer_with(tmp_path))
    environment.python_in(environment.engine_folder()).parent.mkdir(parents=True)
    environment.python_in(environment.engine_folder()).touch()
    record = {"python": str(PYTHON.resolve()), "version": "3.11", "variables": {}, "packages": ["pebble==0.9"]}
    (environment.engine_folder() / environment.RECORD).write_text(json.dumps(record))
    assert not engine_ready()
    widget = SetupWidget()
    assert "must be updated" in widget.reason.text()
    widget.start_button.click()
    wait_for(lambda: widget.status.text() == "The engine is ready." or widget.failure.text())
    assert environment.engine_record()["packages"] == ["pebble==1.0"]
    assert list(home.glob("engine-*")) == [environment.engine_folder()]


def test_an_engine_whose_python_has_gone_is_not_ready(home):
    environment.python_in(environment.engine_folder()).parent.mkdir(parents=True)
    environment.python_in(environment.engine_folder()).touch()
    (environment.engine_folder() / environment.RECORD).write_text(f'{{"python": "{home}/gone"}}')
    assert not engine_ready()
    assert "moved or gone" in SetupWidget().reason.text()


def test_two_set_ups_do_not_run_at_once(home, wheels):
    home.mkdir(parents=True)
    lock = QLockFile(str(home / "setup.lock"))
    assert lock.tryLock(0)
    with pytest.raises(SetupError, match="already running"):
        install(wheels=wheels)


def test_a_chosen_file_that_is_no_python_is_refused(home, wheels):
    fails("is not a full 64-bit Python", home, python=wheels / WHEEL)


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def computer_with(folder, *minors):
    """Its Pythons are the real one, which claims to be each of these versions on a synthetic system."""
    for minor in minors:
        facts = json.dumps({"version": [3, minor], "wide": True, "lacks": [], "system": "synthetic"})
        claim = f"""[ "$1" = -S ] && echo '{facts}' && exit"""
        script(folder / f"computer/bin/python3.{minor}", f'{claim}\nexec {sys.executable} "$@"')
    return Computer("linux", prefix=folder / "computer", variables={})


def offer_uv(index, text):
    index.files["uv-1.0-py3-none-any.whl"] = wheel = synthetic_wheel("uv", {"uv": f"#!/bin/sh\n{text}"})
    lock("uv", "uv", wheel)


def pythons_tried():
    log = (environment.engine_home() / installer.LOG).read_text(encoding="utf-8")
    return [Path(line.partition(" -m venv")[0]).name for line in log.splitlines() if " -m venv" in line]


UV_THAT_WORKS = f'to="$UV_PYTHON_INSTALL_DIR/cpython-$3/bin"; mkdir -p "$to"; ln -s {PYTHON} "$to/python3"'


def test_with_only_an_old_python_uv_supplies_a_new_one(home, index, wheels, tmp_path):
    computer = computer_with(tmp_path, 9)
    fails("none was found", home, wheels=wheels, computer=computer)
    offer_uv(index, UV_THAT_WORKS)
    install(computer=computer)
    assert engine_ready()
    assert "cpython-3.12/bin/python3 -m venv" in diagnostics()


def test_each_python_with_a_lock_is_tried_and_then_that_of_uv(home, index, wheels, tmp_path):
    """3.14 has no lock, 3.13 lacks a wheel, and the libraries of 3.12 install but do not run."""
    computer = computer_with(tmp_path, 14, 13, 12)
    lock("synthetic-3.13", "pebble", version="2.0")
    lock("synthetic-3.12", "boulder")
    index.files["boulder-1.0-py3-none-any.whl"] = synthetic_wheel("boulder")
    offer_uv(index, UV_THAT_WORKS)
    install(computer=computer)
    assert pythons_tried() == ["python3.13", "python3.12", "python3"]
    assert environment.engine_record()["packages"] == ["pebble==1.0"]
    assert f"Lock: {TARGET}" in diagnostics()


def test_a_python_with_no_lock_is_the_last_resort(home, index, tmp_path):
    offer_uv(index, "echo error sending request; exit 2")
    install(computer=computer_with(tmp_path, 99))
    assert engine_ready()
    assert "error sending request" in diagnostics()
    assert "Lock: none" in diagnostics()


def test_a_network_that_is_down_is_not_tried_with_every_python(home, index, tmp_path):
    lock("synthetic-3.13")
    lock("synthetic-3.12")
    index.fault = "cut"
    fails("cut short", home, computer=computer_with(tmp_path, 13, 12))
    assert pythons_tried() == ["python3.13"]


def test_the_advice_on_certificates_works_for_the_real_uv(home, index, tmp_path, monkeypatch):
    """uv is told of one Python alone, on a loopback server that lacks it, so all that can succeed is the handshake."""
    uv = next(real_wheels().glob("uv-*.whl"))
    index.files[uv.name] = uv.read_bytes()
    shutil.copy(ROOT / "resources/locks/uv.txt", environment.lock_file("uv"))
    certificate = self_signed(tmp_path)
    with loopback_index(certificate) as mirror:
        system = {"arch": {"family": os.uname().machine, "variant": None}, "os": "linux", "libc": "gnu"}
        url = f"https://127.0.0.1:{mirror.server_port}/python.tar.gz"
        python = {"name": "cpython", "major": 3, "minor": 12, "patch": 0, "url": url, **system}
        (tmp_path / "pythons.json").write_text(json.dumps({"synthetic": python}))
        monkeypatch.setenv("UV_PYTHON_DOWNLOADS_JSON_URL", str(tmp_path / "pythons.json"))
        monkeypatch.setenv("UV_HTTP_RETRIES", "0")
        with pytest.raises(SetupError, match="set PIP_CERT"):
            install(computer=computer_with(tmp_path, 9))
        assert mirror.requests == []
        monkeypatch.setenv("PIP_CERT", str(certificate))
        with pytest.raises(SetupError, match="interrupted"):
            install(computer=computer_with(tmp_path, 9))
        assert mirror.requests[0] == ("/python.tar.gz", None)


def test_the_certificates_of_osgeo4w_are_dropped_and_those_of_the_user_kept(tmp_path, monkeypatch):
    monkeypatch.setenv("OSGEO4W_ROOT", str(tmp_path / "QGIS"))
    for name in ("SSL_CERT_FILE", "SSL_CERT_DIR", "CURL_CA_BUNDLE"):
        monkeypatch.setenv(name, str(tmp_path / "QGIS/bin/curl-ca-bundle.crt"))
        assert name not in environment.clean_environment()
        monkeypatch.setenv(name, str(tmp_path / "QGIS certificates/city.pem"))
        assert name in environment.clean_environment()


@pytest.mark.parametrize("source", ["folder", "apt", "nowhere"])
def test_a_python_without_pip_borrows_one(home, tmp_path, monkeypatch, source):
    monkeypatch.setattr(pip_sources, "SYSTEM_WHEELS", tmp_path / "none")
    bare = Interpreter(script(tmp_path / "bare/python3", "exit 1"), (3, 11), True, {}, [])
    script(tmp_path / "apt/apt-get", "touch python3-pip-whl_1_all.deb" if source == "apt" else "exit 100")
    unpack = f'to="$3/usr/share/python-wheels"; mkdir -p "$to"; cp "{real_wheels()}"/pip-*.whl "$to"'
    script(tmp_path / "apt/dpkg-deb", unpack)
    (scratch := tmp_path / "scratch").mkdir()
    commands = Commands({"PATH": f"{tmp_path}/apt:/usr/bin:/bin"}, scratch, tmp_path / "log", lambda: False)
    if source == "nowhere":
        with pytest.raises(SetupError, match="has no pip"):
            pip_sources.find_pip(bare, PYTHON, None, commands)
    else:
        _, pip = pip_sources.find_pip(bare, PYTHON, real_wheels() if source == "folder" else None, commands)
        assert (pip / "__main__.py").is_relative_to(scratch)


def test_processing_says_that_the_engine_is_missing_and_can_set_it_up(home, wheels):
    import processing

    close_engines()
    with pytest.raises(EngineError, match="tabuleiro:setup"):
        run_job({}, print, lambda: False)
    with pytest.raises(QgsProcessingException, match="holds no wheels"):
        processing.run("tabuleiro:setup", {"WHEELS": str(wheels.parent)})
    outputs = processing.run("tabuleiro:setup", {"WHEELS": str(wheels), "PYTHON": str(PYTHON)})
    assert Path(outputs["ENGINE"]) == environment.engine_python()


def test_the_engine_gets_none_of_the_paths_of_qgis(monkeypatch):
    names = ["PYTHONHOME", "PYTHONPATH", "PROJ_LIB", "GDAL_DATA", "PIP_TARGET"]
    for name in names:
        monkeypatch.setenv(name, "/qgis")
    assert not set(names) & set(environment.engine_environment())
