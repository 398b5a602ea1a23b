"""The ZIP for QGIS, and pip's two ways to install the command."""

import configparser
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import PurePosixPath

import pytest

import tabuleiro
from support import ROOT
from support.packages import real_wheels

FOR_QGIS_ALONE = ("tabuleiro/LICENSE", "tabuleiro/README.md", "tabuleiro/docs/")


def run(*command, language="en", **options):
    variables = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "GIT_"))}
    variables |= {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": real_wheels().as_uri(), "TABULEIRO_LANGUAGE": language}
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False, env=variables, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    with zipfile.ZipFile(run(sys.executable, ROOT / "scripts/build_zip.py", tmp_path_factory.mktemp("zip"))) as opened:
        yield opened


def test_the_zip_meets_the_rules_of_the_plugin_site(archive):
    paths = [PurePosixPath(name) for name in archive.namelist()]
    assert sum(entry.compress_size for entry in archive.infolist()) < 25e6
    assert {path.parts[0] for path in paths} == {"tabuleiro"}
    assert {"LICENSE", "metadata.txt", "__init__.py"} <= {path.parts[1] for path in paths}
    assert not [path for path in paths for part in path.parts if part.startswith(".") or part == "__pycache__"]
    assert not [name for name in archive.namelist() if archive.read(name).startswith((b"\x7fELF", b"MZ"))]
    assert not [entry for entry in archive.infolist() if entry.external_attr >> 16 & 0o111]


def test_the_metadata_is_complete_and_agrees_with_the_package(archive):
    parser = configparser.ConfigParser()
    parser.read_string(archive.read("tabuleiro/metadata.txt").decode())
    metadata = dict(parser["general"])
    required = ("name", "qgisminimumversion", "description", "about", "author", "email", "repository", "tracker")
    assert all(metadata.get(key) for key in required)
    assert metadata["version"] == tabuleiro.__version__
    assert f"tabuleiro/{metadata['icon']}" in archive.namelist()


@pytest.mark.skipif(sys.platform == "win32", reason="needs git, and a way of copying files that Wine lacks")
def test_the_demo_runs_when_pip_installs_a_wheel_or_a_git_url(archive, tmp_path, monkeypatch):
    monkeypatch.setenv("TABULEIRO_CACHE", str(tmp_path / "cache"))
    source, scripts = tmp_path / "source", tmp_path / "environment" / "bin"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".git", ".venv*", ".*_cache", "build", "data"))
    run("git", "init", "--quiet", cwd=source)
    run("git", "add", "--all", cwd=source)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    run("git", *author, "commit", "--quiet", "--no-verify", "--message", "Copy the checkout", cwd=source)
    run(sys.executable, "-m", "venv", "--without-pip", scripts.parent)
    pip = [sys.executable, "-m", "pip", "--python", scripts / "python"]
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, source)

    for number, origin in enumerate([next(tmp_path.glob("tabuleiro-*.whl")), f"git+{source.as_uri()}"]):
        run(*pip, "install", "--no-compile", origin)
        (package,) = scripts.parent.glob("lib/*/site-packages/tabuleiro")
        installed = {file.relative_to(package.parent).as_posix() for file in package.rglob("*") if file.is_file()}
        assert installed == {name for name in archive.namelist() if not name.startswith(FOR_QGIS_ALONE)}
        for file in package.rglob("*.py"):
            os.utime(file, (1e9, 1e9))  # so that numba compiles for the first install only
        out = tmp_path / f"demo {number}"
        demo = run(scripts / "tabuleiro", "demo", "facilities", "--out", out, cwd=scripts.parent)  # it compiles soonest
        assert "Open sites: 8." in demo
        assert {"facilities.gpkg", "facilities.html", "facilities.qgs"} <= {file.name for file in out.iterdir()}
        assert run(scripts / "tabuleiro", "--version") == f"tabuleiro {tabuleiro.__version__}"
        assert "Resolver uma instância" in run(scripts / "tabuleiro", "--help", language="pt_BR")
        run(*pip, "uninstall", "--yes", "tabuleiro")
        shutil.rmtree(package, ignore_errors=True)
