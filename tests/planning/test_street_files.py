import gzip
import json
import random
import sqlite3
import zipfile
from contextlib import closing, suppress

import geopandas
import osmium
import pandas as pd
import pyogrio.raw
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

import tabuleiro
from support import public_data
from support.osm_server import TOWN, Reply, Server, osm_xml
from support.towns import ORIGIN, UTM, grid_town
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.planning.streets.loading import load_network

ROUNDS = 10
NAME = "Avenida São João – Praça"


def named_town():
    return grid_town(3).assign(name=NAME)


def zipped(folder, inside=""):
    with zipfile.ZipFile(folder.with_suffix(".zip"), "w", zipfile.ZIP_DEFLATED) as archive:
        for file in folder.iterdir():
            archive.write(file, inside + file.name)
            archive.writestr(f"__MACOSX/._{file.name}", "x")
    return folder.with_suffix(".zip")


@pytest.fixture
def shapefile(tmp_path):
    (tmp_path / "town").mkdir()
    named_town().to_file(tmp_path / "town/ruas.shp")
    return tmp_path / "town/ruas.shp"


def test_a_shapefile_may_be_zipped_nested_or_given_by_its_folder(shapefile):
    grid_town(2).boundary.explode().to_file(shapefile.with_name("corners.shp"))
    expected = tabuleiro.streets(shapefile)["streets"]
    for source in (shapefile.parent, zipped(shapefile.parent, "dados/2020/")):
        assert_geodataframe_equal(tabuleiro.streets(source)["streets"], expected)


@pytest.mark.parametrize(
    ("written", "declared", "option"),
    [
        ("cp1252", None, None),
        ("cp1252", "UTF-8", None),
        ("utf-8", None, None),
        ("utf-8", "1252", None),
        ("cp1252", "1252", None),
        ("mac_roman", None, "mac_roman"),
    ],
)
def test_names_survive_any_encoding(shapefile, written, declared, option):
    table, text = shapefile.with_suffix(".dbf"), NAME.encode()
    table.write_bytes(table.read_bytes().replace(text, NAME.encode(written).ljust(len(text))))
    shapefile.with_suffix(".cpg").unlink()
    if declared:
        shapefile.with_suffix(".cpg").write_text(declared)
    assert set(tabuleiro.streets(shapefile, encoding=option)["streets"]["name"]) == {NAME}


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16", "utf-16-be"])
def test_geojson_in_any_encoding(tmp_path, encoding):
    (tmp_path / "town.geojson").write_text(named_town().to_json(to_wgs84=True, ensure_ascii=False), encoding=encoding)
    assert set(tabuleiro.streets(tmp_path / "town.geojson")["streets"]["name"]) == {NAME}


def test_multipart_lines_with_heights_and_measures(tmp_path):
    x, y = ORIGIN
    text = f"MULTILINESTRING ZM (({x} {y} 5 0, {x + 100} {y} 6 1), ({x + 100} {y} 9 1, {x + 400} {y} 6 2))"
    layer = geopandas.GeoDataFrame({"crimes": [8]}, geometry=[shapely.from_wkt(text)], crs=UTM)
    shapes = shapely.to_wkb(layer.geometry.to_numpy(), flavor="iso")
    settings = {"geometry_type": "Unknown", "crs": f"EPSG:{UTM}"}
    pyogrio.raw.write(tmp_path / "town.shp", shapes, [layer["crimes"].to_numpy()], ["crimes"], **settings)
    for source in (layer, tmp_path / "town.shp"):
        result = tabuleiro.streets(source, weight_field="crimes")
        assert (result.pieces, result["streets"]["crimes"].round(6).tolist()) == (1, [2, 6])


