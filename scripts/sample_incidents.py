"""Invent incidents for the sample city. None of them happened.

They follow the population, with a few hot spots by day and others by night, so that shifts get different plans.

python scripts/sample_incidents.py
"""

from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import shapely

SAMPLE = Path(__file__).parents[1] / "resources" / "sample"
COUNT = 1500
HOT_SPOTS, HOT_SPOT_METRES = 4, 450.0
# Type, severity, share of all incidents, and the hour at which the type peaks.
TYPES = (("theft", 1, 0.45, 14.0), ("crash", 2, 0.2, 17.0), ("robbery", 3, 0.25, 21.0), ("assault", 5, 0.1, 1.0))


def residents(streets: geopandas.GeoDataFrame, zones: geopandas.GeoDataFrame) -> np.ndarray:
    """Each zone's population, shared among its street segments."""
    street, zone = zones.sindex.query(streets.centroid, "within")
    return np.bincount(street, zones["population"].to_numpy()[zone] / np.bincount(zone)[zone], len(streets))


def chances(people: np.ndarray, xy: np.ndarray, random: np.random.Generator) -> np.ndarray:
    centres = xy[random.choice(len(xy), HOT_SPOTS, p=people / people.sum())]
    heat = np.exp(-((xy[:, None] - centres) ** 2).sum(axis=2) / (2 * HOT_SPOT_METRES**2)).sum(axis=1)
    weights = people * (1 + 12 * heat)
    return weights / weights.sum()


def main() -> None:
    random = np.random.default_rng(3)
    streets, zones = (pyogrio.read_dataframe(SAMPLE / "coquimbo.gpkg", layer=name) for name in ("streets", "zones"))
    people, xy = residents(streets, zones), shapely.get_coordinates(streets.centroid)
    kind = random.choice(len(TYPES), COUNT, p=[share for _, _, share, _ in TYPES])
    minute = (random.normal(np.array([peak for *_, peak in TYPES])[kind], 3.5) * 60).astype(int) % 1440
    by_day, by_night = (random.choice(len(xy), COUNT, p=chances(people, xy, random)) for _ in range(2))
    lines = streets.geometry.to_numpy()[np.where((minute >= 6 * 60) & (minute < 19 * 60), by_day, by_night)]
    spots = shapely.get_coordinates(shapely.line_interpolate_point(lines, random.random(COUNT), normalized=True))
    points = geopandas.GeoSeries(shapely.points(spots + random.normal(0, 6, spots.shape)), crs=streets.crs).to_crs(4326)
    table = {
        "id": np.arange(1, COUNT + 1),
        "type": [TYPES[index][0] for index in kind],
        "severity": [TYPES[index][1] for index in kind],
        "time": [f"{value // 60:02}:{value % 60:02}" for value in minute],
        "longitude": points.x,
        "latitude": points.y,
    }
    pd.DataFrame(table).to_csv(
        SAMPLE / "synthetic_incidents.csv", index=False, float_format="%.5f", lineterminator="\n"
    )


if __name__ == "__main__":
    main()
