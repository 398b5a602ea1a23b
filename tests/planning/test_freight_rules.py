"""Dates, weights, whole shipments, transfers and vehicles that come back."""

import pandas as pd
import pytest

import tabuleiro
from support.towns import grid_town, point_layer
from tabuleiro.solvers.errors import InputError

TERMINALS = point_layer([[0, 0], [200, 0], [1400, 1400]], name=["Porto", "Sé", "Feira"])
TWO_LOADS = {"origin": "Porto", "destination": "Feira", "volume": [10, 10]}
COSTS = {"trip_cost": 10, "km_cost": 100, "handling_cost": 0, "holding_cost": 0}
TRIP = 290  # from Porto to Feira, which takes 5.6 minutes


def freight(columns=(), **options):
    shipments = pd.DataFrame(TWO_LOADS | dict(columns))
    options = COSTS | {"iterations": 500, "threads": 1} | options
    return tabuleiro.freight(grid_town(), terminals=TERMINALS, shipments=shipments, **options)


def times(result, layer="departures"):
    return result[layer][["leaves", "arrives"]].to_numpy().tolist()


@pytest.mark.parametrize(
    "columns",
    [
        {"ready": ["2025-03-03", "2025-03-20"], "due": ["2025-03-03", "2025-03-20"]},
        {"ready_date": ["03/03/2025", "20/03/2025"], "due_date": ["03/03/2025", "20/03/2025"]},
        {"Data de coleta": [20250303, 20250320], "Prazo": [20250303, 20250320]},
        {"ready": pd.to_datetime(["2025-03-03", "2025-03-20"]), "due": pd.to_datetime(["2025-03-03", "2025-03-20"])},
    ],
)
def test_loads_of_different_days_do_not_share_a_vehicle(columns):
    result = freight(columns)
    assert times(result) == [["2025-03-03"] * 2, ["2025-03-20"] * 2]
    assert result["shipments"]["itinerary"][1] == "Porto [2025-03-20] → Feira"
    assert result["shipments"]["arrives"].tolist() == ["2025-03-03", "2025-03-20"]


def test_clock_times_stay_clock_times():
    result = freight({"ready": ["08:00", "14:00"], "due": ["09:00", "15:00"]})
    assert times(result) == [["08:00", "08:06"], ["14:00", "14:06"]]


@pytest.mark.parametrize(
    "columns",
    [
        {"ready": ["0800", "1400"], "due": ["0900", "1500"]},
        {"pickup": ["08:00", "14:00"], "delivery": ["09:00", "15:00"]},
        {"Coleta": ["08:00", "14:00"], "Entrega": ["09:00", "15:00"]},
    ],
)
def test_clock_times_are_found_in_other_forms(columns):
    assert times(freight(columns)) == [["08:00", "08:06"], ["14:00", "14:06"]]


def test_a_column_of_dates_gives_clock_times_their_day():
    result = freight({"date": ["2025-03-03", "2025-03-04"], "ready": "08:00", "due": "12:00"})
    assert [leaves[:10] for leaves, _ in times(result)] == ["2025-03-03", "2025-03-04"]


def test_times_and_weights_that_were_not_used_are_named():
    warnings = freight({"wanted": ["2025-03-03", "2025-03-20"], "Gross kg": 40_000}).warnings
    assert ["“wanted”" in warnings[0], "“Gross kg”" in warnings[1]] == [True, True]


def test_the_last_period_counts_hours_however_often_vehicles_leave():
    assert freight({"ready": ["08:00", "14:00"], "due": ["09:00", "15:00"]}, last_period=16).feasible


def test_a_spreadsheets_serial_times_are_read():
    assert times(freight({"ready": 45719.25, "due": 45719.5}, holding_cost=1)) == [
        ["2025-03-03 06:00", "2025-03-03 06:06"]
    ]


def test_a_weight_serves_as_the_volume_until_both_are_limited():
    shipments = pd.DataFrame({"origin": ["Porto"], "destination": "Feira", "pallets": 3, "peso": 7})
    volumes = [
        tabuleiro.freight(grid_town(), terminals=TERMINALS, shipments=shipments, iterations=1, **limit).delivered_volume
        for limit in ({}, {"vehicle_weight_capacity": 24})
    ]
    assert volumes == [7, 3]


def test_a_short_window_gets_short_periods_unless_their_length_is_given():
    columns = {"ready": ["08:00", "09:10"], "due": ["09:30", "09:20"]}
    assert times(freight(columns)) == [["09:10", "09:16"]]
    hourly = freight(columns, period_minutes=60)
    assert hourly.undelivered == 1
    assert "only because vehicles leave every 60 minutes: 1" in hourly.warnings[0]


