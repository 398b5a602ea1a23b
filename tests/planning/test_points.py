import threading

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

from support import public_data
from support.placing import network_of, place
from support.towns import ORIGIN, UTM, grid_town, line_layer, point_layer
from support.workbooks import write_xlsx
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.planning.points import point_figures, rejected_layers
from tabuleiro.planning.points.nearest import LineFinder
from tabuleiro.planning.results.geopackage import write_geopackage
from tabuleiro.planning.results.result import Result
from tabuleiro.solvers.errors import CancelledError, InputError

TOWN = network_of(grid_town())
POINTS = point_layer([(50, 10), (395, 330), (1000, 1420)])


def columns(crs=4326, x="lon", y="lat"):
    points = POINTS.to_crs(crs).geometry
    return pd.DataFrame({x: points.x, y: points.y})


def sexagesimal(angle, letter):
    minutes, seconds = divmod(abs(angle) * 3600, 60)
    return f"{minutes // 60:.0f}º{minutes % 60:.0f}'{seconds:.4f}\" {letter}"


@pytest.mark.parametrize("seed", range(20))
def test_the_nearest_spot_is_the_one_that_shapely_finds(seed):
    random = np.random.default_rng(seed)
    steps = [random.normal(0, random.choice([0, 3, 400]), (random.integers(2, 7), 2)) for _ in range(seed * 3 + 1)]
    lines = np.array([shapely.LineString(random.uniform(0, 500, 2) + step.cumsum(axis=0)) for step in steps])
    xy, limit = random.uniform(-500, 1000, (300, 2)), [80.0, np.inf][seed % 2]
    spots = LineFinder(lines).nearest(xy, limit)
    least = shapely.distance(shapely.points(xy)[:, None], lines).min(axis=1)
    assert spots.distance == pytest.approx(np.where(least <= limit, least, np.inf))
    found = spots.line >= 0
    along = shapely.line_interpolate_point(lines[spots.line[found]], spots.position[found], normalized=True)
    assert shapely.get_coordinates(along) == pytest.approx(spots.xy[found], abs=1e-5)


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (POINTS.to_crs(3857), {}),
        (POINTS.set_crs(None, allow_override=True), {}),
        (POINTS.set_geometry(POINTS.buffer(30)).to_crs(4326), {}),
        (POINTS.rename_geometry("shape").assign(geometry="a field"), {}),
        (columns(), {}),
        (columns()[["lat", "lon"]].map(lambda value: str(value).replace(".", ",")), {}),
        (columns(x="NU_LONGITUDE", y="NU_LATITUDE"), {}),
        (columns().apply(lambda column: column.apply(sexagesimal, letter="WS"[column.name == "lat"])), {}),
        (columns(UTM, "X", "Y"), {}),
        (columns(3857, "a", "b"), {"x_field": "A", "y_field": "B", "crs": "epsg:3857"}),
        (pd.DataFrame({"WKT": POINTS.to_crs(4326).geometry.to_wkt()}), {}),
    ],
)
def test_the_same_points_in_any_form_land_alike(source, options):
    placed = place(TOWN, source, **options)
    assert list(TOWN.name[placed.segment[:2]]) == ["Rua 1", "Avenida 3"]
    assert placed.distance == pytest.approx([10, 5, 20], abs=0.05)
    assert shapely.get_coordinates(placed.frame.geometry) == pytest.approx(POINTS.get_coordinates(), abs=0.05)


def test_a_table_without_geometry_in_a_geopackage(tmp_path):
    pyogrio.write_dataframe(columns(), tmp_path / "table.gpkg")
    assert len(place(TOWN, tmp_path / "table.gpkg")) == 3