@pytest.mark.parametrize("suffix", [".kml", ".kmz"])
def test_all_folders_of_a_kml_file_are_read(tmp_path, suffix):
    point = "<Point><coordinates>-45,-20</coordinates></Point>"
    line = "<LineString><coordinates>-45,-20,0 {},0</coordinates></LineString>".format
    shapes = [line("-45,-20.001"), f"<MultiGeometry>{point}{line('-45.001,-20')}</MultiGeometry>", point]
    folders = "".join(
        f"<Folder><name>{n}</name><Placemark>{shape}</Placemark></Folder>" for n, shape in enumerate(shapes)
    )
    text = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{folders}</Document></kml>'
    (tmp_path / "town.kml").write_text(text)
    with zipfile.ZipFile(tmp_path / "town.kmz", "w") as archive:
        archive.writestr("doc.kml", text)
    assert tabuleiro.streets(tmp_path / f"town{suffix}", out=tmp_path / "out.gpkg").segments == 2


def test_one_of_several_layers_must_be_named(tmp_path):
    for side in (2, 3):
        grid_town(side).to_file(tmp_path / "town.gpkg", layer=f"grid{side}")
    with pytest.raises(tabuleiro.InputError, match="grid2, grid3"):
        tabuleiro.streets(tmp_path / "town.gpkg")
    assert tabuleiro.streets(tmp_path / "town.gpkg", layer="GRID3").segments == 12
    assert tabuleiro.streets(f"{tmp_path / 'town.gpkg'}|layername=grid2").segments == 4


@pytest.mark.parametrize("suffix", [".shp", ".shx", ".dbf"])
def test_a_cut_off_shapefile_is_refused(shapefile, suffix):
    part = shapefile.with_suffix(suffix)
    part.write_bytes(part.read_bytes()[:-40])
    with pytest.raises(tabuleiro.InputError, match=f"ruas{suffix} is cut off"):
        tabuleiro.streets(shapefile)


@pytest.mark.parametrize("name", ["town.zip", "town.kmz", "town.osm.gz"])
def test_a_file_that_swells_absurdly_is_refused(tmp_path, name):
    blank = b" " * 60_000_000
    if name.endswith(".gz"):
        (tmp_path / name).write_bytes(gzip.compress(blank))
    else:
        with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("doc.kml", blank)
    with pytest.raises(tabuleiro.InputError, match="would unpack to"):
        tabuleiro.streets(tmp_path / name)


