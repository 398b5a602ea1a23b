import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tabuleiro.planning.catalogue.shifts import parse_shifts
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.planning.opening.journal import Reading
from tabuleiro.planning.police.shift_rows import incidents_by_shift
from tabuleiro.planning.tables import Table, read_table
from tabuleiro.planning.tables.dating import row_moments
from tabuleiro.planning.tables.filtering import filter_rows
from tabuleiro.planning.tables.times import day_minutes, day_numbers, read_moments
from tabuleiro.solvers.errors import InputError


def table_of(warnings=None, zone=None, **columns):
    reading = Reading(time_zone=zone, warn=([] if warnings is None else warnings).append)
    return Table(pd.DataFrame(columns), "log.csv", reading=reading)


def moments_of(cells, **more):
    return [str(moment) for moment in read_moments(table_of(t=cells, **more), "t").at]


@pytest.mark.parametrize(
    "cell",
    [
        *("13:15", "13.15", "13,15", "13h15", "13H15min", "13h 15m", "13:15 hrs", "13:15h", "13:15hs", "1315", 1315),
        *("131500", "1315h", "1315 hrs", "1315Z", "13.15.00", "13:15:00.000", "1:15 PM", "1:15p.m.", "1.15pm", "1:15p"),
        *("PM 1:15", "p.m. 01:15", "下午1:15", "午後 1:15", "오후 1:15", "1h15 da tarde", "13:15 PM", "13:15:00 EST"),
        *("13:15:00-03:00", "13:15 GMT-3", "seg 13:15", "às 13h15", "13:15 - 14:00", "das 13h15 às 14h", "1:15-3 pm"),
        *("1899-12-30 13:15:00", "13時15分", 0.552083333, "0,552083333", "1:15 p. m.", "1315-1400", "13:15\u202fh"),
    ],
)
def test_a_quarter_past_one(cell):
    assert day_minutes(table_of(t=[cell]), "t")[0] == 795


@pytest.mark.parametrize(
    "cell",
    [
        *(
            "2024-03-21 13:15",
            "2024-03-21T13:15:00Z",
            "2024-03-21,T13:15:00",
            "2024/03/21 13:15:00+00",
            "21.3.24 13.15",
        ),
        *(
            "21/03/2024 13h15",
            "03/21/2024 01:15:00 PM",
            "21/03/2024 às 13:15",
            "21/03/2024 - 13:15",
            "13:15 21/03/2024",
        ),
        *("21 Mar 2024 13:15", "21-MAR-24 01.15.00.000000 PM", "21MAR2024:13:15:00", "March 21st, 2024 at 1:15 pm"),
        *("quinta-feira, 21 de março de 2024 13:15", "Thu Mar 21 13:15:00 EDT 2024", "2024 Mar 21 01:15:00 PM"),
        *("Thu, 21 Mar 2024 13:15:00 -0300", "Thu Mar 21 2024 13:15:00 GMT-0300 (Brasilia Standard Time)"),
        *("2024-03-21 13:15:00 America/Sao_Paulo", "2024-03-21T13:15-03:00[America/Sao_Paulo]", "20240321T131500Z"),
        *("20240321131500", 202403211315, "21/03/2024 1315", "2024年3月21日 下午1:15", "2024. 3. 21. 오후 1:15"),
        *(45372.5520833, "45372,5520833", 1711026900, 1711026900000, "21/mar./2024 13:15", "21/03/2024 13:15-14:00"),
        pd.Timestamp("2024-03-21 13:15"),
    ],
)
def test_a_date_with_its_time(cell):
    assert moments_of([cell]) == ["2024-03-21T13:15:00"]


@pytest.mark.parametrize("layout", ["%d/%m/%Y %H:%M:%S", "%m/%d/%y %I:%M:%S %p", "%d %B %Y %Hh%M:%S", "%Y%m%d%H%M%S"])
def test_random_moments_come_back_as_the_standard_library_wrote_them(layout):
    seconds = np.random.default_rng(1).integers(10**9, 2 * 10**9, 500).astype("datetime64[s]")
    cells = [moment.strftime(layout) for moment in seconds.tolist()]
    assert moments_of([*cells, None, "unknown"]) == [*map(str, seconds), "NaT", "NaT"]


@pytest.mark.parametrize(
    ("cells", "minutes"),
    [
        (["0700", "0015", "2510", "9999"], [420, 15, 1510, -1]),
        ([11500, 131500, 235959], [75, 795, 1439 + 59 / 60]),
        ([7.3, 13.15, 22], [450, 795, 1320]),
        ([7.5, 13.75, 22], [450, 825, 1320]),
        (["13:15", "14:00", "0", "Shift 1", "13:15 am", "7:75"], [795, 840, -1, -1, -1, -1]),
        (["noon", "12 midnight", "12h da noite", "9 da noite", "10-2 pm"], [720, 0, 0, 1260, 600]),
        (["晚上 8:15", "早上 8:15"], [1215, 495]),
        ([75, 190, 480, 1399], [-1] * 4),
        (["2024-03", "2024-04"], [-1, -1]),
    ],
)
def test_a_column_shows_what_its_cells_mean(cells, minutes):
    assert np.nan_to_num(day_minutes(table_of(t=cells), "t"), nan=-1) == pytest.approx(minutes)


@pytest.mark.parametrize("cells", [[7, 7.5, 8], [7.5, 8.2, 13.3]])
def test_hours_that_may_be_decimal_are_refused(cells):
    with pytest.raises(InputError, match=r"7\.5.*decimal hours"):
        day_minutes(table_of(t=cells), "t")


