"""Who may go where, and by which turns, from OpenStreetMap's tags to routes and through a saved layer."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import tabuleiro
from support.osm_server import elements, osm_xml, restriction, tagged
from support.routing import load, metres
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.planning.points import place_table, split_network
from tabuleiro.planning.streets.reading.osm_access import stopped_profiles
from tabuleiro.planning.streets.reading.osm_tags import traits_from_tags
from tabuleiro.planning.streets.rules import line_ways
from tabuleiro.planning.tables import Table
from tabuleiro.solvers.police.coverage import police_traveller
from tabuleiro.solvers.profiles import Profile

ROAD = {"highway": "residential"}
EAST, NORTH = 104.65, 110.70  # metres between the nodes of the grid


def pairs(text):
    return dict(pair.split("=") for pair in text.split())


# Car, police, bus, lorry, bicycle and foot: both ways, forward only, backward only, or not at all.
WAYS = """
====== highway=residential
====.. highway=motorway oneway=no
>>>>.. highway=motorway
====.. highway=trunk motorroad=yes
.....= highway=footway
....== highway=footway bicycle=yes
....== highway=path
....=. highway=cycleway bicycle=designated foot=no
.....= highway=steps emergency=yes
.....= highway=pedestrian
.=...= highway=pedestrian emergency=yes
..=..= highway=pedestrian psv=yes
..=... highway=busway
..=... highway=bus_guideway
.==... highway=busway emergency=yes
.==... highway=service access=no bus=designated emergency=yes
..=... access=psv
..=... access=bus
..=.== motor_vehicle=no psv=yes
....== motor_vehicle=no psv=yes bus=no
.=.... access=emergency
.=..== highway=service service=emergency_access
.=.... highway=service service=emergency_access access=private
=.==== emergency=no
====== emergency=fire_hydrant
...=== motor_vehicle=delivery
..==== motorcar=no
===.== hgv=no
====== hgv=destination
===.== maxweight=3.5
====== maxweight=12
===.== maxweight=3500kg
===.== maxweight=3st
==..== maxheight=7ft
==..== maxheight:physical=2.2
..=... highway=pedestrian access=psv
==..== maxheight=2.5
==..== maxheight=8'6"
====== maxheight=default
....== maxwidth=1.5
...... impassable=yes
.....= smoothness=impassable
...... access=restricted
...=.= vehicle=no hgv=yes
====.= bicycle=use_sidepath
>>>>>= oneway=yes
<<<<<= oneway=-1
>>=>>= oneway=yes oneway:bus=no
>>=>>= oneway=yes oneway:psv=no
>><>>= oneway=yes oneway:bus=-1
>>=>>= oneway=yes busway:left=opposite_lane
>>=>>= oneway=yes lanes:bus:backward=1
>>=>>= oneway=yes psv:backward=designated
>>>>>= oneway=yes bus=yes busway:right=lane
>>>>== oneway=yes oneway:bicycle=no
>>>>== oneway=yes cycleway=opposite
<<<<== oneway=-1 cycleway:left:oneway=yes
>>>>== oneway:motor_vehicle=yes
>>=>== motor_vehicle:backward=no bus=yes
===<== hgv:forward=no
<<<<<= vehicle:forward=no
.....> highway=steps oneway:foot=yes
"""


@pytest.mark.parametrize("case", WAYS.strip().splitlines())
def test_the_access_table(case):
    expected, tags = case.split(maxsplit=1)
    traits = traits_from_tags(pd.DataFrame([{**ROAD, **pairs(tags)}]), Monitor())
    assert "".join(".><="[ways] for ways in line_ways(traits)[0]) == expected


@pytest.mark.parametrize(
    ("tags", "passing"),
    [
        ("barrier=bollard", "bicycle foot"),
        ("barrier=Bollard emergency=yes", "police bicycle foot"),
        ("barrier=bollard access=destination", "bicycle foot"),
        ("barrier=lift_gate", "car police bus lorry bicycle foot"),
        ("barrier=lift_gate motor_vehicle=no bus=yes", "bus bicycle foot"),
        ("barrier=gate access=private", ""),
        ("barrier=gate locked=yes foot=yes", "foot"),
        ("barrier=bus_trap", "bus bicycle foot"),
        ("barrier=bollard bollard=rising", "car police bus lorry bicycle foot"),
        ("barrier=height_restrictor maxheight=2.1", "car police bicycle foot"),
        ("barrier=hedge", ""),
        ("barrier=stile", "foot"),
    ],
)
def test_who_passes_a_barrier(tags, passing):
    stopped = stopped_profiles(pairs(tags))
    assert [profile.name.lower() for profile in Profile if not stopped & profile.bit] == passing.split()


def write(tmp_path, items):
    (tmp_path / "town.osm").write_text(osm_xml(items), encoding="utf-8")
    return tmp_path / "town.osm"


def ring_with(barrier, *more):
    """From 11 to 13 is two blocks through node 12, and four by the other way."""
    return tagged(elements(([11, 12, 13], ROAD), ([11, 21, 23, 13], ROAD), *more), 12, barrier)


def test_a_bollard_stops_motors_and_a_driver_walks_on(tmp_path):
    network = load(write(tmp_path, ring_with({"barrier": "bollard"})))
    assert metres(network, 11, 13, Profile.POLICE) == pytest.approx(2 * EAST + 2 * NORTH, abs=1)
    assert metres(network, 11, 13, Profile.BICYCLE) == pytest.approx(2 * EAST, abs=1)
    assert metres(network, 11, 13, police_traveller(10, True, 5)) == pytest.approx(3 * EAST, abs=1)


def test_a_barrier_on_a_junction_guards_the_one_path_that_ends_there(tmp_path):
    items = ring_with({"barrier": "bollard"}, ([12, 2], {"highway": "cycleway"}))
    assert metres(load(write(tmp_path, items)), 11, 13, Profile.CAR) == pytest.approx(2 * EAST, abs=1)


def test_what_lies_behind_a_private_gate_is_a_piece_of_its_own(tmp_path):
    items = tagged(elements(([11, 12, 13], ROAD)), 12, {"barrier": "gate", "access": "private"})
    assert tabuleiro.streets(write(tmp_path, items)).pieces == 2


# Going east from 10, the left turn at 11 leads to 21. Without it, the way is round the block by 12 and 22.
BLOCK = elements(([10, 11], ROAD), ([11, 21], ROAD), ([11, 12, 22, 21], ROAD))
DIRECT = EAST + NORTH
ROUND = 3 * EAST + NORTH


@pytest.mark.parametrize(
    ("tags", "target", "bound"),
    [
        ("restriction=no_left_turn", 2, "car bus lorry bicycle"),
        ("restriction=only_straight_on", 3, "car bus lorry bicycle"),
        ("restriction=no_left_turn except=psv;bicycle", 2, "car lorry"),
        ("restriction:hgv=no_left_turn", 2, "lorry"),
        ("type=restriction:bus restriction=no_left_turn", 2, "bus"),
        ("restriction=no_right_turn_on_red", 2, ""),
    ],
)
def test_a_restriction_binds_whom_it_names(tmp_path, tags, target, bound):
    network = load(write(tmp_path, [*BLOCK, restriction(1, 11, target, pairs(tags))]))
    for profile in set(Profile) - {Profile.POLICE}:
        expected = ROUND if profile.name.lower() in bound else DIRECT
        assert metres(network, 10, 21, profile) == pytest.approx(expected, abs=1)
        assert metres(network, 21, 10, profile) == pytest.approx(DIRECT, abs=1)


NO_LEFT = restriction(1, 11, 2, {"restriction": "no_left_turn"})


def test_police_pass_a_banned_turn_as_they_pass_a_one_way(tmp_path):
    network = load(write(tmp_path, [*BLOCK, NO_LEFT]))
    assert metres(network, 10, 21, police_traveller(15, True)) == pytest.approx(EAST + 1.5 * NORTH, abs=1)


def test_a_point_on_a_street_is_no_place_to_turn_round(tmp_path):
    network = load(write(tmp_path, [*BLOCK, NO_LEFT]))
    spots = shapely.points([(-44.9995, -19.999), (-44.9989, -19.999), (-44.999, -19.9989)])
    placed = place_table(network, Table(geopandas.GeoDataFrame(geometry=spots, crs=4326), "a"), "a", Monitor())
    assert metres(split_network(network, placed).network, 10, 21, Profile.BUS) == pytest.approx(ROUND, abs=1)


@pytest.mark.parametrize(
    ("relation", "warning"),
    [
        (restriction(1, 22, 2, {"restriction": "no_left_turn"}), "1 turn restriction was not applied"),
        (restriction(1, 11, 2, {"restriction:conditional": "no_left_turn @ (07:00-09:00)"}), "depends on the time"),
    ],
)
def test_a_restriction_that_is_not_applied_is_counted(tmp_path, relation, warning):
    result = tabuleiro.streets(write(tmp_path, [*BLOCK, relation]))
    assert result.banned_turns == 0
    assert warning in result.warnings[0]


def random_town(seed):
    """One-ways, bus gates, bollards, and restrictions through nodes and ways, on a grid of four by four."""
    random = np.random.default_rng(seed)
    nodes = [10 * row + column for row in range(1, 5) for column in range(1, 5)]
    sides = [(one, one + step) for one in nodes for step in (1, 10) if one + step in nodes]
    sides = [side[:: random.choice([1, -1])] for side in sides]
    kinds = [{}] * 6 + [{"oneway": "yes"}, {"oneway": "yes", "oneway:bus": "no"}]
    tags = [{**ROAD, **kinds[random.integers(8)]} for _ in sides]
    items = elements(*((list(side), tag) for side, tag in zip(sides, tags)))
    bollard = int(random.choice(nodes))
    moves = [*sides, *(side[::-1] for side, tag in zip(sides, tags) if len(tag) != 2)]
    way = {move: number for number, side in enumerate(sides, 1) for move in (side, side[::-1])}
    rules = []
    for number, first in enumerate(random.permutation(moves)[:14].tolist()):
        path = first
        for _ in range(random.choice([1, 1, 2, 3])):
            onward = [end for start, end in moves if start == path[-1] and end not in path]
            path = [*path, int(random.choice(onward))] if onward else path
        if len(path) > 2:
            ways = [way[move] for move in zip(path, path[1:])]
            rule = "no_left_turn" if number else "only_left_turn"
            via = path[1] if len(ways) == 2 else random.permutation(ways[1:-1]).tolist()
            items.append(restriction(ways[0], via, ways[-1], {"restriction": rule}, number))
            rules.append((rule, tuple(path)))
    return tagged(items, bollard, {"barrier": "bollard"}), moves, rules, bollard


def naive_blocks(moves, rules, bollard, source):
    """The least length to each node, by relaxing every trip's last four nodes until nothing improves."""

    def is_banned(trip):
        for rule, path in rules:
            if rule.startswith("no") and trip[-len(path) :] == path:
                return True
            for size in range(3, len(path) + 1):
                if rule.startswith("only") and trip[-size:-1] == path[: size - 1] and trip[-1] != path[size - 1]:
                    return True
        return len(trip) > 2 and trip[-2] == bollard and trip[-1] != trip[-3]

    best = {(source,): 0.0}
    waiting = [(source,)]
    for trip in waiting:
        for start, end in moves:
            total = best[trip] + (EAST if abs(start - end) == 1 else NORTH)
            longer = (*trip, end)
            if start == trip[-1] and not is_banned(longer) and total < best.get(longer[-4:], np.inf):
                best[longer[-4:]] = total
                waiting.append(longer[-4:])
    return lambda end: min((length for trip, length in best.items() if trip[-1] == end), default=np.inf)


