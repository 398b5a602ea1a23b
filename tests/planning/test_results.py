import sqlite3
from contextlib import closing

import pyogrio
import pytest

import tabuleiro
from support import ROOT
from support.towns import grid_town
from tabuleiro.planning.results.report import report_html


def test_a_result_comes_back_whole_from_its_file(tmp_path):
    written = tabuleiro.police(grid_town(), units="car=2", out=tmp_path / "plan.gpkg", iterations=20)
    read = tabuleiro.read_result(tmp_path / "plan.gpkg")
    assert (read.figures, read.summary, read.parameters) == (written.figures, written.summary, written.parameters)
    assert [layer.style for layer in read.layers] == [layer.style for layer in written.layers]
    assert read["units"].to_dict() == written["units"].to_dict()


def test_a_file_from_a_newer_version_is_refused(tmp_path):
    tabuleiro.police(grid_town(3), units="car=1", out=tmp_path / "plan.gpkg")
    with closing(sqlite3.connect(tmp_path / "plan.gpkg")) as database, database:
        database.execute("UPDATE tabuleiro_run SET value = '99' WHERE key = 'format_version'")
    with pytest.raises(tabuleiro.InputError, match="newer"):
        tabuleiro.read_result(tmp_path / "plan.gpkg")


def test_fields_of_the_input_survive_beside_results_of_the_same_name(tmp_path):
    streets = grid_town(3).assign(STATUS="paved", fid=7, geom="x")
    tabuleiro.police(streets, units="car=1", out=tmp_path / "plan.gpkg")
    row = pyogrio.read_dataframe(tmp_path / "plan.gpkg", layer="streets").iloc[0]
    assert row[["status", "STATUS_input", "fid_input", "geom_input"]].tolist() == ["covered", "paved", 7, "x"]


def test_a_file_that_another_program_holds_open_is_replaced_soundly(tmp_path):
    path = tmp_path / "plan.gpkg"
    tabuleiro.police(grid_town(3), units="car=1", out=path)
    with closing(sqlite3.connect(path)) as holder:
        holder.executescript("PRAGMA journal_mode = WAL; CREATE TABLE scratch (x)")
        tabuleiro.police(grid_town(3), units="car=2", out=path)
        assert holder.execute("SELECT count(*) FROM units").fetchone() == (2,)
    assert len(tabuleiro.read_result(path)["units"]) == 2


def test_a_users_text_stays_text_in_the_report(tmp_path):
    streets = grid_town(3).assign(name="<script>alert(1)</script>")
    tabuleiro.police(streets, units={"<b>van": (1, 20, True)}, report=tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;" in page
    assert "<script>" not in page
    assert "<b>" not in page


def test_a_result_of_format_1_opens_whole():
    result = tabuleiro.read_result(next((ROOT / "tests/fixtures/format_1").rglob("police.gpkg")))
    assert (result.tool, result.parameters["units"], result.parameters["minutes"]) == (
        "police",
        "car=2,motorcycle=0,foot=1",
        3,
    )
    assert [(layer.name, len(layer.frame)) for layer in result.layers] == [("units", 3), ("streets", 60), ("beats", 3)]
    assert all(layer.style and layer.aliases for layer in result.layers)
    assert result["streets"].query("status == 'covered'")["street_weight"].sum() == pytest.approx(result.objective)
    assert result.summary[0] in report_html(result)
