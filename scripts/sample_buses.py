"""Invent a GTFS feed and depots for the sample city. No such buses run.

python scripts/sample_buses.py
"""

import zipfile
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import shapely
from scipy.cluster.vq import kmeans2

SAMPLE = Path(__file__).parents[1] / "resources" / "sample"
TERMINALS, ROUTES, SPEED = 14, 9, 19.0  # km/h in a straight line
# Name, capacity, and where it lies as shares of the way across the terminals from the south-west.
DEPOTS = (("North", 16, 0.85, 0.85), ("Port", 20, 0.15, 0.4), ("East", 20, 0.85, 0.45), ("Valley", 10, 1.45, 0.6))


def in_degrees(xy: np.ndarray, corners: np.ndarray, crs: object) -> np.ndarray:
    """The street corner nearest to each point."""
    nearest = corners[np.linalg.norm(xy[:, None] - corners, axis=2).argmin(axis=1)]
    return shapely.get_coordinates(geopandas.GeoSeries(shapely.points(nearest), crs=crs).to_crs(4326)).round(5)


def departures(random: np.random.Generator, peak: float) -> list[int]:
    """Minutes after midnight, closer together around the hour `peak`."""
    minutes, headway = [int(random.integers(330, 390))], int(random.choice([40, 45, 60]))
    while minutes[-1] < 22 * 60:
        minutes.append(minutes[-1] + (headway // 3 if abs(minutes[-1] / 60 - peak) < 1 else headway))
    return minutes


def trips_and_times(xy: np.ndarray, random: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    km = np.linalg.norm(xy[:, None] - xy, axis=2) / 1000
    trips: list[dict[str, object]] = []
    by_remoteness, times = np.argsort(-km.sum(axis=1)), []
    for route, outer in enumerate(by_remoteness[:ROUTES], 1):
        inner = max(random.choice(by_remoteness[ROUTES:], 2, replace=False), key=lambda stop: km[outer, stop])
        duration = round(8 + 60 * km[outer, inner] / SPEED)
        for ends, peak in (((outer, inner), 7.5), ((inner, outer), 18.0)):
            for start in departures(random, peak):
                trips.append({"route_id": route, "service_id": "weekday", "trip_id": len(trips) + 1})
                for sequence, (stop, minute) in enumerate(zip(ends, (start, start + duration)), 1):
                    clock = f"{minute // 60:02}:{minute % 60:02}:00"
                    times.append((len(trips), clock, clock, stop + 1, sequence))
    columns = ["trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence"]
    return pd.DataFrame(trips), pd.DataFrame(times, columns=columns)


def main() -> None:
    random = np.random.default_rng(5)
    streets = pyogrio.read_dataframe(SAMPLE / "coquimbo.gpkg", layer="streets")
    avenues = streets[streets["class"].isin(["primary", "secondary", "tertiary"]) & streets["name"].notna()]
    corners = shapely.get_coordinates(shapely.get_point(avenues.geometry.to_numpy(), 0))
    homes = shapely.get_coordinates(streets[streets["class"] == "residential"].centroid)
    xy, _ = kmeans2(homes, TERMINALS, minit="points", rng=random)
    names = avenues["name"].to_numpy()[np.linalg.norm(xy[:, None] - corners, axis=2).argmin(axis=1)]
    (trips, times), (lon, lat) = trips_and_times(xy, random), in_degrees(xy, corners, streets.crs).T
    days = dict(zip(("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"), "1111100"))
    routes = np.arange(1, ROUTES + 1)
    agency = {
        "agency_name": "Synthetic buses",
        "agency_url": "https://example.org",
        "agency_timezone": "America/Santiago",
    }
    files = {
        "agency": [agency],
        "calendar": [{"service_id": "weekday", **days, "start_date": 20260302, "end_date": 20261231}],
        "routes": {"route_id": routes, "route_short_name": routes, "route_type": 3},
        "stops": {"stop_id": np.arange(1, TERMINALS + 1), "stop_name": names, "stop_lat": lat, "stop_lon": lon},
        "trips": trips,
        "stop_times": times,
    }
    with zipfile.ZipFile(SAMPLE / "synthetic_gtfs.zip", "w") as feed:
        for name, rows in files.items():
            text = pd.DataFrame(rows).to_csv(index=False, lineterminator="\n")
            feed.writestr(zipfile.ZipInfo(f"{name}.txt"), text, zipfile.ZIP_DEFLATED)
    depots = pd.DataFrame(DEPOTS, columns=["name", "capacity", "longitude", "latitude"])
    spots = xy.min(axis=0) + depots[["longitude", "latitude"]].to_numpy() * np.ptp(xy, axis=0)
    depots[["longitude", "latitude"]] = in_degrees(spots, corners, streets.crs)
    depots.to_csv(SAMPLE / "synthetic_depots.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
