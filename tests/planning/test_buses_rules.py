"""Who may run what, long waits, range, today's blocks and linked trips."""

import pandas as pd
import pytest

import tabuleiro
from support.timetables import feed_files, trip_table, write_zip
from support.towns import grid_town, point_layer
from tabuleiro.solvers.errors import InputError

PLACES = [(0, 200), (1400, 1400)]
DEPOTS = point_layer(PLACES, name=["Near", "Far"], capacity=[5, 5])
SHUTTLE = [("08:00", "08:30", "A", "B"), ("08:35", "09:00", "B", "A")]
TIMED = ["a r1 all A 08:00:00 B 08:30:00", "b r2 all B 09:00:00 A 09:30:00"]
ROUTES = "route_id,agency_id,route_short_name,route_type\nr1,x,Um,3\nr2,{},Dois,{}\n"


def schedule(timetable, depots=DEPOTS, **options):
    return tabuleiro.buses(grid_town(), timetable=timetable, depots=depots, iterations=60, threads=1, **options)


@pytest.fixture
def feed(tmp_path):
    return lambda timed=TIMED, **files: write_zip(tmp_path / "feed.zip", feed_files(timed, **files))


@pytest.mark.parametrize(
    ("agency", "kind", "pool", "buses"),
    [("y", 3, None, 2), ("y", 3, "agencies", 1), ("x", 11, "agencies", 2), ("x", 11, "types", 1), ("y", 11, "all", 1)],
)
def test_agencies_and_trolleybuses_are_kept_apart_unless_pooled(feed, agency, kind, pool, buses):
    assert schedule(feed(routes=ROUTES.format(agency, kind)), pool=pool).buses == buses


def test_a_tables_agency_is_one_however_it_is_spelt():
    table = trip_table(SHUTTLE)
    assert [schedule(table.assign(Empresa=["Viação", other])).buses for other in ("VIACAO", "Outra")] == [1, 2]


def test_routes_get_types_and_depots_hold_some(feed):
    types = pd.DataFrame({"route": ["dois"], "vehicle_type": ["Articulated"]})
    depots = point_layer(PLACES, name=["Near", "Far"], capacity=[5, 5], vehicle_types=["bus", "articulated, midi"])
    blocks = schedule(feed(), depots, route_vehicles=types)["blocks"]
    assert blocks[["depot", "vehicle_type"]].to_numpy().tolist() == [["Near", "bus"], ["Far", "Articulated"]]


def test_a_depot_serves_only_its_routes(feed):
    assert schedule(feed(), DEPOTS.assign(routes=["Um", ""]))["blocks"]["depot"].tolist() == ["Far"]
    with pytest.raises(InputError, match="No depot with room may serve the trip “b”"):
        schedule(feed(), DEPOTS.assign(routes="Um"))


def test_a_long_wait_is_spent_at_the_depot_and_costs_its_runs():
    table = trip_table([("08:00", "08:30", "B", "A"), ("15:30", "16:00", "A", "B")])
    near = DEPOTS.iloc[:1]
    result = schedule(table, near, max_wait=60, bus_cost=100)
    runs = result["empty_runs"]
    assert runs["kind"].tolist() == ["pull_out", "to_depot", "from_depot", "pull_in"]
    assert runs["end_time"][2] == "15:30:00"
    assert (result.wait_minutes, result.objective) == (0, pytest.approx(100 + 2 * 1.6 + 2 * 0.2, abs=0.01))
    assert schedule(table, near).wait_minutes == 420


def test_a_range_takes_more_buses_unless_there_is_time_to_recharge(tmp_path):
    rows = [(f"{hour}:00", f"{hour}:50", "A", "A") for hour in (8, 9, 13, 14)]
    table = trip_table(rows).assign(km=40)
    slow = schedule(table, range_km=100, recharge_minutes=300, compare_ranges="30, 50, 200", report=tmp_path / "a.html")
    assert (slow.buses, slow.extra_buses) == (2, 1)
    assert [row["buses"] for row in slow.figures["ranges"]] == [None, 3, 2, 1, 1]
    quick = schedule(table, range_km=100, recharge_minutes=180)
    assert quick["blocks"][["depot_visits", "longest_km"]].to_numpy().tolist() == [[1, pytest.approx(80.4)]]
    assert schedule(table, range_hours=2, recharge_minutes=300).buses == 2


