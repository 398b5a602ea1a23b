import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import tabuleiro
from support import public_data
from support.towns import ORIGIN, UTM, grid_town, line_layer
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.planning.streets.repairing.step_index import StepIndex

HASH = [[(0, y), (300, y)] for y in (100, 200)] + [[(x, 0), (x, 300)] for x in (100, 200)]
FLYOVER = [(0, 0), (50, 100), (250, 100), (400, 200)]  # over one street of the grid


def town_with(*lines, side=4, **columns):
    return pd.concat([grid_town(side), line_layer(lines, **columns)], ignore_index=True)


def changes(result):
    return {kind: count for kind, count in (result.repairs | result.left_out).items() if count}


def test_a_clean_layer_is_not_changed():
    result = tabuleiro.streets(town := grid_town(4))
    assert changes(result) == {}
    assert result["streets"].geometry.geom_equals_exact(town.geometry, 0).all()


@pytest.mark.parametrize("crs", [UTM, 4326, 3857, "+proj=utm +zone=23 +south +ellps=GRS80 +units=us-ft"])
@pytest.mark.parametrize(
    ("start", "repair", "segments"),
    [
        ((601.5, 0), "joined", 25),
        ((600, 100), "t_junction", 26),
        ((601.5, 100), "t_junction", 26),
        ((599, 100), "t_junction", 26),
    ],
)
def test_near_misses_are_joined_in_any_coordinate_system(start, repair, segments, crs):
    result = tabuleiro.streets(town_with([start, (800, 50)]).to_crs(crs))
    assert (changes(result), result.segments, result.pieces) == ({repair: 1}, segments, 1)
    assert result.length_km == pytest.approx(5.008, abs=0.002)
    assert result["streets"].crs == result["repairs"].crs == crs


@pytest.mark.parametrize(
    ("gap", "options", "pieces"),
    [(3, {}, 2), (3, {"join_distance": 4}, 1), (1, {"join_distance": 0}, 2), (0, {"split_junctions": False}, 2)],
)
def test_joining_can_be_overridden(gap, options, pieces):
    assert tabuleiro.streets(town_with([(600 + gap, 100), (800, 100)]), **options).pieces == pieces


def test_short_streets_and_stubs_are_not_near_misses():
    assert changes(tabuleiro.streets(town_with([(600, 0), (601, 0)], [(601, 0), (601.5, 1)]))) == {}


def test_a_line_that_ends_on_itself_is_closed():
    result = tabuleiro.streets(line_layer([[(0, 0), (200, 0), (200, 50), (100, 50), (100, 1)]]))
    assert (result.segments, result.junctions) == (2, 2)


def test_an_unsplit_layer_is_split_and_its_amounts_are_shared():
    layer = line_layer(HASH, crimes=[3, 6, 0, 9], metres=["600,0"] * 4, lanes=[2] * 4)
    streets = tabuleiro.streets(layer, weight_field="crimes", length_field="metres")["streets"]
    assert streets["crimes"].tolist() == pytest.approx(np.repeat([1, 2, 0, 3], 3))
    assert streets["street_weight"].tolist() == streets["crimes"].tolist()
    assert streets["segment_length_m"].tolist() == pytest.approx([200] * 12)
    assert streets["lanes"].tolist() == [2] * 12
    assert tabuleiro.streets(layer, split_crossings="no").segments == 4


@pytest.mark.parametrize(
    ("field", "values", "options"),
    [
        ("BRIDGE", ["T", "F", "F", "F"], {}),
        ("nível", [1, 0, None, 0], {}),
        ("kind", ["viaduct", "street", "street", "street"], {"level_field": "KIND"}),
    ],
)
def test_lines_on_different_levels_do_not_meet(field, values, options):
    result = tabuleiro.streets(line_layer(HASH, **{field: values}), **options)
    assert changes(result) == {"crossing": 2, "flyover": 2}


def test_a_field_that_ranks_roads_is_not_taken_for_levels():
    assert changes(tabuleiro.streets(line_layer(HASH, nivel=[1, 2, 3, 3], Layer=["0", "0", "0", "AV"]))) == {
        "crossing": 4
    }


