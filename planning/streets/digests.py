"""Short texts that are equal only for equal streets, and for equal ways of reading them."""

import hashlib
from functools import cache
from pathlib import Path

import geopandas
import pandas as pd
import pyogrio
import pyproj
import shapely

_PACKAGE = Path(__file__).parents[2]
_CODE = ("planning/**/*.py", "solvers/*.py", "resources/translations/**/*.mo")
_LARGEST_LAYER_BYTES = 500e6  # a larger file mostly holds other layers, and is quicker read than hashed
# The endings of the files that make up a layer, for the formats where that is certain.
_LAYER_ENDINGS = {
    ".shp": (".shp", ".shx", ".dbf", ".prj", ".cpg"),
    ".gpkg": (".gpkg", ".gpkg-wal", ".gpkg-journal"),
    **{suffix: (suffix,) for suffix in (".geojson", ".json", ".kml", ".kmz", ".fgb", ".zip")},
}


@cache
def code_digest() -> str:
    versions = [library.__version__ for library in (geopandas, pd, pyogrio, pyproj, shapely)]
    digest = hashlib.sha256(repr(versions).encode())
    for file in sorted(file for pattern in _CODE for file in _PACKAGE.glob(pattern)):
        digest.update(file.read_bytes())
    return digest.hexdigest()


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def layer_files_digest(path: Path) -> str | None:
    """Of a layer's file with its sidecars and unsaved log. None where only reading it can tell what it holds."""
    endings = _LAYER_ENDINGS.get(path.suffix.lower())
    if not endings or not path.is_file() or path.is_symlink() or path.stat().st_size > _LARGEST_LAYER_BYTES:
        return None
    files = [path.with_suffix(spelling) for ending in endings for spelling in (ending, ending.upper())]
    files += [path.with_name(f"{path.name}-wal"), path]
    try:
        digests = [(file.suffix, file_digest(file)) for file in dict.fromkeys(files) if file.is_file()]
    except OSError:
        return None
    return repr(digests)


def frame_digest(frame: pd.DataFrame) -> str:
    """Of what was read, so that a layer which QGIS exports anew for each run is still known."""
    crs = getattr(frame, "crs", None) if isinstance(frame, geopandas.GeoDataFrame) else None
    digest = hashlib.sha256(repr((list(frame.dtypes.items()), len(frame), crs and crs.to_wkt())).encode())
    for _, column in frame.items():
        if isinstance(column.dtype, geopandas.array.GeometryDtype):
            digest.update(b"".join(shape or b"-" for shape in shapely.to_wkb(column.to_numpy())))
        else:
            values = column.map(repr) if column.dtype == object else column
            digest.update(pd.util.hash_pandas_object(values, index=False).to_numpy().tobytes())
    return digest.hexdigest()
