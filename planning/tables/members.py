"""Which file of a ZIP archive is the table, among its notes."""

import re
import zipfile
from pathlib import PurePosixPath

from ...solvers.errors import InputError
from ..catalogue.folding import fold

# A later kind counts only where there is none of an earlier one: portals add notes as text and descriptions as JSON.
_KINDS = ((".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods"), (".txt", ".dat", ".json", ".jsonl", ".ndjson"))
_LAYERS = (".shp", ".gpkg", ".geojson", ".kml", ".kmz", ".gml", ".fgb", ".tab", ".mif", ".gdbtable")
_NOTES = re.compile(
    r"read.?me|leia.?me|l[ée]e?a?me|licen[sc]|disclaimer|terms|termos|legal|meta.?da|dic[ct]?ionar|code.?book|layout"
    r"|(?<![a-z])(notes?|notas?)(?![a-z])|descri|datapackage|schema"
)


def _path(member: zipfile.ZipInfo) -> PurePosixPath:
    return PurePosixPath(fold(member.filename.replace("\\", "/")))


def table_member(archive: zipfile.ZipFile, wanted: str | None, file: str) -> zipfile.ZipInfo | None:
    """None where the archive holds a map layer, which comes first, or no table."""
    members = [item for item in archive.infolist() if not (item.is_dir() or _path(item).name.startswith("."))]
    kinds = [[item for item in members if _path(item).suffix in suffixes] for suffixes in _KINDS]
    tables = [item for kind in kinds for item in kind]
    has_layer = any(_path(item).suffix in _LAYERS for item in members)
    if wanted:
        names = {str(_path(item)): item for item in tables} | {_path(item).name: item for item in tables}
        stems = {} if has_layer else {_path(item).stem: item for item in tables}
        if named := (stems | names).get(fold(wanted)):
            return named
    if has_layer or not tables:
        return None
    unlike_notes = ([item for item in kind if not _NOTES.search(_path(item).stem)] for kind in kinds)
    likely = next(filter(None, unlike_notes), tables)
    if len(likely) > 1 or wanted:
        raise InputError(
            "It is not clear which table of {file} is meant: {names}. Unpack it and choose one, or name it as in "
            "{file}|layername={first}.",
            file=file,
            names=", ".join(item.filename for item in likely[:40]),
            first=likely[0].filename,
        )
    return likely[0]
