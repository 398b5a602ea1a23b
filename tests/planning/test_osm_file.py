import gzip

import osmium
import pytest

import tabuleiro
from support.osm_server import TOWN as OSM_TOWN
from support.osm_server import elements, osm_xml

# Synthetic: a one-way street that a footway crosses at node 2, a river, and a way that leaves the extract.
TOWN = """<?xml version="1.0"?><osm version="0.6">
<node id="1" lat="-20.000" lon="-45.000"/><node id="2" lat="-20.000" lon="-44.999"/>
<node id="3" lat="-20.000" lon="-44.998"/><node id="4" lat="-20.001" lon="-44.999"/>
<node id="5" lat="-19.999" lon="-44.999"/><node id="6" lat="-20.000" lon="-44.997"/>
<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="residential"/><tag k="oneway" v="yes"/></way>
<way id="2"><nd ref="4"/><nd ref="2"/><nd ref="5"/><tag k="highway" v="footway"/></way>
<way id="3"><nd ref="4"/><nd ref="1"/><tag k="waterway" v="river"/></way>
<way id="4"><nd ref="3"/><nd ref="6"/><nd ref="99"/><tag k="highway" v="primary"/></way>
</osm>"""


@pytest.mark.parametrize("suffix", [".osm", ".osm.gz", ".osm.pbf"])
def test_ways_are_cut_at_shared_nodes(tmp_path, suffix):
    (tmp_path / "town.osm").write_text(TOWN)
    (tmp_path / "town.osm.gz").write_bytes(gzip.compress(TOWN.encode()))
    with osmium.SimpleWriter(tmp_path / "town.osm.pbf") as writer:
        osmium.apply(tmp_path / "town.osm", writer)
    streets = tabuleiro.police(tmp_path / f"town{suffix}", units="car=1")["streets"]
    assert streets["osm_id"].tolist() == [1, 1, 2, 2, 4]
    assert streets["street_weight"].round().tolist() == [105, 105, 111, 111, 105]


def test_a_cut_off_file_is_refused(tmp_path):
    (tmp_path / "town.osm").write_text(TOWN[:400])
    with pytest.raises(tabuleiro.InputError, match=r"town\.osm cannot be read"):
        tabuleiro.police(tmp_path / "town.osm", units="car=1")


def streets_of(tmp_path, items, **options):
    (tmp_path / "town.osm").write_text(osm_xml(items), encoding="utf-8")
    return tabuleiro.streets(tmp_path / "town.osm", **options)


ROAD = {"highway": "residential"}


def test_a_way_that_leaves_the_extract_and_returns_is_not_bridged(tmp_path):
    items = [item for item in elements(([1, 2, 3, 4, 5], ROAD)) if item["id"] != 3]
    result = streets_of(tmp_path, items)
    assert (result.segments, result.pieces, round(result.length_km, 2)) == (2, 2, 0.21)


@pytest.mark.parametrize("sign", [1, -1])
def test_ways_may_come_first_and_ids_may_be_negative(tmp_path, sign):
    items = elements(([sign, 2 * sign, 3 * sign], ROAD), ([2 * sign, 12], ROAD))
    assert streets_of(tmp_path, items[::-1]).segments == 3


def test_ways_that_share_no_node_do_not_meet(tmp_path):
    assert streets_of(tmp_path, elements(([10, 12], ROAD), ([1, 21], ROAD))).pieces == 2


def test_closed_ways_are_left_out_only_by_the_repair(tmp_path):
    items = elements(([1, 2], ROAD), ([2, 3], {**ROAD, "access": "private"}))
    assert streets_of(tmp_path, items)["left_out"]["reason"].tolist() == ["closed"]
    assert streets_of(tmp_path, items, repair="none")["streets"]["must_cover"].tolist() == [True, False]


@pytest.mark.parametrize("form", ["graph", "graphml", "undirected"])
def test_a_graph_gives_the_streets_of_its_osm_file(tmp_path, form):
    import osmnx

    expected = streets_of(tmp_path, OSM_TOWN)
    graph = osmnx.graph_from_xml(tmp_path / "town.osm", simplify=False)
    osmnx.save_graphml(graph, tmp_path / "town.graphml")
    sources = {"graph": graph, "graphml": tmp_path / "town.graphml", "undirected": osmnx.convert.to_undirected(graph)}
    result = tabuleiro.streets(sources[form])
    assert (result.segments, result.junctions, result.length_km) == (8, 7, expected.length_km)
    one_ways = result["streets"].query("travel_direction == 'FT'").geometry
    assert [line.coords[0][0] < line.coords[-1][0] for line in one_ways] == [True, True]


def test_a_graph_without_coordinates_is_refused():
    import networkx

    with pytest.raises(tabuleiro.InputError, match="an x and a y"):
        tabuleiro.streets(networkx.path_graph(3))
