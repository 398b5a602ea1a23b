"""Networks that were built before, so that a second question about the same streets starts at once.

The last one stays in memory, and large ones are also kept in the cache folder.
"""

import gc
import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from copy import deepcopy
from dataclasses import fields, replace
from typing import Any, NamedTuple

import pandas as pd

from ..catalogue.language import language
from ..entry.array_store import load_arrays, save_arrays
from ..entry.monitor import Event, Monitor
from ..entry.subjects import about, subject_of
from ..opening.journal import Reading, reading_of, recording
from .digests import code_digest, frame_digest
from .network import Network
from .packing import UnpackableError, pack, unpack

_FOLDER = "networks"
_FEWEST_STORED = 5000  # lines; fewer are read and repaired in a moment

Key = tuple[Any, ...]  # of plain values


class _Work(NamedTuple):
    """What a step gave, and all that it told the user, who hears the same when it is recalled."""

    value: Any
    events: list[Event]
    reading: Reading


_last: dict[str, _Work] = {}


def forget() -> None:
    """Drop the network in memory."""
    _last.clear()


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Python's search for reference cycles would take longer than making the shapes that set it off."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _tell(event: Event, monitor: Monitor) -> None:
    if event["event"] != "warning":
        monitor.emit(event)
    elif subject := event["subject"]:
        monitor.warn(about(event["text"], subject["layer"], **subject["values"]))
    else:
        monitor.warn(event["text"])


def _note_reading(reading: Reading) -> None:
    for field in fields(reading):
        if (value := getattr(reading, field.name)) and not callable(value):
            setattr(reading_of("streets"), field.name, deepcopy(value))


def _do(step: Callable[[Monitor], Any], monitor: Monitor, source: Any = None) -> _Work:
    events: list[Event] = []

    def record(event: Event) -> None:
        if event["event"] == "warning":
            event = {**event, "text": str(event["text"]), "subject": subject_of(event["text"])}
        if event["event"] != "stage":
            events.append(event)
        _tell(event, monitor)

    log = Monitor(record, monitor.stop)
    with _collector_paused(), recording({"streets": source}, log.warn):
        work = _Work(step(log), events, replace(reading_of("streets"), warn=Reading().warn))
    _note_reading(work.reading)
    return work


def _recall(name: str, monitor: Monitor) -> _Work | None:
    work = _last.get(name)
    if work is None and (arrays := load_arrays(_FOLDER, name)):
        with _collector_paused():
            work = _Work(*unpack(arrays))
    if work is not None:
        for event in work.events:
            _tell(event, monitor)
        _note_reading(work.reading)
    return work


def _store(name: str, work: _Work) -> None:
    with suppress(UnpackableError):  # a field of a rare type
        save_arrays(_FOLDER, name, pack(tuple(work)))


def _name(key: Key) -> str:
    return hashlib.sha256(repr((code_digest(), language(), key)).encode()).hexdigest()[:32]


def _copy(network: Network) -> Network:
    """Whatever a tool or its caller does to a copy, the kept network stays as it was."""
    names = ("lines", "junction_xy", "weight", "name", "must_cover", "underground")
    arrays = {name: getattr(network, name).copy() for name in names}
    return replace(
        network,
        **arrays,
        streets=deepcopy(network.streets),
        frame=network.frame.copy(),
        notes=[replace(layer, frame=layer.frame.copy()) for layer in network.notes],
        credits=list(network.credits),
        figures=deepcopy(network.figures),
    )


def layer_content(files: Key | None, read: Callable[[], pd.DataFrame], source: Any, monitor: Monitor) -> str:
    """The digest of a layer. It is not read if a layer with the same `files` was before."""
    name = _name(("layer", files))
    work = _recall(name, monitor) if files else None
    if work is None:
        work = _do(lambda log: frame_digest(read()), monitor, source)
        if files and len(read()) >= _FEWEST_STORED:
            _store(name, work)
    return str(work.value)


def remembered(key: Key | None, build: Callable[[Monitor], Network], monitor: Monitor) -> Network:
    """The network for a key. Without a key it is always built."""
    name = _name(("network", key))
    if name not in _last:
        forget()
    if key is None:
        return build(monitor)
    work = _recall(name, monitor)
    if work is None:
        work = _do(build, monitor)
        if len(work.value.lines) >= _FEWEST_STORED:
            monitor.check()
            _store(name, work)
    _last[name] = work
    monitor.check()
    return _copy(work.value)
