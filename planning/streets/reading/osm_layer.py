"""OpenStreetMap's tags in a layer of lines: as Geofabrik, GDAL and QGIS, QuickOSM, Overpass Turbo or osmnx write it."""

import json
import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from ....solvers.arrays import Flags
from ....solvers.errors import InputError
from ...catalogue.language import tr
from ...entry.monitor import Monitor
from ..draft import Draft
from ..repairing.joining import TOUCHING
from ..repairing.steps import Cuts, Steps
from .osm_access import INDOORS, ONEWAYS, PATHS, UNUSABLE
from .osm_tags import HIGHWAYS, TAGS, listed_values
from .words import SHAPEFILE_LETTERS, name_values, word, words

_ID_FIELDS = ("osm_id", "osmid", "full_id", "@id", "osm_way_id")
_PACKED_FIELDS = ("other_tags", "all_tags", "tags")
_LOOSE_CLASS_FIELDS = ("type", "class", "kind", "road_type", "roadtype")  # OpenStreetMap's only beside its ids
_OTHER_KINDS = ("waterway", "railway", "aerialway", "barrier", "man_made", "power", "natural", "boundary", "route")
_GEOFABRIK_CLASSES = {"unknown": "road", **{f"track_grade{grade}": "track" for grade in range(1, 6)}}
_KNOWN_CLASSES = {*HIGHWAYS, *INDOORS, *UNUSABLE, *_GEOFABRIK_CLASSES, "services", "rest_area", "bus_stop"} - {"no"}
_LEAST_KNOWN = 0.8  # of a field's values, for it to hold OpenStreetMap's classes
_PAIR = re.compile(r'"((?:[^"\\]|\\.)*)"\s*=>\s*"((?:[^"\\]|\\.)*)"')


def _fields(frame: pd.DataFrame, names: tuple[str, ...]) -> list[str]:
    return [field for name in names for field in frame.columns if str(field).lower() == name]


def _classes(column: pd.Series) -> pd.Series:
    """The first class of each row."""
    text = words(column)
    return text.map({value: word(listed_values(value)[0] or "") for value in text.unique()})


def _holds_classes(column: pd.Series) -> bool:
    classes = _classes(column)
    classes = classes[classes != ""]
    return len(classes) > 0 and classes.isin(_KNOWN_CLASSES).mean() >= _LEAST_KNOWN


def class_field(frame: pd.DataFrame) -> str | None:
    """The field with the `highway` tag, if the layer comes from OpenStreetMap."""
    names = ("highway", "fclass", *(_LOOSE_CLASS_FIELDS if _fields(frame, _ID_FIELDS) else ()))
    return next((field for field in _fields(frame, names) if _holds_classes(frame[field])), None)


def is_from_osm(frame: pd.DataFrame) -> bool:
    return bool(_fields(frame, (*_ID_FIELDS, "highway")) or class_field(frame))


def warn_of_paths(frame: pd.DataFrame, monitor: Monitor) -> None:
    """For a layer of unknown origin, all of whose lines are open to motors."""
    for field in _fields(frame, ("highway", "fclass", *_LOOSE_CLASS_FIELDS)):
        paths = frame[field][words(frame[field]).isin([*PATHS, "footpath", "river", "stream", "rail", "railway"])]
        if len(paths):
            text = tr(
                "All lines were taken as open to motor vehicles, though “{field}” holds {values}. Filter the layer, "
                "or choose a motor access field.",
                field=field,
                values=name_values(paths),
            )
            monitor.warn(text)
            return


def _unpacked(packed: Any) -> dict[str, Any]:
    """Tags that GDAL has put in one field, as `"key"=>"value"` or as JSON."""
    if isinstance(packed, str) and packed.startswith("{"):
        with suppress(ValueError, RecursionError):
            packed = json.loads(packed)
    if isinstance(packed, str):
        return {key: re.sub(r"\\(.)", r"\1", value) if "\\" in value else value for key, value in _PAIR.findall(packed)}
    return packed if isinstance(packed, dict) else {}


