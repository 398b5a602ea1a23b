"""Rows in JSON, as open-data portals serve them."""

import json
import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...solvers.errors import InputError
from .grid import unique_names

_START = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{\]])')
_MAP_LAYER = re.compile(rb'"type"\s*:\s*"(Feature|FeatureCollection|Topology)"|"geometryType"\s*:')
_SNIFFED_BYTES = 65536
_DEEPEST = 4  # levels of wrapping around the rows, or of parts within a row
_WRAPPERS = ("attributes", "properties", "fields", "record", "_source")  # they hold a row's cells, and name nothing
_DESCRIPTIONS = ("meta", "metadata", "fields", "columns", "schema", "links", "facet_groups")


def is_json(text: str) -> bool:
    return bool(_START.match(text[:1000]))


def is_json_layer(data: bytes) -> bool:
    """GeoJSON and its relatives, which GDAL reads. Zeros are dropped so that UTF-16 is known too."""
    return bool(_MAP_LAYER.search((data[:_SNIFFED_BYTES] + data[-_SNIFFED_BYTES:]).replace(b"\0", b"")))


def _document(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    return [json.loads(line) for line in text.split("\n") if line.strip()]


def _cells(row: dict[str, Any], prefix: str = "", depth: int = 0) -> Iterator[tuple[str, Any]]:
    """A part such as `location` gives `location_latitude` and so on, unless it is a shape."""
    for name, value in row.items():
        if isinstance(value, dict) and "coordinates" not in value and depth < _DEEPEST:
            yield from _cells(value, prefix if name in _WRAPPERS else f"{prefix}{name}_", depth + 1)
        else:
            yield prefix + name, json.dumps(value, ensure_ascii=False) if isinstance(value, (dict, list)) else value


def _listed_names(holder: dict[str, Any]) -> list[str]:
    """Socrata, CKAN and pandas list the columns beside rows that have only values."""
    view = holder["meta"].get("view") if isinstance(holder.get("meta"), dict) else None
    columns = (view if isinstance(view, dict) else holder).get("columns") or holder.get("fields")
    if not isinstance(columns, list):
        return []
    return [str(item.get("name", item.get("id", "")) if isinstance(item, dict) else item) for item in columns]


def _row_lists(part: Any, names: list[str], depth: int = 0) -> Iterator[list[dict[str, Any]]]:
    """Every list in the document that could be its rows."""
    if isinstance(part, list) and part:
        if all(isinstance(row, dict) for row in part):
            yield part
        elif all(isinstance(row, list) for row in part):
            header = unique_names(names or part[0])
            yield [dict(zip(header, row)) for row in (part if names else part[1:])]
    elif isinstance(part, dict) and depth < _DEEPEST:
        for name, inner in part.items():
            if name not in _DESCRIPTIONS:
                yield from _row_lists(inner, _listed_names(part), depth + 1)


def _by_columns(document: Any) -> list[dict[str, Any]]:
    """The rows of a document that holds a list of values for each column, as pandas and R write it."""
    if not isinstance(document, dict) or not all(isinstance(cells, (list, dict)) for cells in document.values()):
        return []
    columns = [list(cells.values()) if isinstance(cells, dict) else cells for cells in document.values()]
    if len(set(map(len, columns))) != 1:
        return []
    return [dict(zip(document, row)) for row in zip(*columns)]


def frame_from_json(text: str, file: str) -> pd.DataFrame:
    """The longest list of rows in the document, or a row for each line."""
    try:
        document = _document(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            "{file} is JSON that is damaged or cut off. Download it again. ({detail})", file=file, detail=str(error)
        ) from None
    rows = max(_row_lists(document, []), key=len, default=None) or _by_columns(document)
    frame = pd.DataFrame([dict(_cells(row)) for row in rows], range(1, len(rows) + 1), dtype=object)
    if frame.empty:
        raise InputError("{file} has no rows. Choose another file.", file=file)
    return frame.set_axis(unique_names(list(frame.columns)), axis="columns").convert_dtypes()
