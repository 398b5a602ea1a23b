"""Invent freight terminals and a day of shipments for the sample city. None of them exists.

python scripts/sample_freight.py
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import shapely

SAMPLE = Path(__file__).parents[1] / "resources" / "sample"
TERMINALS, SHIPMENTS, LAST_READY = 10, 160, 6


def spread_out(xy: np.ndarray) -> list[int]:
    """From the most central spot, each next one is the farthest from those chosen."""
    chosen = [int(np.hypot(*(xy - xy.mean(axis=0)).T).argmin())]
    while len(chosen) < TERMINALS:
        chosen.append(int(np.linalg.norm(xy[:, None] - xy[chosen], axis=2).min(axis=1).argmax()))
    return chosen


def main() -> None:
    random = np.random.default_rng(5)
    streets, zones = (pyogrio.read_dataframe(SAMPLE / "coquimbo.gpkg", layer=name) for name in ("streets", "zones"))
    towns = zones[zones["population"] / zones.area > (zones["population"] / zones.area).quantile(0.25)]
    main_roads = streets[streets["class"].isin(["primary", "secondary"])]
    spots = main_roads.interpolate(0.5, normalized=True)
    spots = spots[spots.within(towns.union_all())]
    points = spots.iloc[spread_out(shapely.get_coordinates(spots))].to_crs(4326)
    names = np.array([f"Depot {letter}" for letter in "ABCDEFGHIJ"])
    terminals = pd.DataFrame({"name": names, "longitude": points.x, "latitude": points.y})
    terminals.to_csv(SAMPLE / "synthetic_freight_terminals.csv", index=False, float_format="%.5f", lineterminator="\n")

    origin = random.integers(TERMINALS, size=SHIPMENTS)
    ready = np.sort(random.integers(1, LAST_READY + 1, SHIPMENTS))
    shipments = {
        "origin": names[origin],
        "destination": names[(origin + random.integers(1, TERMINALS, SHIPMENTS)) % TERMINALS],
        "volume": random.integers(3, 36, SHIPMENTS),
        "ready": ready,
        "due": ready + random.integers(3, 7, SHIPMENTS),
    }
    pd.DataFrame(shipments).to_csv(SAMPLE / "synthetic_freight_shipments.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
