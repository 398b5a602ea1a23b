"""The calls tool: a fitted model beside San Francisco's engines, and a very large synthetic log."""

import tempfile
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import shapely
from measuring import run_command

import tabuleiro

ENGINES = "unit_type = ENGINE AND priority = 3"
ROWS = 1_000_000


def engines(data, table):
    city = data / "san_francisco"
    inputs = {"log": city / "dispatches_2017_01.csv", "log_filter": ENGINES, "today": city / "stations.gpkg"}
    for minutes in (4, 6, 8):
        result = tabuleiro.calls(city / "streets.gpkg", minutes=minutes, **inputs)
        for name, figures, points in (("all calls", result.figures, 2), ("the last third", result.test, 5)):
            modelled = 100 * figures["modelled_on_time_share"]
            observed = 100 * figures["observed_on_time_share"]
            met = abs(modelled - observed) <= points
            case = f"Engines within {minutes} minutes, {name}"
            table.row(case, f"{modelled:.1f}%", f"observed {observed:.1f}%", f"within {points} points", met)
    error = result.test["travel_error_minutes"]
    single = result.test["single_speed_error_minutes"]
    peer = f"the best single speed {single:.2f}"
    table.row("Mean error of a drive, the last third", f"{error:.2f} minutes", peer, "less", error < single)


def write_log(city, path):
    """Five years of calls, each answered by the nearest station's engine, with text that the tool does not need."""
    random = np.random.default_rng(0)
    stations = geopandas.read_file(city / "stations.gpkg").to_crs(32610).geometry
    corners = shapely.get_coordinates(geopandas.read_file(city / "streets.gpkg").to_crs(32610).geometry)
    spots = shapely.points(random.choice(corners, ROWS) + random.normal(0, 15, (ROWS, 2)))
    (_, station), metres = shapely.STRtree(stations).query_nearest(spots, return_distance=True, all_matches=False)
    seconds = {
        "received": np.sort(random.uniform(0, 5 * 365 * 86_400, ROWS)),
        "dispatched": random.exponential(90, ROWS),
        "en_route": random.exponential(60, ROWS),
        "arrived": (60 + 0.1 * metres) * random.lognormal(0, 0.3, ROWS),
        "cleared": random.exponential(900, ROWS),
    }
    times = np.datetime64("2019-01-01") + np.cumsum(list(seconds.values()), axis=0).astype("timedelta64[s]")
    places = geopandas.GeoSeries(spots, crs=32610).to_crs(4326)
    numbers = pd.Series(np.arange(1, ROWS + 1))
    columns = {
        "call": numbers,
        "unit": "E" + pd.Series(station + 1).astype(str),
        "priority": random.integers(1, 4, ROWS),
        "address": numbers.astype(str) + " Synthetic Street",
        **dict(zip(seconds, times)),
        "longitude": places.x.round(6),
        "latitude": places.y.round(6),
    }
    pd.DataFrame(columns).to_csv(path, index=False)


def million(data, table):
    city = data / "san_francisco"
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "log.csv"
        write_log(city, log)
        done = run_command("calls", city / "streets.gpkg", log=log, today=city / "stations.gpkg")
    met = done.figures["calls"] == ROWS and done.seconds <= 30 and done.megabytes <= 1500
    measured = f"{done.seconds:.1f} s, {done.megabytes:,.0f} MB"
    table.row(f"A synthetic log of {ROWS:,} rows, whole command", measured, "", "30 s, 1.5 GB", met)


PARTS = (engines, million)
