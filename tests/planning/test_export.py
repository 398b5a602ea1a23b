import csv
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pyogrio
import pytest

import tabuleiro
from support.osm_server import TOWN, osm_xml
from support.towns import grid_town, point_layer
from tabuleiro.planning.catalogue.language import set_language
from tabuleiro.planning.results.report import report_html
from tabuleiro.planning.results.result import Layer
from tabuleiro.planning.results.workbook import write_workbook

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


@pytest.mark.parametrize("file_format", ["gpkg", "kml", "shp", "geojson", "gpx"])
def test_each_map_format_holds_the_units_where_they_stand(plan, tmp_path, file_format):
    target = tmp_path / f"plano à parte.{file_format}"
    tabuleiro.export_result(plan, target, file_format)
    source, layer = (target / f"units.{file_format}", None) if target.is_dir() else (target, 0)
    read, units = pyogrio.read_dataframe(source, layer), tabuleiro.read_result(plan)["units"]
    assert read.to_crs(units.crs).distance(units.geometry).tolist() == pytest.approx([0, 0], abs=0.05)
    assert [path.name for path in tmp_path.iterdir()] == [target.name]


@pytest.mark.parametrize("file_format", ["gpkg", "kml", "shp", "geojson", "csv"])
def test_every_export_of_openstreetmap_carries_its_credit(tmp_path, file_format):
    (tmp_path / "town.osm").write_text(osm_xml(TOWN), encoding="utf-8")
    tabuleiro.streets(tmp_path / "town.osm", out=tmp_path / "town.gpkg")
    target = tmp_path / f"export.{file_format}"
    tabuleiro.export_result(tmp_path / "town.gpkg", target, file_format)
    assert (
        "© OpenStreetMap contributors".encode() in (target / "README.txt" if target.is_dir() else target).read_bytes()
    )
    if file_format in ("gpkg", "geojson"):
        layer = pyogrio.read_info(target / "streets.geojson" if target.is_dir() else target, "streets")
        assert "OpenStreetMap" in layer["layer_metadata"]["DESCRIPTION"]


def test_a_shapefile_export_says_what_it_shortened(tmp_path):
    tabuleiro.streets(grid_town(3).assign(from_junction_name="x" * 300), out=tmp_path / "town.gpkg")
    names, texts = tabuleiro.export_result(tmp_path / "town.gpkg", tmp_path / "shapes", "shp")
    assert "from_junction → from_junct," in names
    assert "from_junction_name → from_jun_1." in names
    assert "were cut, in: from_junction_name." in texts
    assert (tmp_path / "shapes/README.txt").read_text(encoding="utf-8").split("\n\n")[0] == names


def test_kml_is_sound_and_shows_names_as_text(plan, tmp_path):
    tabuleiro.export_result(plan, tmp_path / "plan.kml", "kml")
    values = [element.text for element in ElementTree.parse(tmp_path / "plan.kml").findall(".//{*}value")]
    assert "&lt;b&gt;Rua São João&lt;/b&gt; &amp;  " in values


def read_sheet(book, name):
    heads, *rows = book[name].iter_rows()
    return [{head.value: cell for head, cell in zip(heads, row)} for row in rows]


def test_a_workbook_keeps_text_as_text_and_numbers_as_numbers(plan, tmp_path):
    assert tabuleiro.export_result(plan, tmp_path / "plan.xlsx", "xlsx") == []
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    streets = read_sheet(book, "Streets")
    assert {row["name"].value for row in streets} == {name.replace("\x01", " ") for name in NAMES}
    assert {cell.data_type for sheet in book for row in sheet.iter_rows() for cell in row} <= {
        "s",
        "n",
        "b",
        "inlineStr",
    }
    assert {row["=slope"].value for row in streets} == {-2.5}
    assert {None, 1} < {row["lanes"].value for row in streets}
    assert {row["Type"].value for row in read_sheet(book, "Units")} == {"Car", "@cmd"}
    assert book["Summary"]["A2"].value == tabuleiro.read_result(plan).summary[0]


def test_a_workbook_names_each_sheet_as_excel_allows_and_says_what_it_cut(plan, tmp_path):
    result = tabuleiro.read_result(plan)
    table = pd.DataFrame({"note": ["x" * 40_000, "#N/A"], "minutes": [float("inf"), 1.5]})
    result.layers = [
        Layer(f"table_{number}", f"Units [06:00/18:00] of the long shift {number}", table) for number in "12"
    ]
    losses = write_workbook(result, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["Summary", "Units  06 00 18 00  of the long", "Units  06 00 18 00  of the  2"]
    long, odd = read_sheet(book, book.sheetnames[1])
    assert (len(long["note"].value), long["minutes"].value, odd["note"].data_type) == (32_767, None, "s")
    assert all("were cut, in: note" in loss for loss in losses)
    assert len(losses) == 2


def test_gpx_names_each_post_with_its_shift_and_its_streets(tmp_path):
    incidents = point_layer([(100, 0), (400, 300)], hour=[9, 22])
    options = {"incidents": incidents, "shift_field": "hour", "shifts": "6-18; 18-6", "iterations": 10}
    result = tabuleiro.police(grid_town(3), units="car=1", out=tmp_path / "plan.gpkg", **options)
    tabuleiro.export_result(tmp_path / "plan.gpkg", tmp_path / "posts.gpx", "gpx")
    posts = pyogrio.read_dataframe(tmp_path / "posts.gpx", "waypoints")
    assert posts["name"].tolist() == ["Unit 1 (6-18)", "Unit 1 (18-6)"]
    assert posts["desc"].tolist() == [result["units"]["street"][0], result["units_2"]["street"][0]]
    assert posts["type"].tolist() == ["Car", "Car"]


def test_gpx_is_refused_for_a_result_with_no_posts(tmp_path):
    tabuleiro.streets(grid_town(3), out=tmp_path / "town.gpkg")
    with pytest.raises(tabuleiro.InputError, match="no posts"):
        tabuleiro.export_result(tmp_path / "town.gpkg", tmp_path / "posts.gpx", "gpx")
    assert not (tmp_path / "posts.gpx").exists()


def test_an_export_never_replaces_a_folder_or_its_own_source(plan, tmp_path):
    for target, file_format in ((tmp_path, "csv"), (plan, "gpkg")):
        with pytest.raises(tabuleiro.InputError, match="already exists"):
            tabuleiro.export_result(plan, target, file_format)


def test_the_report_shows_codes_in_words_and_the_users_text_as_text(plan):
    page = report_html(tabuleiro.read_result(plan))
    assert "<td>Car</td>" in page
    assert "Car: 1 at 15 km/h; @cmd: 1 at 9 km/h" in page
    assert "<b>" not in page
