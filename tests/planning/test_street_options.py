import pytest

from tabuleiro.planning.catalogue import TOOLS
from tabuleiro.planning.catalogue.options import check_options, demo_options
from tabuleiro.planning.catalogue.parameters import OptionError
from tabuleiro.planning.catalogue.street_fields import suggest_field


@pytest.mark.parametrize("tool", TOOLS.values(), ids=TOOLS)
def test_every_tool_takes_exactly_one_source(tool):
    options = demo_options(tool)
    with pytest.raises(OptionError, match="more than one source: streets, place"):
        check_options(tool, {**options, "place": "Olinda"})
    with pytest.raises(OptionError, match="streets are missing"):
        check_options(tool, {**options, "streets": None})


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("extent", "1,2,3", "not an extent"),
        ("extent", "500000,7800000,501000,7801000", "in degrees"),
        ("extent", "nan,0,1,1", "not an extent"),
        ("oneway_values", "1=sideways", "1=sideways"),
        ("overpass_url", "ftp://127.0.0.1", "not a server's address"),
    ],
)
def test_bad_text_names_its_option(name, value, message):
    source = {} if name == "extent" else {"streets": "town.gpkg"}
    with pytest.raises(OptionError, match=message) as caught:
        check_options(TOOLS["police"], {"units": "car=1", **source, name: value})
    assert caught.value.name == name


@pytest.mark.parametrize(
    ("option", "fields", "expected"),
    [
        ("oneway_field", ["PREDIR", "SUFDIR", "Direction", "ONE_WAY"], "ONE_WAY"),
        ("oneway_field", ["ROADWAYS", "Restriction", "Direction"], "Direction"),
        ("oneway_field", ["Mão única"], "Mão única"),
        ("oneway_field", ["oneway", "travel_direction"], "travel_direction"),
        ("oneway_field", ["FLGPAVINDP", "PREDIR"], None),
        ("speed_field", ["SPEED_LIM", "speed_bump"], "SPEED_LIM"),
        ("level_field", ["POS_SOL"], "POS_SOL"),
    ],
)
def test_fields_are_suggested_by_name(option, fields, expected):
    assert suggest_field(option, fields) == expected