def test_a_bridge_lands_on_a_street_but_a_street_does_not_climb_a_bridge():
    lines = [[(0, 0), (200, 0)], [(100, 0), (100, 200)], [(0, 100), (100, 100)]]
    assert changes(tabuleiro.streets(line_layer(lines, bridge=[0, 1, 0]))) == {"t_junction": 1}


@pytest.mark.parametrize("lines", [[FLYOVER], [[*FLYOVER[:2], (200, 100)], [(200, 100), *FLYOVER[2:]]]])
def test_a_flyover_in_a_split_layer_stays_one_even_where_it_is_cut(lines):
    assert changes(tabuleiro.streets(town_with(*lines))) == {"flyover": 1}
    forced = tabuleiro.streets(town_with(*lines), split_crossings="yes")
    assert (forced.segments, forced.junctions) == (27, 17)


def test_duplicates_go_and_their_directions_are_merged():
    line, bend = [(0, 0), (100, 0)], [(0, 0), (50, 30), (100, 0)]
    layer = line_layer([line, line[::-1], bend, [(0, 0), (50, 30.3), (100, 0)]], oneway=["FT"] * 4)
    result = tabuleiro.streets(layer, oneway_field="oneway")
    assert result["streets"]["travel_direction"].tolist() == ["B", "FT"]
    assert result["left_out"]["reason"].tolist() == ["duplicate"] * 2
    assert tabuleiro.streets(layer, drop_duplicates=False).segments == 4


def test_a_partial_overlap_counts_once():
    assert tabuleiro.streets(line_layer([[(0, 0), (200, 0)], [(100, 0), (300, 0)]])).length_km == pytest.approx(
        0.3, 1e-3
    )


def test_a_small_piece_is_left_out_and_an_island_stays():
    town = town_with([(2000, 0), (2100, 0)], [(3000, 0), (3000, 900)])
    result = tabuleiro.streets(town)
    assert (result.segments, len(result["streets"]), result["left_out"].length.tolist()) == (26, 25, [100])
    assert result.largest_share == pytest.approx(48 / 58, 1e-3)
    assert "small disconnected pieces: 1" in result.warnings[0]
    assert [len(tabuleiro.streets(town, smallest_piece=km)["streets"]) for km in (0, 1, 99)] == [26, 24, 24]


def test_wide_gaps_are_closed_with_a_warning_where_much_would_be_lost():
    stubs = [
        [(x + 20 * n, y + 7), (x + 20 * n, y + 150)] for x in (0, 200, 400, 600) for y in (0, 200) for n in range(1, 9)
    ]
    result = tabuleiro.streets(town_with(*stubs, side=5))
    assert result.pieces == 1
    assert "gaps of up to 10 m" in result.warnings[0]
    assert tabuleiro.streets(town_with(*stubs, side=5), join_distance=2).pieces == 65


def test_block_faces_are_no_network():
    corners = [
        np.array([(0, 0), (90, 0), (90, 90), (0, 90), (0, 0)]) + (x, y) for x in (0, 100, 200) for y in (0, 100, 200)
    ]
    faces = line_layer([ring[side : side + 2] for ring in corners for side in range(4)])
    with pytest.raises(tabuleiro.InputError, match=r"not a street network.*block faces"):
        tabuleiro.streets(faces)
    assert "not a street network" in tabuleiro.streets(faces, repair="none").warnings[0]


def test_a_tangle_is_refused():
    with pytest.raises(tabuleiro.InputError, match="far more often than streets do"):
        tabuleiro.streets(line_layer(np.random.default_rng(0).random((3000, 2, 2)) * 5000))


def test_degrees_that_are_labelled_as_metres_are_refused():
    with pytest.raises(tabuleiro.InputError, match="coordinate system"):
        tabuleiro.streets(grid_town(3).to_crs(4326).set_crs(3857, allow_override=True))


