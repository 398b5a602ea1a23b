import datetime
import zipfile

import numpy as np
import pandas as pd
import pytest

from support import public_data
from support.timetables import WEEK, feed_files, write_zip
from tabuleiro.planning.buses import feed as feed_module
from tabuleiro.planning.buses.feed import open_feed
from tabuleiro.planning.buses.feed_copy import write_feed
from tabuleiro.planning.buses.gtfs import read_gtfs
from tabuleiro.planning.buses.services import read_services
from tabuleiro.planning.buses.timetable import clock_text, day_text
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.solvers.errors import InputError

TRIPS = [
    "early r1 week A 6:00:00 B 06:30:00",
    "late r2 all B 23:50:00 A 24:20:00",
    "train rail all A 07:00:00 B 07:10:00",
]
ROUNDS = 80
DATES = "service_id,date,exception_type\n"
HEADWAYS = "trip_id,start_time,end_time,headway_secs\n"


def read(path, monitor=None, **options):
    feed = open_feed(path)
    options = dict.fromkeys(("date", "routes", "route_types")) | options
    return read_gtfs(feed, read_services(feed), options, monitor or Monitor())


def runs(timetable):
    names = timetable.stops.texts("stop_id")
    return [
        f"{trip.trip_id} {names[trip.origin]} {clock_text(trip.start)} {names[trip.destination]} {clock_text(trip.end)}"
        for trip in timetable.trips.itertuples()
    ]


@pytest.fixture
def feed(tmp_path):
    return lambda timed=TRIPS, **files: write_zip(tmp_path / "feed.zip", feed_files(timed, **files))


def test_the_buses_of_the_busiest_day_are_read(feed):
    monitor = Monitor()
    timetable = read(feed(), monitor)
    assert day_text(timetable.day) == "2024-01-01"
    assert runs(timetable) == ["early A 06:00:00 B 06:30:00", "late B 23:50:00 A 24:20:00"]
    assert "other types" in monitor.warnings[0]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"date": "20240106"}, ["late"]),
        ({"routes": "um"}, ["early"]),
        ({"routes": "r2; UM"}, ["early", "late"]),
        ({"route_types": "2"}, ["train"]),
        ({"route_types": "All", "date": "2024-01-07"}, ["train", "late"]),
    ],
)
def test_a_date_routes_and_types_can_be_chosen(feed, options, expected):
    assert read(feed(), **options).trips["trip_id"].tolist() == expected


def test_a_headway_gives_departures_up_to_but_not_at_its_end(feed):
    headways = HEADWAYS + "early,08:00:00,08:40:00,1200\nearly,08:40:00,08:41:00,600\n"
    assert runs(read(feed(frequencies=headways), routes="Um")) == [
        "early A 08:00:00 B 08:30:00",
        "early A 08:20:00 B 08:50:00",
        "early A 08:40:00 B 09:10:00",
    ]


def test_a_feed_may_have_only_dates_and_its_busiest_day_counts_headways(feed):
    files = {"calendar": None, "calendar_dates": DATES + "all,20240301,1\nweek,20240302,1\n"}
    assert day_text(read(feed(**files, frequencies=HEADWAYS + "early,08:00:00,09:00:00,600\n")).day) == "2024-03-02"


@pytest.mark.parametrize("seed", range(10))
def test_calendars_agree_with_a_look_at_each_day(feed, seed):
    random, days = np.random.default_rng(seed), [datetime.date(2024, 1, 1) + datetime.timedelta(n) for n in range(50)]
    weeks, spans, trips = random.integers(2, size=(4, 7)), random.choice(days, (4, 2)), random.integers(1, 9, 5)
    changes = {(random.integers(5), random.choice(days)): random.integers(1, 3) for _ in range(15)} | {(4, days[9]): 1}
    calendar = "".join(
        f"{n},{','.join(map(str, weeks[n]))},{spans[n, 0]:%Y%m%d},{spans[n, 1]:%Y%m%d}\n" for n in range(4)
    )
    dates = "".join(f"{service},{day:%Y%m%d},{kind}\n" for (service, day), kind in changes.items())
    services = read_services(open_feed(feed(calendar=WEEK + calendar, calendar_dates=DATES + dates)))
    totals, seen = services.trips_by_day(trips), {tuple(services.running(day)) for day in services.distinct_days()}
    for day in days:
        usual = [bool(weeks[n, day.weekday()]) and spans[n, 0] <= day <= spans[n, 1] for n in range(4)] + [False]
        running = [changes[n, day] == 1 if (n, day) in changes else usual[n] for n in range(5)]
        assert services.running(day.toordinal()).tolist() == running
        assert totals.get(day.toordinal(), 0) == trips @ running
        assert tuple(running) in seen


