"""The one way in which a tool gets its network from the street options."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..catalogue.options import SAMPLE, Options
from ..catalogue.streets import DOWNLOAD_OPTIONS, SOURCES, STREET_OPTIONS, WEIGHT_FIELD
from ..entry.monitor import Monitor
from ..opening.reading import existing_file, read_layer, source_name, split_source
from .digests import file_digest, layer_files_digest
from .downloading.download import download_streets
from .draft import Draft
from .memory import layer_content, remembered
from .network import Network
from .reading.fields import draft_with_fields, without_oneway_tag
from .reading.graphs import graph_streets, is_graph, read_graphml
from .reading.line_layer import layer_draft
from .reading.osm_file import osm_format, read_osm_file
from .reading.osm_layer import is_from_osm
from .reading.osm_tags import CREDIT
from .reading.osm_ways import cut_ways
from .reading.study_area import read_area, segments_inside
from .repairing.repair import repaired_network

_DEFAULTS = {parameter.name: parameter.default for parameter in (*STREET_OPTIONS, WEIGHT_FIELD)}
_SHAPING = [name for name in _DEFAULTS if name not in (*SOURCES, *DOWNLOAD_OPTIONS, "study_area")]


@dataclass(frozen=True)
class _Source:
    name: str
    content: str | None  # equal for equal streets; None where that cannot be told
    draft: Callable[[Monitor], Draft]
    area: Any = None  # that was asked for, in degrees
    place: str | None = None


def _layer_source(source: Any, name: str, options: Options, monitor: Monitor) -> _Source:
    read = cache(lambda: read_layer(source, ("LineString",), options["encoding"]))
    files = None
    if isinstance(source, str):
        path, layer = split_source(source)
        if digest := layer_files_digest(path):
            files = (digest, path.name, layer, options["encoding"])
    content = layer_content(files, read, source, monitor)
    return _Source(name, content, lambda log: layer_draft(read(), options, name, log))


def _open_source(options: Options, monitor: Monitor) -> _Source:
    def joined(name: str, content: str | None, read: Callable[[Monitor], tuple[Any, Any, Any]], *more: Any) -> _Source:
        """A source that itself says which segments meet."""
        fields = without_oneway_tag(options)
        return _Source(name, content, lambda log: draft_with_fields(*read(log), fields, name, log), *more)

    source = options["streets"]
    if source is None:
        got = download_streets(options, monitor)
        name = "OpenStreetMap"
        return joined(name, got.digest, lambda log: cut_ways(*got.ways(), name, log), got.area, got.place)
    monitor.begin(tr("Reading the streets"))
    name = source_name(source)
    if is_graph(source):
        return joined(tr("the given graph"), None, lambda log: graph_streets(source, tr("the given graph"), log))
    path = existing_file(source) if isinstance(source, str) else Path()
    if path.is_file() and path.suffix.lower() == ".graphml":
        return joined(name, file_digest(path), lambda log: graph_streets(read_graphml(path), name, log))
    if path.is_file() and (form := osm_format(path)):
        return joined(name, file_digest(path), lambda log: cut_ways(*read_osm_file(path, form, log), name, log))
    if options["layer"] and isinstance(source, str):
        source = f"{path}|layername={options['layer']}"
    return _layer_source(source, name, options, monitor)


def _credits(network: Network, source: Any) -> list[str]:
    if isinstance(source, str) and split_source(source)[0].parent == SAMPLE:
        return [CREDIT, "AequilibraE"]
    return [CREDIT] if is_from_osm(network.frame) else []


def load_network(options: Options, monitor: Monitor, *, traffic: bool = True) -> Network:
    """Without `traffic`, directions and speeds do not matter, so no fields are suggested for them."""
    options = {**_DEFAULTS, **options, "traffic": traffic}
    study_area = None if options["study_area"] is None else read_area(options["study_area"])
    source = _open_source(options, monitor)
    key = (source.name, source.content, traffic, *(options[name] for name in _SHAPING)) if source.content else None

    def build(log: Monitor) -> Network:
        return repaired_network(source.draft(log), options, source.name, log)

    network = remembered(key, build, monitor)
    network.credits = _credits(network, options["streets"])
    network.place = source.place
    if study_area is not None:
        network.must_cover &= segments_inside(network, study_area)
        if not network.must_cover.any():
            raise InputError(
                "No street lies in the study area {file}. Check that both are of the same place, and that their "
                "coordinate systems are right.",
                file=source_name(options["study_area"]),
            )
    elif source.area is not None:  # a download reaches past its area, so that streets on the edge stay connected
        inside = network.must_cover & segments_inside(network, source.area)
        if inside.any():
            network.must_cover = inside
        else:
            monitor.warn(tr("No street lies in the area itself, so those around it were used."))
    monitor.understand("streets", network)
    return network
