"""Bad tables get a message that names the file, never a traceback or a crash."""

import contextlib
import random
import zipfile

import pandas as pd
import pyogrio
import pytest

from support.workbooks import write_xls, write_xlsx
from tabuleiro.planning.points.coordinates import WGS84, row_coordinates
from tabuleiro.planning.tables import read_table
from tabuleiro.solvers.errors import InputError

ROWS = [["id", "rua", "lon", "lat"], *([row, f"São João, {row}", -51.2 + row / 1e4, -30.05] for row in range(12))]
FRAME = pd.DataFrame(ROWS[1:], columns=ROWS[0])
WRITERS = {
    "comma.csv": lambda path: FRAME.to_csv(path, index=False),
    "wide.txt": lambda path: FRAME.to_csv(path, sep="\t", decimal=",", encoding="utf-16"),
    "new.xlsx": lambda path: write_xlsx(path, data=ROWS),
    "old.xls": lambda path: write_xls(path, ROWS),
    "open.ods": lambda path: pyogrio.write_dataframe(FRAME, path),
}


def scrambled(data, chance):
    data, at = bytearray(data), chance.randrange(len(data) + 1)
    kind = chance.randrange(4)
    if kind == 0:
        return bytes(data[:at])
    if kind == 1:
        data[at : at + chance.randrange(40)] = b""
    for _ in range(chance.randrange(1, 9) if data else 0):
        data[chance.randrange(len(data))] = chance.choice(b'",;\t\n\r 09-<' if kind == 2 else range(256))
    return bytes(data)


def rewrite_members(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, change(name, data))


def read_or_refuse(path):
    try:
        table = read_table(str(path))
        assert len(row_coordinates(table, WGS84, None, None, None).xy) == len(table) > 0
    except InputError as error:
        return path.name in str(error)
    with contextlib.suppress(InputError):
        table.amounts(table.columns[0])
    return True


@pytest.mark.parametrize("name", WRITERS)
def test_cut_off_and_scrambled_files(tmp_path, name):
    path, chance = tmp_path / name, random.Random(name)
    WRITERS[name](path)
    whole, zipped = path.read_bytes(), zipfile.is_zipfile(path)
    for turn in range(80):
        path.write_bytes(whole if zipped and turn % 2 else scrambled(whole, chance))
        if zipped and turn % 2:
            rewrite_members(path, lambda name, data: scrambled(data, chance) if b"51." in data else data)
        assert read_or_refuse(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "no rows"),
        (b"a,b\n", "no rows"),
        (b"1,2\n3,4\n", "no header"),
        (b"a,b,c\n1,2,3\n4,5", "cut off"),
        (b'a,b\n1,"open\n2,3\n', "quotation mark"),
        (b"a,b\nx,1\nRua A, 12,2\ny,3\n", "row 3 has more cells"),
        (b"a,b\n" + b"x,1\n" * 99 + b"Rua A, 12,2\n", "too many cells"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "PNG format"),
        (b"\x01\x02\x03 noise", "not a table"),
        (b"<html><table><tr><td>1", "web page"),
        (b"a," * 6000 + b"\n", "5,000 columns"),
        (b"a," * 4000 + b"\n" * 100_000, "far more than its rows fill"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_cause_is_named(tmp_path, content, cause):
    (tmp_path / "bad.csv").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_table(str(tmp_path / "bad.csv"))


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("new.xlsx", b'r="D13"', b'r="XFD1048576"', "spans more than"),
        ("new.xlsx", b"<sheetData>", b"<sheetData>" + b" " * 60_000_000, "would unpack"),
        ("open.ods", b"<table:table-row>", b'<table:table-row table:number-rows-repeated="999999999">', "spans"),
        ("open.ods", b"<table:table-cell ", b'<table:table-cell table:number-columns-repeated="999999999" ', "spans"),
    ],
    ids=["far cell", "bomb", "repeated rows", "repeated columns"],
)
def test_an_absurd_workbook_is_refused(tmp_path, name, old, new, cause):
    WRITERS[name](tmp_path / name)
    rewrite_members(tmp_path / name, lambda _, data: data.replace(old, new))
    with pytest.raises(InputError, match=cause):
        read_table(str(tmp_path / name))
