"""Reading and repairing streets: speed beside osmnx, growth with size, and real municipal layers."""

import tempfile
import warnings
from pathlib import Path

import geopandas
import numpy as np
import osmium
import osmnx
import shapely
from measuring import empty_cache, run_command, timed

import tabuleiro
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.planning.streets.loading import load_network
from tabuleiro.planning.streets.memory import forget
from tabuleiro.planning.streets.reading.osm_tags import HIGHWAYS


def load(source, *, afresh=True):
    if afresh:
        forget()
    with empty_cache():
        return timed(lambda: load_network({"streets": str(source) if isinstance(source, Path) else source}, Monitor()))


def write_streets_as_xml(source, target):
    """osmnx reads neither PBF nor ways that an extract has cut, so it gets the whole ways as XML."""
    streets = osmium.filter.TagFilter(*(("highway", value) for value in HIGHWAYS))
    reader = osmium.FileProcessor(source).with_locations().with_filter(streets)
    with osmium.BackReferenceWriter(target, source) as writer:
        for way in reader:
            if way.is_way() and all(node.location.valid() for node in way.nodes):
                writer.add_way(way)


def osm(data, table):
    source = data / "osm/porto_portugal.osm.pbf"
    network, ours = load(source)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        write_streets_as_xml(source, xml := Path(folder) / "streets.osm")
        from_xml = load(xml)[1]
        theirs = timed(lambda: osmnx.graph_from_xml(xml, retain_all=True))[1]
    case, peer = f"Porto, {network.figures['segments']:,} segments", f"osmnx {theirs:.1f} s from XML"
    table.row(f"{case}, PBF", f"{ours:.1f} s, {theirs / ours:.1f} times faster", peer, "5 times", theirs >= 5 * ours)
    table.row(f"{case}, the same XML", f"{from_xml:.1f} s, {theirs / from_xml:.1f} times faster", peer)


def large(data, table):
    source = data / "police/sao_paulo.gpkg"
    run = run_command("streets", source)
    measured, met = f"{run.seconds:.1f} s, {run.megabytes:,.0f} MB", run.seconds <= 30 and run.megabytes <= 1500
    table.row("São Paulo, the whole command", measured, "", "30 s, 1,500 MB", met)
    first, second = load(source)[1], load(source, afresh=False)[1]
    table.row("São Paulo, loading and then loading again", f"{first:.1f} s, {second:.1f} s")


def synthetic_town(side):
    """A grid of unsplit streets, three blocks long each, whose ends miss each other by up to half a metre."""
    start = np.stack(np.meshgrid(np.arange(0, side, 3), np.arange(side)), axis=-1).reshape(-1, 1, 2)
    rows = (start + np.array([[0, 0], [3, 0]])) * 100.0
    xy = np.vstack([rows, rows[..., ::-1]])
    xy += np.random.default_rng(0).uniform(-0.25, 0.25, xy.shape) + (500_000, 7_800_000)
    return geopandas.GeoDataFrame(geometry=shapely.linestrings(xy), crs=31983)


def growth(data, table):
    (small, quick), (big, slow) = (
        min((load(town) for _ in range(2)), key=lambda run: run[1]) for town in map(synthetic_town, (120, 381))
    )
    size = len(big.lines) / len(small.lines)
    case = f"Synthetic unsplit grid, {len(small.lines):,} and {len(big.lines):,} segments"
    measured = f"{quick:.2f} s and {slow:.2f} s: {slow / quick:.1f} times for {size:.1f}"
    table.row(case, measured, "", "about 10 times (13 at most)", slow / quick <= 13)


def municipal(data, table):
    def both(file):
        return (tabuleiro.streets(data / "municipal" / file, repair=repair) for repair in ("auto", "none"))

    for file, target in (("valadares.geojson", 0.96), ("recife", 0.95), ("serra_talhada.geojson", None)):
        repaired, raw = (result.largest_share for result in both(file))
        goal = (f"{target:.0%}", repaired >= target) if target else ()
        table.row(f"{file}, largest piece", f"{repaired:.1%}", f"{raw:.1%} unrepaired", *goal)
    repairs = tabuleiro.streets(data / "municipal/minneapolis.zip").repairs
    measured = f"{repairs['flyover']} kept, {repairs['crossing']} split"
    table.row("minneapolis.zip, crossings", measured, "", "none split", not repairs["crossing"])
    repaired, raw = (result.length_km for result in both("greenville"))
    measured = f"{raw:.1f} km as drawn, {repaired:.1f} km without duplicates"
    table.row("greenville, length", measured, "", "957 km as drawn", round(raw) == 957)


# A child process reports at least the peak memory of its parent, so São Paulo comes before osmnx swells this one.
PARTS = [large, growth, municipal, osm]