@pytest.mark.parametrize("name", ["town.vrt", "town.geojson", "town.xml", "town.json", "town.zip"])
def test_a_file_that_points_to_a_server_is_refused(tmp_path, name):
    town = json.loads(grid_town(2).to_json(to_wgs84=True))
    with Server(Reply(json.dumps(town).encode())) as server:
        layer = f'<OGRVRTLayer name="town"><SrcDataSource>{server.url}/town.geojson</SrcDataSource></OGRVRTLayer>'
        (tmp_path / "town").mkdir()
        for file in ("town.vrt", "town.geojson", "town/town.geojson"):
            (tmp_path / file).write_text(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
        zipped(tmp_path / "town")
        (tmp_path / "town.xml").write_text(f"<OGRWFSDataSource><URL>{server.url}</URL></OGRWFSDataSource>")
        link = {"type": "link", "properties": {"href": server.url}}
        (tmp_path / "town.json").write_text(json.dumps({**town, "crs": link}))
        with pytest.raises(tabuleiro.InputError, match="kept elsewhere"):
            tabuleiro.streets(tmp_path / name)
    assert not server.requests


def test_a_link_deep_in_a_file_is_not_followed(tmp_path):
    town = json.loads(grid_town(2).to_json(to_wgs84=True))
    with Server(Reply()) as server:
        link = {"type": "link", "properties": {"href": server.url}}
        (tmp_path / "town.json").write_text(json.dumps({**town, "a": "x" * 10**5, "crs": link, "b": "x" * 10**5}))
        assert tabuleiro.streets(tmp_path / "town.json").segments == 4
    assert not server.requests


@pytest.mark.parametrize(
    "name", ["town/ruas.shp", "town.zip", "town.geojson", "town.osm", "town.pbf", "town.json", "town.graphml"]
)
def test_a_scrambled_file_gives_a_result_or_a_message(shapefile, tmp_path, name):
    import osmnx

    zipped(shapefile.parent)
    named_town().to_file(tmp_path / "town.geojson")
    (tmp_path / "town.osm").write_text(osm_xml(TOWN), encoding="utf-8")
    (tmp_path / "town.json").write_text(json.dumps({"elements": TOWN}))
    osmnx.save_graphml(osmnx.graph_from_xml(tmp_path / "town.osm"), tmp_path / "town.graphml")
    with osmium.SimpleWriter(tmp_path / "town.pbf") as writer:
        osmium.apply(tmp_path / "town.osm", writer)
    whole, chance = (tmp_path / name).read_bytes(), random.Random(name)
    for _ in range(ROUNDS):
        data = bytearray(whole)
        for _ in range(chance.choice([1, 1, 5])):
            data[chance.randrange(len(data))] = chance.choice([chance.randrange(256), *b"19-e"])
        (tmp_path / name).write_bytes(data)
        with suppress(tabuleiro.InputError):
            assert tabuleiro.streets(tmp_path / name).segments > 0
    (tmp_path / name).write_bytes(whole[: len(whole) * 2 // 3])
    with pytest.raises(tabuleiro.InputError, match=name.rpartition("/")[2]):
        tabuleiro.streets(tmp_path / name)


def test_the_written_network_is_read_back_as_it_was(tmp_path):
    (tmp_path / "town.osm").write_text(osm_xml(TOWN), encoding="utf-8")
    first = tabuleiro.streets(tmp_path / "town.osm", out=tmp_path / "town.gpkg")
    again = tabuleiro.streets(tmp_path / "town.gpkg")
    assert_geodataframe_equal(
        *(result["streets"].dropna(axis=1, how="any") for result in (again, first)), check_dtype=False
    )
    assert again.credits == first.credits
    drawn = geopandas.GeoDataFrame(geometry=[shapely.LineString([(-44.9985, -19.999), (-44.9985, -20)])], crs=4326)
    edited = tabuleiro.streets(pd.concat([first["streets"], drawn]))
    assert (edited.segments, edited.pieces) == (10, 1)
    assert (edited["streets"]["travel_direction"] == "FT").sum() == 3


def stages_and_network(source, **options):
    events = []
    network = load_network({"streets": str(source), **options}, monitor := Monitor(events.append))
    return any("Repairing" in event["text"] for event in events), network, monitor.warnings


def test_the_same_streets_are_recalled_from_any_path_with_their_warnings(tmp_path):
    for folder in "ab":
        (tmp_path / folder).mkdir()
        grid_town(3).assign(oneway="FT", test="recall").to_file(tmp_path / folder / "town.gpkg")
    built, network, warnings = stages_and_network(tmp_path / "a/town.gpkg")
    network.weight[:] = network.streets.length[:] = network.frame["name"] = 0
    built_again, recalled, replayed = stages_and_network(tmp_path / "b/town.gpkg")
    assert (built, built_again) == (True, False)
    assert replayed == warnings != []
    assert all([*recalled.weight, *recalled.streets.length, *recalled.frame["name"]])
    assert stages_and_network(tmp_path / "b/town.gpkg", oneway_field="oneway")[1].streets.direction.all()


def test_an_edit_in_a_sidecar_or_an_unsaved_log_is_seen(shapefile, tmp_path):
    stages_and_network(shapefile)
    table = shapefile.with_suffix(".dbf")
    table.write_bytes(table.read_bytes().replace(b"Avenida", b"Alameda"))
    assert stages_and_network(shapefile)[1].name[0].startswith("Alameda")
    named_town().to_file(tmp_path / "town.gpkg", layer="town", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(tmp_path / "town.gpkg", isolation_level=None)) as database:
        database.execute("PRAGMA journal_mode=WAL")
        stages_and_network(tmp_path / "town.gpkg")
        database.execute("UPDATE town SET name = 'Beco'")
        assert stages_and_network(tmp_path / "town.gpkg")[1].name[0] == "Beco"


@pytest.mark.parametrize(
    ("file", "message"), [("truncated.geojson", "cut off"), ("joao_monlevade.geojson", "block faces")]
)
def test_real_files_that_are_no_streets(file, message):
    with pytest.raises(tabuleiro.InputError, match=message):
        tabuleiro.streets(public_data(f"municipal/{file}"))


def test_greenville_is_measured_in_metres():
    assert round(tabuleiro.streets(public_data("municipal/greenville"), repair="none").length_km) == 957
