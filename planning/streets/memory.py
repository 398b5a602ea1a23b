"""The last network, kept so that a second question about the same streets starts at once."""

import hashlib
from collections.abc import Callable, Hashable
from dataclasses import replace
from pathlib import Path

import geopandas
import pandas as pd
import shapely

from ...solvers.travel import Streets
from ..monitor import Event, Monitor
from .network import Network

_last: dict[Hashable, tuple[Network, list[Event]]] = {}


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def frame_digest(frame: pd.DataFrame) -> str:
    """Of what was read, so neither a file's name and date nor its sidecars and unsaved log can mislead."""
    crs = getattr(frame, "crs", None) if isinstance(frame, geopandas.GeoDataFrame) else None
    digest = hashlib.sha256(repr((list(frame.dtypes.items()), len(frame), crs and crs.to_wkt())).encode())
    for _, column in frame.items():
        if isinstance(column.dtype, geopandas.array.GeometryDtype):
            digest.update(b"".join(shape or b"-" for shape in shapely.to_wkb(column.to_numpy())))
        else:
            values = column.map(repr) if column.dtype == object else column
            digest.update(pd.util.hash_pandas_object(values, index=False).to_numpy().tobytes())
    return digest.hexdigest()


def _copy(network: Network) -> Network:
    """Whatever a tool or its caller does to a copy, the kept network stays as it was."""
    arrays = {name: getattr(network, name).copy() for name in ("lines", "junction_xy", "weight", "name", "must_cover")}
    return replace(
        network,
        **arrays,
        streets=Streets(network.streets.junctions, *(array.copy() for array in network.streets[1:])),
        frame=network.frame.copy(),
        notes=[replace(layer, frame=layer.frame.copy()) for layer in network.notes],
        credits=list(network.credits),
        figures={name: dict(value) if isinstance(value, dict) else value for name, value in network.figures.items()},
    )


def forget() -> None:
    _last.clear()


def remembered(key: Hashable, build: Callable[[Monitor], Network], monitor: Monitor) -> Network:
    """The network for a key, with the same notes and warnings whether it is built or recalled."""

    def pass_on(event: Event) -> None:
        if event["event"] == "warning":
            monitor.warn(event["text"])
        else:
            monitor.emit(event)

    def record(event: Event) -> None:
        pass_on(event)
        if event["event"] != "stage":
            events.append(event)

    events: list[Event] = []
    if known := _last.get(key):
        network, events = known
        for event in events:
            pass_on(event)
    else:
        forget()
        network = build(Monitor(record, monitor.stop))
        _last[key] = network, events
    return _copy(network)
