"""A table of trips that holds several days is scheduled for one of them."""

import pandas as pd
import pytest

import tabuleiro
from support.towns import grid_town, point_layer
from tabuleiro.planning.buses.weekdays import weekdays_named

ENDS = point_layer([(0, 0), (400, 0)], name=["Port", "Market"])


def schedule(columns, **options):
    """All trips run at once, so each needs a bus."""
    trips = pd.DataFrame(columns).assign(start="07:00", end="07:30", origin="Port", destination="Market")
    return tabuleiro.buses(
        grid_town(), timetable=trips, stops=ENDS, depots=ENDS[:1], iterations=5, threads=1, **options
    )


@pytest.mark.parametrize(
    ("columns", "options", "buses", "warned"),
    [
        ({"day_type": ["weekday", "saturday", "Weekday", "sunday"]}, {}, 2, True),
        ({"day_type": ["weekday", "saturday", "weekday"]}, {"day_type": "Sat"}, 1, False),
        ({"Operação": ["Dia útil", "Sábado", "Diário", "Domingos e feriados"]}, {}, 2, True),
        ({"days": ["daily", "Mon-Fri", ""]}, {}, 3, False),
        ({"tipo_dia": ["U", "U", "S"], "date": "2025-01-06"}, {"day_type": "s"}, 1, False),
        ({"dia": ["2025-01-06", "2025-01-07", "2025-01-07"]}, {}, 2, False),
        ({"Data da viagem": ["2025-01-06", "2025-01-07", "2025-01-07"]}, {}, 2, False),
        ({"valid_from_date": ["2025-01-06", "2025-01-07"]}, {}, 2, False),
        ({"service_id": [1, 2, 2]}, {}, 2, True),
        ({"tipo": ["U", "S", "D"]}, {}, 1, True),
        ({"period": ["School days", "Saturday", "Sunday", "Holiday"]}, {}, 1, True),
        ({"weekday": [1, 1, 0, 0], "saturday": [1, 0, 1, 0], "sunday": [0, 0, 0, 1]}, {}, 2, True),
        ({"monday": [1, 1, 0], "sunday": [0, 0, 1]}, {"day_type": "sunday"}, 1, False),
        ({"garage": ["North", "South", "North"]}, {"timetable_filter": "garage = south"}, 1, False),
    ],
)
def test_one_day_is_scheduled(columns, options, buses, warned):
    result = schedule(columns, **options)
    assert result.buses == buses
    assert any("kinds of day" in warning for warning in result.warnings) == warned
    (timetable,) = (entry for entry in result.inputs if entry["input"] == "timetable")
    assert sum(part["rows"] for part in timetable["left_out"]) == timetable["rows"] - buses


def test_a_kind_of_day_that_no_trip_has_is_refused():
    with pytest.raises(tabuleiro.InputError, match="one of these: weekday, saturday"):
        schedule({"day_type": ["weekday", "saturday"]}, day_type="sunday")


@pytest.mark.parametrize(
    ("words", "days"),
    [
        ("segunda-feira a quarta-feira", {0, 1, 2}),
        ("fri-mon", {4, 5, 6, 0}),
        ("mon, wed", {0, 2}),
        ("sun valley", set()),
    ],
)
def test_words_name_weekdays(words, days):
    assert weekdays_named(words) == days
