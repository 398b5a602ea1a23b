"""Where an input is, which can be told without the geodata libraries."""

from pathlib import Path

from ...solvers.errors import InputError


def split_source(source: str) -> tuple[Path, str | None]:
    """A source is a path, perhaps followed by `|layername=NAME` as in QGIS."""
    path, _, layer = source.partition("|layername=")
    return Path(path).expanduser(), layer or None


def existing_file(source: str) -> Path:
    """The local file of a source. GDAL would otherwise also open addresses on the network."""
    path = split_source(source)[0]
    if not path.exists():
        raise InputError("{file} does not exist. Check its name and folder.", file=str(path))
    return path
