import math

import pandas as pd
import pytest

from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.planning.streets.reading.osm_tags import traits_from_tags


def traits(text, monitor=None):
    """Of a residential street, unless the text has a highway tag of its own."""
    tags = {"highway": "residential", **dict(pair.split("=") for pair in text.split(",") if pair)}
    return traits_from_tags(pd.DataFrame([tags]), monitor or Monitor()).iloc[0]


@pytest.mark.parametrize(
    ("direction", "cases"),
    [
        (1, "oneway=yes oneway=true oneway=1 oneway=Yes junction=roundabout highway=motorway oneway:motor_vehicle=yes"),
        (-1, "oneway=-1 oneway=reverse highway=motorway,oneway=-1"),
        (0, "oneway=no oneway=reversible oneway:bicycle=yes highway=motorway,oneway=no junction=roundabout,oneway=0"),
    ],
)
def test_directions(direction, cases):
    assert {case: traits(case).direction for case in cases.split()} == dict.fromkeys(cases.split(), direction)


def test_an_unknown_oneway_tag_is_named():
    assert traits("oneway=maybe", monitor := Monitor()).direction == 0
    assert "maybe (1)" in monitor.warnings[0]


@pytest.mark.parametrize(
    ("motor", "foot", "cases"),
    [
        (True, True, "access=destination access=no,motor_vehicle=yes,foot=yes highway=pedestrian,motorcar=destination"),
        (True, True, "motor_vehicle=agricultural;destination highway=motorway,foot=yes"),
        (False, True, "motor_vehicle=no vehicle=private access=no,foot=yes highway=pedestrian highway=path,access=yes"),
        (False, True, "highway=steps,motor_vehicle=yes motor_vehicle=yes,motorcar=no"),
        (True, False, "highway=motorway highway=motorway_link,access=yes highway=trunk,motorroad=yes foot=no"),
        (False, False, "access=private access=no highway=busway"),
    ],
)
def test_access(motor, foot, cases):
    found = {case: tuple(traits(case)[["motor", "foot"]]) for case in cases.split()}
    assert found == dict.fromkeys(cases.split(), (motor, foot))


@pytest.mark.parametrize(
    ("must_cover", "cases"),
    [
        (True, "highway=pedestrian highway=steps highway=footway highway=service,service=alley cycleway=crossing"),
        (False, "highway=footway,footway=sidewalk highway=footway,footway=crossing highway=path,path=crossing"),
        (False, "highway=service,service=parking_aisle highway=pedestrian,area=yes highway=track access=private"),
    ],
)
def test_what_must_be_covered(must_cover, cases):
    assert {case: traits(case).must_cover for case in cases.split()} == dict.fromkeys(cases.split(), must_cover)


def test_speeds():
    speeds = {"50": 50, "30 mph": 48.28, "10 knots": 18.52, "60;40": 40, "50 km/h": 50, "DE:zone30": 30, "walk": 6}
    speeds |= dict.fromkeys(["none", "BR:urban", "0", "fast", "-5"], math.inf)
    assert {text: round(traits(f"maxspeed={text}").speed, 2) for text in speeds} == speeds
    assert traits("maxspeed:forward=60,maxspeed:backward=40").speed == 40