@settings(max_examples=8, deadline=None)
@given(st.integers(0, 10**6))
def test_routes_match_a_naive_search_also_after_saving(tmp_path_factory, seed):
    items, moves, rules, bollard = random_town(seed)
    folder = tmp_path_factory.mktemp("town")
    tabuleiro.streets(write(folder, items), out=folder / "saved.gpkg")
    networks = [load(folder / "town.osm"), load(folder / "saved.gpkg")]
    for source in (11, 23, 44):
        expected = naive_blocks(moves, rules, bollard, source)
        for target in {start for start, _ in moves}:
            found = [metres(network, source, target, Profile.BUS) for network in networks]
            assert found == pytest.approx([expected(target)] * 2, abs=1)


@pytest.fixture
def saved(tmp_path):
    more = elements(([10, 11], ROAD), ([11, 21], ROAD), ([11, 12, 22, 21], ROAD), ([10, 20, 21], ROAD))
    items = tagged([*more, NO_LEFT], 20, {"barrier": "bollard", "bus": "yes"})
    items[-2]["tags"] = {**ROAD, "hgv": "no"}
    tabuleiro.streets(write(tmp_path, items), out=tmp_path / "saved.gpkg")
    return tmp_path / "saved.gpkg"


def trips(source, **options):
    network = load(source, **options)
    return [metres(network, 10, 21, profile) for profile in (Profile.CAR, Profile.BUS, Profile.LORRY)]


