"""Tables open as portals publish them, and a sound file that cannot be read is never called damaged."""

import bz2
import gzip
import json
import lzma
import zipfile

import pandas as pd
import pyogrio
import pytest

from support.towns import point_layer
from tabuleiro import InputError
from tabuleiro.planning.opening.journal import Reading
from tabuleiro.planning.points.coordinates import WGS84, row_coordinates
from tabuleiro.planning.tables import read_table, text_file

CSV = b"name,longitude,latitude\nA,-45.5,-19.25\nB,-45.75,-19.5\n"
NAMES = ["name", "longitude", "latitude"]
VALUES = [["A", -45.5, -19.25], ["B", -45.75, -19.5]]
ROWS = [dict(zip(NAMES, row)) for row in VALUES]


def saved(folder, name, data):
    (folder / name).write_bytes(data)
    return str(folder / name)


def zipped(folder, members):
    with zipfile.ZipFile(folder / "data.zip", "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return str(folder / "data.zip")


def assert_both_points(source):
    table = read_table(source, ("Point",))
    assert list(table.texts("name")) == ["A", "B"]
    assert row_coordinates(table, WGS84, None, None, None).xy.tolist() == [row[1:] for row in VALUES]


@pytest.mark.parametrize(("ending", "packer"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_a_packed_table_opens_unless_it_is_cut_off(tmp_path, ending, packer):
    assert_both_points(saved(tmp_path, f"rows.csv.{ending}", packer.compress(CSV)))
    with pytest.raises(InputError, match="cut off"):
        read_table(saved(tmp_path, f"cut.csv.{ending}", packer.compress(CSV)[:-12]))


@pytest.mark.parametrize("name", ["points.json", "points.geojson.gz", "points.json.gz"])
def test_geojson_is_still_a_layer(tmp_path, name):
    data = point_layer([(0, 0), (9, 9)], name=["A", "B"]).to_json().encode()
    table = read_table(saved(tmp_path, name, gzip.compress(data) if name.endswith("gz") else data), ("Point",))
    assert table.frame.geom_type.tolist() == ["Point", "Point"]


@pytest.mark.parametrize(
    "notes",
    [{"disclaimer.txt": "No warranty.", "about.pdf": "%PDF-"}, {"Dicionário.csv": "a,b\n1,2", "__MACOSX/._r.csv": ""}],
)
def test_a_zip_gives_its_table_and_not_its_notes(tmp_path, notes):
    assert_both_points(zipped(tmp_path, {**notes, "folder/rows.csv": CSV}))


def test_one_of_several_tables_in_a_zip_must_be_named(tmp_path):
    path = zipped(tmp_path, {"2023.csv": "name\nC", "2024.csv": CSV})
    with pytest.raises(InputError, match=r"2023\.csv, 2024\.csv"):
        read_table(path)
    assert_both_points(f"{path}|layername=2024")


@pytest.mark.parametrize(
    "document",
    [
        ROWS,
        {"success": True, "result": {"fields": [{"id": name} for name in [*NAMES, "x"]], "records": ROWS}},
        {"meta": {"view": {"columns": [{"id": 1, "name": name} for name in NAMES]}}, "data": VALUES},
        {"fields": [{"id": name} for name in NAMES], "records": VALUES},
        {"records": [{"recordid": 1, "fields": row} for row in ROWS]},
        [NAMES, *VALUES],
        pd.DataFrame(ROWS).to_dict(),
        [{"name": name, "location": {"latitude": str(y), "longitude": str(x)}} for name, x, y in VALUES],
        [{"name": name, "where": {"type": "Point", "coordinates": [x, y]}} for name, x, y in VALUES],
    ],
)
def test_json_rows_open(tmp_path, document):
    assert_both_points(saved(tmp_path, "rows.json", json.dumps(document).encode()))


def test_json_lines_open_and_a_cut_off_document_is_refused(tmp_path):
    assert_both_points(saved(tmp_path, "rows.jsonl", "\n".join(map(json.dumps, ROWS)).encode()))
    with pytest.raises(InputError, match="cut off"):
        read_table(saved(tmp_path, "rows.json", json.dumps(ROWS)[:-9].encode()))


@pytest.mark.parametrize(
    ("name", "start", "said"),
    [("a.parquet", b"PAR1", "Parquet"), ("a.csv", b"PAR1", "Parquet"), ("a.7z", b"7z\xbc\xaf", "7z archive")],
)
def test_another_format_is_named(tmp_path, name, start, said):
    with pytest.raises(InputError, match=said) as refusal:
        read_table(saved(tmp_path, name, start + bytes(100)))
    assert "damaged" not in str(refusal.value)


@pytest.mark.parametrize(
    ("page", "words", "guess"),
    [
        ("cp1252", "São João Colisão", "Windows-1252"),
        ("cp1252", "Hôtel Châtelet Île élève", "Windows-1252"),
        ("cp1252", "Århus Nørrebro", "Windows-1252"),
        ("cp1250", "Łąkowa Żółć Świętokrzyska", "Windows-1250"),
        ("cp1250", "Łąkowa Żółć", "Windows-1250"),
        ("cp1250", "Náměstí Míru Žižkov Řepy", "Windows-1250"),
        ("cp1251", "улица Мира Тверская кража", "Windows-1251"),
        ("cp932", "東京都 新宿区 窃盗 ひったくり", "Shift JIS"),
        ("gbk", "北京市 朝阳区 建国门外大街 盗窃 抢劫 人民路", "GB 18030"),
        ("cp949", "서울특별시 강남구 절도", "EUC-KR"),
    ],
)
def test_a_code_page_is_found_and_named(tmp_path, page, words, guess):
    warnings = []
    reading = Reading(warn=warnings.append)
    text = "id,name\n" + "".join(f"1,{word}\n" for word in words.split())
    assert list(read_table(saved(tmp_path, "a.csv", text.encode(page)), reading=reading).texts("name")) == words.split()
    assert reading.encoding == guess
    assert len(warnings) == (page != "cp1252")
    pyogrio.write_dataframe(point_layer([(0, 0)], name=[words]), tmp_path / "a.shp", encoding=page)
    (tmp_path / "a.cpg").unlink()
    assert list(read_table(str(tmp_path / "a.shp")).texts("name")) == [words]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("from,to,load\nA,B,4\nB,A,6\nTotal,B,10\n", 3),
        ("name,x,y\nA,1,2\nB,3,4\nTotal,5,7\n", 3),
        ("from,to,load\nA,B,4\nB,A,6\nTotal,,10\n", 2),
        ("name,load\nA,4\nB,6\nTOTAL:,10\n", 2),
    ],
)
def test_a_place_called_total_is_no_total(tmp_path, text, rows):
    table = read_table(saved(tmp_path, "a.csv", text.encode()))
    assert len(table) == rows
    assert ("total" in table.reading.left_out) == (rows == 2)


@pytest.mark.parametrize("block", [1, 7, 30])
def test_a_long_text_reads_the_same_in_blocks(monkeypatch, block):
    text = 'a,b\n1,"two\nlines"\n\n2,5" pipe\n3,"x\ny"\n' + "4,z\n" * 70
    whole = text_file.frame_from_text(text, "a.csv")[0]
    monkeypatch.setattr(text_file, "_BLOCK_CHARACTERS", block)
    pd.testing.assert_frame_equal(text_file.frame_from_text(text, "a.csv")[0], whole)
    with pytest.raises(InputError, match="too many cells"):
        text_file.frame_from_text("a,b\n" + "4,z\n" * 70 + "5,x,y\n", "a.csv")
