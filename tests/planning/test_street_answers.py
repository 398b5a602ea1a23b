"""Each tool's answer on a town where the way from A to B is 700 m by a tagged link, and 4,700 m by a detour."""

import pandas as pd
import pytest

import tabuleiro
from support.osm_server import osm_xml, tagged
from support.timetables import degrees, feed_files, write_zip
from support.towns import line_layer, point_layer

ROAD = {"highway": "residential"}
PLACES = {"A": (0, 0), "B": (700, 0), "C": (0, 2000), "D": (700, 2000), "middle": (350, 0)}
LINK_KM = 0.7
DETOUR_KM = 4.7


def osm_file(tmp_path, places, ways, barrier=None):
    ids = {name: number for number, name in enumerate(places, 1)}
    points = zip(ids.values(), degrees(list(places.values())))
    items = [{"type": "node", "id": number, "lon": x, "lat": y} for number, (x, y) in points]
    for number, (names, tags) in enumerate(ways, 1):
        items.append({"type": "way", "id": number, "nodes": [ids[name] for name in names.split()], "tags": tags})
    (tmp_path / "town.osm").write_text(osm_xml(tagged(items, ids["middle"], barrier or {})), encoding="utf-8")
    return tmp_path / "town.osm"


def town(tmp_path, link, barrier=None):
    return osm_file(tmp_path, PLACES, [("A C D B", ROAD), ("A middle B", {**ROAD, **link})], barrier)


def at(*names):
    return point_layer([PLACES[name] for name in names], name=names, type=["car"] * len(names))


@pytest.mark.parametrize(
    ("link", "barrier", "km"),
    [
        ({"access": "no", "emergency": "yes"}, None, LINK_KM),
        ({"access": "emergency"}, None, LINK_KM),
        ({"access": "no", "bus": "yes"}, None, DETOUR_KM),
        ({}, {"barrier": "bollard"}, DETOUR_KM),
        ({}, {"barrier": "bollard", "emergency": "yes"}, LINK_KM),
    ],
)
def test_a_police_car_is_an_emergency_vehicle(tmp_path, link, barrier, km):
    places = {**PLACES, "E": (800, 0)}
    ways = [("A C D B", ROAD), ("A middle B", {**ROAD, **link}), ("B E", {**ROAD, "name": "Beyond"})]
    result = tabuleiro.police(osm_file(tmp_path, places, ways, barrier), question="score", today=at("A"))
    beyond = result["streets"].query("name == 'Beyond'")
    assert beyond["response_minutes"].item() == pytest.approx(km / 15 * 60, abs=0.05)


@pytest.mark.parametrize(
    ("link", "buses"),
    [
        ({"highway": "busway"}, 1),
        ({"access": "no", "psv": "designated"}, 1),
        ({"oneway": "yes", "oneway:bus": "no"}, 1),
        ({"oneway": "yes"}, 2),
    ],
)
def test_a_bus_runs_empty_where_buses_may(tmp_path, link, buses):
    trips = ["t1 r1 all A 08:00:00 B 08:10:00", "t2 r1 all A 08:18:00 B 08:30:00"]
    feed = write_zip(tmp_path / "feed.zip", feed_files(trips, PLACES))
    result = tabuleiro.buses(town(tmp_path, link), timetable=feed, depots=at("A"), iterations=5, threads=1)
    assert len(result["blocks"]) == buses


@pytest.mark.parametrize(("link", "km"), [({"motorcar": "no"}, LINK_KM), ({"hgv": "no"}, DETOUR_KM)])
def test_a_lorry_keeps_to_its_own_ban(tmp_path, link, km):
    loads = pd.DataFrame({"origin": ["A"], "destination": ["B"], "volume": [10]})
    result = tabuleiro.freight(town(tmp_path, link), terminals=at("A", "B"), shipments=loads, iterations=5, threads=1)
    assert result.objective == pytest.approx(51 + 2 * km, abs=0.02)


@pytest.mark.parametrize(("mode", "km"), [("bicycle", LINK_KM), ("foot", DETOUR_KM), ("car", DETOUR_KM)])
def test_a_cycleway_serves_bicycles_alone(tmp_path, mode, km):
    streets = town(tmp_path, {"highway": "cycleway", "foot": "no"})
    result = tabuleiro.facilities(streets, demand=at("A"), candidates=at("B"), sites=1, mode=mode, speed=15, threads=1)
    assert result.objective == pytest.approx(km / 15 * 60, abs=0.05)


def test_points_stay_out_of_a_tunnel_under_them(tmp_path):
    places = {**PLACES, "north": (350, 1500), "south": (350, -1500)}
    tunnel = {"highway": "motorway", "oneway": "no", "tunnel": "yes", "layer": "-2"}
    ways = [("A middle B", {**ROAD, "name": "High Street"}), ("B north", ROAD), ("north south", tunnel)]
    above = point_layer([(351, 15), (349, -12)], type=["car"] * 2)
    saved = tabuleiro.streets(osm_file(tmp_path, places, ways))["streets"]
    for streets in (tmp_path / "town.osm", saved):
        result = tabuleiro.police(streets, question="score", today=above[:1], incidents=above)
        assert result["streets"].query("incidents > 0")["name"].tolist() == ["High Street"]
        assert result["units"]["street"].item().startswith("High Street")


def test_a_length_of_0_is_measured_and_one_far_from_the_line_is_warned_of():
    lines = [[(0, 0), (1000, 0)], [(1000, 0), (2000, 0)]]
    unknown = tabuleiro.streets(line_layer(lines, metres=[1000, 0]), length_field="metres")
    assert unknown.length_km == pytest.approx(2, abs=0.01)
    assert "1 street has a length of 0" in unknown.warnings[0]
    wrong = tabuleiro.streets(line_layer(lines, metres=[1000, 7]), length_field="metres")
    assert "far from those of the lines: 1.0 km in all against 2.0 km" in wrong.warnings[0]


@pytest.mark.parametrize(("field", "option"), [("name1", None), ("TenDuong", None), ("ETIQ", "etiq")])
def test_the_name_of_a_street_comes_from_a_likely_or_a_chosen_field(field, option):
    streets = line_layer([[(0, 0), (700, 0)]], **{field: ["High Street"]})
    result = tabuleiro.police(streets, question="score", today=at("A"), name_field=option)
    assert result["units"]["street"].item() == "High Street"
    assert f"“{field}” as name" in result.readings[0]
