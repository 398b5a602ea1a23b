import geopandas
import numpy as np
import pytest
import shapely

import tabuleiro
from support.towns import ORIGIN, UTM, grid_town, line_layer, point_layer
from tabuleiro.planning.entry import array_store
from tabuleiro.planning.police import coverage_store

QUICK = {"iterations": 400, "threads": 1}
CORNER = point_layer([(0, 0), (200, 0), (0, 200)], tipo=["Viatura", "CAR", "a pé"])


def box(*corners):
    return geopandas.GeoDataFrame(geometry=[shapely.box(*(np.tile(ORIGIN, 2) + corners))], crs=UTM)


def posts(result, layer="units"):
    return sorted(map(tuple, (shapely.get_coordinates(result[layer].geometry) - ORIGIN).round().tolist()))


def test_scoring_a_plans_own_units_gives_its_figures_and_layers(tmp_path):
    town, common = grid_town(12), {"units": "car=2,horse=2:10:foot", "minutes": 2, "backup": 0.25}
    plan = tabuleiro.police(town, **common, **QUICK, out=tmp_path / "plan.gpkg")
    score = tabuleiro.police(town, question="score", today=f"{tmp_path}/plan.gpkg|layername=units", **common)
    for key in ("objective", "covered_share", "unreached", "mean_minutes", "worst_minutes", "feasible"):
        assert score.figures[key] == plan.figures[key]
    assert all(score[name].equals(plan[name]) for name in ("units", "streets", "beats"))


def test_a_plan_is_shown_beside_todays_posts():
    result = tabuleiro.police(grid_town(), today=CORNER, minutes=2, **QUICK)
    before, after = (result[name]["status"] == "covered" for name in ("today_streets", "streets"))
    changes = result["changes"]["change"].tolist()
    assert (changes.count("gained"), changes.count("lost")) == ((after & ~before).sum(), (before & ~after).sum())
    assert sorted(result["units"]["type"]) == ["car", "car", "foot"]
    assert result.objective > result.today["objective"]
    assert result["comparison"].iloc[1, 1:].tolist() == pytest.approx(
        [100 * before.mean(), 100 * after.mean()], abs=0.1
    )


@pytest.mark.parametrize("limit", [0, 1, 2])
def test_at_most_so_many_units_move_and_each_gets_an_arrow(limit):
    options = {"today": CORNER, "max_moves": limit, "minutes": 2}
    result, exact = (tabuleiro.police(grid_town(), **options, **QUICK, method=name) for name in ("tabu", "exact"))
    assert (result.unreached, result.objective) == (exact.unreached, pytest.approx(exact.objective))
    assert result.moved == len(result["moves"]) == limit
    assert set(posts(result, "moves")) <= {*posts(result), *posts(result, "today_units")}


def test_fixed_allowed_and_forbidden_posts_are_kept_to():
    west, south = box(-50, -50, 650, 1450), box(-50, -50, 1450, 650)
    options = {"fixed": point_layer([(1400, 30)], type=["car"]), "allowed_posts": west, "forbidden_posts": south}
    *free, fixed = posts(tabuleiro.police(grid_town(), units="car=3", minutes=2, **options, **QUICK))
    assert fixed == (1400, 0)
    assert all(x <= 600 and y >= 800 for x, y in free)


def test_points_mark_allowed_posts_at_their_nearest_junction():
    stations = point_layer([(230, 40), (1160, 1225)])
    assert posts(tabuleiro.police(grid_town(), units="car=2", allowed_posts=stations)) == [(200, 0), (1200, 1200)]


def test_a_closed_street_cannot_be_passed_and_needs_no_cover():
    road = line_layer([[(x, 0), (x + 100, 0)] for x in range(0, 500, 100)])
    result = tabuleiro.police(road, units="car=1", closed=box(310, -10, 390, 10))
    assert result["streets"]["status"].tolist() == ["covered"] * 3 + ["excluded", "unreached"]
    assert "A fleet larger by 1," in result.warnings[0]


def test_the_outer_limit_can_be_set_apart_or_switched_off():
    runs = {outer: tabuleiro.police(grid_town(), units="foot=1", outer_minutes=outer, **QUICK) for outer in (0, 5, 30)}
    assert [result.feasible for result in runs.values()] == [True, False, True]
    assert set(runs[0]["streets"]["status"]) == {"covered", "uncovered"}


def test_the_cures_for_a_small_fleet_really_are_enough():
    town, options = grid_town(12), {"minutes": 3, **QUICK}
    small = tabuleiro.police(town, units="foot=2", **options)
    assert not small.feasible
    assert tabuleiro.police(town, units={"foot": 2 + small.extra_units_needed}, minutes=3).feasible
    assert tabuleiro.police(town, units="foot=2", outer_minutes=small.minutes_needed, **options).feasible