@pytest.mark.parametrize(
    "save",
    [
        lambda name, text: (f"gtfs/{name.upper()}", text),
        lambda name, text: (name, text.replace("\n", "\r\n").encode("utf-8-sig")),
        lambda name, text: (name, text.replace(",", ";").replace(".", ",").encode("utf-16")),
        lambda name, text: (name, "\n".join('"' + '", "'.join(row.split(",")) + '"' for row in text.splitlines())),
        lambda name, text: (name, text + text.partition("\n")[2] + "\n\n"),
    ],
)
def test_a_feed_saved_in_another_way_gives_the_same_trips(feed, tmp_path, save):
    usual, other = (
        read(feed()),
        read(write_zip(tmp_path / "other.zip", dict(map(save, *zip(*feed_files(TRIPS).items()))))),
    )
    assert runs(other) == runs(usual)
    assert other.stops.frame.equals(usual.stops.frame)


def test_an_unpacked_feed_is_read_and_in_parts(feed, tmp_path, monkeypatch):
    expected = runs(read(feed()))
    zipfile.ZipFile(feed()).extractall(tmp_path / "unpacked")
    monkeypatch.setattr(feed_module, "_PART", 20)
    assert runs(read(tmp_path / "unpacked")) == runs(read(tmp_path / "unpacked/trips.txt")) == expected
    with pytest.raises(InputError, match="row 7, “departure_time” is “soon”"):
        read(feed([TRIPS[0], "late r2 all B soon A 24:20:00"]))


@pytest.mark.parametrize(
    ("files", "options", "message"),
    [
        ({}, {"date": "2025-01-01"}, "no service on 2025-01-01. It has trips between 2024-01-01 and 2024-01-31"),
        ({"calendar_dates": DATES + "all,20240106,2\n"}, {"date": "2024-01-06"}, "no service on 2024-01-06"),
        ({}, {"routes": "Três"}, "no route “Três”. Choose among its routes: Um, Dois"),
        ({}, {"routes": "Trem"}, "route_type is 2"),
        ({"stop_times": None}, {}, "has no stop_times.txt"),
        ({"stop_times": "trip_id\n"}, {}, "no times for the trips"),
        ({"calendar": None}, {}, "neither calendar.txt"),
        (
            {"calendar": WEEK + "other,1,1,1,1,1,0,0,20240101,20240131\n"},
            {},
            "“week”, which calendar.txt does not list",
        ),
        ({"calendar": WEEK + "week,1,1,1,1,1,0,0,20240101,20241341\n"}, {}, "not a date"),
        ({"trips": "trip_id,route_id\nearly,r1\n"}, {}, "service_id"),
        ({"trips": "trip_id,route_id,service_id\nearly,r1,all\nearly,r2,all\n"}, {}, "“early” again"),
        ({"timed": ["x r1 all A 08:00:00 Z 09:00:00"]}, {}, "“Z”, which stops.txt does not list"),
        ({"timed": ["x r1 all A 08:00:00 B 07:00:00"]}, {}, "before it starts"),
        ({"frequencies": HEADWAYS + "early,08:00:00,09:00:00,0\n"}, {}, "no headway"),
        ({"frequencies": HEADWAYS + "early,00:00:00,99:00:00,1\n"}, {}, "at most 30,000"),
        ({"calendar_dates": DATES + "all,20240101,1\nall,20240101,2\n"}, {}, "“20240101” again"),
        ({"shapes": "0" * 60_000_000}, {}, "would unpack to"),
    ],
)
def test_a_broken_feed_is_told_the_cure(feed, files, options, message):
    with pytest.raises(InputError, match=message):
        read(feed(**files), **options)


