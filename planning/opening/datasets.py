"""The local files that GDAL may open for a path, which can be a file, a folder or a ZIP archive."""

import json
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyogrio

from ...solvers.errors import InputError
from .archives import UNPACKERS, open_zip, unpacked_blocks
from .other_formats import refuse_other_format

_SUFFIXES = (".shp", ".gpkg", ".geojson", ".json", ".kml", ".kmz", ".gml", ".fgb", ".tab", ".mif", ".gdb", ".vrt")
_SNIFFED_BYTES = 65536
# GDAL goes by content, not by name. These formats only say where else the data is.
_POINTERS = re.compile(
    rb"<(\w+:)?(OGRVRTDataSource|VRTDataset|OGRWFSDataSource|WFS_Capabilities|GDAL_WM\w+|GDALTileIndexDataset)"
    rb'|gdal_streamed_alg|"crs"\s*:\s*\{[^}]*"(href|url)"',
    re.IGNORECASE,
)
# For whatever else a file refers to. curl gives up on a proxy of an unknown kind before it connects anywhere.
_OFFLINE = {
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "GDAL_HTTP_PROXY": "offline://localhost",
    "GDAL_HTTPS_PROXY": "offline://localhost",
}


@contextmanager
def _offline() -> Iterator[None]:
    usual = {name: pyogrio.get_gdal_config_option(name) for name in _OFFLINE}
    pyogrio.set_gdal_config_options(_OFFLINE)
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options(usual)


def _check_self_contained(path: Path, name: str) -> None:
    with path.open("rb") as file:
        start = file.read(_SNIFFED_BYTES)
        file.seek(max(path.stat().st_size - _SNIFFED_BYTES, 0))
        end = file.read(_SNIFFED_BYTES)
    refuse_other_format(start, name)
    if start.startswith(b"PK\x03\x04"):
        open_zip(path).close()
    elif path.suffix.lower() in (".vrt", ".gti") or (b"\0" not in start[:16] and _POINTERS.search(start + end)):
        raise InputError(
            "{file} only points to data that is kept elsewhere, which is not followed. Save the layer as a "
            "GeoPackage, and choose that.",
            file=name,
        )


def _unpack(path: Path, folder: Path) -> None:
    with open_zip(path) as archive:
        try:
            archive.extractall(folder)  # drops any drive, root or ".." from a member's name
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError):
            raise InputError("{file} is not a whole ZIP file. Download it again.", file=path.name) from None


def _as_utf8(path: Path, folder: Path) -> Path:
    """GDAL does not know GeoJSON that a Windows program has saved as UTF-16."""
    if path.is_file() and path.suffix.lower() in (".geojson", ".json"):
        with path.open("rb") as file:
            encoding = json.detect_encoding(file.read(4))
        if not encoding.startswith("utf-8"):
            copy = Path(tempfile.mkdtemp(dir=folder)) / path.name
            copy.write_text(path.read_text(encoding), encoding="utf-8")
            return copy
    return path


def _members(folder: Path, pattern: str, name: str) -> list[Path]:
    found = [file for file in sorted(folder.glob(pattern)) if file.suffix.lower() in _SUFFIXES]
    found = [file for file in found if not file.name.startswith(".")]  # macOS adds a ._ twin of each file
    # Portals often put a description in JSON beside the layer.
    found = [file for file in found if file.suffix.lower() != ".json"] or found
    if not found:
        raise InputError("{file} holds no map layer. Choose a shapefile, GeoPackage, GeoJSON or KML file.", file=name)
    return found


@contextmanager
def local_datasets(path: Path) -> Iterator[list[Path]]:
    """Inside the block, GDAL is kept off the network."""
    with tempfile.TemporaryDirectory(prefix="tabuleiro-", ignore_cleanup_errors=True) as folder, _offline():
        if path.is_dir() and path.suffix.lower() != ".gdb":
            datasets = _members(path, "*", path.name)
        elif path.suffix.lower() == ".zip":
            _unpack(path, Path(folder))
            datasets = _members(Path(folder), "**/*", path.name)
        elif path.suffix.lower() in UNPACKERS:
            datasets = [Path(folder) / path.stem]
            with datasets[0].open("wb") as file:
                file.writelines(unpacked_blocks(path))
        else:
            datasets = [path]
        datasets = [_as_utf8(dataset, Path(folder)) for dataset in datasets]
        for dataset in filter(Path.is_file, datasets):
            _check_self_contained(dataset, path.name)
        yield [dataset.resolve() for dataset in datasets]
