import json
import zipfile

import numpy as np
import pandas as pd
import pytest
import shapely

import tabuleiro
from support import run_command
from support.timetables import WEEK, feed_files, synthetic_day, trip_table, write_zip
from support.towns import ORIGIN, grid_town, line_layer, point_layer
from tabuleiro.planning.buses.timetable import clock_text
from tabuleiro.planning.catalogue import TOOLS
from tabuleiro.planning.catalogue.options import demo_options
from tabuleiro.planning.catalogue.parameters import OptionError
from tabuleiro.solvers.errors import InputError

DEPOTS = point_layer([(0, 200), (1400, 1400)], name=["Near", "Far"], capacity=[5, 5])
SHUTTLE = [("08:00", "08:30", "A", "B"), ("08:35", "09:00", "B", "A")]


def schedule(timetable, streets=None, depots=DEPOTS, **options):
    streets = grid_town() if streets is None else streets
    return tabuleiro.buses(streets, timetable=timetable, depots=depots, iterations=150, threads=1, **options)


def seconds(times):
    return pd.to_timedelta(times).dt.total_seconds()


def test_one_bus_from_the_nearer_depot_runs_a_shuttle():
    result = schedule(trip_table(SHUTTLE), bus_cost=100, km_cost=10, wait_cost=1, empty_speed=13)
    assert result.objective == result.bound == pytest.approx(100 + 10 * 0.4 + 5, abs=0.01)
    block = result["blocks"].iloc[0]
    assert block[["depot", "start_time", "end_time", "trips"]].tolist() == ["Near", "07:59:04", "09:00:56", 2]
    assert result["depots"]["status"].tolist() == ["used", "not_needed"]
    assert result["empty_runs"]["kind"].tolist() == ["pull_out", "pull_in"]
    assert result.summary[-1] == "Depots not needed: Far."


@pytest.mark.parametrize(("layover", "buses"), [(5, 1), (5.1, 2)])
def test_a_layover_must_fit_between_two_trips(layover, buses):
    assert schedule(trip_table(SHUTTLE), layover=layover).buses == buses


def test_a_cheap_bus_is_preferred_to_a_dear_wait():
    result = schedule(trip_table(SHUTTLE), bus_cost=0, wait_cost=100)
    assert (result.buses, result.least_buses) == (2, 1)
    assert "1 would be enough" in result.summary[1]


def test_empty_runs_keep_to_one_way_streets():
    corners = [(0, 0), (1400, 0), (1400, 1400), (0, 1400), (0, 0)]
    ring = line_layer(list(zip(corners, corners[1:])), oneway=["FT"] * 4)
    result = schedule(trip_table(SHUTTLE[:1]), ring, point_layer([(200, 0)], buses=[1]), oneway_field="oneway")
    assert result["empty_runs"]["km"].tolist() == pytest.approx([5.4, 4.4], abs=0.01)
    assert result["empty_runs"].length.tolist() == pytest.approx([5400, 4400], abs=1)


def test_stops_beyond_the_streets_get_an_estimate_and_are_counted():
    stops = {"A": (0, 0), "X": (-3000, 0), "Y": (-3000, 1000)}
    rows = [("08:00", "08:30", "A", "X"), ("09:00", "09:30", "Y", "X")]
    result = schedule(trip_table(rows, stops), detour_factor=1.5)
    assert result["empty_runs"]["km"].tolist() == pytest.approx([0.2, 1.5, 4.7], abs=0.01)
    assert result["empty_runs"]["estimated"].tolist() == [False, True, True]
    assert result.stops_beyond == 2
    assert "2 of the 3 end stops" in result.warnings[0]


@pytest.mark.parametrize("method", ["tabu", "published", "exact"])
def test_the_layers_show_a_day_that_can_be_driven(method):
    stops = dict(enumerate(np.random.default_rng(0).integers(8, size=(6, 2)) * 200))
    day = synthetic_day(130, 6)
    rows = zip(map(clock_text, day["start"]), map(clock_text, day["end"]), day["origin"], day["destination"])
    depots = DEPOTS.assign(capacity=[4, 40])
    result = schedule(trip_table(list(rows), stops), depots=depots, method=method, layover=3, empty_speed=5)
    trips, runs = result["trips"], result["empty_runs"]
    assert sorted(trips["trip_id"].astype(int)) == list(range(1, 131))
    assert (result["depots"]["buses"] <= [4, 40]).all()
    for _, own in pd.concat([trips, runs]).sort_values("start_time").groupby("block"):
        assert own["from_stop"].tolist() == [own["depot"].iloc[0], *own["to_stop"][:-1]]
        assert own["to_stop"].iloc[-1] == own["depot"].iloc[0]
        assert (seconds(own["start_time"]).shift(-1) - seconds(own["end_time"])).min() >= 0
    assert runs.length.to_numpy() == pytest.approx(1000 * runs["km"], rel=0.002)
    assert trips["wait_minutes"].min() >= 0
    cost = 10_000 * len(result["blocks"]) + runs["km"].sum() + 0.1 * trips["wait_minutes"].sum()
    assert result.bound <= result.objective == pytest.approx(cost, abs=0.2)


def test_a_portuguese_table_may_name_its_stops_and_pass_midnight(tmp_path):
    text = "Linha;Saída;Chegada;Origem;Destino\nT1;23h00;23h30;praça;Estação\nT1;23h40;0h10;ESTAÇÃO;Praça\n"
    (tmp_path / "viagens.csv").write_bytes(text.encode("cp1252"))
    stops = point_layer([(0, 0), (1400, 0)], id=[1, 2], nome=["Praça", "Estação"])
    result = schedule(tmp_path / "viagens.csv", stops=stops)
    assert result["trips"].iloc[1][["block", "to_stop", "end_time"]].tolist() == [1, "Praça", "24:10:00"]
    assert "pass midnight" in result.warnings[0]


