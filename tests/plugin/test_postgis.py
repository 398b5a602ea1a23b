"""Streets that a city keeps in its database."""

import pytest
from qgis.core import QgsDataSourceUri, QgsVectorLayer

from support.postgis import PASSWORD, USER, postgis_programs, postgis_server

pytestmark = pytest.mark.skipif(not postgis_programs(), reason="needs PostGIS, which make test-qgis-3.44 installs")

# A synthetic grid of 6 by 6 junctions, 400 m apart, with types that a GeoPackage lacks.
TOWN = """
CREATE TABLE "vias públicas" AS
SELECT row_number() OVER () AS id, 'Rua São João ' || across AS name, across, 12.5::numeric AS width,
    gen_random_uuid() AS code, ARRAY['bus', 'lorry'] AS allowed, '{"paved": true}'::jsonb AS survey, now() AS seen,
    ST_Multi(ST_Translate(line, 500000, 7800000))::geometry(MultiLineString, 31983) AS geom
FROM generate_series(0, 2000, 400) across, generate_series(0, 1600, 400) along,
    ST_SetSRID(ST_MakeLine(ST_Point(along, across), ST_Point(along + 400, across)), 31983) eastward,
    unnest(ARRAY[eastward, ST_FlipCoordinates(eastward)]) line;
ALTER TABLE "vias públicas" ADD PRIMARY KEY (id);
"""


@pytest.fixture(scope="module")
def port():
    with postgis_server(TOWN) as number:
        yield number


@pytest.fixture
def town(project, port):
    source = QgsDataSourceUri()
    source.setConnection("127.0.0.1", str(port), "postgres", USER, PASSWORD)
    source.setDataSource("public", "vias públicas", "geom", "", "id")
    layer = QgsVectorLayer(source.uri(), "Vias", "postgres")
    assert layer.isValid()
    project.addMapLayer(layer)
    return layer


def test_the_panel_plans_on_a_filtered_table_and_keeps_no_password(town, police, finish, tmp_path):
    assert town.setSubsetString("across < 2000")
    run = finish()
    assert run.layers()["streets"].featureCount() == 50
    assert "Rua São João 400" in {street["name"] for street in run.layers()["streets"].getFeatures()}
    assert PASSWORD not in str(run.record)
    files = [file for file in (tmp_path / "results").rglob("*") if file.is_file()]
    assert run.geopackage() in files
    assert [file.name for file in files if PASSWORD.encode() in file.read_bytes()] == []


def test_processing_reads_the_table_and_keeps_no_password(town, tmp_path):
    import processing

    outputs = processing.run("tabuleiro:streets", {"STREETS": town, "OUT": str(tmp_path / "check.gpkg")})
    assert QgsVectorLayer(outputs["STREETS_LAYER"]).featureCount() == 60
    assert PASSWORD.encode() not in (tmp_path / "check.gpkg").read_bytes()