@pytest.mark.parametrize("mark", [" (UTC)", "[UTC]", " Etc/UTC"])
def test_other_marks_of_utc_are_warned_of_too(mark):
    warnings = []
    assert moments_of([f"2024-06-01 23:15:00{mark}"], warnings=warnings) == ["2024-06-01T23:15:00"]
    assert "marked as UTC" in warnings[0]


def test_dates_that_could_be_either_way_round_are_refused_or_warned_of():
    cells = ["03/01/2024", "03/02/2024", "03/04/2024"]
    with pytest.raises(InputError, match="day or the month"):
        day_numbers(table_of(t=cells), "t")
    warnings = []
    assert moments_of(cells, warnings=warnings)[1] == "2024-03-02T00:00:00"
    assert "03/01/2024 was read as 2024-03-01" in warnings[0]


def test_utc_is_taken_as_written_with_a_warning_unless_a_zone_is_given():
    cells = ["2024-07-01T23:30:00Z", "2024-01-01T23:30:00+00:00", "2024-07-01 23:30"]
    warnings = []
    assert {moment[11:] for moment in moments_of(cells, warnings=warnings)} == {"23:30:00"}
    assert "--time-zone" in warnings.pop()
    moved = moments_of(cells, warnings=warnings, zone="london")
    assert moved == ["2024-07-02T00:30:00", "2024-01-01T23:30:00", "2024-07-01T23:30:00"]
    assert moments_of([1711026900], zone="UTC-3") == moments_of(["2024-03-21 14:15+01:00"], zone="São Paulo")
    moments_of(["2024-07-01 23:30+01:00", "2024-01-01 23:30+00:00"], warnings=warnings)
    assert not warnings
    with pytest.raises(InputError, match="not a known time zone"):
        moments_of(cells, zone="../Mars")


def test_a_workbook_keeps_its_midnights_and_its_hours_past_them(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["date", "day", "start"])
    for hour, start in ((0, 23.5 / 24), (2, 1.0), (8, 24.25 / 24)):
        book.active.append([datetime.datetime(2024, 3, 1, hour), datetime.date(2024, 3, 1), start])
        book.active.cell(book.active.max_row, 3).number_format = "hh:mm"
    book.save(tmp_path / "book.xlsx")
    table = read_table(str(tmp_path / "book.xlsx"))
    assert len(filter_rows(table, "date < 06:00")) == 2
    assert list(table.texts("day")) == ["2024-03-01"] * 3
    assert list(day_minutes(table, "start")) == [1410, 1440, 1455]


@pytest.mark.parametrize(
    ("columns", "field"),
    [
        ({"DATA": [20240321], "HORA": ["13:15"]}, None),
        ({"DATA": [20240321], "quando": ["13:15"]}, "quando"),
        ({"Date Rptd": ["03/25/2024"], "DATE OCC": ["03/21/2024 12:00:00 AM"], "TIME OCC": [1315]}, None),
        ({"data_nascimento": ["21/05/1980"], "DT_EVENTO": ["21/03/2024 13:15"]}, None),
        ({"YEAR": [2024], "MONTH": ["March"], "DAY": [21], "HOUR": [13], "MINUTE": [15]}, None),
    ],
)
def test_the_columns_that_date_a_row_are_found(columns, field):
    moments = row_moments(table_of(**columns), field)
    assert (str(moments.at[0]), moments.has_times) == ("2024-03-21T13:15:00", True)


def test_a_table_may_tell_only_dates_or_nothing():
    assert not row_moments(table_of(date=["2024-03-21 00:00:00"])).has_times
    assert row_moments(table_of(data=["none"], weight=[3])) is None


def shift_counts(cells, shifts=None):
    monitor = Monitor()
    rows = incidents_by_shift(table_of(when=cells), "when", parse_shifts(shifts) if shifts else (), monitor)
    return [(shift.name, int(own.sum())) for shift, own in rows.items()], monitor.warnings


@pytest.mark.parametrize("band", ["{:02}:00 - {:02}:00", "{}h às {}h", "{}-{}", "de {}h a {}h", "{:02}:00-{:02}:00"])
def test_a_band_counts_in_the_shift_that_it_covers(band):
    cells = [band.format(start, start + 6) for start in (18, 0, 6, 12, 12, 18, 18, 18)]
    assert shift_counts(cells) == ([("0-6", 1), ("6-12", 1), ("12-18", 2), ("18-24", 4)], [])


def test_bands_that_span_shifts_are_their_own_shifts_or_are_warned_of():
    cells = ["22h-6h", "6h-14h", "06:00 - 14:00", "14h-22h"]
    assert shift_counts(cells) == ([("6h-14h", 2), ("14h-22h", 1), ("22h-6h", 1)], [])
    counts, warnings = shift_counts(cells, "6-18; 18-6")
    assert counts == [("6-18", 3), ("18-6", 1)]
    assert "1 incident spans two shifts" in warnings[0]


def test_an_empty_shift_does_not_stop_the_others():
    counts, warnings = shift_counts(["07:00", "13:00", "15:20", "19:00"])
    assert counts == [("6-12", 1), ("12-18", 2), ("18-24", 1)]
    assert "“0-6” has no incident" in warnings[0]


def test_dates_that_are_as_often_one_way_round_as_the_other_are_refused():
    with pytest.raises(InputError, match="as many rows put the day first as the month"):
        moments_of(["15/03/2024", "03/15/2024", "03/04/2024"])
