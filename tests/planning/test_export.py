import csv
from xml.etree import ElementTree

import pyogrio
import pytest

import tabuleiro
from support.towns import grid_town
from tabuleiro.planning.catalogue.language import set_language
from tabuleiro.planning.results.report import report_html

NAMES = ["=1+1", "+55 Street", "-x", "@home", " =A1", "\t=A1", "<b>Rua São João</b> & \x01", 'a;b,"c"']


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    path, streets = tmp_path_factory.mktemp("plan") / "plan.gpkg", grid_town(3)
    columns = {"name": (NAMES * 2)[: len(streets)], "=slope": -2.5, "lanes": [None, *range(len(streets) - 1)]}
    tabuleiro.police(streets.assign(**columns), units="car=1,@cmd=1:9:foot", out=path)
    return path


def read_csv(path, separator=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=separator))


def test_no_csv_cell_becomes_a_formula_and_numbers_stay_numbers(plan, tmp_path):
    tabuleiro.export_result(plan, tmp_path / "tables", "csv")
    streets, units = (read_csv(tmp_path / "tables" / f"{name}.csv") for name in ("streets", "units"))
    assert {row["name"] for row in streets} == {*(f"'{name}" for name in NAMES[:6]), *NAMES[6:]}
    assert {row["'=slope"] for row in streets} == {"-2.5"}
    assert {"", "1"} < {row["lanes"] for row in streets}
    assert {row["type"] for row in units} == {"car", "'@cmd"}
    assert all(-90 < float(row["latitude"]) < 0 for row in units)


def test_csv_in_portuguese_has_semicolons_and_decimal_commas(plan, tmp_path):
    set_language("pt_BR")
    try:
        tabuleiro.export_result(plan, tmp_path / "tables", "csv")
    finally:
        set_language("en")
    assert read_csv(tmp_path / "tables" / "streets.csv", ";")[0]["'=slope"] == "-2,5"


@pytest.mark.parametrize("file_format", ["gpkg", "kml", "shp", "geojson"])
def test_each_map_format_holds_the_units_where_they_stand(plan, tmp_path, file_format):
    target = tmp_path / f"plano à parte.{file_format}"
    tabuleiro.export_result(plan, target, file_format)
    source, layer = (target / f"units.{file_format}", None) if target.is_dir() else (target, 0)
    read, units = pyogrio.read_dataframe(source, layer), tabuleiro.read_result(plan)["units"]
    assert read.to_crs(units.crs).distance(units.geometry).tolist() == pytest.approx([0, 0], abs=0.05)
    assert [path.name for path in tmp_path.iterdir()] == [target.name]


def test_kml_is_sound_and_shows_names_as_text(plan, tmp_path):
    tabuleiro.export_result(plan, tmp_path / "plan.kml", "kml")
    values = [element.text for element in ElementTree.parse(tmp_path / "plan.kml").findall(".//{*}value")]
    assert "&lt;b&gt;Rua São João&lt;/b&gt; &amp;  " in values


def test_an_export_never_replaces_a_folder_or_its_own_source(plan, tmp_path):
    for target, file_format in ((tmp_path, "csv"), (plan, "gpkg")):
        with pytest.raises(tabuleiro.InputError, match="already exists"):
            tabuleiro.export_result(plan, target, file_format)


def test_the_report_shows_codes_in_words_and_the_users_text_as_text(plan):
    page = report_html(tabuleiro.read_result(plan))
    assert "<td>Car</td>" in page
    assert "Car: 1 at 15 km/h; @cmd: 1 at 9 km/h" in page
    assert "<b>" not in page
