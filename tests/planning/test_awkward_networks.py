"""Every tool runs to a written result and report on networks that no city planner would draw, but files hold."""

import json

import numpy as np
import pandas as pd
import pytest

import tabuleiro
from support.osm_server import osm_xml
from support.timetables import degrees, feed_files, write_zip
from support.towns import line_layer, point_layer
from tabuleiro.planning.catalogue import TOOLS

A = (0, 0)
B = (600, 0)
SEARCH = {"iterations": 5, "threads": 1}


def no_length(spot):
    return [[spot, spot]]


def loop(spot):
    return [[spot, spot + (80, 30), spot + (30, 80), spot]]


def parallels(spot):
    return [[spot, spot + (0, 200)], [spot + (0, 200), spot], [spot, spot + (50, 100), spot + (0, 200)]]


def hair(spot):
    return [[spot, spot + (0.02, 0.02)]]


def island(spot):
    return [[spot + (0, 3000), spot + (400, 3000)]]


def speck(spot):
    return no_length(spot + (0, -900))


ODDITIES = [no_length, loop, parallels, hair, island, speck]


def awkward_lines(seed):
    """The street from A to B: alone, then with every oddity, then with some at random junctions."""
    random = np.random.default_rng(seed)
    lines = [[np.array(A), np.array(B)]]
    for oddity in [] if seed == 0 else ODDITIES if seed < 3 else random.choice(ODDITIES, 4):
        lines += oddity(lines[random.integers(len(lines))][-1])
    return lines


def as_osm(lines, path):
    """A line of no length joins two nodes on one spot."""
    ids = {}
    ways = []
    for number, line in enumerate(lines, 1):
        twin = number if np.array_equal(line[0], line[1]) else 0
        nodes = [ids.setdefault((*spot, twin * place), len(ids) + 1) for place, spot in enumerate(line)]
        ways.append({"type": "way", "id": number, "nodes": nodes, "tags": {"highway": "residential"}})
    places = zip(ids.values(), degrees([key[:2] for key in ids]))
    nodes = [{"type": "node", "id": number, "lon": x, "lat": y} for number, (x, y) in places]
    path.write_text(osm_xml(nodes + ways), encoding="utf-8")
    return path


def questions(lines, folder):
    """By tool, the options of one run or several. Demand also lies on the oddities."""
    ends = point_layer([A, B], name=["A", "B"], type=["car", "foot"])
    everywhere = point_layer([spot for line in lines for spot in (line[0], line[-1])])
    trips = ["t1 r1 all A 08:00:00 B 08:10:00", "t2 r1 all A 09:00:00 B 09:10:00"]
    feed = write_zip(folder / "feed.zip", feed_files(trips, {"A": A, "B": B, "C": B}))
    loads = pd.DataFrame({"origin": ["A"], "destination": ["B"], "volume": [10]})
    received = pd.date_range("2024-01-15", periods=len(everywhere), freq="h")
    log = everywhere.assign(received=received, arrived=received + pd.Timedelta(minutes=5))
    return {
        "streets": [{}],
        "calls": [{"log": log, "today": ends}],
        "police": [
            {"units": "car=1,foot=1", **SEARCH},
            {"question": "score", "today": ends, "incidents": everywhere},
            {
                "units": "car=2,foot=1",
                "calls_per_hour": 1,
                "incidents": everywhere,
                "walk_last_stretch": True,
                **SEARCH,
            },
        ],
        "backbone": [
            {"terminals": everywhere, **SEARCH},
            {"terminals": everywhere, "sources": ends, "budget": 300, "ducts": line_layer(lines[::2]), **SEARCH},
        ],
        "facilities": [
            {"demand": everywhere, "sites": 2, **SEARCH},
            {"demand": everywhere, "sites": 2, "goal": "worst", "capacity": 3, "curve": True, **SEARCH},
        ],
        "buses": [{"timetable": feed, "depots": ends, **SEARCH}],
        "beats": [{"count": min(len(lines), 2), **SEARCH}, {"count": 1, "incidents": everywhere, **SEARCH}],
        "freight": [{"terminals": ends, "shipments": loads, **SEARCH}],
    }


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("tool", TOOLS)
def test_a_result_and_a_report_are_written(tmp_path, tool, seed):
    lines = awkward_lines(seed)
    source = {"streets": line_layer(lines), "repair": "none"}
    if seed % 2 == 0:
        source = {"streets": as_osm(lines, tmp_path / "town.osm"), "smallest_piece": 0}
    for options in questions(lines, tmp_path)[tool]:
        files = {"out": tmp_path / "result.gpkg", "report": tmp_path / "report.html"}
        result = getattr(tabuleiro, tool)(**source, **options, **files)
        json.dumps(result.as_json(), allow_nan=False)
        assert tabuleiro.read_result(files["out"]).summary == result.summary
        assert "nan" not in " ".join(result.summary).split()
        assert "<svg" in files["report"].read_text(encoding="utf-8")
