"""A network that comes from the cache folder is the one that would have been built."""

import datetime
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from geopandas.testing import assert_geodataframe_equal

import tabuleiro
from support.osm_server import TOWN, osm_xml, restriction, tagged
from support.towns import grid_town, line_layer
from tabuleiro.planning.entry.subjects import subject_of
from tabuleiro.planning.streets import loading, memory


@pytest.fixture(autouse=True)
def all_are_stored(tmp_path, monkeypatch):
    monkeypatch.setenv("TABULEIRO_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(memory, "_FEWEST_STORED", 0)


def new_command(source, **options):
    """The result, and whether the streets were repaired for it."""
    memory.forget()
    events = []
    result = tabuleiro.streets(source, progress=events.append, **options)
    return result, any("Repairing" in event["text"] for event in events)


def untidy_town():
    town = pd.concat([grid_town(3), line_layer([[(1, 1), (-99, 1)], [(0, 900), (20, 900)]])], ignore_index=True)
    some = np.arange(len(town)) % 2 == 0
    return town.assign(
        oneway="FT",
        lanes=pd.Series(2, town.index, "Int64").where(some),
        edited=pd.Series(pd.Timestamp("2024-03-01 10:30", tz="UTC"), town.index).where(some),
        opened=pd.Series(pd.Timestamp("1999-12-31"), town.index).where(some),
    )


def layer_file(tmp_path):
    untidy_town().to_file(tmp_path / "town.gpkg")
    return tmp_path / "town.gpkg"


def given_frame(tmp_path):
    return untidy_town().assign(odd=[1, "1", None, 1.5, True, datetime.date(2020, 1, 1), [1]] * 2)


def osm_file(tmp_path):
    items = [*tagged(TOWN, 22, {"barrier": "bollard"}), restriction(3, 21, 2, {"restriction": "no_right_turn"})]
    (tmp_path / "town.osm").write_text(osm_xml(items), encoding="utf-8")
    return tmp_path / "town.osm"


@pytest.mark.parametrize("make", [layer_file, given_frame, osm_file])
def test_a_second_command_gives_the_same_without_reading_or_repairing(tmp_path, monkeypatch, make):
    source = make(tmp_path)
    first, repaired = new_command(source)
    if make is not given_frame:
        monkeypatch.delattr(loading, "read_layer")
    second, repaired_again = new_command(source)
    assert (repaired, repaired_again) == (True, False)
    assert (second.as_json(), second.summary, second.credits) == (first.as_json(), first.summary, first.credits)
    assert list(map(subject_of, second.warnings)) == list(map(subject_of, first.warnings))
    for ours, theirs in zip(second.layers, first.layers, strict=True):
        assert_geodataframe_equal(ours.frame, theirs.frame)
        assert replace(ours, frame=None) == replace(theirs, frame=None)


def test_another_option_an_edited_sidecar_or_a_damaged_copy_builds_it_again(tmp_path):
    grid_town(3).to_file(path := tmp_path / "town.shp")
    new_command(path)
    assert new_command(path, join_distance=3)[1]
    table = path.with_suffix(".dbf")
    table.write_bytes(table.read_bytes().replace(b"Avenida", b"Alameda"))
    assert "Alameda 1" in set(new_command(path)[0]["streets"]["name"])
    for copy in (tmp_path / "cache/networks").iterdir():
        copy.write_bytes(copy.read_bytes()[:-50])
    assert new_command(path)[1]
    assert not new_command(path)[1]


def test_a_field_that_cannot_be_kept_costs_only_time():
    town = grid_town(3).assign(kind=pd.Categorical(["a", "b"] * 6))
    assert [new_command(town)[1] for _ in range(2)] == [True, True]
