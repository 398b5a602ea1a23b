"""The beats tool, from layers to layers."""

import geopandas
import numpy as np
import pytest
import shapely

import tabuleiro
from support.dispatch_logs import dispatch_log
from support.towns import ORIGIN, UTM, grid_town, line_layer, point_layer

QUICK = {"iterations": 200, "threads": 1}


def boxes(corners, **columns):
    shapes = [shapely.box(*(np.tile(ORIGIN, 2) + own)) for own in corners]
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=UTM)


def blocks(margin=0.0, **columns):
    """The grid town as 4 by 4 areas, from the south-west and row by row."""
    corners = [(x, y, x + 350 + margin, y + 350 + margin) for y in range(0, 1400, 350) for x in range(0, 1400, 350)]
    return boxes(corners, **{"code": range(16), "work": 1.0, **columns})


def of_areas(areas, **options):
    return tabuleiro.beats(grid_town(), areas=areas, areas_weight_field="work", **QUICK, **options)


def assert_tiles_one_polygon(result):
    shapes = result["beats"].geometry
    whole = shapes.union_all()
    assert shapes.area.sum() == pytest.approx(whole.area)
    assert (whole.geom_type, len(whole.interiors)) == ("Polygon", 0)


def test_streets_are_divided_into_even_beats_that_tile_the_town():
    result = tabuleiro.beats(grid_town(), count=4, **QUICK)
    streets = result["streets"]
    loads = streets.groupby("beat")["load"].sum()
    assert result.feasible
    assert list(loads / loads.mean()) == pytest.approx([1] * 4, abs=0.05)
    assert result.bound <= result.objective == pytest.approx(streets["load"] @ streets["minutes"], rel=1e-3)
    assert streets["name"].tolist() == grid_town()["name"].tolist()
    assert_tiles_one_polygon(result)


def test_neighbours_differ_in_colour():
    result = of_areas(blocks(), count=16)
    layer = next(layer for layer in result.layers if layer.name == "beats")
    colours = {category.value: category.symbol.color for category in layer.style.categories}
    colour = layer.frame["beat"].map(colours).to_numpy()
    one, other = layer.frame.sindex.query(layer.frame.geometry, "touches")
    assert len(one)
    assert (colour[one] != colour[other]).all()


@pytest.mark.parametrize("margin", [0, -12, 12], ids=["exact", "gaps", "overlaps"])
def test_gaps_and_overlaps_between_areas_are_ordinary(margin):
    result = of_areas(blocks(margin), count=4, tolerance=0)
    assert result.feasible
    assert result["areas"].groupby("beat")["code"].size().tolist() == [4] * 4
    assert_tiles_one_polygon(result)


def test_an_area_with_no_street_gets_a_beat():
    areas = boxes([(0, 0, 700, 1400), (700, 0, 1500, 1400), (1500, 0, 2000, 1400)], work=[2, 1, 1])
    beat = of_areas(areas, count=2)["areas"]["beat"]
    assert beat[0] != beat[1] == beat[2]


def test_districts_share_the_beats_by_their_load():
    districts = boxes([(0, 0, 350, 1400), (350, 0, 1400, 1400)], name=["West", "East"])
    result = of_areas(blocks(), count=4, within=districts)
    assert result.feasible
    assert sorted(result["beats"]["district"]) == ["East", "East", "East", "West"]


@pytest.mark.parametrize(("main_road", "axis"), [("Avenida 5", 0), ("Rua 5", 1)])
def test_borders_prefer_a_main_road(main_road, axis):
    town = grid_town(9)
    town["class"] = np.where(town["name"] == main_road, "primary", "residential")
    result = tabuleiro.beats(town, count=2, tolerance=10, compactness=3, **QUICK)
    assert np.ptp(shapely.get_coordinates(result["centres"].geometry), axis=0).argmax() == axis


def test_todays_beats_are_scored_keep_their_names_and_change_no_more_than_allowed():
    areas = blocks(today=["South"] * 12 + ["North"] * 4)
    scored = of_areas(areas, today_field="today", question="score")
    limited = of_areas(areas, today_field="today", max_change=13)
    free = of_areas(areas, today_field="today")
    assert (scored.feasible, scored.worst_deviation_percent) == (False, 50)
    assert (limited.changed_share, limited.feasible, limited.causes) == (2 / 16, False, ["held_to_today"])
    assert (free.feasible, free.today["objective"]) == (True, scored.objective)
    assert sorted(free["beats"]["beat"]) == ["North", "South"]
    assert len(free["changes"]) == 16 * free.changed_share


def test_locked_areas_stay_in_their_beat():
    areas = blocks(today=["A"] * 8 + ["B"] * 8, locked=np.isin(np.arange(16), [0, 3, 7, 8]))
    result = of_areas(areas, today_field="today")
    assert result.feasible
    assert result["areas"]["beat"][[0, 3, 7, 8]].tolist() == ["A", "A", "A", "B"]


def test_a_results_own_layers_score_the_same_and_give_posts(tmp_path):
    made = tabuleiro.beats(grid_town(), count=3, out=tmp_path / "beats.gpkg", **QUICK)
    again = tabuleiro.beats(grid_town(), question="score", today=f"{tmp_path}/beats.gpkg|layername=streets")
    posts = tabuleiro.police(grid_town(), question="score", today=f"{tmp_path}/beats.gpkg|layername=centres")
    assert (again.objective, again.feasible) == (pytest.approx(made.objective), True)
    assert posts.fleet == "car=3"


def test_the_load_can_be_incidents_or_the_work_of_a_log(tmp_path):
    incidents = point_layer([(100, 0)] * 3 + [(1300, 1400), (1300, 1200), (1100, 1400)])
    assert tabuleiro.beats(grid_town(), count=2, incidents=incidents, **QUICK)["beats"]["load"].tolist() == [3, 3]
    log = tabuleiro.calls(grid_town(), log=dispatch_log(days=4), out=tmp_path / "calls.gpkg")
    result = tabuleiro.beats(grid_town(), count=2, calls=tmp_path / "calls.gpkg", **QUICK)
    assert result["beats"]["load"].sum() == pytest.approx(log["calls"]["work_minutes"].sum())


def test_an_area_that_outweighs_a_beat_is_named():
    result = of_areas(blocks(work=[30.0] + [1.0] * 15), count=4)
    assert (result.feasible, result.bound, result.causes) == (False, None, ["heavy_piece"])
    assert sorted(result["beats"]["load"]) == [5, 5, 5, 30]
    assert any("has a load of 30" in warning for warning in result.warnings)


def test_more_islands_than_beats_are_named():
    islands = line_layer([[(0, y), (500, y)] for y in (0, 1000, 2000, 3000)])
    result = tabuleiro.beats(islands, count=2, repair="none", **QUICK)
    assert (result.feasible, result.causes) == (False, ["disconnected"])
    assert result["streets"]["beat"].notna().all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "number of beats is missing"),
        ({"count": 17, "areas": blocks()}, "more beats"),
        ({"count": 2, "areas": blocks(work=0.0), "areas_weight_field": "work"}, "load is 0 everywhere"),
        ({"question": "score"}, "Today's beats are missing"),
    ],
)
def test_bad_input_gets_its_cause(options, message):
    with pytest.raises(tabuleiro.InputError, match=message):
        tabuleiro.beats(grid_town(), **options)
