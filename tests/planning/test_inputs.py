"""A result says what was read from each input."""

import pandas as pd
import pytest
import shapely

import tabuleiro
from support.towns import grid_town, point_layer
from tabuleiro.planning.catalogue import TOOLS
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.planning.entry.running import run_tool
from tabuleiro.planning.points.coordinates import WGS84, row_coordinates
from tabuleiro.planning.points.weighing import weight_column
from tabuleiro.planning.results.report import report_html
from tabuleiro.planning.tables import Table
from tabuleiro.solvers.errors import InputError

QUICK = {"sites": 1, "iterations": 20, "threads": 1}


def demand(last=(1400, 1400), **columns):
    return point_layer([(0, 0), (100, 0), (0, 100), last], **columns)


def entry(result, name):
    return next(entry for entry in result.inputs if entry["input"] == name)


def test_the_only_count_of_people_weighs_the_demand():
    points = demand(POP2020=[10, 10, 10, 900], pop_density=[9, 9, 9, 1])
    found = tabuleiro.facilities(grid_town(), demand=points, **QUICK)
    chosen = tabuleiro.facilities(grid_town(), demand=points, demand_weight_field="POP2020", **QUICK)
    assert found.objective == chosen.objective
    assert entry(found, "demand")["columns"][0] == {
        "role": "weight",
        "column": "POP2020",
        "unit": None,
        "converted_to": None,
    }
    assert "“POP2020” as weight" in report_html(found)


@pytest.mark.parametrize(
    ("columns", "taken", "named"),
    [
        *((["id", name], name, None) for name in ("pop_total", "TotalPop", "students", "N_ALUNOS", "V0001")),
        *((["year", name], name, None) for name in ("Population Year 2020", "alunos_ano_2024", "Zip population")),
        (["pop_m", "pop_f", "pop_total"], "pop_total", None),
        (["POP2010", "POP2020"], None, "“POP2010”, “POP2020”"),
        (["pop_0_14"], None, "“pop_0_14”"),
        (["cod_setor", "lat", "score"], None, "in “score”."),
        (["id", "lon", "lat"], None, None),
    ],
)
def test_a_likely_weight_is_taken_or_named(columns, taken, named):
    monitor = Monitor()
    table = Table(pd.DataFrame({name: ["1", "2"] for name in columns}), "demand.csv")
    assert weight_column(table, "demand", None, ["weight", "pop"], monitor) == taken
    assert [named in warning for warning in monitor.warnings] == ([True] if named else [])


def test_the_second_of_two_likely_amounts_is_named():
    result = tabuleiro.facilities(grid_town(), demand=demand(peso=[1] * 4, population=[2] * 4), **QUICK)
    assert any("from “peso”, and not from “population”" in warning for warning in result.warnings)
    assert entry(result, "demand")["passed_over"] == ["population"]


def test_the_weight_that_was_left_out_is_counted_and_stored(tmp_path):
    points = demand((5000, 5000), population=[70, 20, 10, 900])
    options = {"streets": grid_town(), "demand": points, "demand_filter": "population != 70", **QUICK}
    options["out"] = str(tmp_path / "plan.gpkg")
    run_tool(TOOLS["facilities"], options, Monitor(), {"demand": {"selected": True, "filter": "zone = 1"}})
    result = tabuleiro.read_result(options["out"])
    assert entry(result, "demand")["left_out"] == [
        {"reason": "filter", "rows": 1, "weight": 70},
        {"reason": "too_far", "rows": 1, "weight": 900},
    ]
    assert "96.8%" in result.summary[-1]
    assert any("96.8% of the weight in “population” (900 of 930)" in warning for warning in result.warnings)
    assert "selected features were used. Filter: zone = 1. Filter: population != 70." in entry(result, "demand")["text"]