def test_a_trip_without_times_is_left_out_with_a_warning(feed):
    monitor = Monitor()
    assert len(read(feed(stop_times=feed_files(TRIPS[:1])["stop_times.txt"]), monitor).trips) == 1
    assert "such as “late”" in monitor.warnings[-1]


FLEXIBLE = "trip_id,arrival_time,departure_time,stop_id,stop_sequence,start_pickup_drop_off_window\n" + (
    "early,6:00:00,6:00:00,A,1,\nearly,6:30:00,6:30:00,B,2,\nlate,,,A,1,08:00:00\nlate,,,B,2,08:00:00\n"
)


@pytest.mark.parametrize(
    ("files", "trips", "warning"),
    [
        ({"stop_times": FLEXIBLE}, 1, "On-demand trips"),
        ({"timed": [*TRIPS, "gone r1 old A 08:00:00 B 09:00:00"]}, 2, "in no calendar"),
        ({"frequencies": HEADWAYS + "train,05:00:00,00:30:00,600\n"}, 2, "frequencies.txt, row 2 is faulty"),
        ({"calendar_dates": DATES + "all,20240115,1\nall,20240115,2\n"}, 2, "calendar_dates.txt, row 3 is faulty"),
    ],
)
def test_rows_with_no_bearing_on_the_day_are_left_out_with_a_warning(feed, files, trips, warning):
    monitor = Monitor()
    assert len(read(feed(**files), monitor).trips) == trips
    assert warning in monitor.warnings[-1]


def test_a_headway_period_of_no_length_is_one_run(feed):
    assert runs(read(feed(frequencies=HEADWAYS + "early,08:00:00,08:00:00,600\n")))[0] == "early A 08:00:00 B 08:30:00"


def test_a_routes_name_wins_over_another_routes_id(feed):
    routes = "route_id,route_short_name,route_type\nr1,Um,3\nr2,R1,3\nrail,Trem,2\n"
    assert [list(read(feed(routes=routes), routes=name).trips["trip_id"]) for name in ("r1", "r2")] == [["late"]] * 2


def test_blocks_that_a_copy_splits_are_counted(feed, tmp_path):
    timed = ["a r1 all A 08:00:00 B 08:30:00", "b r2 week B 09:00:00 A 09:30:00", "c r1 all B 09:00:00 A 09:30:00"]
    path = feed(timed, trips="trip_id,route_id,service_id,block_id\na,r1,all,old\nb,r2,week,\nc,r1,all,old\n")
    splits = [
        write_feed(open_feed(path), pd.Series(1, list(ids)), "new", tmp_path / "copy.zip") for ids in ("ab", "ac")
    ]
    assert splits == [1, 0]


def damaged(data, random):
    at, size = random.integers(len(data)), random.integers(1, 12)
    filler = bytes(random.choice(list(b'0123456789,,,::\n"-e \xff'), size).tolist())
    return [data[:at], data[:at] + data[at + size :], data[:at] + filler + data[at + size :]][random.integers(3)]


def test_damage_gives_a_timetable_or_a_message(tmp_path):
    extras = {"calendar_dates": DATES + "all,20240106,2\n", "frequencies": HEADWAYS + "early,08:00:00,09:00:00,900\n"}
    files, random, refused = feed_files(TRIPS, **extras), np.random.default_rng(0), 0
    for attempt in range(ROUNDS):
        name = random.choice(list(files))
        path = write_zip(tmp_path / "feed.zip", files | {name: damaged(files[name].encode(), random)})
        if attempt % 4 == 0:
            path.write_bytes(damaged(write_zip(path, files).read_bytes(), random))
        try:
            trips = read(path).trips
        except InputError as error:
            refused += "feed.zip" in str(error)
        else:
            assert len(trips)
            assert (trips["start"] <= trips["end"]).all()
    assert refused > ROUNDS / 3


@pytest.mark.parametrize(("name", "trips"), [("poa_eptc", 2374), ("cairns_gtfs", 636), ("spo", 756)])
def test_public_feeds_are_read(name, trips):
    assert len(read(public_data(f"gtfs/{name}.zip")).trips) == trips
