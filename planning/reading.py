"""Opening a user's layer, with a plain message for each way in which that fails."""

import warnings
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd
import pyogrio

from ..solvers.errors import InputError
from .archives import open_zip as open_zip  # every reader of a ZIP file goes through it
from .catalogue.language import tr


def split_source(source: str) -> tuple[Path, str | None]:
    """A source is a path, perhaps followed by `|layername=NAME` as in QGIS."""
    path, _, layer = source.partition("|layername=")
    return Path(path).expanduser(), layer or None


def source_name(source: Any) -> str:
    """How messages name an input."""
    return split_source(source)[0].name if isinstance(source, str) else tr("the given table")


def existing_file(source: str) -> Path:
    """The local file of a source. GDAL would otherwise also open addresses on the network."""
    path = split_source(source)[0]
    if not path.exists():
        raise InputError("{file} does not exist. Check its name and folder.", file=str(path))
    return path


def _choose_layer(path: Path, wanted: str | None, shapes: tuple[str, ...]) -> str:
    layers = {name: str(shape) for name, shape in pyogrio.list_layers(path)}
    fitting = [name for name, shape in layers.items() if any(kind in shape for kind in (*shapes, "Unknown"))]
    names = [name for name in layers if name.casefold() == wanted.casefold()] if wanted else fitting or list(layers)
    if wanted and not names:
        raise InputError(
            "{file} has no layer “{layer}”. Its layers are: {names}.",
            file=path.name,
            layer=wanted,
            names=", ".join(layers),
        )
    if len(names) > 1 and fitting:
        raise InputError(
            "{file} has several layers that could be meant: {names}. Name one, as in {file}|layername={first}.",
            file=path.name,
            names=", ".join(names),
            first=names[0],
        )
    return str(names[0])


def read_layer(source: Any, shapes: tuple[str, ...]) -> geopandas.GeoDataFrame:
    """Read a layer, choosing by `shapes` ("LineString", "Point", "Polygon") in a file that has several."""
    if isinstance(source, pd.DataFrame):
        return source.reset_index(drop=True)
    path = existing_file(str(source))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            layer = _choose_layer(path, split_source(source)[1], shapes)
            return pyogrio.read_dataframe(path, layer=layer, force_2d=True, on_invalid="ignore")
    except (RuntimeError, UnicodeError, IndexError, OSError) as error:
        raise InputError(
            "{file} cannot be read: it is damaged, cut off or not a map layer. Export or download it again. ({detail})",
            file=path.name,
            detail=str(error).split(";")[0][:200],
        ) from None


def find_field(frame: pd.DataFrame, name: str, file: str) -> str:
    """The column that a user means, in any letter case."""
    columns = [column for column in frame.columns if column != getattr(frame, "active_geometry_name", None)]
    if name in columns:
        return name
    for column in columns:
        if str(column).strip().casefold() == name.strip().casefold():
            return str(column)
    raise InputError(
        "{file} has no field “{field}”. Choose one of its fields: {names}.",
        file=file,
        field=name,
        names=", ".join(map(str, columns[:40])),
    )
