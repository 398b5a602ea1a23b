"""The freight tool, from tables to layers."""

import geopandas
import pandas as pd
import pytest

import tabuleiro
from support import run_command
from support.towns import grid_town, line_layer, point_layer
from tabuleiro import InputError
from tabuleiro.planning.catalogue import TOOLS
from tabuleiro.planning.catalogue.options import demo_options
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.planning.entry.running import run_tool

TERMINALS = point_layer([[0, 0], [200, 0], [1400, 1400]], name=["Porto", "Sé", "Feira"], code=[7, 8, 9])
SHIPMENTS = {"origin": ["Porto", "Sé"], "destination": ["Feira", "Feira"], "volume": [30, 40]}
COSTS = {"trip_cost": 10, "km_cost": 100, "handling_cost": 0.1, "holding_cost": 0.5}


def freight(columns=(), streets=None, **options):
    given = {"terminals": TERMINALS, "shipments": pd.DataFrame(SHIPMENTS | dict(columns)), **COSTS, **options}
    return tabuleiro.freight(grid_town() if streets is None else streets, iterations=300, threads=1, **given)


def test_a_static_plan_shares_a_vehicle_along_the_streets(tmp_path):
    result = freight(out=tmp_path / "plan.gpkg", report=tmp_path / "plan.html")
    assert (result.fixed_cost, result.moving_cost, result.holding_cost) == pytest.approx((300, 10, 0), rel=1e-3)
    assert (result.direct_cost, result.saving) == pytest.approx((567, 257), rel=1e-3)
    assert result.feasible
    assert result.bound <= result.objective == pytest.approx(result["costs"]["cost"].sum())
    services = geopandas.read_file(tmp_path / "plan.gpkg", layer="services")
    assert services[["from_terminal", "load", "utilisation"]].to_numpy().tolist() == [["Sé", 70, 70], ["Porto", 30, 30]]
    assert services.length.tolist() == pytest.approx([2600, 200])
    volumes = result["terminals"][["sent", "received", "transferred", "throughput"]]
    assert volumes.to_numpy().tolist() == [[30, 0, 0, 30], [40, 0, 30, 70], [0, 70, 0, 70]]
    assert result["shipments"]["itinerary"].tolist() == ["Porto → Sé → Feira", "Sé → Feira"]


def test_a_load_waits_for_another_in_the_users_own_periods():
    result = freight({"ready": [101, 101], "due": [103, None]})
    rows = result["departures"][["from_terminal", "leaves", "arrives", "load"]]
    assert rows.to_numpy().tolist() == [["Porto", 101, 102, 30], ["Sé", 102, 103, 70]]
    assert result["shipments"]["itinerary"][0] == "Porto [101] → Sé [102] → Feira"
    assert result.holding_cost == 20
    assert freight({"ready": [101, 101], "due": [103, None]}, ignore_periods=True).holding_cost == 0


def test_a_portuguese_file_with_codes_gives_the_same_plan(tmp_path):
    (tmp_path / "cargas.csv").write_bytes("ORIGEM;Destino;Quantidade (t)\n7;9;30,0\n8;9;40,0\n".encode("cp1252"))
    assert freight(shipments=tmp_path / "cargas.csv").objective == freight().objective
    assert freight({"origin": [" PORTO", "se"]}).objective == freight().objective


def test_a_large_shipment_takes_several_vehicles():
    result = freight({"volume": [250, 40]})
    assert (result.feasible, result.vehicles) == (True, 4)
    assert result["itineraries"].query("shipment == 1 and leg == 1")["load"].tolist() in ([200, 50], [50, 200])