def test_dates_and_times_may_stand_in_columns_of_their_own_and_pass_midnight():
    result = freight({"ready_date": "2025-03-31", "ready_time": ["22:00", "23:00"], "due": "00:30"}, holding_cost=1)
    assert times(result) == [["2025-03-31 23:00", "2025-03-31 23:06"]]
    assert "pass midnight: 2" in result.warnings[0]


def test_the_holding_cost_is_for_an_hour_whatever_the_inner_period():
    result = freight({"ready": ["08:00", "09:10"], "due": ["09:30", "09:20"]}, holding_cost=0.6)
    assert result.holding_cost == pytest.approx(10 * 0.6 * 70 / 60)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"ready": ["08:00", "09:00"], "due": [3, 4]}, "holds dates or times, but “due” does not"),
        ({"ready": "2025-03-04", "due": "2025-03-03"}, "before the shipment is ready"),
        ({"volume": [1, 1, 1], "ready": ["08:00", "09:00", "soon"]}, "“soon”, unlike the other"),
    ],
)
def test_bad_times_get_their_cause(columns, message):
    with pytest.raises(InputError, match=message):
        freight(columns)


def test_a_lorry_of_24_tonnes_does_not_carry_40():
    result = freight({"weight": [20, 20]}, vehicle_weight_capacity=24)
    assert (result.vehicles, result.utilisation) == (2, pytest.approx(40 / 48))
    assert "may be overloaded" in freight({"weight": [20, 20]}).warnings[0]
    with pytest.raises(InputError, match="no column of weights"):
        freight(vehicle_weight_capacity=24)


def test_a_services_weight_limit_is_converted_to_the_shipments_unit():
    service = {"origin": ["Porto"], "destination": "Feira", "capacity": 50, "fixed_cost": 7, "unit_cost": 0}
    services = pd.DataFrame(service | {"vehicles": 9, "payload (t)": 1})
    assert freight({"weight (kg)": [900, 1200]}, services=services).vehicles == 3


def test_a_whole_shipment_is_not_split_to_fill_vehicles():
    columns = {"origin": ["Porto", "Sé", "Porto"], "volume": [60, 60, 60]}
    assert freight(columns, max_vehicles=1).feasible
    assert freight(columns, max_vehicles=1, whole_shipments=True).undelivered_volume == 60
    apart = freight({"volume": [60, 60, 60, 150]}, whole_shipments=True)
    assert (apart.vehicles, apart.objective, apart.warnings) == (5, pytest.approx(5 * TRIP, rel=0.001), [])
    convoy = freight({"volume": [60, 60, 60]}, whole_shipments=True, max_vehicles=2)
    assert "spread over vehicles that travel together: 1" in convoy.warnings[0]


def test_transfers_can_be_limited():
    columns = {"origin": ["Porto", "Sé"]}
    assert [freight(columns, max_transfers=most)["shipments"]["transfers"].max() for most in (1, 0)] == [1, 0]
    chain = {"origin": ["Porto", "Sé"], "destination": ["Sé", "Feira"], "capacity": 50, "fixed_cost": 1, "unit_cost": 0}
    stuck = freight(columns, services=pd.DataFrame(chain), max_transfers=0)
    assert stuck["shipments"]["status"].tolist() == ["too_many_transfers", "delivered"]


def test_one_vehicle_comes_back_empty_and_runs_again(tmp_path):
    result = freight(
        {"ready": ["08:00", "14:00"], "due": ["09:00", "15:00"]}, vehicles_return=True, out=tmp_path / "a.gpkg"
    )
    assert (result.fleet, result.empty_runs, result.objective) == (1, 2, pytest.approx(4 * TRIP, rel=1e-3))
    assert times(result, "empty_runs") == [["08:10", "08:16"], ["14:10", "14:16"]]
    assert result["empty_runs"].length.tolist() == pytest.approx([2800, 2800], abs=1)
    assert result["costs"]["cost"].sum() == pytest.approx(result.direct_cost)


def test_a_load_the_other_way_saves_the_empty_run(tmp_path):
    both_ways = {"origin": ["Porto", "Feira"], "destination": ["Feira", "Porto"]}
    result = freight(both_ways, vehicles_return=True, out=tmp_path / "a.gpkg", report=tmp_path / "a.html")
    assert (result.fleet, result.empty_runs) == (1, 0)
    assert freight(both_ways | {"ready": 0, "due": 1}, vehicles_return=True).fleet == 2


def test_a_van_does_not_come_back_as_a_lorry():
    both_ways = {"origin": ["Porto", "Feira"], "destination": ["Feira", "Porto"]}
    services = pd.DataFrame(both_ways | {"capacity": [10, 90], "fixed_cost": [3, 20], "unit_cost": 0})
    result = freight(both_ways, services=services, vehicles_return=True)
    assert (result.fleet, result.empty_cost) == (2, 23)
