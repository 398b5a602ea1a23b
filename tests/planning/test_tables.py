"""The same table gives the same values however it was saved."""

import csv
import datetime
import io
import zipfile

import pandas as pd
import pyogrio
import pytest

from support.workbooks import write_xls, write_xlsx
from tabuleiro.planning.tables import Table, read_table
from tabuleiro.planning.tables.times import day_minutes
from tabuleiro.solvers.errors import InputError

HEADER = ["Código", "Endereço", "Saída", "Peso (kg)"]
ROWS = [
    [1, "Praça São João, 12", datetime.time(7, 30), 1250.5],
    [2, 'Túnel "Conceição"; norte', datetime.time(19, 5), 2],
    [3, "Avenida Ipê", datetime.time(0, 10), 0.25],
]


def as_text(separator=",", mark=".", top=(), end="\r\n", header=HEADER, **options):
    text = io.StringIO()
    rows = [[*row[:3], str(row[3]).replace(".", mark)] for row in ROWS]
    csv.writer(text, delimiter=separator, lineterminator=end, **options).writerows([*top, header, *rows])
    return text.getvalue()


def assert_same(source):
    table = read_table(source if isinstance(source, pd.DataFrame) else str(source))
    assert list(table.keys(table.require(None, ["codigo"]))) == ["1", "2", "3"]
    assert list(table.texts(table.require("ENDERECO", []))) == [row[1] for row in ROWS]
    assert list(day_minutes(table, table.require(None, ["departure", "saida"]))) == [450, 1145, 10]
    assert list(table.amounts(table.require(None, ["peso"]))) == [1250.5, 2, 0.25]


@pytest.fixture
def save(tmp_path):
    def write(text, encoding="utf-8", name="ocorrências de março.csv"):
        (tmp_path / name).write_bytes(text.encode(encoding) if isinstance(text, str) else text)
        return str(tmp_path / name)

    return write


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac_roman"]
)
def test_any_encoding(save, encoding):
    assert_same(save(as_text(), encoding))


def test_one_legacy_letter_does_not_spoil_a_utf8_file(save):
    assert_same(save(as_text().encode().replace("ê".encode(), "ê".encode("cp1252"))))


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_any_separator_and_decimal_mark(save, separator, mark, quoting):
    assert_same(save(as_text(separator, mark, quoting=quoting)))


@pytest.mark.parametrize("change", [str.upper, str.lower, " {} ".format])
def test_any_letter_case_in_header_and_file_name(save, change):
    assert_same(save(as_text(header=[change(name) for name in HEADER]), name="TABLE.CSV"))


@pytest.mark.parametrize(
    "text",
    [
        as_text(end="\r"),
        as_text(end=",\n"),
        as_text(end="\n\n,,,\n"),
        as_text().rstrip(),
        "sep=;\n" + as_text(";", ","),
        as_text(";", ",", top=[["Relatório, março de 2024"], [], ["Fonte", "EPTC", "", ""]]),
        as_text(top=[["Emitido em", "2024-03-01", "por EPTC"]]),
        as_text() + "Total,,,1252.75\r\n",
        as_text() + ",".join(HEADER),
        as_text().replace("\n1,", "\n1.0,"),
    ],
)
def test_titles_empty_rows_and_totals_are_not_data(save, text):
    assert_same(save(text))


def test_workbooks_archives_layers_and_frames(tmp_path, save):
    rows = [["Relatório"], [], HEADER, ROWS[0], [], *ROWS[1:]]
    frame = pd.read_csv(save(as_text()))
    pyogrio.write_dataframe(frame, tmp_path / "plain.gpkg", layer_options={"FID": "Código"})
    pyogrio.write_dataframe(frame, tmp_path / "open.ods")
    titled = pd.DataFrame(
        [["Relatório", *[None] * 3], HEADER, *ROWS], columns=[f"Field{n}" for n in range(1, 5)], dtype="string"
    )
    pyogrio.write_dataframe(titled, tmp_path / "from_qgis.gpkg")
    with zipfile.ZipFile(tmp_path / "packed.zip", "w") as archive:
        archive.writestr("table.csv", as_text(";", ",").encode("cp1252"))
    write_xlsx(tmp_path / "new.xlsx", notes=[["Read me"], ["Synthetic"]], data=rows)
    write_xls(tmp_path / "old.xls", rows)
    save(as_text("\t", ","), "utf-16-le", "portal.xls")
    for source in [frame, *tmp_path.iterdir()]:
        assert_same(source)


def test_one_of_several_like_sheets_must_be_named(tmp_path):
    path = write_xlsx(tmp_path / "months.xlsx", Jan=[HEADER, ROWS[0]], Março=[HEADER, *ROWS])
    with pytest.raises(InputError, match="Jan, Março"):
        read_table(str(path))
    assert_same(f"{path}|layername=marco")


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1.234,5", "1.234", "7"], [1234.5, 1234, 7]),
        (["1,234.5", "1,234", "1e3"], [1234.5, 1234, 1000]),
        (["1.234", "0.125"], [1.234, 0.125]),
        (["1.234.567", "1.234"], [1234567, 1234]),
        (["R$ 1\u00a0234,50", "\u22122,5"], [1234.5, -2.5]),
        ([1.234, "2,5"], [1.234, 2.5]),
    ],
)
def test_a_column_shows_its_own_decimal_mark(cells, numbers):
    assert list(Table(pd.DataFrame({"n": cells}), "t").numbers("n")) == numbers


def test_other_columns_settle_a_number_that_could_be_either(save):
    assert read_table(save("n;x\n1.234;0,5")).numbers("n")[0] == 1234
    assert read_table(save("n;x\n1.234;0.5")).numbers("n")[0] == 1.234
    assert read_table(save("n,x\n1.234,5")).numbers("n")[0] == 1.234
    for text in ("n;x\n1.234;5", 'n,x\n"1,234",5'):
        with pytest.raises(InputError, match=r"row 2.*decimals or thousands"):
            read_table(save(text)).numbers("n")


@pytest.mark.parametrize(("cell", "cause"), [("many", "not a number"), ("", "empty"), ("-1", "negative")])
def test_a_bad_amount_is_named_by_the_row_that_a_spreadsheet_shows(save, cell, cause):
    with pytest.raises(InputError, match=f"row 5, “n”.*{cause}"):
        read_table(save(f"Title\nid;n\na;1\n\nb;{cell}\n")).amounts("n")


def test_a_matrix_keeps_its_numbered_columns(save):
    assert read_table(save("Costs\n,1,2\na,5,6\nb,7,8\n")).columns == ["column_1", "1", "2"]


@pytest.mark.parametrize(
    ("cells", "minutes"),
    [
        (["7:30", "07h30", "7:30 PM", "12 a.m.", "19h", "25:10:30"], [450, 450, 1170, 0, 1140, 1510.5]),
        (["2014-12-05T10:00:00-03:00", "05/12/2014 10:15", "2014-12-05"], [600, 615, -1]),
        ([0, 13, 99], [0, 780, -1]),
        ([5, 730, 2359], [5, 450, 1439]),
    ],
)
def test_times_of_day(cells, minutes):
    assert list(pd.Series(day_minutes(Table(pd.DataFrame({"t": cells}), "t"), "t")).fillna(-1)) == minutes
