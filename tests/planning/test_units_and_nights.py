"""Tools convert the unit that a heading names, and know a timetable that runs past midnight."""

import numpy as np
import pandas as pd
import pytest

import tabuleiro
from support.towns import grid_town, point_layer
from tabuleiro.planning.tables.service_day import ends_the_evening

QUICK = {"iterations": 20, "threads": 1}
ENDS = point_layer([(0, 0), (400, 0)], name=["Port", "Market"])


@pytest.mark.parametrize(("heading", "price"), [("cost", 80), ("cost (R$/km)", 80_000), ("cost_per_ft", 24.384)])
def test_a_trench_costs_the_same_in_any_unit(heading, price):
    streets = grid_town().assign(highway="primary")
    prices = pd.DataFrame({"class": ["primary"], heading: [price]})
    by_table = tabuleiro.backbone(streets, terminals=ENDS, cost_table=prices, **QUICK)
    by_field = tabuleiro.backbone(streets.assign(**{heading: price}), terminals=ENDS, cost_field=heading, **QUICK)
    assert [by_table.objective, by_field.objective] == pytest.approx([32_000, 32_000], rel=0.002)


@pytest.mark.parametrize(("duration", "delivered"), [({"Duration (min)": 45}, 10), ({"Duration (h)": 2.5}, 0)])
def test_a_duration_becomes_periods(duration, delivered):
    way = {"origin": ["Port"], "destination": ["Market"]}
    shipments = pd.DataFrame({**way, "volume": 10, "ready": 0, "due (min)": 170})
    services = pd.DataFrame({**way, "capacity": 24, "fixed_cost": 100, "unit_cost": 0, **duration})
    result = tabuleiro.freight(grid_town(), terminals=ENDS, shipments=shipments, services=services, **QUICK)
    assert result.undelivered_volume == 10 - delivered


@pytest.mark.parametrize(
    ("hours", "late", "said"),
    [
        ([22.5, 23.25, 0], [0], "end of the day"),
        ([0.2, 1, 5, 12, 18, 23.5], [0.2, 1], "end of the day"),
        ([3.5, 6, 12, 21], [], None),
        ([0.5, 6, 12], [], None),
        ([0.2, 6, 23, 24.5], [], None),
        (list(range(24)), [], "runs all night"),
    ],
)
def test_the_day_is_cut_at_the_pause_of_the_night(hours, late, said):
    warnings = []
    hours = np.array(hours)
    assert hours[ends_the_evening(60 * hours, "trips.csv", warnings.append)].tolist() == late
    assert [said in warning for warning in warnings] == ([True] if said else [])


def test_a_trip_after_midnight_needs_a_bus_of_that_evening():
    times = {"start": ["22:30", "23:15", "00:00"], "end": ["23:10", "23:58", "00:40"]}
    trips = pd.DataFrame({**times, "from": ["Port", "Market", "Port"], "to": ["Market", "Port", "Market"]})
    result = tabuleiro.buses(grid_town(), timetable=trips, stops=ENDS, depots=ENDS[:1], layover=5, **QUICK)
    assert result.buses == 2


def test_capacities_take_the_unit_of_the_shipments():
    way = {"origin": ["Port"], "destination": ["Market"]}
    shipments = pd.DataFrame({**way, "Peso (kg)": 40_000})
    services = pd.DataFrame({**way, "capacity (t)": 24, "fixed_cost": 100, "unit cost (R$/t)": 2, "vehicles": 5})
    result = tabuleiro.freight(grid_town(), terminals=ENDS, shipments=shipments, services=services, **QUICK)
    assert result.objective == pytest.approx(2 * 100 + 40 * 2)
    by_distance = services.rename(columns={"fixed_cost": "fixed cost (R$/km)"})
    with pytest.raises(tabuleiro.InputError, match=r"R\$/km"):
        tabuleiro.freight(grid_town(), terminals=ENDS, shipments=shipments, services=by_distance, **QUICK)
