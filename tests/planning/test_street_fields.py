import pytest

import tabuleiro
from support.towns import line_layer


def road(**columns):
    count = len(next(iter(columns.values())))
    return line_layer([[(100 * n, 0), (100 * n + 100, 0)] for n in range(count)], **columns)


def directions(values, **options):
    result = tabuleiro.streets(road(way=values), oneway_field="WAY", **options)
    return " ".join(result["streets"]["travel_direction"]), " ".join(result.warnings)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["FT", "tf", " B "], "FT TF B"),
        (["F", "T", "B"], "FT TF B"),
        (["F", "T", None, ""], "FT TF B B"),
        ([1, -1, 0], "FT TF B"),
        ([1.0, -1.0, None], "FT TF B"),
        (["1", "-1", "0"], "FT TF B"),
        (["Yes", "NO"], "FT B"),
        ([True, False], "FT B"),
        (["S", "n", "Sim", "NÃO"], "FT B FT B"),
        (["Direct", "INVERSE", "Double", "Sens inverse"], "FT TF B TF"),
        (["One Way", "Two-Way", "two_way"], "FT B B"),
        (["Mão única", "MAO DUPLA"], "FT B"),
    ],
)
def test_usual_spellings_of_directions(values, expected):
    assert directions(values) == (expected, "")


def test_unknown_directions_are_counted_and_named():
    found, warning = directions(["Direct", "NC", "NC", "?"])
    assert found == "FT B B B"
    assert "3 streets" in warning
    assert "NC (2), ? (1)" in warning


def test_true_and_false_are_told_from_to_and_from():
    found, warning = directions(["T", "F", "F"])
    assert found == "FT B B"
    assert "F=forward,T=backward" in warning


@pytest.mark.parametrize("values", [["asphalt", "earth"], ["N", "S", "E", "W"]])
def test_a_field_with_no_directions_is_refused(values):
    with pytest.raises(tabuleiro.InputError, match="no value of “way” is understood"):
        directions(values)


def test_own_values_replace_the_usual_ones():
    assert directions([1, 2, 3], oneway_values="1=both,2=Forward;3=backward") == ("B FT TF", "")
    assert "1 (1)" in directions([1, 2], oneway_values="2=forward")[1]
    closed = tabuleiro.streets(road(way=["x", "y"]), oneway_field="way", oneway_values="X=closed,y=both")
    assert closed["streets"]["open_to_motors"].tolist() == [False, True]


def test_a_likely_field_is_suggested_by_its_name_and_never_used():
    result = tabuleiro.streets(road(PAVED=["S", "N"], ONE_WAY=["FT", "B"]))
    assert result["streets"]["travel_direction"].tolist() == ["B", "B"]
    assert "“ONE_WAY”" in result.warnings[0]
    assert tabuleiro.streets(road(PAVED=["S", "N"], X=["FT", "B"])).warnings == []


@pytest.mark.parametrize(
    ("field", "unit", "expected"),
    [("limit", "auto", 30), ("limit", "mph", 48), ("limit_mph", "auto", 48)],
)
def test_speed_units(field, unit, expected):
    streets = tabuleiro.streets(road(**{field: ["30", "0", None, "10 mph"]}), speed_field=field, speed_unit=unit)[
        "streets"
    ]
    assert streets["speed_limit_kmh"].fillna(0).round().tolist() == [expected, 0, 0, 16]


def test_speeds_in_the_united_states_are_taken_as_miles_with_a_warning():
    layer = road(limit=[30, -1]).translate(0, -3_400_000).set_crs(26915, allow_override=True).to_frame("geometry")
    result = tabuleiro.streets(layer.assign(limit=[30, -1]), speed_field="limit")
    assert result["streets"]["speed_limit_kmh"][0] == pytest.approx(48.28, abs=0.01)
    assert "miles per hour" in result.warnings[0]
    assert "-1 (1)" in result.warnings[1]


def test_lengths_in_feet_are_noticed():
    assert "seems to be in ft" in tabuleiro.streets(road(size=[328, 328]), length_field="size").warnings[0]
