"""Placing points: real tables on their cities, and very many synthetic points beside GeoPandas."""

import tempfile
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import shapely
from measuring import CLEAN, timed

from tabuleiro.planning.catalogue.incidents import INCIDENT_OPTIONS
from tabuleiro.planning.catalogue.options import check_options
from tabuleiro.planning.catalogue.parameters import Tool
from tabuleiro.planning.catalogue.streets import STREET_OPTIONS
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.planning.points import point_figures
from tabuleiro.planning.police.incidents import incident_weights, place_incidents
from tabuleiro.planning.streets.loading import load_network


def load(streets, **given):
    tool = Tool("points", "", "", (*STREET_OPTIONS, *INCIDENT_OPTIONS), ())
    options = check_options(tool, {"streets": streets, **given})
    return load_network(options, Monitor()), options


def place(network, options, path):
    return timed(lambda: place_incidents(network, options | {"incidents": str(path)}, Monitor()))


def real(data, table):
    for streets, name in (
        ("porto_alegre_centre", "porto_alegre_acidentes_2014.csv"),
        ("sao_paulo_centre", "ssp_sp_roubo_celulares_2022_11.xlsx"),
    ):
        placed, seconds = place(*load(data / "osm" / f"{streets}.osm.pbf"), data / "points" / name)
        measured = "{placed:,} of {read:,} rows placed".format(**point_figures(placed)["points"])
        table.row(f"`{name}`", f"{measured} in {seconds:.1f} s", "", "no option but the file", len(placed) > 0)


def write_points(network, count, path):
    """Points scattered about the streets, saved as a Brazilian spreadsheet would save them."""
    random = np.random.default_rng(0)
    xy = random.choice(network.junction_xy, count) + random.normal(0, 70, (count, 2))
    points = geopandas.GeoSeries(shapely.points(xy), crs=network.ground.plane).to_crs(4326)
    rows = {
        "ID": np.arange(count),
        "TIPO": random.choice(["Colisão", "Roubo"], count),
        "LON": points.x,
        "LAT": points.y,
    }
    pd.DataFrame(rows).round(7).to_csv(path, sep=";", decimal=",", encoding="cp1252", index=False)


def with_geopandas(network, path):
    """Told the encoding, separator and columns. It finds the street and the distance, but no spot on the street."""
    rows = pd.read_csv(path, sep=";", decimal=",", encoding="cp1252")
    points = geopandas.GeoDataFrame(rows, geometry=geopandas.points_from_xy(rows["LON"], rows["LAT"]), crs=4326)
    streets = geopandas.GeoDataFrame(geometry=network.lines, crs=network.ground.plane)
    joined = points.to_crs(streets.crs).sjoin_nearest(streets, max_distance=100, distance_col="metres")
    return joined["metres"].groupby(level=0).first()


def many(data, table):
    network, options = load(data / "police" / "sao_paulo.gpkg", **CLEAN)
    with tempfile.TemporaryDirectory() as folder:
        path, times = Path(folder) / "points.csv", []
        for count in (50_000, 500_000):
            write_points(network, count, path)
            placed, seconds = place(network, options, path)
            peer, peer_seconds = timed(lambda: with_geopandas(network, path))
            same = len(peer) == len(placed) and np.allclose(peer, placed.distance, atol=1e-6)
            peers = f"GeoPandas `sjoin_nearest` {peer_seconds:.1f} s, {'the same' if same else 'OTHER'} distances"
            table.row(f"{count:,} points on São Paulo", f"{seconds:.1f} s", peers, "10 s", same and seconds <= 10)
            times.append(seconds)
    growth = times[1] / times[0]
    table.row("Ten times the points", f"{growth:.1f} times the time", "", "about 10 times", growth <= 12)
    incident_weights(network, placed.take([0]), options | {"smoothing": 300}, Monitor())  # compiles
    _, seconds = timed(lambda: incident_weights(network, placed, options | {"smoothing": 300}, Monitor()))
    table.row("Smoothing those 500,000 over 300 m", f"{seconds:.1f} s")


PARTS = (real, many)