@pytest.mark.parametrize(
    ("heading", "unit", "amount"),
    [
        *(
            (heading, "/m", 0.08)
            for heading in ("cost (R$/km)", "cost_per_km", "Cost [US$ per kilometre]", "cost R$/km")
        ),
        *((heading, "/m", 80) for heading in ("cost", "cost (R$)", "cost (€/m)", "cost (2024)", "cost (R$ mil/km)")),
        ("cost (R$/100 m)", "/m", 0.8),
        ("cost ($/ft)", "/m", 80 / 0.3048),
        ("cost (R$ milhões)", None, 8e7),
        ("duration (h)", "min", 4800),
        ("duration_s", "min", 80 / 60),
        ("Peso em kg", "t", 0.08),
        ("population (thousands)", None, 80_000),
        ("speed (m/s)", "km/h", 288),
    ],
)
def test_a_unit_in_a_heading_is_converted(heading, unit, amount):
    table = Table(pd.DataFrame({heading: ["80"]}), "costs.csv")
    column = table.require(None, ["cost", "duration", "peso", "population", "speed"])
    assert table.amounts(column, unit=unit)[0] == pytest.approx(amount)


@pytest.mark.parametrize("heading", ["cost (R$/m²)", "cost (R$/pole)", "cost (R$/h)", "cost (kg)"])
def test_a_unit_of_another_kind_is_refused(heading):
    with pytest.raises(InputError, match="cannot be converted"):
        Table(pd.DataFrame({heading: ["80"]}), "costs.csv").amounts(heading, unit="/m")


def test_a_short_ending_is_no_unit_after_any_word():
    assert Table(pd.DataFrame(columns=["pop_m", "cost_min"]), "t.csv").named(["pop", "cost"]) is None


@pytest.mark.parametrize(
    "cell",
    [
        *("(-30.05, -51.25)", "-30.05,-51.25", "-30.05 -51.25", "-30,05; -51,25", "-30,05, -51,25", "-30,05,-51,25"),
        *("1 Main St\nTown 90010\n(-30.05, -51.25)", "POINT (-51.25 -30.05)", "SRID=4326;point(-51.25 -30.05)"),
        *("{'type': 'Point', 'coordinates': [-51.25, -30.05]}", '{"latitude": "-30.05", "longitude": "-51.25"}'),
        *("30°03'00\"S 51°15'00\"W", shapely.Point(-51.25, -30.05).wkb_hex),
    ],
)
@pytest.mark.parametrize("field", [None, "Place"])
def test_a_point_in_one_column(cell, field):
    table = Table(pd.DataFrame({"price": ["12,5", "3,25"], "Place": [cell, None]}), "points.csv")
    assert row_coordinates(table, WGS84, field, field, None).xy[0] == pytest.approx([-51.25, -30.05])


@pytest.mark.parametrize("layout", ["({y}, {x})", "[{x}, {y}]"])
def test_a_pair_is_read_in_the_order_that_reaches_the_city(layout):
    cells = [layout.format(x=point.x, y=point.y) for point in demand().to_crs(4326).geometry]
    result = tabuleiro.facilities(grid_town(), demand=pd.DataFrame({"lat_lon": cells}), **QUICK)
    assert result.points["placed"] == 4


def test_several_columns_of_points_are_named():
    table = Table(pd.DataFrame({"home": ["1.5, 2.5"], "work": ["1.6, 2.6"]}), "trips.csv")
    with pytest.raises(InputError, match="home, work"):
        row_coordinates(table, WGS84, None, None, None)


def test_people_who_are_counted_in_words_are_named():
    monitor = Monitor()
    table = Table(pd.DataFrame({"residents": ["10 hab", "900 hab"]}), "demand.csv")
    assert weight_column(table, "demand", None, ["weight"], monitor) is None
    assert "“residents”" in monitor.warnings[0]


@pytest.mark.parametrize(
    ("heading", "unit", "value", "warned"),
    [
        ("duration (ms)", "min", 0.002, False),
        ("tempo (segs)", "min", 2, False),
        ("cost (cents/m)", "/m", 1.2, False),
        ("population (in 1000)", None, 120_000, False),
        ("population (×1000)", None, 120_000, False),
        ("pop (k)", None, 120_000, False),
        ("duration (2024)", "min", 120, False),
        ("duration (ticks)", "min", 120, True),
    ],
)
def test_a_unit_in_a_heading_is_converted_or_named(heading, unit, value, warned):
    warnings = []
    table = Table(pd.DataFrame({heading: ["120"]}), "table.csv")
    table.reading.warn = warnings.append
    assert table.amounts(heading, unit=unit) == pytest.approx([value])
    assert bool(warnings) == warned