def test_what_cannot_be_delivered_is_listed_with_its_reason(tmp_path):
    terminals = point_layer([[0, 0], [200, 0], [1400, 1400], [9000, 0]], name=list("ABCD"))
    services = {"from": ["A", "B"], "to": ["B", "C"], "capacity": 10, "fixed cost": 5, "unit cost": 1, "owner": "x"}
    rows = [("A", "B", 25, 0, 2), ("C", "A", 1, 0, 9), ("A", "C", 1, 3, 4), ("A", "D", 1, 0, 9), ("B", "C", 2, 0, 9)]
    shipments = pd.DataFrame([*rows, ("A", "A", 3, 0, 9)], columns=["origin", "destination", "volume", "ready", "due"])
    result = freight(terminals=terminals, shipments=shipments, services=pd.DataFrame(services), out=tmp_path / "a.gpkg")
    reasons = ["no_capacity", "no_route", "too_late", "terminal_left_out"]
    assert result["shipments"]["status"].tolist() == [*reasons, "delivered", "nothing_to_move"]
    assert result["undelivered"]["undelivered"].tolist() == pytest.approx([5, 1, 1, 1])
    assert not result.feasible
    assert any("4 shipments cannot be delivered" in text for text in result.warnings)
    assert set(result["services"]["owner"]) == {"x"}


def test_a_plan_with_nothing_in_it_is_still_written(tmp_path):
    result = freight({"ready": [1, 1], "due": [1, 1]}, out=tmp_path / "plan.gpkg", report=tmp_path / "plan.html")
    assert (result.feasible, result.objective, result.undelivered) == (False, 0, 2)
    assert len(tabuleiro.read_result(tmp_path / "plan.gpkg")["services"]) == 0


def test_trucks_obey_one_ways_and_avoid_their_dead_ends():
    ring = [[[0, 0], [200, 0]], [[200, 0], [200, 900]], [[200, 900], [0, 900]], [[0, 900], [0, 0]]]
    streets = line_layer([*ring, [[200, 0], [260, 0]]], oneway=["yes"] * 5)
    terminals = point_layer([[0, 0], [250, 0]], name=["A", "B"])
    result = freight(
        {"origin": ["A", "B"], "destination": ["B", "A"]}, streets, terminals=terminals, oneway_field="oneway"
    )
    assert sorted(result["services"]["km"]) == pytest.approx([0.2, 2.0], abs=0.002)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"origin": ["Porto", "Fiera"]}, "row 2, “origin” is “Fiera”, which is not a terminal.*names are: Feira"),
        ({"volume": [30, -4]}, "row 2, “volume” is -4, which is negative"),
        ({"volume": [30, "much"]}, "not a number"),
        ({"volume": [30, 1e14]}, "same unit"),
        ({"ready": [3, 3], "due": [5, 2]}, "row 2, “due” is 2, which is before"),
        ({"ready": [0, 1.5]}, "whole number"),
        ({"due": [5, 9999]}, "span 10,000 periods"),
    ],
)
def test_bad_shipments_get_their_cause(columns, message):
    with pytest.raises(InputError, match=message):
        freight(columns)


def test_terminals_need_names_of_their_own():
    with pytest.raises(InputError, match="“SE” is empty or repeated"):
        freight(terminals=TERMINALS.assign(name=["Porto", "Sé", "SE"]))


def test_the_command_names_the_file_with_an_unknown_terminal(tmp_path):
    grid_town().to_file(tmp_path / "streets.gpkg")
    TERMINALS.to_file(tmp_path / "yards.gpkg")
    (tmp_path / "loads.csv").write_text("origin,destination,volume\nPorto,Lapa,3\n")
    arguments = "freight streets.gpkg --terminals yards.gpkg --shipments loads.csv --out plan.gpkg"
    done = run_command(*arguments.split(), cwd=tmp_path)
    assert done.returncode == 2
    assert "loads.csv, row 2, “destination” is “Lapa”, which is not a terminal of yards.gpkg" in done.stderr


def test_the_demo_delivers_everything_and_shows_previews():
    events, tool = [], TOOLS["freight"]
    options = {**demo_options(tool), "time_limit": None, "iterations": 2000, "threads": 1}
    result = run_tool(tool, options, Monitor(events.append, previews=True))
    assert result.feasible
    assert result.saving > 0.3 * result.direct_cost
    assert any(event["event"] == "preview" and event["features"] for event in events)
    legs = result["itineraries"].merge(result["shipments"][["shipment", "ready", "due"]], on="shipment")
    assert ((legs["leaves"] >= legs["ready"].astype(int)) & (legs["arrives"] <= legs["due"].astype(int))).all()
    assert {layer.name for layer in tool.layers} <= {layer.name for layer in result.layers}
