"""Lets a search go on from the answer in an earlier result, which keeps that answer in its solver's own terms."""

import base64
import json
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

import numpy as np

from ...solvers.search import Method, Outcome, Settings, Watch
from ..catalogue.language import tr


@dataclass
class Relay:
    """Each answer is the `Result.answer` of a run."""

    earlier: dict[str, Any] | None
    warn: Callable[[str], None]
    latest: dict[str, Any] | None = None


_relay: ContextVar[Relay | None] = ContextVar("relay", default=None)


@contextmanager
def relaying(earlier: dict[str, Any] | None, warn: Callable[[str], None]) -> Iterator[Relay]:
    relay = Relay(earlier, warn)
    token = _relay.set(relay)
    try:
        yield relay
    finally:
        _relay.reset(token)


def _checksum(value: Any, so_far: int = 0) -> int:
    if isinstance(value, np.ndarray):
        return zlib.crc32(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data, so_far)
    if is_dataclass(value):
        value = tuple(getattr(value, field.name) for field in fields(value))
    if not isinstance(value, tuple):
        return zlib.crc32(repr(value).encode(), so_far)
    for part in value:
        so_far = _checksum(part, so_far)
    return so_far


def _packed(solution: Any) -> str:
    text = json.dumps(solution, default=lambda numbers: numbers.tolist())
    return base64.b64encode(zlib.compress(text.encode())).decode()


def _start(relay: Relay, question: int, revive: Callable[[Any], Any]) -> Any:
    """The checksum covers the answer too, so one that was damaged is never opened."""
    if relay.earlier is None:
        return None
    packed = relay.earlier.get("solution", "")
    if relay.earlier.get("checksum") != _checksum(packed, question):
        relay.warn(
            tr("The earlier result answers another question, or its inputs have changed. The search began anew.")
        )
        return None
    return revive(json.loads(zlib.decompress(base64.b64decode(packed))))


def whole_numbers(values: Any) -> Any:
    return np.array(values, np.int64)


def resumable(method: Method[Any, Any], revive: Callable[[Any], Any] = whole_numbers) -> Method[Any, Any]:
    """For a run's first search, which is its main one. `revive` makes a solution from its nested lists."""

    def search(problem: Any, settings: Settings, watch: Watch) -> Outcome[Any]:
        relay = _relay.get()
        if relay is None or relay.latest is not None:
            return method(problem, settings, watch)
        question = _checksum(problem)
        outcome = method(problem, replace(settings, start=_start(relay, question, revive)), watch)
        packed = _packed(outcome.solution)
        relay.latest = {"solution": packed, "checksum": _checksum(packed, question)}
        return outcome

    return search
