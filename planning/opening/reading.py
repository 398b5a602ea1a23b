"""Opening a user's layer, with a plain message for each way in which that fails."""

import errno
import warnings
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import geopandas
import pandas as pd
import pyogrio
import shapely

from ...solvers.errors import InputError
from ..catalogue.input_names import given_name
from ..catalogue.language import tr
from .archives import open_zip as open_zip
from .code_pages import note_code_page
from .datasets import local_datasets
from .journal import Reading, reading_for
from .shapefiles import check_shapefile, known_encoding, table_encoding
from .sources import existing_file as existing_file
from .sources import split_source as split_source


def source_name(source: Any) -> str:
    """How messages name an input."""
    if not isinstance(source, str):
        return tr("the given table")
    return given_name(source) or split_source(source)[0].name


class _Found(NamedTuple):
    dataset: Path
    name: str
    shape: str


def _fits(layer: _Found, shapes: tuple[str, ...]) -> bool:
    if "Unknown" not in layer.shape and "Collection" not in layer.shape:
        return any(shape in layer.shape for shape in shapes)
    sample = pyogrio.read_dataframe(layer.dataset, layer=layer.name, columns=[], max_features=1000, on_invalid="ignore")
    kinds = " ".join(sample.geometry.explode().geom_type.dropna().unique())
    return any(shape in kinds for shape in shapes)


def _choose_layers(datasets: list[Path], wanted: str | None, shapes: tuple[str, ...], file: str) -> list[_Found]:
    """One layer, or all folders of a KML file: they only sort the features of one drawing."""
    layers = [_Found(path, str(name), str(shape)) for path in datasets for name, shape in pyogrio.list_layers(path)]
    names = ", ".join(layer.name for layer in layers[:40])
    if wanted:
        named = [layer for layer in layers if layer.name == wanted]
        named = named or [layer for layer in layers if layer.name.casefold() == wanted.casefold()]
        if not named:
            raise InputError(
                "{file} has no layer “{layer}”. Its layers are: {names}.", file=file, layer=wanted, names=names
            )
        return named[:1]
    fitting = [layer for layer in layers if len(layers) > 1 and _fits(layer, shapes)] or [layers[0]]
    if {layer.name for layer in fitting} == {"streets", "left_out"}:  # as the streets tool writes them
        return [layer for layer in fitting if layer.name == "streets"]
    folders = {layer.dataset for layer in fitting} == {fitting[0].dataset} and _is_kml(fitting[0].dataset)
    if len(fitting) > 1 and not folders:
        raise InputError(
            "{file} has several layers that could be meant: {names}. Name one, as in {file}|layername={first}.",
            file=file,
            names=", ".join(layer.name for layer in fitting[:40]),
            first=fitting[0].name,
        )
    return fitting


def _is_kml(path: Path) -> bool:
    return path.suffix.lower() in (".kml", ".kmz")


def _decoded(frame: pd.DataFrame, encoding: str) -> pd.DataFrame:
    """Latin-1 keeps every byte, so what was read as that can be read again as anything."""

    def decode(text: Any) -> Any:
        return text.encode("latin-1", "replace").decode(encoding, "replace") if isinstance(text, str) else text

    for name, column in frame.items():
        if column.dtype == object or pd.api.types.is_string_dtype(column.dtype):
            frame[name] = column.map(decode)
    return frame.rename(columns=decode)


def _read(layer: _Found, encoding: str | None, reading: Reading) -> geopandas.GeoDataFrame:
    read = partial(pyogrio.read_dataframe, layer.dataset, layer=layer.name, force_2d=True, on_invalid="ignore")
    if layer.dataset.suffix.lower() == ".shp" and (page := encoding or table_encoding(layer.dataset)):
        if page not in (encoding, "utf-8"):
            note_code_page(reading, page, layer.dataset.name)
        return _decoded(read(encoding="ISO-8859-1"), page)
    key = pyogrio.read_info(layer.dataset, layer=layer.name)["fid_column"] if layer.dataset.suffix == ".gpkg" else ""
    try:
        if key not in ("", "fid", "tabuleiro_row"):  # QGIS shows a key such as "id" as a field; GDAL does not
            return read(fid_as_index=True).rename_axis(key).reset_index()
        return read()
    except UnicodeDecodeError:
        return _decoded(read(encoding="ISO-8859-1"), encoding or "cp1252")


def read_layer(source: Any, shapes: tuple[str, ...], encoding: str | None = None) -> geopandas.GeoDataFrame:
    """Read a layer, choosing by `shapes` ("LineString", "Point", "Polygon") in a file that has several."""
    if isinstance(source, geopandas.GeoSeries):
        source = geopandas.GeoDataFrame(geometry=source)
    if isinstance(source, pd.DataFrame):
        return source.reset_index(drop=True)
    path = existing_file(str(source))
    encoding = encoding and known_encoding(encoding)
    try:
        with warnings.catch_warnings(), local_datasets(path) as datasets:
            warnings.simplefilter("ignore")
            for dataset in [dataset for dataset in datasets if dataset.suffix.lower() == ".shp"]:
                check_shapefile(dataset)
            layers = _choose_layers(datasets, split_source(str(source))[1], shapes, path.name)
            frames = [_read(layer, encoding, reading_for(source)) for layer in layers]
            return frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True)
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, OSError, shapely.errors.ShapelyError) as error:
        if getattr(error, "errno", None) == errno.ENOSPC or "No usable temporary directory" in str(error):
            raise InputError(
                "{file} cannot be read, because the disk is full. Free some disk space, then try again.", file=path.name
            ) from None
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