def test_the_smallest_fleet_is_the_exact_one_and_the_curve_never_falls():
    town = grid_town(9)
    result = tabuleiro.police(town, question="fleet", units="foot=1", minutes=2.5, **QUICK)
    curve = result["fleet_curve"]
    assert result.feasible
    assert result.smallest_fleet == f"foot={result.units}"
    assert not tabuleiro.police(town, units={"foot": result.units - 1}, minutes=2.5, method="exact").feasible
    assert len(curve) == 10
    assert curve["covered_percent"].is_monotonic_increasing


@pytest.mark.parametrize(
    ("values", "shifts", "names"),
    [
        (["08:15", "13h30", "2024-03-01 23:59", "2:00"], "6-18: foot=1; 18:00-06:00", ["6-18", "18:00-06:00"]),
        (["Dia", "DIA", "noite", "Noite "], "dia: foot=1; noite", ["dia", "noite"]),
        (["Dia", "DIA", "noite", "Noite "], None, ["Dia", "noite"]),
    ],
)
def test_each_shift_follows_its_own_incidents(values, shifts, names):
    incidents = point_layer([(100, 0), (0, 100), (1300, 1400), (1400, 1300)], when=values)
    options = {"incidents": incidents, "shift_field": "when", "shifts": shifts, "outer_minutes": 0, "minutes": 1}
    result = tabuleiro.police(grid_town(), units="foot=2", **options, **QUICK)
    assert [(shift["shift"], shift["incidents_covered_share"]) for shift in result.shifts] == [(n, 1) for n in names]
    assert result["shifts"]["units"].tolist() == [1 if shifts else 2, 2]
    assert (0, 0) in posts(result)
    assert (1400, 1400) in posts(result, "units_2")


def test_beats_hold_their_streets_and_share_out_the_whole_load():
    result = tabuleiro.police(grid_town(), units="car=2,foot=2", minutes=2, **QUICK)
    beats, streets = result["beats"].set_index("unit"), result["streets"]
    own = beats.geometry[streets["nearest_unit"]].to_numpy()
    assert shapely.contains(own, streets.centroid.to_numpy()).all()
    assert beats.area.sum() == pytest.approx(beats.union_all().area)
    assert beats["load_percent"].sum() == pytest.approx(100, abs=0.01)
    assert beats["worst_minutes"].tolist() == streets.groupby("nearest_unit")["response_minutes"].max().tolist()


def test_another_fleet_does_not_build_the_coverage_again(tmp_path, monkeypatch):
    monkeypatch.setattr(array_store, "cache_root", lambda: tmp_path)
    monkeypatch.setattr(coverage_store, "_WORTH_SECONDS", -1)

    def builds(units):
        events = []
        result = tabuleiro.police(grid_town(7), units=units, minutes=1.75, progress=events.append, **QUICK)
        return any(event.get("text") == "Finding what each post covers" for event in events), result.objective

    first = builds("car=2,foot=1")
    assert first[0]
    assert not builds("car=4,foot=4")[0]
    assert not builds("foot=3")[0]
    assert builds("car=2,foot=1") == (False, first[1])
    builds("foot=3")
    for file in tmp_path.rglob("*.npz"):
        file.write_bytes(file.read_bytes()[:-40])
    assert builds("car=2,foot=1") == first


def test_past_the_memory_limit_posts_are_thinned_and_no_bound_is_claimed():
    result = tabuleiro.police(grid_town(45, 100), units="car=3", memory_limit=1, outer_minutes=20, iterations=20)
    assert "of the 2,025 junctions were tried" in result.warnings[0]
    assert result.bound is None


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"question": "score"}, "--today"),
        ({"max_moves": 1}, "today's posts"),
        ({"today": CORNER.assign(tipo="tank")}, "unknown type: “tank”"),
        ({"fixed": CORNER}, "fewer than the 2"),
        ({"outer_minutes": 1}, "shorter than the response time"),
        ({"shifts": "6-18"}, "--incidents"),
        ({"shifts": "6-29", "incidents": CORNER}, "not on the clock"),
        ({"shifts": "night", "shift_field": "tipo", "incidents": CORNER}, "values such as: Viatura"),
        ({"forbidden_posts": box(-9, -9, 2000, 2000)}, "No junction is left"),
    ],
)
def test_options_that_cannot_work_are_explained(options, words):
    with pytest.raises(tabuleiro.InputError, match=words):
        tabuleiro.police(grid_town(), units="car=1,foot=1", **options)
