import json
import os
import re
import socket
import threading
import time

import geopandas
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

import tabuleiro
from support import public_data, run_command
from support.offline import is_loopback
from support.osm_server import HANG, TOWN, TOWN_EXTENT, Reply, Server, elements, json_reply, osm_xml, restriction
from tabuleiro.planning.streets.downloading import download, servers
from tabuleiro.solvers.errors import CancelledError

STREETS = json_reply({"elements": TOWN})
OUTLINE = shapely.box(-45.001, -20.001, -44.99, -19.99)


def match(name, shape=OUTLINE):
    geojson = shapely.geometry.mapping(shape)
    return {"display_name": name, "importance": 0.5, "lat": 0, "lon": 0, "boundingbox": [0] * 4, "geojson": geojson}


@pytest.fixture(autouse=True)
def own_cache_and_no_proxy(tmp_path, monkeypatch):
    monkeypatch.setattr(download, "cache_root", lambda: tmp_path / "cache")
    monkeypatch.setattr(servers, "PAUSE_SECONDS", dict.fromkeys(servers.PAUSE_SECONDS, 0.01))
    monkeypatch.setattr(download, "TILE_PAUSE_SECONDS", 0.05)
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)


def fetch(server, **options):
    source = {} if {"place", "area", "extent"} & set(options) else {"extent": TOWN_EXTENT}
    return tabuleiro.streets(overpass_url=server.url, nominatim_url=server.url, **source, **options)


def test_a_download_and_a_file_give_the_same_network(tmp_path):
    (tmp_path / "town.osm").write_text(osm_xml(TOWN), encoding="utf-8")
    with Server(json_reply({"elements": TOWN[::-1]})) as server:
        result = fetch(server)
    assert_geodataframe_equal(result["streets"], tabuleiro.streets(tmp_path / "town.osm")["streets"])
    assert "OpenStreetMap" in result.credits[0]
    (request,) = server.requests
    assert request.path == "/interpreter"
    assert request.headers["User-Agent"].startswith("Tabuleiro/")


def test_the_matched_place_is_shown_and_both_replies_are_kept():
    places = json_reply([match("Vila, Minas"), match("Vila, Bahia")])
    events = []
    with Server(places, STREETS) as server:
        result = fetch(server, place='Vila "&x=1', progress=events.append)
        again = fetch(server, place='vila  "&x=1')
    assert result.place == again.place == "Vila, Minas"
    assert "Vila, Minas" in " ".join(result.summary)
    assert any("Vila, Bahia" in event["text"] for event in events)
    assert len(server.requests) == 2
    assert "Vila" not in server.requests[1].body


def test_the_copy_is_passed_over_when_asked_or_damaged(tmp_path):
    with Server(STREETS) as server:
        fetch(server)
        fetch(server, refresh=True)
        (kept,) = (tmp_path / "cache/downloads").iterdir()
        kept.write_bytes(kept.read_bytes()[:50])
        assert fetch(server).segments == 8
    assert len(server.requests) == 3


def test_any_tool_downloads_and_covers_only_the_area():
    area = geopandas.GeoDataFrame(geometry=[shapely.box(-44.9991, -19.9991, -44.9980, -19.9985)], crs=4326).to_crs(3857)
    with Server(STREETS) as server:
        result = tabuleiro.police(area=area, overpass_url=server.url, units="foot=1", iterations=1, threads=1)
    assert len(result["streets"]) == 8
    assert result.objective == pytest.approx(105 + 111, abs=1)


def test_a_far_island_is_asked_for_apart():
    area = shapely.MultiPolygon([OUTLINE, shapely.box(-40, -21, -39.99, -20.99)])
    with Server(STREETS, json_reply({"elements": []})) as server:
        assert fetch(server, area=area).segments == 8
    assert len(server.requests) == 2


def test_a_download_brings_turn_restrictions():
    with Server(json_reply({"elements": [*TOWN, restriction(3, 21, 2, {"restriction": "no_right_turn"})]})) as server:
        assert fetch(server).banned_turns == 1
    assert 'rel(bw.streets)["type"~"^restriction"]' in server.requests[0].body


def asked_area(request):
    numbers = [float(number) for number in re.search(r"poly:'(.*?)'", request.body)[1].split()]
    return shapely.Polygon(zip(numbers[1::2], numbers[::2]))


def test_a_late_failure_keeps_the_tiles_before_it_and_tiles_are_asked_for_with_pauses(monkeypatch):
    monkeypatch.setattr(download, "TILE_PAUSE_SECONDS", 0.2)
    extent = "-45.4,-20.4,-44.7,-19.7"
    times = []
    with Server(STREETS, json_reply({"elements": []}), STREETS, Reply(status=500), STREETS) as server:
        with pytest.raises(tabuleiro.InputError, match="HTTP 500"):
            fetch(server, extent=extent, progress=lambda event: times.append((time.monotonic(), event["text"])))
        assert fetch(server, extent=extent).segments == 8
    *tiles, again = map(asked_area, server.requests)
    assert len(tiles) == 4
    assert again == tiles[-1]
    assert shapely.union_all(tiles).contains(shapely.box(-45.4, -20.4, -44.7, -19.7).buffer(0.004))
    started = [moment for moment, text in times if "of 4" in text]
    assert started[3] - started[0] > 3 * 0.19


