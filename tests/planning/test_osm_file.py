import gzip

import osmium
import pytest

import tabuleiro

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