def test_a_trips_length_follows_its_shape(feed):
    shapes = "shape_id,shape_pt_sequence,shape_pt_lon,shape_pt_lat\ns,1,0.5,0\ns,2,1.5,0\n"
    path = feed(shapes=shapes, trips="trip_id,route_id,service_id,shape_id\na,r1,all,s\nb,r2,all,\n")
    with pytest.raises(InputError, match="“a” is beyond the range by itself"):
        schedule(path, range_km=111)
    assert any("no shape or length: 1" in text for text in schedule(path, range_km=115).warnings)


@pytest.mark.parametrize("options", [{"compare_ranges": "100"}, {"compare_ranges": "far", "range_km": 100}])
def test_ranges_to_compare_are_checked(options):
    with pytest.raises(InputError, match="ranges"):
        schedule(trip_table(SHUTTLE), **options)


def test_todays_blocks_are_scored(feed):
    result = schedule(feed(trips="trip_id,route_id,service_id,block_id\na,r1,all,7\nb,r2,all,8\n"))
    assert (result.today_buses, result.buses_saved, result.today_broken_blocks) == (2, 1, 0)
    assert result.km_saved == pytest.approx(result.today_empty_km - result.empty_km)
    assert result.km_saved > 0


def test_linked_trips_stay_on_one_bus(feed):
    timed = [*TIMED, "c r1 all A 09:00:00 A 09:30:00"]
    result = schedule(
        feed(timed, transfers="from_trip_id,to_trip_id,transfer_type\na,c,4\n"), bus_cost=100, wait_cost=1
    )
    assert result["trips"].groupby("block")["trip_id"].sum().tolist() == ["ac", "b"]
    assert result.objective == pytest.approx(200 + result.empty_km + result.wait_minutes, abs=0.02)


LINK = "from_trip_id,to_trip_id,transfer_type\na,b,4\n"


def test_a_link_that_cannot_be_driven_is_left_out(feed):
    result = schedule(feed([TIMED[0], "b r2 all A 08:30:00 B 09:00:00"], transfers=LINK), empty_speed=5)
    assert result.buses == 2
    assert any("could not get to the next trip" in text for text in result.warnings)


@pytest.mark.parametrize(("agency", "options"), [("y", {}), ("x", {"max_wait": 10})])
def test_a_link_wins_over_the_rules_and_says_so(feed, agency, options):
    result = schedule(feed(routes=ROUTES.format(agency, 3), transfers=LINK), **options)
    assert result.buses == 1
    assert any("were kept, though" in text for text in result.warnings)


def test_linked_trips_take_a_block_whatever_the_layover(feed, tmp_path):
    assert schedule(feed(transfers=LINK), layover=45, feed_out=tmp_path / "copy.zip").block_ids == 2


WEEK = """service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date
all,1,1,1,1,1,0,0,20250106,20250112
sun,0,0,0,0,0,0,1,20250106,20250112
"""


def test_a_feed_is_scheduled_for_a_kind_of_day(feed):
    path = feed([*TIMED, "c r1 sun A 09:00:00 B 09:30:00"], calendar=WEEK)
    assert schedule(path, day_type="Domingo").date == "2025-01-12"
    with pytest.raises(InputError, match="no trips on a day such as “saturday”"):
        schedule(path, day_type="saturday")


def test_faults_of_other_days_stop_nothing_until_that_day_is_chosen(feed):
    timed = [*TIMED, "c r9 sun A 09:00:00 B 09:30:00", "d r1 sun A 09:00:00 B 09:30:00"]
    path = feed(timed, calendar=WEEK + "old,1,,1,1,1,0,0,,20200101\n", routes=ROUTES.format("x", 3))
    assert sum("is faulty" in text for text in schedule(path).warnings) == 2
    with pytest.raises(InputError, match="“r9”"):
        schedule(path, day_type="sunday")


def test_blocks_that_were_only_cut_to_the_range_are_not_passed_off_as_an_answer():
    table = trip_table([(f"{hour}:00", f"{hour}:50", "A", "A") for hour in range(8, 14)]).assign(length_m=40_000)
    cut = tabuleiro.buses(grid_town(), timetable=table, depots=DEPOTS, range_km=100, iterations=0)
    searched = schedule(table, range_km=100)
    assert (cut.buses, searched.buses) == (4, 3)
    assert [any("only cut in pieces" in text for text in run.warnings) for run in (cut, searched)] == [True, False]