def test_a_study_area_limits_what_is_covered_but_not_travel():
    area = geopandas.GeoDataFrame(geometry=[shapely.box(*ORIGIN, *(ORIGIN + 200))], crs=UTM).to_crs(4326)
    streets = tabuleiro.streets(grid_town(4), study_area=area)["streets"]
    assert (len(streets), streets["must_cover"].sum()) == (24, 4)
    with pytest.raises(tabuleiro.InputError, match="No street lies in the study area"):
        tabuleiro.streets(grid_town(4), study_area=area.translate(1, 1))


scribbles = st.lists(
    st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=2, max_size=4), min_size=1, max_size=6
)


@settings(max_examples=25)
@given(scribbles)
def test_splitting_everything_matches_the_union_of_the_lines(lines):
    layer = line_layer([np.array(line) * 500.0 for line in [[(0, 0), (6, 1)], *lines]])
    union = shapely.union_all(layer.geometry)
    result = tabuleiro.streets(layer, split_crossings="yes", join_distance=0, smallest_piece=0, drop_duplicates=False)
    assert result.pieces == shapely.get_num_geometries(union.buffer(0.01))
    assert result["streets"].length.sum() == pytest.approx(layer.length.sum(), abs=0.5)


@settings(max_examples=25)
@given(scribbles, st.sampled_from([0.7, 3.0, 40.0]))
def test_no_weight_is_lost_and_none_changes_nothing(lines, scale):
    layer = line_layer([[(0, 0), (60, 10)], *(np.array(line) * scale for line in lines)]).assign(crimes=1.0)
    result = tabuleiro.streets(layer, weight_field="crimes", drop_duplicates=False, split_crossings="yes")
    kept = [part.frame["crimes"].sum() for part in result.layers if part.name != "repairs"]
    assert sum(kept) == pytest.approx(len(layer))
    untouched = tabuleiro.streets(layer, repair="none")
    assert [part.name for part in untouched.layers] == ["streets"]
    assert untouched["streets"].geometry.to_wkb().tolist() == layer.geometry.to_wkb().tolist()


@pytest.mark.parametrize(
    ("file", "share"), [("valadares.geojson", 0.96), ("recife", 0.95), ("serra_talhada.geojson", 0.85)]
)
def test_real_layers_come_out_connected(file, share):
    assert tabuleiro.streets(public_data(f"municipal/{file}")).largest_share >= share


def test_minneapolis_keeps_its_bridges():
    repairs = tabuleiro.streets(public_data("municipal/minneapolis.zip")).repairs
    assert repairs["crossing"] == 0
    assert repairs["flyover"] >= 634


def test_an_elevated_road_over_a_layer_of_t_junctions_is_not_joined_to_it():
    rungs = [[(x, 0), (x, 200)] for x in range(0, 2500, 100)]
    rails = [[(x, y), (x + 100, y)] for x in range(-100, 2500, 100) for y in (0, 200)]
    result = tabuleiro.streets(line_layer([*rungs, *rails, [(-100, 0), (-50, 100), (2450, 100), (2500, 0)]]))
    assert (result.repairs["crossing"], result.repairs["flyover"]) == (0, 25)
    assert "taken as bridges or tunnels, though they are many: 25" in result.warnings[0]


@given(st.integers(0, 10**6))
def test_the_index_finds_the_steps_that_a_comparison_of_all_does(seed):
    random = np.random.default_rng(seed)
    line = np.sort(random.integers(5, size=80))
    xy = random.integers(-2, 3, (80, 2)).cumsum(axis=0).astype(float)
    starts = np.flatnonzero((np.diff(line) == 0) & np.diff(xy, axis=0).any(axis=1))
    steps = shapely.linestrings(np.stack([xy[starts], xy[starts + 1]], axis=1))
    expected = starts[shapely.STRtree(steps).query(steps)].T.tolist()
    index = StepIndex(xy, starts, line)
    box, step = np.hstack(list(index.near(shapely.bounds(steps).T, Monitor())))
    assert sorted(np.column_stack([starts[box], step]).tolist()) == sorted(expected)
    neighbours = np.hstack(list(index.neighbours(Monitor()))).T.tolist()
    assert sorted(neighbours) == sorted(pair for pair in expected if pair[0] < pair[1])