def test_a_table_of_several_days_gives_one_of_them():
    table = trip_table(SHUTTLE + SHUTTLE[:1]).assign(date=["2024-05-02", "2024-05-02", "2024-05-01"])
    assert (schedule(table).date, schedule(table, date="2024-05-01").trips) == ("2024-05-02", 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"depots": DEPOTS.assign(capacity=[1, 0]), "layover": 9}, "At least 2 buses are needed; the depots hold 1"),
        ({"depots": DEPOTS.assign(capacity=[1.5, 1])}, "whole number"),
        ({"depots": point_layer([(0, 0)] * 65)}, "at most 64"),
        ({"date": "01/02/2024"}, "year first"),
        ({"feed_out": "copy.zip"}, "not a GTFS feed"),
        ({"timetable": trip_table(SHUTTLE).drop(columns="to_lat")}, "to_lat"),
        ({"timetable": trip_table(SHUTTLE).assign(start_time=480)}, "not a time"),
        ({"timetable": trip_table(SHUTTLE).assign(to_lat=0.0, to_lon=0.0)}, "has no coordinates"),
    ],
)
def test_bad_input_is_told_the_cure(options, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises((InputError, OptionError), match=message):
        schedule(**{"timetable": trip_table(SHUTTLE), **options})


def copied_blocks(folder, timed, **files):
    files = feed_files(timed, **files)
    result = schedule(write_zip(folder / "feed.zip", files), feed_out=folder / "copy.zip", date="2024-01-01")
    with zipfile.ZipFile(folder / "copy.zip") as copy:
        assert all(copy.read(name).decode() == text for name, text in files.items() if name != "trips.txt")
        return pd.read_csv(copy.open("trips.txt"), dtype=str, na_filter=False)["block_id"].tolist(), result


def test_the_copy_of_the_feed_has_blocks_and_keeps_the_rest(tmp_path):
    timed = ["1 r1 week A 08:00:00 B 08:30:00", "2 r2 all B 08:30:00 A 09:00:00", "3 rail all A 8:00:00 B 9:00:00"]
    trips = "trip_id,route_id,service_id,block_id\n1,r1,week,old\n2,r2,all,\n3,rail,all,20240101-1\n"
    assert copied_blocks(tmp_path, timed, trips=trips)[0] == ["20240101-b1", "20240101-b1", "20240101-1"]


def test_a_block_that_fails_on_another_day_is_not_written(tmp_path):
    # On Saturdays the bus would have to drive empty from B to A in the minute that the weekday express takes.
    timed = ["1 r1 all A 08:00:00 B 08:30:00", "2 r1 week B 08:30:00 A 08:31:00", "3 r1 all A 08:31:00 B 09:00:00"]
    blocks, result = copied_blocks(tmp_path, timed)
    assert (blocks, result.buses, result.block_ids) == (["", "", ""], 1, 0)
    assert "3 of the 3 trips get no new block_id" in result.warnings[-1]
    same_days = WEEK + "".join(f"{name},1,1,1,1,1,0,0,20240101,20240131\n" for name in ("week", "all"))
    assert copied_blocks(tmp_path, timed, calendar=same_days)[0] == ["20240101-1"] * 3


def test_a_trip_that_runs_at_a_headway_gets_no_block(tmp_path):
    timed = ["1 r1 all A 08:00:00 B 08:30:00", "2 r1 all B 12:00:00 A 12:30:00"]
    blocks, _ = copied_blocks(
        tmp_path, timed, frequencies="trip_id,start_time,end_time,headway_secs\n1,8:00:00,9:00:00,600\n"
    )
    assert [bool(block) for block in blocks] == [False, True]


def test_names_stay_text_in_the_report_and_the_file_reads_back(tmp_path):
    depots, table = DEPOTS.assign(name=["<b>&", "<b>&"]), trip_table(SHUTTLE).assign(route="<i>")
    schedule(table, depots=depots, out=tmp_path / "r.gpkg", report=tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "The day of each bus" in page
    assert "<b>" not in page
    assert "<i>" not in page
    assert tabuleiro.read_result(tmp_path / "r.gpkg")["blocks"]["depot"].tolist() == ["<b>& (1)"]


def test_a_depot_at_the_only_stop_needs_no_empty_run(tmp_path):
    table = trip_table([("08:00", "08:30", "A", "A")])
    result = schedule(table, depots=point_layer([(0, 0)]), out=tmp_path / "r.gpkg", report=tmp_path / "r.html")
    assert (result.objective, len(result["empty_runs"])) == (10_000, 0)
    assert "no capacity field" in result.warnings[0]
    assert result["depots"].geometry[0].equals(shapely.Point(ORIGIN))


def test_the_demo_is_feasible():
    result = tabuleiro.buses(**{**demo_options(TOOLS["buses"]), "time_limit": None, "iterations": 100})
    assert result.feasible
    assert result.buses == result.least_buses
    assert {layer.name for layer in TOOLS["buses"].layers} <= {layer.name for layer in result.layers}


def test_solve_numbers_depots_and_trips_as_the_file_does(tmp_path):
    (tmp_path / "tiny.inp").write_text("2 2 1 1\n-1 -1 50 50\n-1 -1 20 20\n9 9 -1 -1\n9 9 3 -1\n")
    answer = json.loads(run_command("solve", "mdvsp", tmp_path / "tiny.inp", "--json").stdout)
    assert (answer["objective"], answer["solution"]) == (32, [{"depot": 2, "trips": [2, 1]}])
