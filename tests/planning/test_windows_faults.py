"""Faults that were seen on Windows. Where another system cannot show one, the test plays Windows's part."""

import io
import os
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path, PureWindowsPath

import pytest

import tabuleiro
from support.towns import grid_town
from tabuleiro.planning.results import database_files
from tabuleiro.planning.results.files import check_writable

TWO_STREETS = """<osm version="0.6">
<node id="1" lon="-45" lat="-20"/><node id="2" lon="-44.999" lat="-20"/><node id="3" lon="-44.999" lat="-19.999"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way>
<way id="2"><nd ref="2"/><nd ref="3"/><tag k="highway" v="residential"/></way>
</osm>"""


def write(size, folder, name="check"):
    """A run that compiles little, and whose results differ with the town's size."""
    return tabuleiro.streets(grid_town(size), out=folder / f"{name}.gpkg", report=folder / f"{name}.html")


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def refuse_to_replace(monkeypatch, held):
    """Windows does so by itself for a file that is open."""
    replace = Path.replace

    def unless_held(source, target):
        if Path(target) == held:
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    if sys.platform != "win32":
        monkeypatch.setattr(Path, "replace", unless_held)


def test_an_osm_file_opens_with_any_letter_in_its_path_and_in_the_temporary_folder(tmp_path, monkeypatch):
    folder = tmp_path / "São João 東京"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    (folder / "região.osm").write_text(TWO_STREETS, encoding="utf-8")
    assert not tabuleiro.streets(folder / "região.osm")["streets"].empty


def test_an_unwritable_folder_is_refused_at_the_first_try(tmp_path, monkeypatch):
    """Windows calls a folder writable even when its permissions forbid it."""
    tries = []

    def denying(usual):
        def deny(path, *arguments, **options):
            if not isinstance(path, int) and tmp_path in Path(path).parents:
                tries.append(path)
                assert len(tries) == 1
                raise PermissionError(13, "Access is denied")
            return usual(path, *arguments, **options)

        return deny

    with monkeypatch.context() as patch:
        for module, name in ((os, "mkdir"), (os, "open"), (io, "open")):
            patch.setattr(module, name, denying(getattr(module, name)))
        with pytest.raises(tabuleiro.InputError, match="cannot be written"):
            check_writable(tmp_path / "plan.gpkg")


def test_the_server_of_a_share_is_not_in_the_authority_of_the_uri():
    uri = database_files._read_only_uri
    assert uri(PureWindowsPath(r"\\server\guarda\plano #1.gpkg")) == "file:////server/guarda/plano%20%231.gpkg?mode=ro"
    assert uri(PureWindowsPath(r"C:\João\plano.gpkg")) == "file:///C:/Jo%C3%A3o/plano.gpkg?mode=ro"


@pytest.mark.skipif("TABULEIRO_TEST_SHARE" not in os.environ, reason="needs a network share; see make test-windows")
def test_a_result_on_a_network_share_is_written_and_read():
    with tempfile.TemporaryDirectory(dir=os.environ["TABULEIRO_TEST_SHARE"]) as folder:
        written = write(3, Path(folder))
        as_qgis_spells_it = (Path(folder) / "check.gpkg").as_posix()
        assert tabuleiro.read_result(as_qgis_spells_it).summary == written.summary


def test_a_result_that_is_half_read_is_refused_soon_and_keeps_its_report(tmp_path, monkeypatch):
    monkeypatch.setattr(database_files, "_LOCK_SECONDS", 0.1)
    write(3, tmp_path)
    before = contents(tmp_path)
    refuse_to_replace(monkeypatch, tmp_path / "check.gpkg")
    with closing(sqlite3.connect(tmp_path / "check.gpkg")) as reader:
        rows = reader.execute("SELECT * FROM streets")
        rows.fetchone()
        with pytest.raises(tabuleiro.InputError, match="close the program"):
            write(4, tmp_path)
        rows.close()
    assert contents(tmp_path) == before


def test_a_report_that_is_held_open_keeps_its_geopackage(tmp_path, monkeypatch):
    write(3, tmp_path)
    before = contents(tmp_path)
    refuse_to_replace(monkeypatch, tmp_path / "check.html")
    with (tmp_path / "check.html").open("rb"), pytest.raises(tabuleiro.InputError, match=r"check\.html cannot"):
        write(4, tmp_path)
    assert contents(tmp_path) == before


def test_writing_needs_no_path_longer_than_that_of_a_long_name(tmp_path, monkeypatch):
    opened = []
    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda path, **options: opened.append(path) or connect(path, **options))
    name = "Verificação das ruas do centro, outubro"
    write(3, tmp_path, name)
    assert max(len(f"{path}-journal") for path in opened) <= len(str(tmp_path / f"{name}.gpkg"))


def test_a_path_past_the_limit_of_windows_is_named_before_the_search(tmp_path, monkeypatch):
    def touch(path):
        if len(str(path)) > 259:
            raise FileNotFoundError(2, "No such file or directory")

    folder = tmp_path / "pasta".ljust(210 - len(str(tmp_path)), "_")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(Path, "touch", touch)
        check_writable(folder / "plan.gpkg")
        with pytest.raises(tabuleiro.InputError, match="too long for Windows"):
            check_writable(folder / f"{'plan' * 12}.gpkg")
    assert list(folder.iterdir()) == []
