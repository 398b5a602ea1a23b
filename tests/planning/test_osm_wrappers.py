"""The same streets of OpenStreetMap, in each form in which programs hand them on."""

import re

import geopandas
import networkx
import pytest
import shapely

import tabuleiro
from support.osm_server import elements, node, osm_xml
from support.routing import load, metres
from tabuleiro.solvers.profiles import Profile

ROAD = {"highway": "residential"}
# From 11 to 13 are steps. The road round them is one-way, but not for buses. Way 3 runs on through the junction 23.
WAYS = [
    ([11, 12, 13], {"highway": "steps"}),
    ([11, 21], {**ROAD, "oneway": "yes", "oneway:bus": "no"}),
    ([21, 22, 23, 24], {**ROAD, "maxspeed": "30"}),
    ([23, 13], ROAD),
]
RIVER = ([11, 2, 13], {"waterway": "river"})
STEPS = 209.3
ROUND = 430.7


def line(nodes):
    return shapely.LineString([(node(number)["lon"], node(number)["lat"]) for number in nodes])


def layer(ways, row):
    rows = [row(number, tags) for number, (_, tags) in enumerate(ways, 1)]
    return geopandas.GeoDataFrame(rows, geometry=[line(nodes) for nodes, _ in ways], crs=4326)


def gdal_lines(tmp_path):
    (tmp_path / "town.osm").write_text(osm_xml(elements(*WAYS, RIVER)), encoding="utf-8")
    return geopandas.read_file(tmp_path / "town.osm", layer="lines")


def quickosm(tmp_path):
    return layer([*WAYS, RIVER], lambda number, tags: {"full_id": f"w{number}", "osm_id": str(number), **tags})


def quickosm_shapefile(tmp_path):
    quickosm(tmp_path).rename(columns={"oneway:bus": "oneway_bus"}).to_file(tmp_path / "roads.shp")
    return tmp_path / "roads.shp"


def geofabrik(tmp_path):
    def row(number, tags):
        oneway = "F" if "oneway" in tags else "B"
        return {"osm_id": number, "fclass": tags["highway"], "oneway": oneway, "maxspeed": int(tags.get("maxspeed", 0))}

    return layer(WAYS, row)


@pytest.mark.parametrize("wrapper", [gdal_lines, quickosm, quickosm_shapefile, geofabrik])
def test_a_layer_of_tagged_lines_gives_each_traveller_its_streets(tmp_path, wrapper):
    network = load(wrapper(tmp_path))
    assert len(network.lines) == 5
    assert metres(network, 11, 13, Profile.FOOT) == pytest.approx(STEPS, abs=1)
    assert metres(network, 11, 13, Profile.CAR) == pytest.approx(ROUND, abs=1)
    assert metres(network, 13, 11, Profile.CAR) == float("inf")
    assert sorted(network.streets.speed)[:3] == [30, 30, float("inf")]
    if wrapper is not geofabrik:
        assert metres(network, 13, 11, Profile.BUS) == pytest.approx(ROUND, abs=1)


@pytest.mark.parametrize("merged", [["residential", "steps"], "['steps', 'residential']"])
def test_an_edge_that_was_merged_with_steps_is_shut_to_cars(merged):
    graph = networkx.MultiDiGraph(crs=4326)
    graph.add_nodes_from((number, {"x": node(number)["lon"], "y": node(number)["lat"]}) for number in (11, 13, 21, 23))
    for start, end, highway in [(11, 13, merged), *((*ends, "residential") for ends in [(11, 21), (21, 23), (23, 13)])]:
        graph.add_edges_from([(start, end), (end, start)], highway=highway)
    assert metres(load(graph), 11, 13, Profile.CAR) == pytest.approx(ROUND, abs=1)
    assert metres(load(graph), 11, 13, Profile.FOOT) == pytest.approx(STEPS, abs=1)


def test_paths_in_a_layer_of_unknown_origin_are_warned_of():
    streets = layer(WAYS, lambda _, tags: {"type": tags["highway"]})
    assert "“type” holds steps" in tabuleiro.streets(streets).warnings[0]


def with_places_in_ways(xml):
    xml = re.sub(r"<node .*?</node>", "", xml)
    return re.sub(r'<nd ref="(\d+)"', lambda nd: nd[0] + ' lat="{lat}" lon="{lon}"'.format(**node(int(nd[1]))), xml)


@pytest.mark.parametrize(
    ("rewrite", "segments"),
    [
        (lambda xml: xml.replace('version="0.6"', 'version="1"'), 5),
        (with_places_in_ways, 5),
        (lambda xml: re.sub(r' ref="\d+"', "", with_places_in_ways(xml)), 5),
        (lambda xml: xml.replace('<way id="1"', '<way action="delete" id="1"'), 4),
        (lambda xml: xml.replace('<way id="1"', "<way visible='false' id=\"1\""), 4),
    ],
)
def test_xml_of_other_programs(tmp_path, rewrite, segments):
    (tmp_path / "town.osm").write_text(rewrite(osm_xml(elements(*WAYS))), encoding="utf-8")
    network = load(tmp_path / "town.osm")
    assert len(network.lines) == segments
    assert metres(network, 11, 13, Profile.CAR) == pytest.approx(ROUND, abs=1)


def test_xml_that_ends_in_a_time_out_is_refused(tmp_path):
    xml = osm_xml(elements(*WAYS)).replace("</osm>", "<remark> runtime error: Query timed out </remark></osm>")
    (tmp_path / "town.osm").write_text(xml, encoding="utf-8")
    with pytest.raises(tabuleiro.InputError, match="incomplete: runtime error"):
        tabuleiro.streets(tmp_path / "town.osm")


def test_a_river_in_a_graph_is_no_street():
    graph = networkx.MultiGraph()
    graph.add_nodes_from((number, {"x": node(number)["lon"], "y": node(number)["lat"]}) for number in (11, 12, 13))
    graph.add_edge(11, 12, osmid=1, highway="residential")
    graph.add_edge(12, 13, osmid=2)
    result = tabuleiro.streets(graph)
    assert len(result["streets"]) == 1
    assert any("no street by its tags" in text for text in result.warnings)
