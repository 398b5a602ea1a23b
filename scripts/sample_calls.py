"""Invent four weeks of a dispatch log for the sample city, and the posts of its cars. None of the calls happened.

python scripts/sample_calls.py
"""

import gzip
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import shapely
from scipy.cluster.vq import kmeans2

from tabuleiro.planning.calls.case import CAR
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.planning.points import place_table
from tabuleiro.planning.points.usable import usable_segments
from tabuleiro.planning.streets.loading import load_network
from tabuleiro.planning.tables import read_table
from tabuleiro.solvers.response import CallModel, Curve, Priority, Travel, draw_calls, simulate

SAMPLE = Path(__file__).parents[1] / "resources" / "sample"
MONDAY = pd.Timestamp("2026-03-02")
DAYS = 28
CARS = 16
PER_HOUR = 5.0
START_MINUTES = 0.8
MINUTES_PER_KM = 1.6
# The share of calls, the median minutes before the wheels roll, and the mean minutes on scene.
PRIORITIES = ((0.25, 1.8, 45.0), (0.45, 3.0, 35.0), (0.3, 5.0, 25.0))
WITHOUT_PLACE = 0.02
WITHOUT_ARRIVAL = 0.03


def week_pattern() -> np.ndarray:
    """Busiest in the evening, and more so on Friday and Saturday nights."""
    hours = np.arange(168)
    weekend_nights = sum(np.exp(-(((hours - peak) / 3) ** 2)) for peak in (5 * 24, 6 * 24))
    return 1 + 0.6 * np.cos((hours - 18) / 24 * 2 * np.pi) + weekend_nights


def clock(minutes: np.ndarray) -> pd.DatetimeIndex:
    return MONDAY + pd.to_timedelta(np.round(minutes * 60), "s")


def degrees(points: geopandas.GeoSeries) -> dict[str, np.ndarray]:
    return dict(zip(("longitude", "latitude"), shapely.get_coordinates(points.to_crs(4326)).T))


def save(name: str, table: pd.DataFrame) -> None:
    content = table.to_csv(index=False, float_format="%.5f", lineterminator="\n").encode()
    (SAMPLE / f"synthetic_{name}").write_bytes(gzip.compress(content, mtime=0) if name.endswith(".gz") else content)


def main() -> None:
    random = np.random.default_rng(6)
    streets = {"streets": f"{SAMPLE / 'coquimbo.gpkg'}|layername=streets", "oneway_field": "oneway"}
    network = load_network(streets, Monitor())
    usable = usable_segments(network.streets, CAR, 0.05)
    spots = place_table(network, read_table(str(SAMPLE / "synthetic_incidents.csv")), "spots", Monitor(), usable=usable)
    centres, _ = kmeans2(spots.xy, CARS, minit="++", rng=random)
    posts = spots.junctions(network)[np.linalg.norm(spots.xy[:, None] - centres, axis=2).argmin(axis=0)]
    names = np.array([f"Car {number}" for number in range(1, CARS + 1)])
    save("posts.csv", pd.DataFrame({"unit": names, "type": "car", **degrees(network.junction_points(posts))}))

    weights = np.bincount(spots.segment, minlength=len(network.lines))
    kinds = [
        Priority(share * weights, 10.0, service, delay * random.lognormal(0, 0.4, 500))
        for share, delay, service in PRIORITIES
    ]
    model = CallModel(PER_HOUR, tuple(kinds), week_pattern(), random.lognormal(0, 0.25, 500))
    calls = draw_calls(model, round(PER_HOUR * 24 * DAYS), random)
    curve = Curve(np.array([0, 60 / CAR.speed]), np.array([START_MINUTES, START_MINUTES + MINUTES_PER_KM]))
    table = Travel(network.streets, (CAR,), 10.0, curve).table(np.zeros(CARS, np.int64), posts)
    # A car is taken from the moment of the call, so its delay is part of the time that it is busy.
    answers = simulate(table, calls._replace(service=calls.service + calls.delay)).answers

    count = len(calls.time)
    rolled = calls.time + answers.wait + calls.delay
    lines = network.frame.geometry.iloc[calls.place].reset_index(drop=True)
    columns = {
        "call": np.arange(1, count + 1),
        "unit": names[answers.unit],
        "priority": calls.priority + 1,
        "received": clock(calls.time),
        "en_route": clock(rolled),
        "arrived": clock(np.where(random.random(count) < WITHOUT_ARRIVAL, np.nan, rolled + answers.travel)),
        "cleared": clock(rolled + answers.travel + calls.service),
        **degrees(lines.interpolate(random.uniform(0.1, 0.9, count), normalized=True)),
    }
    log = pd.DataFrame(columns)
    log.loc[random.random(count) < WITHOUT_PLACE, ["longitude", "latitude"]] = np.nan
    save("dispatch_log.csv.gz", log[calls.time < DAYS * 1440])


if __name__ == "__main__":
    main()