def _tag_of(field: str) -> str | None:
    """Formats change the colons in a tag's name, and a shapefile shortens it."""
    plain = re.sub(r"\W", "_", field.lower())
    spelled = {re.sub(r"\W", "_", tag): tag for tag in sorted(TAGS, key=len)}
    shortened = (tag for name, tag in spelled.items() if name[:SHAPEFILE_LETTERS] == plain)
    return spelled.get(plain) or next(shortened, None)


def _oneway_tags(column: pd.Series, *, geofabrik: bool) -> pd.Series:
    """Geofabrik's F and T mean from and to. Where no B goes with them, others mean false and true."""
    text = words(column)
    ends = geofabrik or (text == "b").any()
    letters = {"b": "no", "ft": "yes", "tf": "-1", "f": "yes" if ends else "no", "t": "-1" if ends else "yes"}
    return text.replace(letters)


def layer_tags(frame: pd.DataFrame, field: str) -> pd.DataFrame:
    """A column for each of TAGS that the layer has. `field` is its `class_field`."""
    columns = {tag: frame[name] for name in reversed(frame.columns) if (tag := _tag_of(str(name)))}
    for name in _fields(frame, _PACKED_FIELDS):
        rows = [_unpacked(packed) for packed in frame[name]]
        for tag in {key for row in rows for key in row}.intersection(TAGS):
            values = pd.Series([row.get(tag) for row in rows], frame.index, object)
            columns[tag] = values.where(values.notna(), columns[tag]) if tag in columns else values
    columns["highway"] = words(frame[field]).replace(_GEOFABRIK_CLASSES)
    if "oneway" in columns:
        columns["oneway"] = _oneway_tags(columns["oneway"], geofabrik=field.lower() == "fclass")
    return pd.DataFrame(columns)


def reads_directions(tags: pd.DataFrame) -> bool:
    """Whether the layer's one-way field, if it has one, holds nothing but OpenStreetMap's values."""
    values = tags["oneway"].unique() if "oneway" in tags else []
    return all(item in ONEWAYS or not item for value in values for item in listed_values(value))


def street_rows(frame: geopandas.GeoDataFrame, tags: pd.DataFrame, file: str, monitor: Monitor) -> Flags:
    """Those that an OpenStreetMap file would give, and lines with no tag or id, which someone has drawn in."""
    highway = _classes(tags["highway"])
    drawn_in = highway == ""
    for field in _fields(frame, (*_ID_FIELDS, *_PACKED_FIELDS, *_OTHER_KINDS)):
        drawn_in &= words(frame[field]) == ""
    streets = (highway.isin(HIGHWAYS) | drawn_in).to_numpy()
    if not streets.any():
        raise InputError("{file} holds no streets. Choose an extract that covers the city.", file=file)
    warn_of_other_lines(streets, file, monitor)
    return streets


def warn_of_other_lines(streets: Flags, file: str, monitor: Monitor) -> None:
    if others := int((~streets).sum()):
        text = tr(
            "{count:,} line of {file} is no street by its tags, like a river or a planned road, and was left out.",
            "{count:,} lines of {file} are no streets by their tags, like rivers or planned roads, and were left out.",
            count=others,
            file=file,
        )
        monitor.warn(text)


def cut_at_shared_vertices(draft: Draft) -> Draft:
    """Ways meet where they share a node, on whatever level. A gap between two of them is real, however small."""
    draft = replace(draft, usual_gap=TOUCHING)
    steps = Steps(draft)
    spots = steps.places[:, 2] + 1j * steps.places[:, 3]
    is_new = np.append(True, (np.diff(spots) != 0) | (np.diff(steps.line) != 0))
    shared = np.zeros(len(spots), np.bool_)
    shared[is_new] = pd.Series(spots[is_new]).duplicated(keep=False)
    inner = np.flatnonzero(shared & (steps.along > 0) & (steps.along < steps.length[steps.line]))
    if not len(inner) or not shapely.length(draft.lines).any():
        return draft
    return steps.cut(Cuts(inner, np.zeros(len(inner))), steps.places[inner], steps.places[steps.end_vertices], 0.0)[0]
