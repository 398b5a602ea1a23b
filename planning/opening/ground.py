"""A plane in ground metres for any coordinate system."""

from dataclasses import dataclass
from typing import Any

import geopandas
import numpy as np
import pyproj
import shapely

from ...solvers.errors import InputError

WIDEST_KM = 2000


@dataclass(frozen=True)
class Ground:
    """A transverse Mercator plane centred on the city. Lengths are within 0.02% up to 100 km from there."""

    crs: pyproj.CRS  # of the input, and of every result
    plane: pyproj.CRS

    def to_plane(self, shapes: geopandas.GeoSeries) -> Any:
        """An array of shapely geometries in metres, from a series in any coordinate system."""
        return shapes.to_crs(self.plane).to_numpy()

    def from_plane(self, shapes: Any) -> geopandas.GeoSeries:
        return geopandas.GeoSeries(shapes, crs=self.plane).to_crs(self.crs)


def ground_for(shapes: geopandas.GeoSeries, file: str) -> Ground:
    crs = shapes.crs
    if crs is None or crs.geodetic_crs is None or crs.name.lower().startswith("undefined"):
        raise InputError(
            "{file} has no coordinate system, so its distances are unknown. Give it one (in QGIS, with Assign "
            "Projection), or put its .prj file back beside it.",
            file=file,
        )
    corners = shapely.get_coordinates(shapely.box(*shapes.total_bounds))
    try:
        longitudes, latitudes = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(*corners.T)
    except pyproj.exceptions.ProjError:
        longitudes = latitudes = np.array([np.inf])
    on_earth = (np.abs(longitudes) <= 360).all() and (np.abs(latitudes) <= 90).all()
    if not on_earth or max(np.ptp(longitudes), np.ptp(latitudes)) * 111 > WIDEST_KM:
        raise InputError(
            "The coordinates of {file} do not fit its coordinate system ({crs}), or span more than {limit:,} km. "
            "Assign the right system, and remove any stray features.",
            file=file,
            crs=crs.name,
            limit=WIDEST_KM,
        )
    centre = f"+lon_0={longitudes[:4].mean():.3f} +lat_0={latitudes[:4].mean():.3f}"
    return Ground(crs, pyproj.CRS(f"+proj=tmerc {centre} +k=1 +datum=WGS84 +units=m"))