def test_every_row_is_placed_or_written_out_with_its_reason(tmp_path):
    (x, y), monitor = columns().iloc[0], Monitor()
    rows = [["a", None, None, 1], ["A", x, y, 2], ["b", x, y - 1, 4], ["c", x, -29995337, "?"], ["d", 0, 0, 8]]
    rows += [[None, x, y, 16], [None, x, y, None], ["e", x, y, 32], ["e", x, y, 64], [7, "n/d", y, 1]]
    path = write_xlsx(tmp_path / "calls.xlsx", data=[["reason", "lon", "lat", "n"], *rows])
    placed = place(TOWN, path, monitor, id_field="reason", weight_field="n")
    assert list(placed.weight) == [2, 16, 0, 32]
    assert point_figures(placed, None, placed) == {"points": {"read": 20, "placed": 8, "rejected": 12}}
    assert "6 of the 10 rows" in monitor.warnings[0]
    write_geopackage(Result("test", {}, [], rejected_layers(placed, None)), tmp_path / "out.gpkg")
    written = pyogrio.read_dataframe(tmp_path / "out.gpkg", layer="rejected_places")
    assert dict(zip(written["input_row"], written["reason"])) == {
        2: "duplicate",
        4: "too_far",
        5: "bad_coordinates",
        6: "no_coordinates",
        10: "duplicate",
        11: "no_coordinates",
    }


def test_filter_limit_and_usable_streets():
    assert len(place(TOWN, POINTS.assign(kind=["a", "b", "a"]), filter="kind = A")) == 2
    assert len(place(TOWN, POINTS, limit=7)) == 1
    placed = place(TOWN, POINTS, usable=TOWN.name == "Rua 1", limit=np.inf)
    assert placed.distance == pytest.approx([10, 330, 1420], rel=1e-3)
    assert shapely.get_coordinates(TOWN.junction_points(placed.junctions(TOWN)))[:, 0] - ORIGIN[0] == pytest.approx(
        [0, 400, 1000]
    )


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (columns(x="lat", y="lon"), "seem to be swapped"),
        (columns(UTM, "y", "x"), "seem to be swapped"),
        (columns().abs(), "wrong sign"),
        (columns(3857), "fit EPSG:3857"),
        (POINTS.set_crs(4326, allow_override=True), "fit EPSG:31983"),
        (POINTS.set_crs(31982, allow_override=True), "fit EPSG:31983"),
        ((columns() * 1e6).round(), "lost their decimal mark"),
        (columns() + 1, "same city"),
        (columns() * np.nan, "3 without readable coordinates"),
        (columns(x="a", y="b"), "no coordinate columns"),
    ],
)
def test_when_nothing_lands_the_likely_cause_is_named(source, cause):
    with pytest.raises(InputError, match=cause):
        place(TOWN, source)


def test_utm_columns_on_streets_in_degrees_are_told_their_system():
    with pytest.raises(InputError, match="fit EPSG:32723"):
        place(network_of(grid_town().to_crs(4326)), columns(UTM, "x", "y"))


def test_when_little_lands_the_warning_names_the_cause():
    monitor = Monitor()
    assert len(place(TOWN, pd.concat([columns()[:1], columns(x="lat", y="lon")]), monitor)) == 1
    assert "swapped" in monitor.warnings[0]


def test_a_ring_shaped_area_is_placed_from_inside_itself():
    ring = shapely.Point(ORIGIN).buffer(500).difference(shapely.Point(ORIGIN).buffer(480))
    network = network_of(line_layer([[(-600, 0), (600, 0)]]))
    assert place(network, geopandas.GeoDataFrame(geometry=[ring], crs=UTM)).frame.within(ring).all()


def test_a_stop_ends_the_placing():
    stop = threading.Event()
    with pytest.raises(CancelledError):
        place(TOWN, POINTS, Monitor(lambda event: stop.set(), stop))


@pytest.mark.parametrize(
    ("streets", "table", "rows", "least"),
    [
        ("porto_alegre_centre", "porto_alegre_acidentes_2014.csv", 17_203, 12_700),
        ("sao_paulo_centre", "ssp_sp_roubo_celulares_2022_11.xlsx", 24_412, 1_700),
    ],
)
def test_public_tables_need_no_option(streets, table, rows, least):
    placed = place(network_of(public_data(f"osm/{streets}.osm.pbf")), public_data(f"points/{table}"))
    assert point_figures(placed)["points"]["read"] == rows
    assert len(placed) >= least