@pytest.mark.parametrize(
    ("tags", "warned"),
    [
        ({"class": "building", "type": "yes"}, True),
        ({"category": "amenity", "type": "townhall"}, True),
        ({"class": "place", "type": "square"}, True),
        ({"class": "place", "type": "suburb"}, False),
        ({"class": "boundary", "type": "administrative"}, False),
    ],
)
def test_a_place_that_is_no_town_is_warned_of_also_from_the_copy(tags, warned):
    town = match("Vila", shapely.Point(-45, -20))
    with Server(json_reply([town, {**match("Hotel Vila"), **tags}]), STREETS) as server:
        for _ in range(2):
            warnings = fetch(server, place="Vila").warnings
            assert any("not a town or district: Hotel Vila" in text for text in warnings) == warned


def test_a_busy_server_is_tried_again_visibly():
    events = []
    with Server(Reply(status=429, headers=(("Retry-After", 0),)), Reply(status=504), STREETS) as server:
        assert fetch(server, progress=events.append).segments == 8
    assert [event["text"][-15:] for event in events if "busy" in event["text"]] == [
        "attempt 2 of 3.",
        "attempt 3 of 3.",
    ]


@pytest.mark.parametrize(
    ("reply", "message", "requests"),
    [
        (Reply(status=429), r"still busy after 3 attempts \(HTTP 429", 3),
        (Reply(status=504), "HTTP 504", 3),
        (Reply(b"<html>", 406), r"refused the request \(HTTP 406", 1),
        (json_reply({"elements": TOWN, "remark": "runtime error: Query timed out"}), "incomplete.*timed out", 1),
        (Reply(STREETS.body[:300]), "incomplete", 1),
        (Reply(STREETS.body[:300], headers=(("Content-Length", 9999),)), "incomplete", 1),
        (json_reply({"elements": TOWN[1:]}), "lack their points", 1),
        (json_reply({"elements": [{"type": "node"}]}), "not map data", 1),
        (json_reply([]), "not map data", 1),
        (json_reply({"elements": []}), "empty", 1),
        (json_reply({"elements": elements(([1, 2], {"waterway": "river"}))}), "empty", 1),
    ],
)
def test_a_bad_reply_is_an_error_and_is_not_kept(reply, message, requests):
    with Server(reply) as server:
        with pytest.raises(tabuleiro.InputError, match=message):
            fetch(server)
        assert len(server.requests) == requests
        server.replies = [STREETS]
        assert fetch(server).segments == 8


@pytest.mark.parametrize(
    ("places", "message"), [([], "knows no place"), ([match("A well", shapely.Point(-45, -20))], "no outline")]
)
def test_a_place_that_cannot_be_used_is_named(places, message):
    with Server(json_reply(places)) as server, pytest.raises(tabuleiro.InputError, match=f"{message}.*Nowhere"):
        fetch(server, place="Nowhere")


def test_a_huge_area_is_refused_before_any_request():
    with Server(STREETS) as server, pytest.raises(tabuleiro.InputError, match="smaller area"):
        fetch(server, extent="-50,-25,-40,-15")
    assert not server.requests


def test_a_server_that_hangs_is_given_up(monkeypatch):
    monkeypatch.setattr(servers, "TIMEOUT_SECONDS", 0.2)
    with Server(HANG) as server, pytest.raises(tabuleiro.InputError, match="did not answer"):
        fetch(server)


@pytest.mark.parametrize("reply", [HANG, Reply(status=429, headers=(("Retry-After", 60),))])
def test_a_stop_ends_the_wait_and_the_next_download_works(reply):
    stop = threading.Event()

    def stop_once_asked():
        while not server.requests:
            time.sleep(0.01)
        stop.set()

    with Server(reply, STREETS) as server:
        threading.Thread(target=stop_once_asked, daemon=True).start()
        with pytest.raises(CancelledError):
            fetch(server, stop=stop)
        assert fetch(server).segments == 8
    assert len(server.requests) == 2


def test_requests_go_through_the_proxy(monkeypatch):
    with Server(STREETS) as proxy, Server(Reply(status=500)) as server:
        monkeypatch.setenv("http_proxy", proxy.url)
        assert fetch(server).segments == 8
    assert [request.path for request in proxy.requests] == [f"{server.url}/interpreter"]


def test_osmnx_is_left_as_it_was():
    import osmnx

    for thread in list(servers._borrowers):
        thread.join()
    before = dict(vars(osmnx.settings)), socket.getaddrinfo
    with Server(STREETS) as server:
        fetch(server)
    assert (vars(osmnx.settings), socket.getaddrinfo) == before


def test_the_environment_names_the_default_server(offline, tmp_path):
    done = run_command("streets", "--extent", TOWN_EXTENT, "--out", tmp_path / "town.gpkg")
    assert done.returncode == 2
    assert f"{offline.removeprefix('http://')} cannot be reached" in done.stderr


def test_the_guard_knows_loopback_from_the_rest():
    assert [is_loopback(host) for host in ("127.0.0.1", "::1", "192.0.2.1", "example.invalid")] == [1, 1, 0, 0]


def test_recorded_replies_give_the_town():
    place, streets = (public_data(f"overpass/{name}_santa_cruz_rn.json") for name in ("nominatim", "overpass"))
    with Server(Reply(place.read_bytes()), Reply(streets.read_bytes())) as server:
        result = fetch(server, place="Santa Cruz, RN")
    assert "Rio Grande do Norte" in result.place
    assert (
        result.segments == tabuleiro.streets(streets).segments > len(json.loads(streets.read_bytes())["elements"]) / 10
    )
