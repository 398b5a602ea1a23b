import json

import pytest

import tabuleiro
from support import run_command
from support.towns import grid_town, point_layer
from tabuleiro.planning.catalogue import TOOLS
from tabuleiro.planning.entry.command_line import main


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    grid_town(4).assign(loss=-1.0).to_file("town.gpkg")
    grid_town(4).to_file("bare.shp")
    (tmp_path / "bare.prj").unlink()
    point_layer([(0, 0)]).to_file("points.geojson")
    (tmp_path / "broken.gpkg").write_bytes((tmp_path / "town.gpkg").read_bytes()[:5000])
    return tmp_path


def test_json_goes_to_standard_output_and_progress_to_standard_error(folder):
    done = run_command("police", "town.gpkg", "--units", "car=1", "--out", "plano ação.gpkg", "--json", "--seed", 3)
    figures = json.loads(done.stdout)
    assert done.returncode == 0
    assert {"objective", "bound", "feasible", "seconds", "warnings", "covered_share", "unreached"} <= set(figures)
    assert figures["seed"] == 3
    assert "Searching" in done.stderr
    assert (folder / "plano ação.gpkg").exists()


def test_a_run_can_be_repeated_from_its_record(folder):
    assert main(["police", "town.gpkg", "--units", "foot=2", "--iterations", "1,000", "--out", "plan.gpkg"]) == 0
    first = tabuleiro.read_result("plan.gpkg")
    assert first.version == tabuleiro.__version__
    assert first.parameters["iterations"] == 1000
    assert first.threads == first.parameters["threads"] >= 1
    assert list(tabuleiro.police(**first.parameters)["units"].geometry) == list(first["units"].geometry)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("points.geojson --units car=1", "points.geojson has no lines"),
        ("bare.shp --units car=1", "bare.shp has no coordinate system"),
        ("broken.gpkg --units car=1", "broken.gpkg cannot be read"),
        ("missing.gpkg --units car=1", "missing.gpkg does not exist"),
        ("town.gpkg", "--units"),
        ("town.gpkg --units car=0", "no units"),
        ("town.gpkg --units car=1.5", "whole number"),
        ("town.gpkg --units car=99", "where one may stand (16)"),
        ("town.gpkg --units tank=1", "“tank” is unknown"),
        ("town.gpkg --units car=1 --minutes nan", "not a number"),
        ("town.gpkg --units car=1 --minutes 1,500", "1500 or 1.5"),
        ("town.gpkg --units car=1 --weight-field crimes", "no field “crimes”"),
        ("town.gpkg --units car=1 --weight-field loss", "negative"),
        ("town.gpkg --units car=1 --out town.gpkg/plan.gpkg", "cannot be written"),
        ("town.gpkg --units car=1 --out town.gpkg", "one of the inputs"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_earlier_files_whole(folder, capsys, arguments, words):
    (folder / "plan.gpkg").write_bytes(b"an earlier plan")
    before = {file.name: file.read_bytes() for file in folder.iterdir()}

    assert main(["police", "--out", "plan.gpkg", *arguments.split()]) == 2

    output = capsys.readouterr()
    assert output.out == ""
    assert words in output.err.splitlines()[-1]
    assert {file.name: file.read_bytes() for file in folder.iterdir()} == before


@pytest.mark.parametrize("tool", TOOLS)
def test_every_demo_writes_its_declared_layers_a_project_and_a_page(tool, tmp_path):
    assert main(["demo", tool, "--out", str(tmp_path)]) == 0
    result = tabuleiro.read_result(tmp_path / f"{tool}.gpkg")
    assert {layer.name for layer in TOOLS[tool].layers} <= {layer.name for layer in result.layers}
    assert result.figures.get("feasible", True)
    assert "OpenStreetMap" in (tmp_path / f"{tool}.html").read_text(encoding="utf-8")
    assert f"./{tool}.gpkg|layername=" in (tmp_path / f"{tool}.qgs").read_text(encoding="utf-8")


@pytest.mark.parametrize("tool", TOOLS)
def test_help_names_every_option(tool, capsys):
    with pytest.raises(SystemExit):
        main([tool, "--help"])
    text = capsys.readouterr().out
    assert all(item.flag in text for item in TOOLS[tool].parameters if item.name != "streets")
