"""Derive the sample city from the Coquimbo model that ships in the aequilibrae wheel.

pip download --no-deps aequilibrae
python scripts/sample_streets.py aequilibrae-*.whl
"""

import io
import sys
import tempfile
import zipfile
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import shapely

TARGET = Path(__file__).parents[1] / "resources" / "sample" / "coquimbo.gpkg"
UTM_19_SOUTH = 32719


def read_model(wheel: Path) -> tuple[geopandas.GeoDataFrame, geopandas.GeoDataFrame]:
    model = zipfile.ZipFile(io.BytesIO(zipfile.ZipFile(wheel).read("aequilibrae/reference_files/coquimbo.zip")))
    with tempfile.TemporaryDirectory() as folder:
        database = model.extract("project_database.sqlite", folder)
        links, zones = (pyogrio.read_dataframe(database, layer=name) for name in ("links", "zones"))
    return links.to_crs(UTM_19_SOUTH), zones.to_crs(UTM_19_SOUTH)


def thinned(shapes: geopandas.GeoSeries, metres: float) -> geopandas.GeoSeries:
    """Fewer vertices and whole decimetres keep the plugin small. End points stay shared."""
    return shapes.simplify(metres).transform(lambda xy: np.round(xy, 1))


def streets_from(links: geopandas.GeoDataFrame) -> geopandas.GeoDataFrame:
    links = links[links["link_type"] != "centroid_connector"]
    columns = {
        "name": links["name"],
        "class": links["link_type"],
        "oneway": links["direction"].map({0: "B", 1: "FT", -1: "TF"}),
    }
    streets = geopandas.GeoDataFrame(pd.DataFrame(columns), geometry=thinned(links.geometry, 3.0))
    return streets[shapely.length(streets.geometry.to_numpy()) > 0]


def main(wheel: Path) -> None:
    links, zones = read_model(wheel)
    columns = {"zone": zones["zone_id"], "population": zones["population"].astype("int32")}
    layers = {
        "streets": streets_from(links),
        "zones": geopandas.GeoDataFrame(columns, geometry=thinned(zones.geometry, 10)),
    }
    TARGET.unlink(missing_ok=True)
    for name, frame in layers.items():
        options = {"dataset_options": {"VERSION": "1.2"}, "layer_options": {"SPATIAL_INDEX": "NO"}}
        pyogrio.write_dataframe(frame, TARGET, name, "GPKG", **options)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
