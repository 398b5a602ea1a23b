"""Invent buildings to be served, two exchanges and trench prices for the sample city. None of them is real.

python scripts/sample_backbone.py
"""

from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import shapely
from sample_incidents import residents

SAMPLE = Path(__file__).parents[1] / "resources" / "sample"
COUNT = 150
USES = ("School", "Clinic", "Office")
EXCHANGES = {"name": ["Coquimbo", "La Serena"], "longitude": [-71.3352, -71.2495], "latitude": [-29.9640, -29.9060]}
COSTS = {
    "living_street": 35,
    "residential": 40,
    "unclassified": 40,
    "tertiary": 50,
    "secondary": 65,
    "primary": 80,
    "trunk": 120,
    "motorway": "forbidden",
}


def main() -> None:
    random = np.random.default_rng(4)
    streets, zones = (pyogrio.read_dataframe(SAMPLE / "coquimbo.gpkg", layer=name) for name in ("streets", "zones"))
    people = residents(streets, zones) * (streets["class"] == "residential").to_numpy() * streets.length.clip(0, 150)
    lines = streets.geometry.to_numpy()[random.choice(len(streets), COUNT, replace=False, p=people / people.sum())]
    spots = shapely.get_coordinates(shapely.line_interpolate_point(lines, 0.5, normalized=True))
    points = geopandas.GeoSeries(shapely.points(spots + random.normal(0, 20, spots.shape)), crs=streets.crs)
    names = [f"{use} {number}" for number, use in enumerate(random.choice(USES, COUNT), 1)]
    tables = {
        "buildings": {"name": names, "longitude": points.to_crs(4326).x, "latitude": points.to_crs(4326).y},
        "exchanges": EXCHANGES,
        "trench_costs": {"class": list(COSTS), "cost": list(COSTS.values())},
    }
    for name, table in tables.items():
        pd.DataFrame(table).to_csv(
            SAMPLE / f"synthetic_{name}.csv", index=False, float_format="%.5f", lineterminator="\n"
        )


if __name__ == "__main__":
    main()