def test_the_rules_survive_a_shapefile_and_a_line_drawn_in(saved, tmp_path):
    tabuleiro.export_result(saved, tmp_path / "shapes", "shp")
    drawn = shapely.LineString([(-44.9995, -19.998), (-44.9995, -19.9975)])  # cuts the segment behind the bollard
    edited = pd.concat(
        [geopandas.read_file(saved, layer="streets"), geopandas.GeoDataFrame(geometry=[drawn], crs=4326)]
    )
    for source in (saved, tmp_path / "shapes/streets.shp", edited):
        assert trips(source) == pytest.approx([ROUND, DIRECT, ROUND], abs=1)
    assert load(edited).streets.rules.barriers.astype(bool).sum() == 1


def test_a_layer_without_the_fields_of_the_profiles_is_read_as_before(saved):
    layer = geopandas.read_file(saved, layer="streets")
    released = layer.drop(columns=["lorry_direction", "from_barrier", "to_barrier", "banned_turns"])
    assert trips(released) == pytest.approx([DIRECT] * 3, abs=1)


@pytest.mark.parametrize("field", ["lorry_direction", "to_barrier", "banned_turns"])
def test_a_mistyped_rule_is_refused(saved, field):
    with pytest.raises(tabuleiro.InputError, match=f"“{field}” holds “tram”"):
        tabuleiro.streets(geopandas.read_file(saved, layer="streets").assign(**{field: "tram"}))


def test_a_street_along_a_square_keeps_its_name_and_limit(tmp_path):
    square = {"highway": "pedestrian", "area": "yes", "name": "Market Square"}
    street = {**ROAD, "name": "Main Street", "oneway": "yes", "maxspeed": "10"}
    streets = tabuleiro.streets(write(tmp_path, elements(([12, 11, 21, 22, 12], square), ([10, 11, 12, 13], street))))
    driven = streets["streets"].query("open_to_motors")
    assert driven[["name", "speed_limit_kmh", "travel_direction"]].values.tolist() == [["Main Street", 10, "FT"]] * 3
