"""The names by which a planner knows the inputs. A layer reaches the engine as a file, often a temporary one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

_names: ContextVar[Mapping[str, str] | None] = ContextVar("names", default=None)


@contextmanager
def inputs_named(names: Mapping[str, str]) -> Iterator[None]:
    """Meanwhile, this thread's messages call each source by the name that it has here."""
    token = _names.set(names)
    try:
        yield
    finally:
        _names.reset(token)


def given_name(source: str) -> str | None:
    return (_names.get() or {}).get(source)
